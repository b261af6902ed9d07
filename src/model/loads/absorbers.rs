//! Faces that let waves out: the dashpots of Lysmer and Kuhlemeyer (1969).

use std::collections::BTreeMap;

use glam::{DMat2, DVec2};

use super::load::{Load, Loads};
use crate::mesh::{EdgeId, sorted};
use crate::model::ground::Ground;
use crate::model::places::Selection;
use crate::model::supports::{Support, Supports};
use crate::scenario::{Action, Place, Placed, Problems};

/// Makes a place absorb. The reactions of its supports, as the nodal forces last gave them, become loads.
pub fn absorb(
    loads: &mut Loads,
    (ground, supports): (&Ground, &mut Supports),
    (action, selection): (&Placed<Action>, &Selection),
    problems: &mut Problems,
) {
    if selection.faces.is_empty() {
        let cure = "name a side, or a box around part of an outline";
        return problems.refuse(action.span, "this place has no faces to let waves out", cure);
    }
    swap_supports_for_loads(loads, ground, supports, action.place);
    loads.absorbers.retain(|absorber| absorber.place != action.place);
    let targets = selection.faces.iter().map(|&face| (face, 1.0)).collect();
    loads.absorbers.push(Load::new(action.place, targets, 0.0, None));
}

/// Refuses absorbing faces that are still held once all of a stage's supports are in place.
pub fn check_absorber(
    ground: &Ground,
    supports: &Supports,
    action: &Placed<Action>,
    problems: &mut Problems,
) {
    let is_held = |&face: &EdgeId| {
        let holds =
            |axis| supports.0.iter().any(|support| support.axis == axis && support.holds_face(ground, face));
        holds(0) && holds(1)
    };
    if Selection::of(ground, action.place).faces.iter().any(is_held) {
        let cure = "do not `fix` them in this stage, and name the place as an earlier `fix` did, so that its reactions take over";
        problems.refuse(
            action.span,
            "some of these faces are still held fast, and would reflect waves",
            cure,
        );
    }
}

/// The ground outside goes on bearing what the supports did.
fn swap_supports_for_loads(loads: &mut Loads, ground: &Ground, supports: &mut Supports, place: Place) {
    let ended: Vec<_> = supports.0.extract_if(.., |support| support.place == place).collect();
    let corners: BTreeMap<u32, EdgeId> = (ground.edges().filter(|&corner| ground.is_present(corner)))
        .filter(|&corner| ended.iter().any(|support| support.holds(ground.node(corner))))
        .map(|corner| (ground.node(corner), corner))
        .collect();
    for axis in 0..2 {
        let holds = |supports: &[Support], node| {
            supports.iter().any(|support| support.axis == axis && support.holds(node))
        };
        let freed = corners.iter().filter(|(node, _)| holds(&ended, **node) && !holds(&supports.0, **node));
        let mut targets: Vec<(EdgeId, f64)> =
            freed.map(|(&node, &corner)| (corner, -ground.nodes.force[node as usize][axis])).collect();
        let size: f64 = targets.iter().map(|target| target.1.abs()).sum();
        if size > 0.0 {
            targets.iter_mut().for_each(|target| target.1 /= size);
            let mut load = Load::new(place, targets, size * DVec2::AXES[axis], None);
            load.carry_over();
            load.is_reaction = true;
            loads.forces.push(load);
        }
    }
}

/// Each node of an absorbing face, in rising order, with its force per velocity.
pub fn dashpots(loads: &Loads, ground: &Ground) -> Vec<(usize, DMat2)> {
    let faces = loads.absorbers.iter().flat_map(|absorber| &absorber.targets).map(|target| target.0);
    let mut dashpots: BTreeMap<usize, DMat2> = BTreeMap::new();
    for face in sorted(faces.filter(|&face| ground.is_present(face))) {
        let material = ground.material(&ground.elements[face.element()]);
        let (elastic, along) = (material.law.elastic(), ground.meshed_span(face).normalize());
        let part = |direction: DVec2, modulus: f64| {
            DMat2::from_cols(direction * direction.x, direction * direction.y)
                * (material.density * modulus).sqrt()
        };
        let impedance = part(along, elastic.shear)
            + part(along.perp(), elastic.lame_in_plane(ground.analysis) + 2.0 * elastic.shear);
        for (node, area) in ground.ends(face).into_iter().zip(ground.meshed_areas(face)) {
            *dashpots.entry(node as usize).or_insert(DMat2::ZERO) += impedance * area;
        }
    }
    dashpots.into_iter().collect()
}
