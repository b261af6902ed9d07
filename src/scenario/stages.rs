//! Reads `[[stage]]`, `[probe]` and the places that they name.

use glam::DVec2;

use super::geometry::Names;
use super::keys::{Key, fix, force, launch, motion, place, pressure, probe, stage, top};
use super::problem::suggest;
use super::reader::{Field, Table};
use super::{Action, Launch, Pace, Place, Placed, Probe, Reading, Region, Side, Stage};

const SIDES: [(&str, Option<Side>); 5] = [
    ("left", Some(Side::Left)),
    ("right", Some(Side::Right)),
    ("top", Some(Side::Top)),
    ("bottom", Some(Side::Bottom)),
    ("boundary", None),
];

const READINGS: [(&str, Reading); 13] = [
    ("ux", Reading::Displacement(0)),
    ("uy", Reading::Displacement(1)),
    ("vx", Reading::Velocity(0)),
    ("vy", Reading::Velocity(1)),
    ("sxx", Reading::StressXx),
    ("syy", Reading::StressYy),
    ("szz", Reading::StressZz),
    ("sxy", Reading::StressXy),
    ("s1", Reading::MajorStress),
    ("s3", Reading::MinorStress),
    ("reaction_x", Reading::Reaction(0)),
    ("reaction_y", Reading::Reaction(1)),
    ("crack_width", Reading::CrackWidth),
];

/// The columns of the history that are not probes.
const RESERVED: [&str; 13] = [
    "stage", "step", "time", "external", "kinetic", "elastic", "plastic", "fracture", "contact", "friction",
    "damping", "removed", "error",
];

pub fn check_solver(field: Option<Field>) {
    field.map(|field| field.choice(&[("explicit", ())]));
}

pub fn stages(root: Table, names: &Names, regions: &[Option<Region>]) -> Vec<Stage> {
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
        check_solver(table.get(stage::SOLVER));
        table.get(stage::STEPS).map(Field::whole);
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
        stages.push(Stage {
            name,
            pace: pace(table),
            activate,
            deactivate,
            actions: actions(table, names),
            time_step_span: table.span_of(stage::TIME_STEP),
            duration_span: table.span_of(stage::DURATION),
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

fn pace(table: Table) -> Pace {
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
    Pace {
        duration,
        ramp: ramp.filter(|&ramp| ramp > 0.0),
        damping: table.number(stage::DAMPING),
        time_step: table.number(stage::TIME_STEP),
        tolerance: table.number(stage::TOLERANCE).unwrap_or(1e-5),
    }
}

/// In the order in which they take effect.
fn actions(stage: Table, names: &Names) -> Vec<Placed<Action>> {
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
            let spin = table.number(launch::TURNING);
            let velocity = if table.get(launch::TURNING).is_some() {
                table.get(launch::SPEED)
            } else {
                table.require(launch::SPEED)
            };
            let velocity = velocity.and_then(Field::vector).unwrap_or(DVec2::ZERO);
            Some(Action::Launch(Launch { velocity, spin: spin.unwrap_or(0.0) }))
        }),
    ];
    let mut actions: Vec<_> =
        stage.items(stage::RELEASE).filter_map(|field| placed(field, names, Some(Action::Release))).collect();
    for (key, known, read) in lists {
        let entries = stage.tables(key, known).map(|table| (table.require(fix::ON), read(table)));
        actions.extend(entries.filter_map(|(on, action)| placed(on?, names, action)));
    }
    actions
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

fn read_place(field: Field, names: &Names) -> Option<Place> {
    let Some(text) = field.node.as_text() else {
        let given = field.table(place::ALL)?.one_of(place::ALL)?;
        return if given.key.name == place::BOX.name {
            given.bounds().map(Place::Box)
        } else {
            given.vector().map(Place::Point)
        };
    };
    if let Some(region) = names.get(text) {
        return Some(Place::Region(region));
    }
    let (name, side) = text.rsplit_once('.').unwrap_or((text, ""));
    let region = names.get(name).or_else(|| names.unknown(field, name))?;
    match SIDES.iter().find(|known| known.0 == side) {
        Some(&(_, Some(side))) => Some(Place::Side(region, side)),
        Some(_) => Some(Place::Boundary(region)),
        None => field.error(format!("unknown side `{side}`"), suggest(side, SIDES.map(|side| side.0))),
    }
}

pub fn probes(root: Table, names: &Names) -> Vec<Placed<Probe>> {
    let read = |(name, field): (&str, Field)| {
        let table = field.table(probe::ALL)?;
        if RESERVED.contains(&name) {
            field.error::<()>(
                format!("the history already has a column `{name}`"),
                "give the probe another name",
            );
        }
        let reading = table.require(probe::READ).and_then(|field| field.choice(&READINGS));
        let given = table.one_of(&[probe::AT, probe::ON])?;
        let at_point = given.key.name == probe::AT.name;
        let place = if at_point { Place::Point(given.vector()?) } else { read_place(given, names)? };
        Some(Placed {
            place,
            what: Probe { name: name.into(), reading: reading?, at_point },
            span: given.node.span,
        })
    };
    root.named(top::PROBE).into_iter().filter_map(read).collect()
}
