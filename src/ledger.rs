//! The energy ledger.

use serde::{Deserialize, Serialize};

/// The energy of a smaller strain than this is round-off, since coordinates can barely resolve it.
pub const LEAST_STRAIN: f64 = 1e-11;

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

    /// The largest term, or `round_off` if that is more.
    pub(crate) fn largest(&self, round_off: f64) -> f64 {
        self.values()[..9].iter().fold(round_off, |largest, term| largest.max(term.abs()))
    }

    /// With its `error` filled in.
    pub(crate) fn balanced(self, round_off: f64) -> Self {
        let largest = self.largest(round_off);
        Self { error: if largest > 0.0 { self.created().abs() / largest } else { 0.0 }, ..self }
    }
}
