//! Bars, bolts, liners and interfaces in explicit stages. They have no mass, and act on the nodes as loads do.

mod slip;
mod springs;
mod strands;

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::compute::Cache;
use crate::ledger::Energy;
use crate::model::structures::{InterfacePoint, Strands};
use crate::model::{Changes, Ground};
pub use springs::Springs;
use strands::Carriers;

/// The step is at most this many times the inverse of their highest frequency. That takes a quarter
/// of the bound on stability, and leaves the rest to the elements.
const STEP_TIMES_FREQUENCY: f64 = 1.0;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Structures {
    pub strands: Strands,
    pub interfaces: Springs,
    /// For each strand.
    #[serde(skip)]
    carriers: Cache<Vec<Carriers>>,
}

impl Structures {
    pub fn new(ground: &mut Ground, strands: Strands, interfaces: Vec<InterfacePoint>) -> Self {
        Self { strands, interfaces: Springs::new(ground, interfaces), carriers: Cache::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.strands.list.is_empty() && self.interfaces.is_empty()
    }

    /// Looks up the strands' nodes, once those or the strands have changed.
    pub fn lay_out(&mut self, ground: &Ground) {
        *self.carriers = self.strands.list.iter().map(|strand| Carriers::of(ground, strand)).collect();
    }

    /// Those that carry the strands.
    pub fn carrying_nodes(&self) -> impl Iterator<Item = u32> {
        self.carriers.iter().flat_map(Carriers::stiffness).map(|own| own.0)
    }

    pub fn follow_cuts(&mut self, ground: &Ground, changes: &Changes) {
        self.strands.follow_cuts(ground, &changes.cuts);
        changes.cuts.iter().for_each(|&cut| self.interfaces.rename(cut));
    }

    /// Advances them over a step whose drift has been made, and adds their forces.
    pub fn update_forces(
        &mut self,
        ground: &Ground,
        elapsed: f64,
        forces: &mut [DVec2],
        ledger: &mut Energy,
    ) {
        for (strand, carriers) in self.strands.list.iter_mut().zip(self.carriers.iter_mut()) {
            carriers.update_forces(strand, ground, elapsed, forces, ledger);
        }
        self.interfaces.update_forces(ground, elapsed, forces, ledger);
    }

    /// With the masses that the nodes now have, by Gershgorin's bound on the frequency.
    pub fn longest_step(&self, ground: &Ground) -> f64 {
        if self.is_empty() {
            return f64::INFINITY;
        }
        let mut stiffness = vec![0.0; ground.nodes.mass.len()];
        let each =
            self.carriers.iter().flat_map(Carriers::stiffness).chain(self.interfaces.stiffness(ground));
        each.for_each(|(node, own)| stiffness[node as usize] += own);
        let squares = stiffness.into_iter().zip(&ground.nodes.mass).filter(|(_, mass)| **mass > 0.0);
        STEP_TIMES_FREQUENCY
            / squares.fold(0.0, |most: f64, (stiffness, mass)| most.max(stiffness / mass)).sqrt()
    }
}
