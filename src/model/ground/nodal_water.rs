//! The water in the ground, node by node. Pressures are positive in compression.

use glam::DVec2;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct PoreWater {
    pub density: f64,
    /// Empty while the ground is dry.
    pub nodes: Vec<NodalWater>,
    /// Whether strain has changed the pressures since a table or a steady flow last gave them.
    pub has_excess: bool,
    /// The level that the geostatic stress allows for, from left to right.
    pub level_in_situ: Vec<DVec2>,
    /// Whether that stress is of saturated ground above the level too.
    pub is_saturated_in_situ: bool,
    /// Where the steady flow was furthest from balance, if it could not be found.
    pub unsettled: Option<DVec2>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct NodalWater {
    pub pressure: f64,
    /// The negative pressure that it would have above the phreatic surface. It drives flow, and bears no load.
    pub suction: f64,
    /// The pressure of free water under the table, and under a `head`, which takes its place.
    pub under_table: f64,
    pub under_head: Option<f64>,
    /// Into the model, through a drain.
    pub inflow: f64,
    /// The part of the pressure in situ that is not hydrostatic.
    pub excess_in_situ: f64,
}

impl NodalWater {
    /// The pressure of the free water on it.
    pub fn free_water(&self) -> f64 {
        self.under_head.unwrap_or(self.under_table)
    }
}

impl PoreWater {
    pub fn is_dry(&self) -> bool {
        self.nodes.is_empty()
    }

    /// For a new node at this `share` of the way between two others. A copy has one parent twice.
    pub(super) fn inherit(&mut self, parents: [u32; 2], share: f64) {
        if self.is_dry() {
            return;
        }
        let [one, other] = parents.map(|parent| self.nodes[parent as usize]);
        let between = |one: f64, other: f64| one + share * (other - one);
        self.nodes.push(NodalWater {
            pressure: between(one.pressure, other.pressure),
            suction: between(one.suction, other.suction),
            under_table: between(one.under_table, other.under_table),
            under_head: one.under_head.zip(other.under_head).map(|(one, other)| between(one, other)),
            inflow: 0.0,
            excess_in_situ: between(one.excess_in_situ, other.excess_in_situ),
        });
    }
}
