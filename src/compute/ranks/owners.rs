//! Which rank works on each group of elements, and moves each chunk of nodes.

use super::messages::Ranks;
use super::plain::{Plain, Route};
use crate::compute::assembly::NODES_PER_CHUNK;

/// By default one rank has everything.
#[derive(Clone, Debug, Default)]
pub struct Owners {
    pub ranks: Ranks,
    groups: Vec<usize>,
    chunks: Vec<usize>,
}

impl Owners {
    /// The ranks take turns along the groups, each until it has its share of their `costs`.
    pub fn balanced(count: usize, costs: &[f64]) -> Vec<usize> {
        let (whole, mut before) = (costs.iter().sum::<f64>().max(f64::MIN_POSITIVE), 0.0);
        let owner = |cost: &f64| {
            before += cost;
            (((before - 0.5 * cost) / whole * count as f64) as usize).min(count - 1)
        };
        costs.iter().map(owner).collect()
    }

    /// Their nodes have yet to be dealt.
    pub fn new(ranks: Ranks, groups: Vec<usize>) -> Self {
        Self { ranks, groups, chunks: Vec::new() }
    }

    /// Each chunk goes to the rank that has most of its `corners`, which are each a group and a node.
    pub fn deal_nodes(&mut self, corners: impl Iterator<Item = (u32, u32)>) {
        let (count, mut votes) = (self.ranks.count, Vec::<Vec<u32>>::new());
        for (group, node) in corners.take_while(|_| count > 1) {
            let chunk = node as usize / NODES_PER_CHUNK;
            votes.resize_with(votes.len().max(chunk + 1), || vec![0; count]);
            votes[chunk][self.groups[group as usize]] += 1;
        }
        self.chunks =
            votes.iter().map(|votes| (0..count).max_by_key(|&rank| votes[rank]).unwrap_or(0)).collect();
    }

    pub fn is_alone(&self) -> bool {
        self.ranks.is_alone()
    }

    pub fn of_group(&self, group: usize) -> usize {
        self.groups.get(group).copied().unwrap_or(0)
    }

    pub fn has_group(&self, group: usize) -> bool {
        self.of_group(group) == self.ranks.own
    }

    /// Chunks of new nodes are dealt out in turn.
    pub fn of_chunk(&self, chunk: usize) -> usize {
        self.chunks.get(chunk).copied().unwrap_or_else(|| chunk % self.ranks.count)
    }

    pub fn has_chunk(&self, chunk: usize) -> bool {
        self.of_chunk(chunk) == self.ranks.own
    }

    pub fn of_node(&self, node: u32) -> usize {
        self.of_chunk(node as usize / NODES_PER_CHUNK)
    }

    pub fn has_node(&self, node: u32) -> bool {
        self.of_node(node) == self.ranks.own
    }

    pub(super) fn route_to_here(&self, nodes: impl Iterator<Item = u32>) -> Route<u32> {
        let received = self.ranks.by_owner(nodes, |node| self.of_node(node));
        Route { ranks: self.ranks, sent: self.ranks.trade(&received), received }
    }

    /// Brings the `values` of these `nodes` up to date from their owners.
    pub fn borrow<T: Plain>(&self, values: &mut [T], nodes: impl Iterator<Item = u32>) {
        if !self.is_alone() {
            self.route_to_here(nodes).carry(values, |values, node| &mut values[node as usize]);
        }
    }

    /// Brings all the `values` up to date, on every rank.
    pub fn borrow_all<T: Plain>(&self, values: &mut [T]) {
        if self.is_alone() {
            return;
        }
        let mut received = vec![Vec::new(); self.ranks.count];
        (0..values.len() as u32).for_each(|node| received[self.of_node(node)].push(node));
        let own = std::mem::take(&mut received[self.ranks.own]);
        let sent =
            (0..self.ranks.count).map(|rank| if rank == self.ranks.own { Vec::new() } else { own.clone() });
        let route = Route { ranks: self.ranks, sent: sent.collect(), received };
        route.carry(values, |values, node| &mut values[node as usize]);
    }
}
