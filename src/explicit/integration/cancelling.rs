//! Nodal forces that cancel a stage's sudden changes at its start, and fade with its progress.

use std::sync::OnceLock;

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::compute::NODES_PER_CHUNK;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(from = "Vec<DVec2>")]
pub struct Cancelling {
    /// By node. Empty if there is no ramp.
    forces: Vec<DVec2>,
    /// Few nodes have one, so each chunk lists them when it first needs them.
    acting: Vec<OnceLock<Acting>>,
}

/// The nodes of a chunk whose force is not zero, and their forces.
#[derive(Clone, Debug, Default)]
struct Acting(Vec<u16>, Vec<DVec2>);

impl From<Vec<DVec2>> for Cancelling {
    fn from(forces: Vec<DVec2>) -> Self {
        let acting = vec![OnceLock::new(); forces.len().div_ceil(NODES_PER_CHUNK)];
        Self { forces, acting }
    }
}

impl Serialize for Cancelling {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.forces.serialize(serializer)
    }
}

impl Cancelling {
    pub fn forces(&self) -> &[DVec2] {
        &self.forces
    }

    /// The `change` is made to all nodes' forces, unless there are none.
    pub fn change(&mut self, change: impl FnOnce(&mut Vec<DVec2>)) {
        if !self.forces.is_empty() {
            change(&mut self.forces);
            *self = std::mem::take(&mut self.forces).into();
        }
    }

    /// The same, for a `change` that touches only these `nodes` and new ones.
    pub fn change_some(&mut self, nodes: impl Iterator<Item = u32>, change: impl FnOnce(&mut Vec<DVec2>)) {
        if !self.forces.is_empty() {
            self.acting.pop();
            change(&mut self.forces);
            self.acting.resize(self.forces.len().div_ceil(NODES_PER_CHUNK), OnceLock::new());
            nodes.for_each(|node| _ = self.acting[node as usize / NODES_PER_CHUNK].take());
        }
    }

    /// Each node within this chunk that has a force, in rising order, with that force.
    #[inline(always)]
    pub fn of_chunk(&self, chunk: usize) -> impl Iterator<Item = (usize, DVec2)> + Clone {
        let acting = self.acting.get(chunk).map(|acting| acting.get_or_init(|| self.find(chunk)));
        let (nodes, forces) = acting.map_or((&[][..], &[][..]), |Acting(nodes, forces)| (nodes, forces));
        nodes.iter().map(|&node| usize::from(node)).zip(forces.iter().copied())
    }

    fn find(&self, chunk: usize) -> Acting {
        let forces = self.forces[chunk * NODES_PER_CHUNK..].iter().take(NODES_PER_CHUNK).copied();
        let (nodes, forces) = (0..).zip(forces).filter(|own: &(u16, _)| own.1 != DVec2::ZERO).unzip();
        Acting(nodes, forces)
    }
}
