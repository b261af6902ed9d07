//! The energy ledger, and the energies that follow from the present state.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Element, Model};
use crate::mesh::{centroid, triangle_area};

/// Where the work done on the model has gone, in joules. No term is found as a remainder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Energy {
    /// Work done by loads, gravity, moving supports and launches, and brought by initial stress.
    pub external: f64,
    /// Of motion.
    pub kinetic: f64,
    /// Stored in the elements and bars.
    pub elastic: f64,
    /// Dissipated in shear, and in bars.
    pub plastic: f64,
    /// Dissipated in tensile softening and splitting.
    pub fracture: f64,
    /// Stored in the springs of contacts and interfaces.
    pub contact: f64,
    /// Dissipated in sliding.
    pub friction: f64,
    /// Dissipated by the contacts' dashpots, by viscosity and by drag.
    pub damping: f64,
    /// Carried off by regions that left.
    pub removed: f64,
    /// What is unaccounted for, as a share of the largest term.
    pub error: f64,
}

/// The totals that one solver hands to the next.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Account {
    pub steps: u64,
    pub max_penetration: f64,
    pub ledger: Energy,
}

impl Energy {
    pub(crate) const NAMES: [&str; 10] = [
        "external", "kinetic", "elastic", "plastic", "fracture", "contact", "friction", "damping", "removed",
        "error",
    ];

    pub(crate) fn values(&self) -> [f64; 10] {
        let Self {
            external,
            kinetic,
            elastic,
            plastic,
            fracture,
            contact,
            friction,
            damping,
            removed,
            error,
        } = *self;
        [external, kinetic, elastic, plastic, fracture, contact, friction, damping, removed, error]
    }

    /// Energy that is in the model or has left it, beyond the work done on it.
    pub(crate) fn created(&self) -> f64 {
        self.values()[1..9].iter().sum::<f64>() - self.external
    }

    /// The largest term, unless all are round-off: coordinates can barely resolve a strain of 1e-11.
    pub(crate) fn largest(&self, model: &Model) -> f64 {
        self.values()[..9].iter().fold(model.energy_of_strain(1e-11), |largest, term| largest.max(term.abs()))
    }

    /// With its `error` filled in.
    pub(crate) fn balanced(self, model: &Model) -> Self {
        let largest = self.largest(model);
        Self { error: if largest > 0.0 { self.created().abs() / largest } else { 0.0 }, ..self }
    }
}

impl Model {
    pub fn kinetic_energy(&self) -> f64 {
        let nodes = self.nodes.motion.iter().zip(&self.nodes.mass);
        nodes.fold(0.0, |sum, (motion, mass)| sum + 0.5 * mass * motion.velocity.length_squared())
    }

    pub fn elastic_energy(&self) -> f64 {
        let Some(structure) = &self.structure else {
            let stored = |element: &Element| {
                let corners = self.corners(element);
                let volume = triangle_area(corners) * self.thickness_at(|| centroid(corners));
                self.material(element).law.stored_energy(&element.point(), self.band(element)) * volume
            };
            // In parts of a fixed size, so that the sum is the same on any threads.
            let parts = self
                .elements
                .par_chunks(2048)
                .map(|part| part.iter().filter(|element| self.is_active(element)).map(stored).sum());
            return parts.collect::<Vec<f64>>().into_iter().fold(0.0, |sum, part| sum + part);
        };
        let is_active = |cell: &super::Cell| self.is_active(&self.elements[cell.first]);
        let in_cells = structure.cells.iter().filter(|cell| is_active(cell)).flat_map(|cell| {
            let law = &self.material(&self.elements[cell.first]).law;
            cell.points
                .iter()
                .zip(&cell.volumes)
                .map(|(point, volume)| law.stored_energy(point, cell.band) * volume)
        });
        let bars = structure.bars.iter().filter(|bar| is_active(&structure.cells[bar.cell]));
        let in_bars = bars.map(|bar| bar.steel.stored_energy(bar.fibre) * bar.area * bar.span.length());
        in_cells.chain(in_bars).fold(0.0, |sum, energy| sum + energy)
    }

    pub fn interface_energy(&self) -> f64 {
        let ties =
            self.structure.iter().flat_map(|structure| &structure.ties).filter(|tie| self.is_tied(tie));
        ties.fold(0.0, |sum, tie| sum + tie.law.stored_energy(tie.grip) * tie.area)
    }

    /// The order of the energy that the whole model would hold at this strain.
    pub fn energy_of_strain(&self, strain: f64) -> f64 {
        let per_mass = self.materials.iter().map(|material| material.law.elastic().shear / material.density);
        strain * strain * per_mass.fold(0.0, f64::max) * self.mass()
    }

    /// The work that gravity would do in taking the present masses from where they were meshed.
    pub fn gravity_work(&self) -> f64 {
        let nodes = self.nodes.motion.iter().zip(&self.nodes.origin).zip(&self.nodes.mass);
        nodes.fold(0.0, |sum, ((motion, &origin), mass)| {
            sum + mass * self.gravity.dot(motion.position - origin)
        })
    }
}
