//! Nodes that are held, or moved, along an axis.

use serde::{Deserialize, Serialize};

use super::Model;
use crate::material::Analysis;
use crate::mesh::Bounds;
use crate::scenario::{Place, Timetable};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Support {
    pub place: Place,
    pub axis: usize,
    /// In rising order.
    pub nodes: Vec<u32>,
    /// How far it goes in the present stage.
    pub travel: f64,
    /// The share of that by time, unless it goes evenly.
    pub table: Option<Timetable>,
    /// Whether `fix` made it, rather than `move`.
    pub fixed: bool,
    /// Whether the present stage made it.
    pub fresh: bool,
}

/// Oldest first. Where two hold one node, the later decides.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Supports(pub Vec<Support>);

fn axis_of_symmetry() -> Place {
    let reach = f64::MAX.sqrt() * glam::DVec2::Y;
    Place::Box(Bounds::around([-reach, reach]))
}

impl Support {
    /// Whether it holds the axis of symmetry, which nothing may free or move.
    pub fn is_symmetry(&self) -> bool {
        self.place == axis_of_symmetry()
    }

    pub fn holds(&self, node: u32) -> bool {
        self.nodes.binary_search(&node).is_ok()
    }
}

impl Supports {
    pub fn is_on_axis(&self, node: u32) -> bool {
        self.0.iter().any(|support| support.is_symmetry() && support.holds(node))
    }

    /// Holds a new node wherever both of its `parents` are held.
    pub(super) fn inherit(&mut self, node: u32, parents: [u32; 2]) {
        for support in &mut self.0 {
            if parents.iter().all(|&parent| support.holds(parent)) {
                support.nodes.push(node);
            }
        }
    }

    /// Each held (node, axis) once, in order, with how far it goes in the present stage.
    pub fn held(&self) -> Vec<(usize, usize, f64)> {
        self.deciding().into_iter().map(|(node, support)| (node, support.axis, support.travel)).collect()
    }

    /// Each held node, once for each axis and in order, with the support that decides.
    pub fn deciding(&self) -> Vec<(usize, &Support)> {
        let each = self
            .0
            .iter()
            .rev()
            .flat_map(|support| support.nodes.iter().map(move |&node| (node as usize, support)));
        let mut held: Vec<_> = each.collect();
        held.sort_by_key(|&(node, support)| (node, support.axis));
        held.dedup_by_key(|&mut (node, support)| (node, support.axis));
        held
    }
}

impl Model {
    /// Material on the axis of symmetry stays on it.
    pub(super) fn hold_axis(&mut self) {
        if self.analysis == Analysis::Axisymmetric {
            let place = axis_of_symmetry();
            let nodes = self.select(place).nodes;
            self.supports.0.push(Support {
                place,
                axis: 0,
                nodes,
                travel: 0.0,
                table: None,
                fixed: true,
                fresh: false,
            });
        }
    }
}
