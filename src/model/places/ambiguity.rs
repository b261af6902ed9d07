//! Boxes and points that catch the nodes of a second body where two touch.

use std::collections::BTreeMap;

use super::selection::Selection;
use crate::mesh::Bounds;
use crate::model::ground::Ground;
use crate::scenario::{Place, Plan, Problems, Span};

/// Nodes within this share of the model's size of a line are on it.
const TOLERANCE: f64 = 1e-8;

/// Warns if all that a place has of one body is a point or a line on what it has of another.
pub fn check_bodies(ground: &Ground, plan: &Plan, (place, span): (Place, Span), problems: &mut Problems) {
    if !matches!(place, Place::Box(_) | Place::Point(_))
        || plan.regions.iter().all(|region| region.body == plan.regions[0].body)
    {
        return;
    }
    let nodes = Selection::of(ground, place).nodes;
    // For each body: one of its regions there, and the box around its nodes.
    let mut bodies: BTreeMap<usize, (usize, Bounds)> = BTreeMap::new();
    for (_, element) in ground.active_elements() {
        for node in element.nodes.into_iter().filter(|node| nodes.binary_search(node).is_ok()) {
            let (_, bounds) =
                bodies.entry(ground.region(element).body).or_insert((element.region as usize, Bounds::EMPTY));
            *bounds = bounds.union(Bounds::around([ground.origin(node)]));
        }
    }
    let slack = TOLERANCE * ground.nodes.meshed_bounds().size().length();
    let caught =
        bodies.values().filter(|(_, own)| own.size().min_element() <= slack).find_map(|&(region, own)| {
            let covers = |&&(other, bounds): &&(usize, Bounds)| {
                other != region && own.corners().iter().all(|&corner| bounds.grown(slack).contains(corner))
            };
            Some([region, bodies.values().find(covers)?.0])
        });
    if let Some([one, other]) = caught.map(|regions| regions.map(|region| &plan.regions[region].name)) {
        let cause = format!("this place has nodes of both `{one}` and `{other}`, which are different bodies");
        problems.warn(
            span,
            cause,
            format!("say which is meant: add region = \"{other}\" beside its `box` or `point`"),
        );
    }
}
