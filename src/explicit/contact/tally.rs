//! The energy of contact.

use serde::{Deserialize, Serialize};

/// What one step of contact stored and dissipated.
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

/// The energy in the springs of pairs that lost a facet.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Released {
    pub normal: f64,
    pub tangential: f64,
}
