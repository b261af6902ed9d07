//! Faces that let waves out: the dashpots of Lysmer and Kuhlemeyer (1969).

use std::collections::BTreeMap;

use glam::{DMat2, DVec2};

use super::load::{Load, Loads};
use crate::material::{Point, Tangent};
use crate::mesh::{EdgeId, sorted};
use crate::model::ground::Ground;
use crate::model::places::Selection;
use crate::model::supports::{Support, Supports};
use crate::model::water;
use crate::scenario::{Action, Place, Placed, Problems};

/// The elastic stiffness is found by taking away about this share of the stress.
const UNLOADING: f64 = 1e-6;
/// A dashpot is set anew once the stiffness is off by this share, which reflects a four-hundredth of a wave.
const STIFFNESS_DRIFT: f64 = 0.01;

/// Makes a place absorb. The reactions of its supports, as the nodal forces last gave them, become loads.
/// `of_water` are the water's forces under those supports.
pub fn absorb(
    loads: &mut Loads,
    (ground, supports): (&Ground, &mut Supports),
    of_water: &[DVec2],
    (action, selection): (&Placed<Action>, &Selection),
    problems: &mut Problems,
) {
    if selection.faces.is_empty() {
        let cure = "name a side, or a box around part of an outline";
        return problems.refuse(action.span, "this place has no faces to let waves out", cure);
    }
    swap_supports_for_loads(loads, (ground, supports), of_water, action.place, &selection.faces);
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
    let faces = Selection::of(ground, action.place).faces;
    let cure = "do not `fix` them in this stage, and `release` any support that holds more than these faces";
    if faces.iter().any(|&face| (0..2).all(|axis| supports.hold_along(ground, face, axis))) {
        problems.refuse(
            action.span,
            "some of these faces are still held fast, and would reflect waves",
            cure,
        );
    } else if faces.iter().any(|&face| supports.hold_across(ground, face)) {
        problems.warn(
            action.span,
            "some of these faces are still on rollers, and will reflect pressure waves",
            cure,
        );
    }
}

/// Where supports hold an absorbing face again, they take back its reactions.
pub fn yield_to_supports(loads: &mut Loads, ground: &Ground, supports: &Supports) {
    let is_held = |node: u32, axis| supports.decider(node, axis).is_some();
    for load in loads.forces.iter_mut().filter(|load| load.is_reaction) {
        let axis = load.to.abs().max_position();
        load.targets.retain(|target| !is_held(ground.node(target.0), axis));
    }
    for absorber in &mut loads.absorbers {
        absorber
            .targets
            .retain(|target| !ground.ends(target.0).iter().all(|&node| is_held(node, 0) && is_held(node, 1)));
    }
}

/// Gives the faces of laws whose stiffness changes the one that they now have. Returns whether any has changed.
pub fn match_stiffness(loads: &mut Loads, ground: &Ground, state_of: impl Fn(usize) -> Point) -> bool {
    let mut has_changed = false;
    for (face, ratio) in loads.absorbers.iter_mut().flat_map(|absorber| &mut absorber.targets) {
        let (law, element) = (ground.law(face.element()), &ground.elements[face.element()]);
        if ground.is_present(*face) && (law.is_clay() || law.has_damage()) {
            let (point, shear) = (state_of(face.element()), law.elastic().shear);
            let mut tangent = Tangent::ZERO;
            law.update(&point, point.stress * (-UNLOADING / shear), ground.band(element), Some(&mut tangent));
            let present = (tangent.w_axis.w / shear).max(0.0);
            if (present - *ratio).abs() > STIFFNESS_DRIFT * *ratio {
                (*ratio, has_changed) = (present, true);
            }
        }
    }
    has_changed
}

/// The ground outside goes on bearing what the supports did, by whatever name those were put on the `faces`.
fn swap_supports_for_loads(
    loads: &mut Loads,
    (ground, supports): (&Ground, &mut Supports),
    of_water: &[DVec2],
    place: Place,
    faces: &[EdgeId],
) {
    let mut ended: Vec<_> = supports.0.extract_if(.., |support| support.place == place).collect();
    let faces = sorted(faces.iter().copied());
    for support in supports.0.iter_mut().filter(|support| !support.is_symmetry()) {
        // It keeps the nodes at which it goes on along other edges.
        let held = ground.edges().filter(|&edge| ground.is_present(edge) && support.holds_face(ground, edge));
        let (absorbing, others): (Vec<EdgeId>, Vec<EdgeId>) =
            held.partition(|edge| faces.binary_search(edge).is_ok());
        let [absorbing, others] =
            [absorbing, others].map(|edges| sorted(edges.into_iter().flat_map(|edge| ground.ends(edge))));
        let is_freed =
            |node: &mut u32| absorbing.binary_search(node).is_ok() && others.binary_search(node).is_err();
        let nodes = support.nodes.extract_if(.., is_freed).collect();
        ended.push(Support { nodes, ..support.clone() });
    }
    let corners: BTreeMap<u32, EdgeId> = (ground.edges().filter(|&corner| ground.is_present(corner)))
        .filter(|&corner| ended.iter().any(|support| support.holds(ground.node(corner))))
        .map(|corner| (ground.node(corner), corner))
        .collect();
    // A reaction is of the total stress, and free water now presses on the faces with its part of that.
    let freed_water = water::forces(ground, supports);
    let unbalanced = |node: usize| {
        ground.nodes.force[node] + freed_water.get(node).map_or(DVec2::ZERO, |freed| freed - of_water[node])
    };
    for axis in 0..2 {
        let holds = |supports: &[Support], node| {
            supports.iter().any(|support| support.axis == axis && support.holds(node))
        };
        let freed = corners.iter().filter(|(node, _)| holds(&ended, **node) && !holds(&supports.0, **node));
        let mut targets: Vec<(EdgeId, f64)> =
            freed.map(|(&node, &corner)| (corner, -unbalanced(node as usize)[axis])).collect();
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
    let faces: BTreeMap<EdgeId, f64> =
        loads.absorbers.iter().flat_map(|absorber| &absorber.targets).copied().collect();
    let mut dashpots: BTreeMap<usize, DMat2> = BTreeMap::new();
    for (face, ratio) in faces.into_iter().filter(|face| ground.is_present(face.0)) {
        let material = ground.material(&ground.elements[face.element()]);
        let (elastic, along) = (material.law.elastic(), ground.meshed_span(face).normalize());
        let part = |direction: DVec2, modulus: f64| {
            DMat2::from_cols(direction * direction.x, direction * direction.y)
                * (material.density * modulus * ratio).sqrt()
        };
        let impedance = part(along, elastic.shear)
            + part(along.perp(), elastic.lame_in_plane(ground.analysis) + 2.0 * elastic.shear);
        for (node, area) in ground.ends(face).into_iter().zip(ground.meshed_areas(face)) {
            *dashpots.entry(node as usize).or_insert(DMat2::ZERO) += impedance * area;
        }
    }
    dashpots.into_iter().collect()
}
