//! Nodes that are held, or moved, along an axis.

use serde::{Deserialize, Serialize};

use crate::material::Analysis;
use crate::mesh::{Bounds, EdgeId, sorted};
use crate::model::ground::Ground;
use crate::model::places::Selection;
use crate::scenario::{Place, Timetable};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Support {
    pub place: Place,
    pub axis: usize,
    /// In rising order.
    pub nodes: Vec<u32>,
    /// How far it goes in the present stage.
    pub travel: f64,
    /// The share of the travel that is made by each time. `None` if it goes at a constant rate.
    pub table: Option<Timetable>,
    /// Whether `fix` made it, rather than `move`.
    pub fixed: bool,
    /// Whether the present stage made it.
    pub is_new: bool,
    /// Along its axis, as its table bends.
    #[serde(default)]
    pub acceleration: f64,
}

/// Oldest first. Where two hold one node, the later decides.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Supports(pub Vec<Support>);

fn axis_of_symmetry() -> Place {
    let reach = f64::MAX.sqrt() * glam::DVec2::Y;
    Place::Box(Bounds::around([-reach, reach]))
}

/// Stands for the rigid bodies of an axisymmetric model.
fn rigid_rings() -> Place {
    Place::Point(glam::DVec2::MAX)
}

impl Support {
    /// Whether it follows from axial symmetry, so that nothing may free it.
    pub fn is_symmetry(&self) -> bool {
        self.place == axis_of_symmetry() || self.place == rigid_rings()
    }

    pub fn holds(&self, node: u32) -> bool {
        self.nodes.binary_search(&node).is_ok()
    }

    pub fn holds_face(&self, ground: &Ground, face: EdgeId) -> bool {
        ground.ends(face).iter().all(|&node| self.holds(node))
    }
}

impl Supports {
    /// Those that a model starts with: material on an axis of symmetry stays on it, and a rigid ring keeps its radius.
    pub fn of_symmetry(ground: &Ground) -> Self {
        if ground.analysis != Analysis::Axisymmetric {
            return Self::default();
        }
        let rings =
            Some(sorted(ground.rigid_bodies().into_iter().flatten())).filter(|nodes| !nodes.is_empty());
        let on_axis = (axis_of_symmetry(), Selection::of(ground, axis_of_symmetry()).nodes);
        let radial = |(place, nodes)| Support {
            place,
            axis: 0,
            nodes,
            travel: 0.0,
            table: None,
            fixed: true,
            is_new: false,
            acceleration: 0.0,
        };
        Self([on_axis].into_iter().chain(rings.map(|nodes| (rigid_rings(), nodes))).map(radial).collect())
    }

    /// Finds the accelerations at a time, between steps of these durations. A jump in velocity at either end of a stage has none.
    pub fn set_clock(&mut self, time: f64, [before, after]: [f64; 2]) {
        for support in &mut self.0 {
            support.acceleration =
                support.table.as_ref().filter(|_| before > 0.0 && after > 0.0).map_or(0.0, |table| {
                    let rate = |step: f64| (table.factor(time + step) - table.factor(time)) / step;
                    support.travel * (rate(after) - rate(-before)) / before.midpoint(after)
                });
        }
    }

    /// The support that decides a node's motion along an axis.
    pub fn decider(&self, node: u32, axis: usize) -> Option<&Support> {
        self.0.iter().rfind(|support| support.axis == axis && support.holds(node))
    }

    pub fn hold_along(&self, ground: &Ground, face: EdgeId, axis: usize) -> bool {
        self.0.iter().any(|support| support.axis == axis && support.holds_face(ground, face))
    }

    /// Whether they hold a face along the axis that is nearer to its normal.
    pub fn hold_across(&self, ground: &Ground, face: EdgeId) -> bool {
        self.hold_along(ground, face, ground.meshed_span(face).abs().min_position())
    }

    /// Whether they keep a piece of these `elements` from sliding and from spinning.
    /// Unlike `rigid_body_mode`, which is for small strain, it asks for no lever arm: a slight turn fires nothing off.
    pub fn restrain(&self, ground: &Ground, elements: &[usize]) -> bool {
        // The copies of a node are one place.
        let places = |axis| {
            let nodes = elements.iter().flat_map(|&element| ground.elements[element].nodes);
            let held = nodes.filter(|&node| self.decider(node, axis).is_some());
            sorted(held.map(|node| ground.origin_key(node))).len()
        };
        match places(1) {
            0 => false,
            _ if ground.analysis == Analysis::Axisymmetric => true,
            1 => places(0) > 1,
            _ => places(0) > 0,
        }
    }

    /// Closes the last stage: each support stays where it has come to.
    pub fn carry_over(&mut self) {
        self.0
            .iter_mut()
            .for_each(|support| (support.travel, support.table, support.is_new) = (0.0, None, false));
    }

    /// Ends the supports on exactly this place. Returns whether there were any.
    pub fn release_on(&mut self, place: Place) -> bool {
        self.0.extract_if(.., |support| support.place == place).count() > 0
    }

    /// Frees the nodes that are `inside`. Returns whether any was held.
    pub fn release_where(&mut self, inside: impl Fn(&u32) -> bool) -> bool {
        let releasable = self.0.iter_mut().filter(|support| !support.is_symmetry());
        releasable.map(|support| support.nodes.extract_if(.., |node| inside(node)).count()).sum::<usize>() > 0
    }

    pub fn is_on_axis(&self, node: u32) -> bool {
        self.0.iter().any(|support| support.place == axis_of_symmetry() && support.holds(node))
    }

    /// Holds a new node wherever both of its `parents` are held.
    pub fn inherit(&mut self, node: u32, parents: [u32; 2]) {
        for support in &mut self.0 {
            if parents.iter().all(|&parent| support.holds(parent)) {
                support.nodes.push(node);
            }
        }
    }

    /// Each prescribed degree of freedom once, as its node and axis, in order, with how far it goes in the present stage.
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
