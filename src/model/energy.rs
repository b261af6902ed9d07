//! The energy ledger, and the energies that follow from the present state.

use serde::{Deserialize, Serialize};

use super::{Element, Model};
use crate::mesh::triangle_area;

/// Where the work done on the model has gone, in joules. No term is found as a remainder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Energy {
    /// Work done by loads, gravity, moving supports and launches, and brought by initial stress.
    pub external: f64,
    /// Of motion.
    pub kinetic: f64,
    /// Stored in the elements.
    pub elastic: f64,
    /// Dissipated in shear.
    pub plastic: f64,
    /// Dissipated in tensile softening and splitting.
    pub fracture: f64,
    /// Stored in the contacts' springs.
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

    /// With its `error` filled in. Terms below `noise` are round-off.
    pub(crate) fn balanced(self, noise: f64) -> Self {
        let largest = self.values()[..9].iter().fold(noise, |largest, term| largest.max(term.abs()));
        Self { error: if largest > 0.0 { self.created().abs() / largest } else { 0.0 }, ..self }
    }
}

impl Model {
    pub fn kinetic_energy(&self) -> f64 {
        let nodes = self.nodes.motion.iter().zip(&self.nodes.mass);
        nodes.fold(0.0, |sum, (motion, mass)| sum + 0.5 * mass * motion.velocity.length_squared())
    }

    pub fn elastic_energy(&self) -> f64 {
        self.active_elements().fold(0.0, |sum, (_, element)| sum + self.elastic_energy_of(element))
    }

    pub fn elastic_energy_of(&self, element: &Element) -> f64 {
        self.material(element).law.elastic().energy(element.point.stress)
            * triangle_area(self.corners(element))
            * self.thickness
    }

    /// The work that gravity would do in taking the present masses from where they were meshed.
    pub fn gravity_work(&self) -> f64 {
        let nodes = self.nodes.motion.iter().zip(&self.nodes.origin).zip(&self.nodes.mass);
        nodes.fold(0.0, |sum, ((motion, &origin), mass)| {
            sum + mass * self.gravity.dot(motion.position - origin)
        })
    }
}
