//! Reads `[[stage]]`.

use std::collections::BTreeMap;

use super::names::{Names, Structure};
use super::probes::{Probes, read_goal};
use super::supports_and_loads::actions;
use super::water;
use crate::scenario::keys::declared::{stage, top};
use crate::scenario::keys::key::Key;
use crate::scenario::keys::reader::{Field, Table};
use crate::scenario::plan::parts::Region;
use crate::scenario::plan::stage::{LoadStepping, Stage, TimeControl};
use crate::scenario::plan::structures::Part;

/// The default relative out-of-balance force at which Newton's method has converged.
const IMPLICIT_TOLERANCE: f64 = 1e-6;
/// The same for dynamic relaxation. It is looser, since each further digit takes many steps.
const EXPLICIT_TOLERANCE: f64 = 1e-5;

const SWITCHES: [(Key, bool); 2] = [(stage::DEACTIVATE, false), (stage::ACTIVATE, true)];

/// Whether this names the implicit solver.
fn is_implicit(field: Field) -> Option<bool> {
    field.choice(&[("explicit", false), ("implicit", true)])
}

pub fn stages(root: Table, names: &Names, regions: &[Option<Region>], probes: &Probes) -> Vec<Stage> {
    let by_default = root.get(top::SOLVER).and_then(is_implicit).unwrap_or(false);
    let mut stages: Vec<Stage> = Vec::new();
    // Whether each region is there, once a stage has named it.
    let mut present = vec![None; regions.len()];
    let (mut open, mut installed) = (BTreeMap::new(), BTreeMap::new());
    for table in root.tables(top::STAGE, stage::ALL) {
        let name = table
            .get(stage::NAME)
            .and_then(Field::text)
            .map_or(format!("stage-{}", stages.len() + 1), str::to_owned);
        if stages.iter().any(|earlier| earlier.name == name) {
            table.problems().refuse(
                table.span_of(stage::NAME),
                format!("two stages are named `{name}`"),
                "give each stage a name of its own",
            );
        }
        let implicit = table.get(stage::SOLVER).and_then(is_implicit).unwrap_or(by_default);
        let [activate, deactivate] = switches(table, names, regions, &mut present);
        let drawpoints =
            switch(table, |name| names.drawpoint(name).into_iter().collect(), &mut open, ["closed", "open"]);
        let parts = switch(table, |name| parts_named(name, names), &mut installed, ["gone", "active"]);
        let time_control = time_control(table, implicit);
        let (actions, timetables) = actions(table, names, time_control);
        stages.push(Stage {
            name,
            time_control,
            stepping: stepping(table, implicit, probes),
            activate,
            deactivate,
            drawpoints,
            parts,
            actions,
            timetables,
            safety: safety(table, names),
            water_table: table.get(stage::WATER_TABLE).and_then(water::table),
            drainage: water::drainage(table),
            time_step_span: table.span_of(stage::TIME_STEP),
            duration_span: table.span_of(stage::DURATION),
            span: table.span,
        });
    }
    if root.items(top::STAGE).next().is_none() {
        root.problems().refuse(
            root.span_of(top::STAGE),
            "there is no stage to run",
            "add a [[stage]] with a `duration`, or with until = \"equilibrium\"",
        );
    }
    stages
}

/// The regions that a stage activates, and those that it deactivates.
fn switches(
    table: Table,
    names: &Names,
    regions: &[Option<Region>],
    present: &mut [Option<bool>],
) -> [Vec<usize>; 2] {
    let mut named = Vec::new();
    let [deactivate, activate] = SWITCHES.map(|(key, activates)| {
        let switch = |field: Field| {
            let region = names.region(field)?;
            let Region { name, material, .. } = regions[region].as_ref()?;
            if material.is_none() {
                return field.error(
                    format!("`{name}` is a hole"),
                    "give it a `material`, so that it can come and go",
                );
            }
            if named.contains(&region) {
                return named_twice(field, name);
            }
            named.push(region);
            if present[region].replace(activates) == Some(activates) {
                return already(field, name, if activates { "active" } else { "gone" });
            }
            Some(region)
        };
        let is_other = |name: &str| names.drawpoint(name).is_some() || !parts_named(name, names).is_empty();
        table
            .items(key)
            .filter(|field| !field.node.as_text().is_some_and(is_other))
            .filter_map(switch)
            .collect()
    });
    [activate, deactivate]
}

/// What a stage switches of the things that are `named`. `latest` has those that an earlier stage did.
fn switch<T: Copy + Ord>(
    table: Table,
    named: impl Fn(&str) -> Vec<T>,
    latest: &mut BTreeMap<T, bool>,
    states: [&str; 2],
) -> BTreeMap<T, bool> {
    let mut switched = BTreeMap::new();
    for (key, is_on) in SWITCHES {
        for (field, name) in table.items(key).filter_map(|field| Some((field, field.node.as_text()?))) {
            for thing in named(name) {
                if switched.insert(thing, is_on).is_some() {
                    named_twice::<()>(field, name);
                } else if latest.insert(thing, is_on) == Some(is_on) {
                    already::<()>(field, name, states[usize::from(is_on)]);
                }
            }
        }
    }
    switched
}

/// A name that a region or a drawpoint also has means that.
fn parts_named(name: &str, names: &Names) -> Vec<Part> {
    let own = names.structures(name).filter(|_| names.get(name).or(names.drawpoint(name)).is_none());
    own.filter_map(|structure| if let Structure::Part(part) = structure { Some(part) } else { None })
        .collect()
}

fn named_twice<T>(field: Field, name: &str) -> Option<T> {
    field.error(format!("this stage names `{name}` twice"), "activate or deactivate it once a stage")
}

fn already<T>(field: Field, name: &str, state: &str) -> Option<T> {
    field.error(format!("`{name}` is already {state}"), "leave it out here")
}

fn stepping(table: Table, implicit: bool, probes: &Probes) -> Option<LoadStepping> {
    let steps = table.get(stage::STEPS).and_then(Field::whole);
    let control =
        table.get(stage::CONTROL).and_then(|field| field.choice(&[("load", false), ("arc-length", true)]));
    let goal = table.get(stage::STOP_WHEN).and_then(|field| read_goal(field, probes));
    let (unsupported, other): (&[Key], _) = if implicit {
        (&[stage::LAUNCH, stage::ABSORB], "explicit")
    } else {
        (
            &[
                stage::STOP_WHEN,
                stage::HEAD,
                stage::PORE_PRESSURE,
                stage::SEEPAGE_FACE,
                stage::DRAINAGE,
                stage::CONSOLIDATE,
            ],
            "implicit",
        )
    };
    for field in unsupported.iter().filter_map(|&key| table.get(key)) {
        let cure = format!("give this stage solver = \"{other}\", or leave it out");
        field.error::<()>(format!("`{}` needs the {other} solver", field.key.name), cure);
    }
    let partner = [stage::FIND, stage::CONSOLIDATE].into_iter().find_map(|key| table.get(key));
    let is_undrained =
        |field: &Field| field.node.as_text().is_some_and(|text| text.eq_ignore_ascii_case("undrained"));
    if let Some(other) =
        partner.or(table.get(stage::DRAINAGE).filter(is_undrained)).filter(|_| control == Some(true))
    {
        let cause = format!("arc-length control cannot go with `{}`", other.key.name);
        table.problems().refuse(
            table.span_of(stage::CONTROL),
            cause,
            "remove it; to go past a peak, `move` the model",
        );
    }
    implicit.then_some(LoadStepping { steps, arc_length: control.unwrap_or(false), goal })
}

/// If the stage finds the factor of safety: the regions that keep their strength.
fn safety(table: Table, names: &Names) -> Option<Vec<usize>> {
    let Some(find) = table.get(stage::FIND) else {
        return table
            .get(stage::EXCEPT)?
            .error("`except` has no meaning here", "add find = \"factor-of-safety\"");
    };
    find.choice(&[("factor-of-safety", ())])?;
    for field in [stage::DURATION, stage::STOP_WHEN].into_iter().filter_map(|key| table.get(key)) {
        let cure = "find the factor in a stage of its own, which runs until equilibrium";
        field.error::<()>(format!("`{}` cannot go with `find`", field.key.name), cure);
    }
    Some(table.items(stage::EXCEPT).filter_map(|field| names.region(field)).collect())
}

pub fn time_control(table: Table, implicit: bool) -> TimeControl {
    let (duration, ramp) = (table.number(stage::DURATION), table.number(stage::RAMP));
    if let Some(until) = table.get(stage::UNTIL)
        && until.choice(&[("equilibrium", ())]).is_some()
        && duration.is_some()
    {
        until.error::<()>(
            "`until` cannot go with `duration`",
            "a stage runs for a time or until equilibrium: remove one",
        );
    }
    if let (Some(duration), Some(ramp)) = (duration, ramp)
        && ramp > duration
    {
        let cause = format!("`ramp` ({ramp} s) is longer than the stage ({duration} s)");
        table.problems().refuse(
            table.span_of(stage::RAMP),
            cause,
            "shorten the ramp, or lengthen `duration`",
        );
    }
    let (damping, time_step) = (table.number(stage::DAMPING), table.number(stage::TIME_STEP));
    let tolerance = table.number(stage::TOLERANCE).unwrap_or(if implicit {
        IMPLICIT_TOLERANCE
    } else {
        EXPLICIT_TOLERANCE
    });
    let [duration, ramp, damping, time_step] =
        [duration, ramp.filter(|&ramp| ramp > 0.0), damping, time_step]
            .map(|value| value.filter(|_| !implicit));
    TimeControl { duration, ramp, damping, time_step, tolerance }
}
