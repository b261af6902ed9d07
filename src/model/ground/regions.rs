//! What the elements of one region share.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::mesh::{Segment, Shape};
use crate::scenario::InitialStress;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Region {
    /// Has no meaning for a hole, which has no elements and is never active.
    pub material: usize,
    pub body: usize,
    /// Whether its body moves as one, without turning.
    pub rigid: bool,
    pub active: bool,
    /// Counts the activations, so it is higher for regions that became active later.
    pub arrival: u32,
    pub initial_stress: InitialStress,
    /// Which of the face laws its spent cracks have.
    #[serde(default)]
    pub crack_tag: u16,
    /// Whether it keeps its strength in the present search for a factor of safety.
    #[serde(default)]
    pub is_exempt: bool,
}

/// The outline of a geostatic region.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Outline {
    Drawn(Shape),
    Meshed(Vec<[DVec2; 2]>),
}

impl Outline {
    /// The heights at which it crosses the vertical through `x`.
    pub fn crossings(&self, x: f64) -> Vec<f64> {
        match self {
            Self::Drawn(shape) => shape.crossings(x),
            Self::Meshed(sides) => {
                sides.iter().filter_map(|&[from, to]| Segment { from, to }.height_at(x)).collect()
            }
        }
    }
}
