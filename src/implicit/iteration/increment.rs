//! A change of the solution.

use glam::DVec2;
use serde::{Deserialize, Serialize};

/// A change of the displacements, the load factor and any pore pressures.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Increment {
    pub displacement: Vec<DVec2>,
    pub load_factor: f64,
    /// By unknown. Empty unless flow and strain are coupled.
    #[serde(default)]
    pub pressure: Vec<f64>,
}

impl Increment {
    pub fn scaled(&self, by: f64) -> Self {
        Self {
            displacement: self.displacement.iter().map(|part| by * part).collect(),
            load_factor: by * self.load_factor,
            pressure: self.pressure.iter().map(|part| by * part).collect(),
        }
    }

    pub fn plus(&self, by: f64, other: &Self) -> Self {
        let displacement =
            self.displacement.iter().zip(&other.displacement).map(|(own, other)| own + by * other);
        let pressure = self.pressure.iter().zip(&other.pressure).map(|(own, other)| own + by * other);
        Self {
            displacement: displacement.collect(),
            load_factor: self.load_factor + by * other.load_factor,
            pressure: pressure.collect(),
        }
    }

    pub fn work(&self, forces: &[DVec2]) -> f64 {
        self.displacement.iter().zip(forces).fold(0.0, |sum, (moved, force)| sum + moved.dot(*force))
    }

    /// The Euclidean norm of its displacements.
    pub fn norm(&self) -> f64 {
        self.work(&self.displacement).sqrt()
    }

    /// The node that moves furthest, and how far.
    pub fn furthest(&self) -> (usize, f64) {
        let lengths = self.displacement.iter().map(|moved| moved.length()).enumerate();
        lengths.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    }
}
