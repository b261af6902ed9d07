use glam::DVec2;
use proptest::prelude::*;

use super::team::{self, Direction, LIGHT_ITEMS};
use super::{Assembly, ForceBuffer, NODES_PER_CHUNK};

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| team::lead(work))
}

#[test]
fn every_piece_is_done_once_on_any_threads_and_either_way() {
    for threads in [1, 2, 3, 5, 8] {
        on_threads(threads, || {
            for (count, direction) in
                (0..40).flat_map(|count| [(count, Direction::Forwards), (count, Direction::Backwards)])
            {
                let mut visits = vec![0; count];
                let results = direction.map(visits.iter_mut().enumerate(), |(index, visits)| {
                    *visits += 1;
                    index
                });
                assert_eq!((visits, results), (vec![1; count], (0..count).collect()));
            }
        });
    }
}

#[test]
fn a_sum_has_the_same_bits_on_any_threads() {
    let count = 7 * LIGHT_ITEMS + 3;
    let sums = [1, 2, 5]
        .map(|threads| on_threads(threads, || team::sum(count, |own| 1.0 / ((own + 1) * (own + 2)) as f64)));
    assert_eq!(sums, [sums[0]; 3]);
    // The series telescopes.
    assert!((sums[0] - count as f64 / (count + 1) as f64).abs() < 1e-12);
}

const NODES: u32 = 3 * NODES_PER_CHUNK as u32;

/// A run with gaps, and nodes from anywhere.
fn touched_nodes() -> impl Strategy<Value = Vec<u32>> {
    (0..NODES, 0..700_usize, 1..20_usize, prop::collection::vec(0..NODES, 0..60)).prop_map(
        |(first, count, gap, others)| (first..NODES).step_by(gap).take(count).chain(others).collect(),
    )
}

proptest! {
    #![proptest_config(crate::testing::seeded(64))]

    /// So neither the nodes that a buffer expects nor the constants of its run change a bit.
    #[test]
    fn each_node_adds_its_forces_in_the_order_of_the_buffers(
        pieces in prop::collection::vec((touched_nodes(), touched_nodes(), any::<bool>()), 1..5),
    ) {
        let (mut expected, mut buffers) = (vec![DVec2::ZERO; NODES as usize], Vec::new());
        let mut assembly = Assembly::default();
        for (index, (nodes, others, expects_them)) in pieces.into_iter().enumerate() {
            buffers.push(ForceBuffer::expecting(if expects_them { nodes.clone() } else { others }.into_iter()));
            assembly.register(buffers.iter_mut());
            let buffer = &mut buffers[index];
            for node in crate::mesh::sorted(nodes.into_iter()) {
                let (slot, force) = (buffer.slot(node), DVec2::new(1.0 / f64::from(node + 3), 0.1 + index as f64));
                buffer.force[slot as usize] = force;
                expected[node as usize] += force;
            }
            for (slot, node) in buffer.slots_in(|_| true).collect::<Vec<_>>() {
                prop_assert_eq!(buffer.slot(node), slot);
            }
            prop_assert_eq!(buffer.slots_in(|_| true).count() + 1, buffer.force.len());
        }
        assembly.register(buffers.iter_mut());
        let mut sums = vec![DVec2::ZERO; NODES as usize];
        for (chunk, sums) in sums.chunks_mut(NODES_PER_CHUNK).enumerate() {
            assembly.collect(chunk, |index| &buffers[index], sums);
        }
        prop_assert_eq!(sums, expected);
    }
}
