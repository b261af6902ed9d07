//! Passes the state of joints between contact and the points that implicit stages have.

use std::collections::BTreeMap;

use glam::DVec2;

use super::facets::{Facet, Facets};
use super::zone::Zone;
use crate::compute::lanes::set_lanes;
use crate::explicit::triangles::Triangles;
use crate::material::{Joint, JointState};
use crate::mesh::EdgeId;
use crate::model::Ground;
use crate::model::structures::{JointPoint, joint_points};
use crate::scenario::ContactLaw;

/// In a closure, as a share of the deepest that is real.
const ROUND_OFF: f64 = 1e-7;

/// Unstressed, and with the stiffness that contact gives them at this time step.
pub fn unstressed(ground: &Ground, triangles: &Triangles, law: ContactLaw, step: f64) -> Vec<JointPoint> {
    joint_points(ground, |faces| {
        let mut facets = Facets::new(ground);
        facets.list.extend(faces.map(|face| Facet::new(ground, triangles, face, law, step)));
        Joint {
            law: facets.law([0, 1]),
            stiffness: DVec2::new(facets.shear_penalty([0, 1]), facets.penalty([0, 1])),
        }
    })
}

/// How far apart its two nodes are, along its normal.
fn separation(ground: &Ground, point: &JointPoint) -> f64 {
    let [first, second] = point.corners.map(|corner| ground.position(ground.node(corner)));
    (second - first).dot(point.normal)
}

/// Gives the `points` the state of their faces.
pub fn read(zones: &[Zone], facets: &Facets, ground: &Ground, points: &mut [JointPoint]) {
    let mut springs: BTreeMap<[EdgeId; 2], [f64; 2]> = BTreeMap::new();
    for block in zones.iter().flat_map(|zone| &zone.near.blocks) {
        for lane in set_lanes(block.used) {
            let [one, other] = block.facets[lane].map(|facet| facets.list[facet as usize].edge);
            let [start, end] = &block.ends;
            let means = [
                start.elastic_slip[lane].midpoint(end.elastic_slip[lane]),
                start.opening[lane].midpoint(end.opening[lane]),
            ];
            springs.insert([one.min(other), one.max(other)], means);
        }
    }
    for point in points {
        let [Some(one), Some(other)] = point.faces.map(|face| facets.of(face)) else { continue };
        let pair = [one, other];
        let gap = separation(ground, point) - facets.preload_gap(pair);
        let [elastic_slip, parted] = springs.get(&point.faces).copied().unwrap_or_default();
        let (travel, slip) = (facets.travel(pair), facets.slip(pair));
        let parted = if facets.strength(pair, travel).tensile_strength > 0.0 { parted.min(gap) } else { gap };
        point.state = JointState {
            elastic_slip,
            opening: gap + facets.dilatancy(pair, slip),
            parted: parted.max(0.0),
            travel,
            slip,
        };
    }
}

/// Gives the facets the wear of the `points`, before their pairs are made.
pub fn take_wear(facets: &mut Facets, points: &[JointPoint]) {
    for ends in points.chunks(2).filter(|ends| ends[0].joint.law.has_memory()) {
        for facet in ends[0].faces.map(|face| facets.of(face)).into_iter().flatten() {
            let facet = &mut facets.list[facet as usize];
            (facet.travel, facet.slip) = (
                ends[0].state.travel.midpoint(ends[1].state.travel),
                ends[0].state.slip.midpoint(ends[1].state.slip),
            );
        }
    }
}

/// Gives the facets the preload that the `points` began with, where that is not their initial stress: one side came late.
pub fn take_preload(facets: &mut Facets, ground: &Ground, points: &[JointPoint]) {
    for ends in points.chunks(2) {
        let [Some(one), Some(other)] = ends[0].faces.map(|face| facets.of(face)) else { continue };
        let closure = |point: &JointPoint| separation(ground, point) - point.state.opening;
        let (stiffness, depth) = (ends[0].joint.stiffness.y, facets.depth([one, other]));
        let closure = closure(&ends[0]).midpoint(closure(&ends[1])).max(0.0);
        let initial = facets.list[one as usize].preload.min(facets.list[other as usize].preload).max(0.0);
        let is_whole = ends.iter().all(|point| point.is_active(ground));
        if is_whole && closure < depth && (closure - initial / stiffness).abs() > ROUND_OFF * depth {
            [one, other].into_iter().for_each(|facet| facets.set_preload(facet, stiffness * closure));
        }
    }
}

/// Starts the near pairs with the closure that they have, and with the shear of the `points`.
pub fn take_tractions(zones: &mut [Zone], facets: &Facets, points: &[JointPoint]) {
    let of_faces = |ends: &'_ [JointPoint]| {
        let states = [ends[0].state, ends[1].state];
        let [one, other] = ends[0].faces;
        [([one, other], states), ([other, one], [states[1], states[0]])]
    };
    let states: BTreeMap<[EdgeId; 2], [JointState; 2]> = points.chunks(2).flat_map(of_faces).collect();
    for block in zones.iter_mut().flat_map(|zone| &mut zone.near.blocks) {
        (block.entering, block.pressing) = (block.used, block.used);
        for lane in set_lanes(block.used) {
            let faces = block.facets[lane].map(|facet| facets.list[facet as usize].edge);
            let own = states.get(&faces).into_iter().flatten();
            for (end, state) in block.ends.iter_mut().zip(own) {
                (end.elastic_slip[lane], end.opening[lane]) = (state.elastic_slip, state.parted);
            }
        }
    }
}
