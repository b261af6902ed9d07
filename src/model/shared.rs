//! The model: the ground, with its supports and loads.

use serde::{Deserialize, Serialize};

use super::ground::{Changes, Ground};
use super::loads::Loads;
use super::supports::Supports;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Model {
    pub ground: Ground,
    pub supports: Supports,
    pub loads: Loads,
}

impl Model {
    /// Carries the supports and loads over to the nodes and elements that splitting has made.
    pub fn follow(&mut self, changes: &Changes) {
        changes.parents.iter().for_each(|&(node, parents)| self.supports.inherit(node, parents));
        changes.cuts.iter().for_each(|&cut| self.loads.follow(cut));
        if !changes.shed.is_empty() {
            self.loads.shed(&changes.shed);
        }
    }
}
