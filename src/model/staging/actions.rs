//! Applies a stage's `fix`, `move`, `pressure`, `force`, `absorb`, drains and `release`.

use crate::model::loads::{absorb, apply_force, apply_pressure, check_absorber, yield_to_supports};
use crate::model::places::{Selection, why_empty, with_rigid_bodies};
use crate::model::shared::Model;
use crate::model::supports::prescribe;
use crate::model::water;
use crate::scenario::{Action, Place, Placed, Problems, Stage};

/// Makes the stage's changes to supports and loads, once its regions have come and gone.
pub fn apply_actions(model: &mut Model, stage: &Stage, problems: &mut Problems) {
    model.supports.carry_over();
    model.loads.carry_over();
    model.loads.move_to_active_faces(&model.ground);
    let of_water = if stage.absorbs() { water::forces(&model.ground, &model.supports) } else { Vec::new() };
    if let Some(table) = stage.water_table.as_ref().filter(|_| !stage.starts_flow()) {
        model.drains.follow_table(&model.ground, &model.supports, table);
    }

    for (index, action) in stage.actions.iter().enumerate() {
        let Placed { place, what, span } = *action;
        let Model { ground, supports, loads, drains, .. } = model;
        let (selection, table) = (Selection::of(ground, place), stage.timetables.get(&index));
        let same = |other: &Placed<Action>| {
            other.place == place && std::mem::discriminant(&other.what) == std::mem::discriminant(&what)
        };
        if selection.nodes.is_empty() {
            problems.refuse(span, "this place selects nothing", why_empty(ground, place));
            continue;
        }
        if matches!(what, Action::Pressure(_) | Action::Force(_)) && stage.actions[..index].iter().any(same) {
            problems.refuse(span, "this stage loads this place twice", "give it one load: the sum");
        }
        let target = (action, &selection);
        match what {
            Action::Fix(axes) => {
                prescribe(supports, ground, target, axes.map(|held| held.then_some(0.0)), None, problems)
            }
            Action::Move(travel) => prescribe(supports, ground, target, travel, table, problems),
            Action::Pressure(value) => {
                apply_pressure(loads, (ground, supports), target, value, table, problems)
            }
            Action::Force(total) => apply_force(loads, ground, target, total, table, problems),
            Action::Absorb => absorb(loads, (ground, supports), &of_water, target, problems),
            Action::Release => {
                if !release(model, place, &selection) {
                    let cure = "name the place as the earlier stage did";
                    problems.warn(span, "there is no support or load here to release", cure);
                }
            }
            Action::Drain(drain) => {
                drains.set(ground, (place, &selection), drain, stage.drainage.duration().is_some())
            }
            Action::Launch(_) => {}
        }
    }
    for action in stage.actions.iter().filter(|action| action.what == Action::Absorb) {
        check_absorber(&model.ground, &model.supports, action, problems);
    }
    yield_to_supports(&mut model.loads, &model.ground, &model.supports);
    model.loads.set_clock([0.0; 2]);
}

/// Ends what was put on exactly this place or, if nothing was, whatever acts within it. Returns
/// whether there was anything to end.
fn release(
    Model { ground, supports, loads, drains, .. }: &mut Model,
    place: Place,
    selection: &Selection,
) -> bool {
    if supports.release_on(place) | loads.release_on(place) | drains.release_on(place) {
        return true;
    }
    let nodes = with_rigid_bodies(ground, &selection.nodes);
    let inside = |node: &u32| nodes.binary_search(node).is_ok();
    supports.release_where(inside) | loads.release_where(ground, inside) | drains.release_where(inside)
}
