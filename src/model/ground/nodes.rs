//! The nodes, as one array for each quantity.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::compute::lanes::Motion;
use crate::compute::team;
use crate::mesh::Bounds;

/// A node is a fan of element corners that are bonded to each other. It splits when the fan does.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Nodes {
    pub motion: Vec<Motion>,
    /// Where each was meshed.
    pub origin: Vec<DVec2>,
    /// Lumped from active elements; 0 for a node that has none.
    pub mass: Vec<f64>,
    /// The sum of all forces but the reactions and mass-proportional damping.
    pub force: Vec<DVec2>,
    /// The number that each was made with, as far as they have been renumbered since.
    #[serde(default)]
    pub(super) births: Vec<u32>,
}

impl Nodes {
    /// At rest, and with no mass yet.
    pub fn at(points: Vec<DVec2>) -> Self {
        Self {
            motion: points.iter().map(|&position| Motion { position, velocity: DVec2::ZERO }).collect(),
            force: vec![DVec2::ZERO; points.len()],
            mass: vec![0.0; points.len()],
            origin: points,
            births: Vec::new(),
        }
    }

    /// How many nodes were made before this one. Whatever depends on their order goes by this, which never changes.
    pub fn birth(&self, node: u32) -> u32 {
        self.births.get(node as usize).copied().unwrap_or(node)
    }

    pub fn in_order_of_birth(&self) -> Vec<usize> {
        let mut nodes = vec![0; self.mass.len()];
        (0..nodes.len()).for_each(|node| nodes[self.birth(node as u32) as usize] = node);
        nodes
    }

    /// Adds a node with no mass, and returns its number.
    pub fn push(&mut self, motion: Motion, origin: DVec2) -> u32 {
        self.motion.push(motion);
        self.origin.push(origin);
        self.mass.push(0.0);
        self.force.push(DVec2::ZERO);
        self.motion.len() as u32 - 1
    }

    /// Includes the mass that scaling has added.
    pub fn total_mass(&self) -> f64 {
        team::sum(self.mass.len(), |node| self.mass[node])
    }

    pub fn active_count(&self) -> usize {
        self.mass.iter().filter(|&&mass| mass > 0.0).count()
    }

    /// The box around the active nodes, where they now are.
    pub fn bounds(&self) -> Bounds {
        let active = self.motion.iter().zip(&self.mass).filter(|(_, mass)| **mass > 0.0);
        Bounds::around(active.map(|(motion, _)| motion.position))
    }

    /// The box around all nodes, where they were meshed.
    pub fn meshed_bounds(&self) -> Bounds {
        let parts =
            team::map_ranges(self.origin.len(), |own| Bounds::around(self.origin[own].iter().copied()));
        parts.into_iter().fold(Bounds::EMPTY, Bounds::union)
    }

    pub fn kinetic_energy(&self) -> f64 {
        team::sum(self.mass.len(), |node| 0.5 * self.mass[node] * self.motion[node].velocity.length_squared())
    }

    /// The work that `gravity` would do in taking the present masses from where they were meshed.
    pub fn work_of(&self, gravity: DVec2) -> f64 {
        let moved = |node: usize| self.motion[node].position - self.origin[node];
        team::sum(self.mass.len(), |node| self.mass[node] * gravity.dot(moved(node)))
    }

    pub fn bring_to_rest(&mut self) {
        self.motion.iter_mut().for_each(|motion| motion.velocity = DVec2::ZERO);
    }
}
