//! The external forces of a stage, which are linear in one load factor.

use glam::DVec2;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Loading {
    /// The applied forces at a load factor of 0, and what they gain up to 1.
    pub start: Vec<DVec2>,
    pub change: Vec<DVec2>,
    /// The largest size that the loads and reactions have had.
    pub scale: f64,
    /// The residual that round-off leaves, per displacement.
    pub round_off: f64,
    /// The model's size.
    pub extent: f64,
}

impl Loading {
    pub fn at(&self, load_factor: f64) -> impl Iterator<Item = DVec2> {
        self.start.iter().zip(&self.change).map(move |(start, change)| start + load_factor * change)
    }
}
