//! Makes the load of a `pressure` or a `force`.

use glam::DVec2;

use super::load::{Load, Loads, end_on};
use crate::mesh::EdgeId;
use crate::model::ground::Ground;
use crate::model::places::{Selection, length_missed};
use crate::model::supports::Supports;
use crate::scenario::{Action, Place, Placed, Problems, Timetable};
use crate::text::brief;

/// A box that ends between nodes gets a warning if that costs its pressure this share of its length.
const MOST_MISSED: f64 = 0.05;

/// It replaces any pressure on the same place.
pub fn apply_pressure(
    loads: &mut Loads,
    (ground, supports): (&Ground, &Supports),
    (action, selection): (&Placed<Action>, &Selection),
    value: f64,
    table: Option<&Timetable>,
    problems: &mut Problems,
) {
    check_faces(ground, supports, action, &selection.faces, problems);
    selection.check_is_exposed(ground, (action.place, action.span), "pressure", problems);
    end_on(&mut loads.pressures, action.place);
    let targets = selection.faces.iter().map(|&face| (face, 1.0)).collect();
    loads.pressures.push(Load::new(action.place, targets, value, table));
}

/// It replaces any force on the same place.
pub fn apply_force(
    loads: &mut Loads,
    ground: &Ground,
    (action, selection): (&Placed<Action>, &Selection),
    total: DVec2,
    table: Option<&Timetable>,
    problems: &mut Problems,
) {
    let shares = selection
        .along_inner_line(ground, action.place)
        .as_ref()
        .unwrap_or(selection)
        .shares(ground, |element| ground.inertia_of(element));
    if shares.is_empty() && total != DVec2::ZERO {
        let cure = "apply it in a stage where its region is active";
        problems.refuse(action.span, "nothing is active here to take this force", cure);
    }
    end_on(&mut loads.forces, action.place);
    loads.forces.push(Load::new(action.place, shares, total, table));
}

fn check_faces(
    ground: &Ground,
    supports: &Supports,
    action: &Placed<Action>,
    faces: &[EdgeId],
    problems: &mut Problems,
) {
    let length: f64 = faces.iter().map(|&face| ground.meshed_span(face).length()).sum();
    if faces.is_empty() {
        let cure = "name a side, or a box around part of an outline; the faces of joints take no pressure";
        problems.refuse(action.span, "this place has no faces for a pressure to push on", cure);
    } else if faces.iter().flat_map(|&face| ground.ends(face)).all(|node| supports.is_on_axis(node)) {
        let cause = "this pressure is on the axis of symmetry, which has no area";
        problems.refuse(action.span, cause, "name an outer side");
    } else if !faces.iter().any(|&face| ground.is_present(face)) {
        let cause = "this pressure acts on nothing until its region is activated";
        problems.warn(action.span, cause, "if it should act now, name faces that are active");
    } else if let Place::Box(bounds) = action.place
        && let missed = length_missed(ground, bounds, faces)
        && missed > MOST_MISSED * length
    {
        let cause = format!(
            "this box ends between nodes, so the pressure acts on {} m rather than {} m",
            brief(length),
            brief(length + missed)
        );
        problems.warn(action.span, cause, "end the box on nodes of the mesh, or refine it");
    }
}
