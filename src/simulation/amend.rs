//! Decides which changes to a scenario a half-run simulation can take: those that lie ahead.

use super::state::State;
use crate::scenario::{Action, Plan, Section, Stage, TimeControl};
use crate::text::{brief, printable};

/// A stage must have at least this share of a step still to run. Less is round-off.
const LEAST_EXTENSION: f64 = 1e-4;

/// Why `new` cannot take over from `old`, if it cannot.
pub fn objection(old: &Plan, new: &Plan, state: &State) -> Option<String> {
    // Spelt out, so that a new field has to be sorted into the past or the future.
    let Plan {
        title: _,
        output: _,
        shear_checks: _,
        stages,
        analysis,
        thickness,
        gravity,
        water_density,
        seed,
        mass_scaling,
        materials,
        form,
        mesh_scatter,
        adopted,
        regions,
        joints,
        joint_sets,
        joint_traces,
        drawpoints,
        interfaces,
        bars,
        bolts,
        liners,
        members,
        contact,
        contact_pairs,
        probes,
    } = old;
    let fixed = [
        ("the analysis", *analysis != new.analysis || *thickness != new.thickness),
        ("gravity", *gravity != new.gravity),
        ("the water", *water_density != new.water_density),
        ("a material", *materials != new.materials),
        (
            "the regions or their mesh",
            *regions != new.regions
                || *form != new.form
                || *mesh_scatter != new.mesh_scatter
                || *adopted != new.adopted,
        ),
        ("the interfaces", *interfaces != new.interfaces),
        ("the bars", *bars != new.bars),
        (
            "the bolts, liners or members",
            *bolts != new.bolts || *liners != new.liners || *members != new.members,
        ),
        ("the contact law", *contact != new.contact || *contact_pairs != new.contact_pairs),
        (
            "the joints",
            *joints != new.joints || *joint_sets != new.joint_sets || *joint_traces != new.joint_traces,
        ),
        ("the drawpoints", *drawpoints != new.drawpoints),
        ("the mass scaling", *mass_scaling != new.mass_scaling),
        ("the seed", *seed != new.seed),
    ];
    if let Some((what, _)) = fixed.iter().find(|(_, changed)| *changed) {
        return Some(format!("it changes {what}, which the run so far was computed with"));
    }
    if *probes != new.probes {
        return Some("it changes the probes, which the history so far has its columns for".into());
    }
    if stages[0].stepping.is_some() != new.stages[0].stepping.is_some() {
        return Some("it changes the first stage's solver, which the model was made for".into());
    }
    for (index, stage) in stages.iter().enumerate().take(state.begun) {
        let Some(changed) = new.stages.get(index) else {
            return Some(format!("it removes stage `{}`, which has already run", stage.name));
        };
        if stage == changed {
            continue;
        }
        if index + 1 < state.begun {
            return Some(format!("it changes stage `{}`, which has already run", stage.name));
        }
        if let Some(objection) = to_present_stage(stage, changed, state) {
            return Some(objection);
        }
    }
    if let Some(point) = (0..drawpoints.len()).find(|&point| old.is_open(point, 0) != new.is_open(point, 0)) {
        return Some(format!("it changes whether `{}` was open from the start", drawpoints[point].name));
    }
    if !old.parts_in(0).eq(new.parts_in(0)) {
        return Some("it changes which bars, bolts and liners were there from the start".into());
    }
    let region = (0..regions.len()).find(|&region| old.starts_active(region) != new.starts_active(region))?;
    Some(format!("it changes whether `{}` was there from the start", regions[region].name))
}

/// A warning for each check on a section whose forces have not been kept so far.
pub fn late_shear_checks(old: &Plan, new: &Plan, state: &State) -> Vec<String> {
    let is_late =
        |check: &&Section| state.begun > 0 && old.shear_checks.iter().all(|own| own.ends != check.ends);
    let warning = |check: &Section| {
        format!(
            "warning: the shear check `{}` is on a new section, so it leaves out every state before this one\n  help: start a new run for the worst force of all",
            printable(&check.name)
        )
    };
    new.shear_checks.iter().filter(is_late).map(warning).collect()
}

/// Only when the present stage ends can change.
fn to_present_stage(old: &Stage, new: &Stage, state: &State) -> Option<String> {
    let (name, standing) = (&old.name, state.solver.standing());
    let same_end = Stage {
        time_control: TimeControl {
            duration: old.time_control.duration,
            tolerance: old.time_control.tolerance,
            ..new.time_control
        },
        ..new.clone()
    };
    let moves = (old.actions.iter().enumerate()).any(|(index, action)| {
        matches!(action.what, Action::Move(_)) && !old.timetables.contains_key(&index)
    });
    match (old.time_control.duration, new.time_control.duration.zip(standing.clock)) {
        (None, None) if new.time_control.duration.is_none() && same_end == *old => {
            standing.stage_is_over.then(|| format!("stage `{name}` has already reached its equilibrium"))
        }
        (Some(_), Some((duration, clock))) if same_end == *old => {
            if moves {
                Some(format!(
                    "stage `{name}` spreads a `move` over its duration, so its speed so far would change"
                ))
            } else {
                let too_short = duration - clock.elapsed <= LEAST_EXTENSION * clock.time_step;
                too_short.then(|| format!("stage `{name}` has already run for {} s", brief(clock.elapsed)))
            }
        }
        _ => Some(format!("it changes stage `{name}`, which has already begun")),
    }
}
