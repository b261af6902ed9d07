//! Numbers the nodes afresh, so that those of neighbouring elements lie together in memory.
//!
//! A node that splits puts its copy at the end of the list. After much cracking half of the nodes lie there in no
//! order, and a step spends longer fetching them than working on them.

use super::geometry::Ground;
use super::nodes::Nodes;
use crate::compute::team;

/// It is worth doing once this share of the nodes is out of order, and they no longer fit in a core's cache.
const DISORDER: f64 = 0.02;
const LEAST_NODES: usize = 16_384;

/// For each node, its old number and its new one.
pub struct Renumbering {
    old: Vec<u32>,
    new: Vec<u32>,
}

impl Renumbering {
    /// In the order in which the groups of elements meet them, if that is worth doing.
    pub fn if_due(ground: &Ground) -> Option<Self> {
        let count = ground.nodes.mass.len();
        let is_due =
            count >= LEAST_NODES && (count - ground.nodes.births.len()) as f64 >= DISORDER * count as f64;
        (is_due && !ground.is_format_1).then(|| Self::of(ground))
    }

    pub fn of(ground: &Ground) -> Self {
        let count = ground.nodes.mass.len();
        let mut elements = team::collect(&ground.elements, |element| (element.group, element.nodes));
        elements.sort_by_key(|element| element.0);
        let (mut old, mut new) = (Vec::with_capacity(count), vec![u32::MAX; count]);
        for node in elements.into_iter().flat_map(|element| element.1).chain(0..count as u32) {
            if new[node as usize] == u32::MAX {
                new[node as usize] = old.len() as u32;
                old.push(node);
            }
        }
        Self { old, new }
    }

    pub fn rename(&self, node: &mut u32) {
        *node = self.new[*node as usize];
    }

    /// They stay in rising order.
    pub fn rename_all(&self, nodes: &mut [u32]) {
        nodes.iter_mut().for_each(|node| self.rename(node));
        nodes.sort_unstable();
    }

    /// There is one of the `values` for each node, or else none at all.
    pub fn reorder<T: Copy + Send + Sync>(&self, values: &mut Vec<T>) {
        if !values.is_empty() {
            *values = team::collect(&self.old, |&node| values[node as usize]);
        }
    }
}

impl Ground {
    /// The group and the node of every corner.
    pub fn corners_by_group(&self) -> impl Iterator<Item = (u32, u32)> {
        self.elements.iter().flat_map(|element| element.nodes.map(|node| (element.group, node)))
    }

    /// Its cells must be its triangles, as they are in an explicit stage.
    pub fn renumber(&mut self, renumbering: &Renumbering) {
        // Spelt out, so that a new field cannot be forgotten.
        let Nodes { motion, origin, mass, force, births } = &mut self.nodes;
        births.extend(births.len() as u32..mass.len() as u32);
        renumbering.reorder(births);
        renumbering.reorder(motion);
        renumbering.reorder(origin);
        renumbering.reorder(mass);
        renumbering.reorder(force);
        renumbering.reorder(&mut self.water.nodes);
        team::for_each(self.elements.chunks_mut(team::LIGHT_ITEMS), |elements| {
            elements
                .iter_mut()
                .flat_map(|element| &mut element.nodes)
                .for_each(|node| renumbering.rename(node))
        });
    }
}
