//! Carries the forces that one rank finds on the nodes of another.
//!
//! They go unsummed, into that rank's copy of the same buffer, so that each node adds them in the order that it always does.

use super::owners::Owners;
use super::plain::Route;
use crate::compute::assembly::ForceBuffer;

/// Its places are each a buffer and a slot.
#[derive(Clone, Debug, Default)]
pub struct Spill {
    route: Route<(u32, u32)>,
    /// Those of other ranks that this one's buffers have slots for.
    pub nodes: Vec<u32>,
}

impl Spill {
    /// Gives the `buffers` of other ranks slots for this one's nodes. Their assembly must then be told of those.
    pub fn new(owners: &Owners, buffers: &mut [&mut ForceBuffer], is_own: impl Fn(usize) -> bool) -> Self {
        let ranks = owners.ranks;
        let (mut sent, mut nodes) = (vec![Vec::new(); ranks.count], vec![Vec::new(); ranks.count]);
        for (index, buffer) in (0_u32..).zip(buffers.iter_mut()) {
            if !is_own(index as usize) {
                buffer.clear_forces();
                continue;
            }
            for (slot, node) in buffer.slots_in(|chunk| !owners.has_chunk(chunk)) {
                sent[owners.of_node(node)].push((index, slot));
                nodes[owners.of_node(node)].push((index, node));
            }
        }
        let mut place = |(index, node): (u32, u32)| (index, buffers[index as usize].slot(node));
        let received =
            ranks.trade(&nodes).into_iter().map(|nodes| nodes.into_iter().map(&mut place).collect());
        let route = Route { ranks, sent, received: received.collect() };
        Self { route, nodes: nodes.into_iter().flatten().map(|own| own.1).collect() }
    }

    /// The `buffers` are those that it was made for.
    pub fn push<'a>(&self, buffers: impl Iterator<Item = &'a mut ForceBuffer>) {
        if !self.route.ranks.is_alone() {
            let mut buffers: Vec<_> = buffers.collect();
            self.route.carry(&mut buffers, |buffers, (index, slot)| {
                &mut buffers[index as usize].force[slot as usize]
            });
        }
    }
}
