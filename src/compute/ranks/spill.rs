//! Carries the forces that one rank finds on the nodes of another.
//!
//! They go unsummed, into that rank's copy of the same buffer, so that each node adds them in the order that it always does.

use glam::DVec2;

use super::messages::Ranks;
use super::owners::Owners;
use crate::compute::assembly::ForceBuffer;

/// By rank: the buffer and the slot of each force that goes to it, and of each that comes from it.
#[derive(Clone, Debug, Default)]
pub struct Spill {
    ranks: Ranks,
    sent: Vec<Vec<(u32, u32)>>,
    received: Vec<Vec<(u32, u32)>>,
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
            for (slot, &node) in (1..).zip(buffer.nodes()).filter(|own| !owners.has_node(*own.1)) {
                sent[owners.of_node(node)].push((index, slot));
                nodes[owners.of_node(node)].push((index, node));
            }
        }
        let mut place = |(index, node): (u32, u32)| (index, buffers[index as usize].slot(node));
        let received =
            ranks.trade(&nodes).into_iter().map(|nodes| nodes.into_iter().map(&mut place).collect());
        Self { ranks, sent, received: received.collect() }
    }

    /// The `buffers` are those that it was made for.
    pub fn push<'a>(&self, buffers: impl Iterator<Item = &'a mut ForceBuffer>) {
        if self.ranks.is_alone() {
            return;
        }
        let mut buffers: Vec<_> = buffers.collect();
        let force = |&(index, slot): &(u32, u32)| buffers[index as usize].force[slot as usize];
        let lists: Vec<Vec<DVec2>> =
            self.sent.iter().map(|places| places.iter().map(force).collect()).collect();
        let received = self.ranks.trade_between(
            &lists,
            |rank| !lists[rank].is_empty(),
            |rank| !self.received[rank].is_empty(),
        );
        for (&(index, slot), force) in self.received.iter().flatten().zip(received.into_iter().flatten()) {
            buffers[index as usize].force[slot as usize] = force;
        }
    }
}
