//! The model: the ground, with its supports, loads, drawpoints and drains.

use serde::{Deserialize, Serialize};

use super::draw::Draw;
use super::ground::{Changes, Fragments, Ground, Renumbering};
use super::loads::Loads;
use super::supports::Supports;
use super::water::Drains;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Model {
    pub ground: Ground,
    pub supports: Supports,
    pub loads: Loads,
    #[serde(default)]
    pub draw: Draw,
    #[serde(default)]
    pub drains: Drains,
}

impl Model {
    /// For each of the `fragments`, whether a support holds it. A plane of symmetry does not count.
    pub fn supported(&self, fragments: &Fragments) -> Vec<bool> {
        let mut is_held = vec![false; self.ground.nodes.mass.len()];
        let supports = self.supports.0.iter().filter(|support| !support.is_symmetry());
        supports.flat_map(|support| &support.nodes).for_each(|&node| is_held[node as usize] = true);
        let mut is_supported = vec![false; fragments.pieces.len()];
        for (index, element) in self.ground.active_elements() {
            is_supported[fragments.labels[index] as usize] |=
                element.nodes.iter().any(|&node| is_held[node as usize]);
        }
        is_supported
    }

    /// The elements of the fragments that are falling, wholly below the mesh and all that is supported.
    pub fn fallen(&self) -> Vec<usize> {
        let (ground, fragments) = (&self.ground, Fragments::of(&self.ground));
        let (gravity, is_supported) = (ground.gravity, self.supported(&fragments));
        if !is_supported.contains(&true) {
            return Vec::new();
        }
        let depths = ground.nodes.meshed_bounds().corners().map(|corner| corner.dot(gravity));
        let mut bottom = depths.into_iter().fold(f64::NEG_INFINITY, f64::max);
        let mut tops = vec![f64::INFINITY; fragments.pieces.len()];
        for (index, element) in ground.active_elements() {
            let piece = fragments.labels[index] as usize;
            for depth in ground.corners(element).map(|corner| corner.dot(gravity)) {
                tops[piece] = tops[piece].min(depth);
                if is_supported[piece] {
                    bottom = bottom.max(depth);
                }
            }
        }
        let has_fallen = |piece: usize| {
            let fragment = &fragments.pieces[piece];
            tops[piece] > bottom && fragment.velocity.dot(gravity) > 0.0 && !fragment.is_rigid
        };
        let elements = ground.active_elements().map(|(index, _)| index);
        elements.filter(|&index| has_fallen(fragments.labels[index] as usize)).collect()
    }

    pub fn renumber(&mut self, renumbering: &Renumbering) {
        self.ground.renumber(renumbering);
        self.supports.0.iter_mut().for_each(|support| renumbering.rename_all(&mut support.nodes));
        self.drains.renumber(renumbering);
    }

    /// Carries the supports, drains and loads over to the nodes and elements that splitting has made.
    pub fn follow(&mut self, changes: &Changes) {
        for &(node, parents) in &changes.parents {
            self.supports.inherit(node, parents);
            self.drains.inherit(node, parents);
        }
        changes.cuts.iter().for_each(|&cut| self.loads.follow(cut));
    }
}
