//! The nodes of other ranks that this one reads.

use super::owners::Owners;
use super::plain::{Plain, Route};

#[derive(Clone, Debug, Default)]
pub struct Halo(Route<u32>);

impl Halo {
    /// Its own `nodes` are passed over.
    pub fn new(owners: &Owners, nodes: impl Iterator<Item = u32>) -> Self {
        Self(owners.route_to_here(nodes))
    }

    /// Brings their `values` up to date.
    pub fn pull<T: Plain>(&self, values: &mut [T]) {
        self.0.carry(values, |values, node| &mut values[node as usize]);
    }
}
