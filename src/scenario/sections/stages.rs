//! Reads `[[stage]]`.

use std::collections::BTreeMap;

use glam::DVec2;

use super::geometry::Names;
use super::keys::{Key, fix, force, launch, motion, pressure, stage, top};
use super::places::read_place;
use super::probes::{Probes, read_goal};
use super::reader::{Field, Table};
use super::{Action, Launch, Pace, Placed, Region, Stage, Stepping, Timetable};

/// Whether this names the implicit solver.
fn is_implicit(field: Field) -> Option<bool> {
    field.choice(&[("explicit", false), ("implicit", true)])
}

pub fn stages(root: Table, names: &Names, regions: &[Option<Region>], probes: &Probes) -> Vec<Stage> {
    let by_default = root.get(top::SOLVER).and_then(is_implicit).unwrap_or(false);
    let mut stages: Vec<Stage> = Vec::new();
    // Whether each region is there, once a stage has named it.
    let mut present = vec![None; regions.len()];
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
        let mut named = Vec::new();
        let [deactivate, activate] =
            [(stage::DEACTIVATE, false), (stage::ACTIVATE, true)].map(|(key, arrives)| {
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
                        return field.error(
                            format!("this stage names `{name}` twice"),
                            "activate or deactivate it once a stage",
                        );
                    }
                    named.push(region);
                    if present[region].replace(arrives) == Some(arrives) {
                        return field.error(
                            format!("`{name}` is already {}", if arrives { "active" } else { "gone" }),
                            "leave it out here",
                        );
                    }
                    Some(region)
                };
                table.items(key).filter_map(switch).collect()
            });
        let pace = pace(table, implicit);
        let (actions, timetables) = actions(table, names, pace);
        stages.push(Stage {
            name,
            pace,
            stepping: stepping(table, implicit, probes),
            activate,
            deactivate,
            actions,
            timetables,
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

fn stepping(table: Table, implicit: bool, probes: &Probes) -> Option<Stepping> {
    let steps = table.get(stage::STEPS).and_then(Field::whole);
    let control =
        table.get(stage::CONTROL).and_then(|field| field.choice(&[("load", false), ("arc-length", true)]));
    let goal = table.get(stage::STOP_WHEN).and_then(|field| read_goal(field, probes));
    let (foreign, other): (&[Key], _) = if implicit {
        (&[stage::LAUNCH, stage::ABSORB], "explicit")
    } else {
        (&[stage::STOP_WHEN], "implicit")
    };
    for field in foreign.iter().filter_map(|&key| table.get(key)) {
        let cure = format!("give this stage solver = \"{other}\", or leave it out");
        field.error::<()>(format!("`{}` needs the {other} solver", field.key.name), cure);
    }
    implicit.then_some(Stepping { steps, arc_length: control.unwrap_or(false), goal })
}

fn pace(table: Table, implicit: bool) -> Pace {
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
    let tolerance = table.number(stage::TOLERANCE).unwrap_or(if implicit { 1e-6 } else { 1e-5 });
    let [duration, ramp, damping, time_step] =
        [duration, ramp.filter(|&ramp| ramp > 0.0), damping, time_step]
            .map(|value| value.filter(|_| !implicit));
    Pace { duration, ramp, damping, time_step, tolerance }
}

/// In the order in which they take effect.
fn actions(stage: Table, names: &Names, pace: Pace) -> (Vec<Placed<Action>>, BTreeMap<usize, Timetable>) {
    type Read = fn(Table) -> Option<Action>;
    let lists: [(Key, &[Key], Read); 5] = [
        (stage::FIX, fix::ALL, |table| {
            let choices = [("x", [true, false]), ("y", [false, true]), ("xy", [true; 2]), ("yx", [true; 2])];
            table.get(fix::AXES).map_or(Some([true; 2]), |field| field.choice(&choices)).map(Action::Fix)
        }),
        (stage::MOVE, motion::ALL, |table| either(table, [motion::X, motion::Y]).map(Action::Move)),
        (stage::PRESSURE, pressure::ALL, |table| {
            table.require(pressure::VALUE)?.number().map(Action::Pressure)
        }),
        (stage::FORCE_LIST, force::ALL, |table| {
            either(table, [force::X, force::Y])
                .map(|parts| Action::Force(parts.map(|part| part.unwrap_or(0.0)).into()))
        }),
        (stage::LAUNCH, launch::ALL, |table| {
            let [spin, expansion] =
                [launch::TURNING, launch::EXPANSION].map(|key| table.number(key).unwrap_or(0.0));
            let velocity = if table.get(launch::TURNING).or(table.get(launch::EXPANSION)).is_some() {
                table.get(launch::SPEED)
            } else {
                table.require(launch::SPEED)
            };
            let velocity = velocity.and_then(Field::vector).unwrap_or(DVec2::ZERO);
            Some(Action::Launch(Launch { velocity, spin, expansion }))
        }),
    ];
    let plain = [(stage::RELEASE, Action::Release), (stage::ABSORB, Action::Absorb)];
    let each = |(key, action)| stage.items(key).filter_map(move |field| placed(field, names, Some(action)));
    let (mut actions, mut timetables) = (Vec::from_iter(plain.into_iter().flat_map(each)), BTreeMap::new());
    for (key, known, read) in lists {
        for table in stage.tables(key, known) {
            let (on, action) = (table.require(fix::ON), read(table));
            let Some(action) = on.and_then(|on| placed(on, names, action)) else { continue };
            if let Some(field) = table.get(motion::TABLE) {
                timetables.extend(timetable(field, action.what, pace).map(|table| (actions.len(), table)));
            }
            actions.push(action);
        }
    }
    (actions, timetables)
}

fn timetable(field: Field, action: Action, pace: Pace) -> Option<Timetable> {
    let table = Timetable::read(field)?;
    if pace.duration.is_none() {
        field
            .error("a `table` goes by time, and this stage takes none", "make it explicit, with a `duration`")
    } else if matches!(action, Action::Move(_)) && table.factor(0.0) != 0.0 {
        field.error("this `move` would jump at its start", "begin its table with [0, 0]")
    } else {
        Some(table)
    }
}

/// Two numbers, of which one may be left out.
fn either(table: Table, keys: [Key; 2]) -> Option<[Option<f64>; 2]> {
    if keys.iter().all(|&key| table.get(key).is_none()) {
        table.one_of(&keys)?;
    }
    Some(keys.map(|key| table.number(key)))
}

fn placed<T>(field: Field, names: &Names, what: Option<T>) -> Option<Placed<T>> {
    Some(Placed { place: read_place(field, names)?, what: what?, span: field.node.span })
}
