//! What is out of balance after a handover would start a wave. These forces cancel it, and fade slowly.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::relaxation::crossing_period;
use crate::model::Ground;

/// They fade over this many crossings of the model and back.
const PERIODS: f64 = 2.0;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Settling {
    /// By node, at the start. Empty once they have faded.
    pub forces: Vec<DVec2>,
    elapsed: f64,
    duration: f64,
}

impl Settling {
    pub fn new(ground: &Ground, forces: Vec<DVec2>) -> Self {
        Self { forces, elapsed: 0.0, duration: PERIODS * crossing_period(ground) }
    }

    /// The share of them that acts so much `later`.
    pub fn share_after(&self, later: f64) -> f64 {
        let share = ((self.elapsed + later) / self.duration).min(1.0);
        1.0 - share * share * (3.0 - 2.0 * share)
    }

    pub fn advance(&mut self, step: f64) {
        self.elapsed += step;
        if self.share_after(0.0) == 0.0 {
            *self = Self::default();
        }
    }
}
