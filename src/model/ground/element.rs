//! A three-node triangle. An element of a higher order is covered by several: see `cells`.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::compute::prefetch;
use crate::material;
use crate::mesh::Edge;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Element {
    pub nodes: [u32; 3],
    pub edges: [Edge; 3],
    pub region: u32,
    /// Neighbouring elements form a group, which one thread works on at a time.
    pub group: u32,
    /// The area as meshed.
    pub area: f64,
    /// Its corners when it became active. `None` if those are as meshed.
    pub unstrained: Option<Box<[DVec2; 3]>>,
    /// Its strengths over those of its material.
    pub strength_factor: f32,
    /// Its mass over that of its material: above 1 where mass scaling has lengthened the time step.
    pub mass_scale: f32,
    /// Whether it has broken away on all sides. It can then break no further, and is elastic.
    pub loose: bool,
    /// Whether it is in a small piece that a crack has parted from its body.
    #[serde(default)]
    pub has_broken_away: bool,
    /// Whether a drawpoint has taken it out of the model.
    #[serde(default)]
    pub is_drawn: bool,
    /// The share of it whose pores are full of water.
    #[serde(default)]
    pub saturation: f32,
}

impl Element {
    pub fn prefetch(&self) {
        prefetch::start_of(&self.edges);
        prefetch::start_of(&self.area);
        prefetch::start_of(&self.is_drawn);
    }

    pub fn band_width(&self) -> f64 {
        material::band_width(self.area)
    }
}
