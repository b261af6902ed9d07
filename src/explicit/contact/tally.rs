//! The energy of contact.

use serde::{Deserialize, Serialize};

/// What contact has dissipated over some steps, and what it stores after them.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Tally {
    pub stored: f64,
    pub friction: f64,
    pub damping: f64,
    pub penetration: f64,
    /// Spent on the cohesion and the tension of joints.
    #[serde(default)]
    pub fracture: f64,
    /// An element that a face has passed into.
    pub overrun: Option<usize>,
}

impl Tally {
    /// With that of some `later` steps.
    pub fn then(self, later: Self) -> Self {
        Self { stored: later.stored, ..self.and(later) }
    }

    /// With that of `other` pairs.
    pub fn and(self, other: Self) -> Self {
        Self {
            stored: self.stored + other.stored,
            friction: self.friction + other.friction,
            damping: self.damping + other.damping,
            penetration: self.penetration.max(other.penetration),
            fracture: self.fracture + other.fracture,
            overrun: self.overrun.or(other.overrun),
        }
    }
}

/// What few pairs add to that, per thickness. Each term has one source, so the order of the kernel's passes changes no sum.
#[derive(Default)]
pub struct Rare {
    /// Stored in pairs that have turned out not to be real.
    pub lost: f64,
    pub fracture: f64,
    /// Work that has been booked as friction, and was not.
    pub not_friction: f64,
    pub overrun: Option<usize>,
}

/// The energy in the springs of pairs that lost a facet.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Released {
    pub normal: f64,
    pub tangential: f64,
}
