//! The nodes of other ranks that this one reads at every step.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::messages::Ranks;
use super::owners::Owners;

/// By rank: the nodes that are wanted from it, and those that it wants.
#[derive(Clone, Debug, Default)]
pub struct Halo {
    ranks: Ranks,
    wanted: Vec<Vec<u32>>,
    given: Vec<Vec<u32>>,
}

impl Halo {
    pub fn new(owners: &Owners, nodes: impl Iterator<Item = u32>) -> Self {
        let wanted = owners.ranks.by_owner(nodes, |node| owners.of_node(node));
        Self { ranks: owners.ranks, given: owners.ranks.trade(&wanted), wanted }
    }

    /// Brings their `values` up to date.
    pub fn pull<T: Copy + Serialize + DeserializeOwned>(&self, values: &mut [T]) {
        if self.ranks.is_alone() {
            return;
        }
        let pack = |nodes: &Vec<u32>| nodes.iter().map(|&node| values[node as usize]).collect();
        let lists: Vec<Vec<T>> = self.given.iter().map(pack).collect();
        let received = self.ranks.trade_between(
            &lists,
            |rank| !lists[rank].is_empty(),
            |rank| !self.wanted[rank].is_empty(),
        );
        for (&node, value) in self.wanted.iter().flatten().zip(received.into_iter().flatten()) {
            values[node as usize] = value;
        }
    }
}
