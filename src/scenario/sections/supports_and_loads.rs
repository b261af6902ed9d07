//! Reads a stage's supports, loads and initial velocities.

use std::collections::BTreeMap;

use glam::DVec2;

use super::names::Names;
use super::places::read_place;
use crate::scenario::keys::declared::{fix, force, head, launch, motion, pore_pressure, pressure, stage};
use crate::scenario::keys::key::Key;
use crate::scenario::keys::reader::{Field, Table};
use crate::scenario::keys::units::TIME;
use crate::scenario::plan::place::Placed;
use crate::scenario::plan::stage::{Action, Drain, Launch, TimeControl};
use crate::scenario::plan::timetable::Timetable;

/// A stage's actions in the order in which they take effect, and the tables in time that some follow.
pub fn actions(
    stage: Table,
    names: &Names,
    time_control: TimeControl,
) -> (Vec<Placed<Action>>, BTreeMap<usize, Timetable>) {
    type Read = fn(Table) -> Option<Action>;
    let lists: [(Key, &[Key], Read); 7] = [
        (stage::HEAD, head::ALL, |table| {
            Some(Action::Drain(Drain::Head(table.require(head::VALUE)?.number()?)))
        }),
        (stage::PORE_PRESSURE, pore_pressure::ALL, |table| {
            Some(Action::Drain(Drain::PorePressure(table.require(pore_pressure::VALUE)?.number()?)))
        }),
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
                [launch::ANGULAR_VELOCITY, launch::EXPANSION].map(|key| table.number(key).unwrap_or(0.0));
            let velocity = if table.get(launch::ANGULAR_VELOCITY).or(table.get(launch::EXPANSION)).is_some() {
                table.get(launch::INITIAL_VELOCITY)
            } else {
                table.require(launch::INITIAL_VELOCITY)
            };
            let velocity = velocity.and_then(Field::vector).unwrap_or(DVec2::ZERO);
            Some(Action::Launch(Launch { velocity, spin, expansion }))
        }),
    ];
    let plain = [
        (stage::RELEASE, Action::Release),
        (stage::ABSORB, Action::Absorb),
        (stage::SEEPAGE_FACE, Action::Drain(Drain::SeepageFace)),
    ];
    let each = |(key, action)| stage.items(key).filter_map(move |field| placed(field, names, Some(action)));
    let (mut actions, mut timetables) = (Vec::from_iter(plain.into_iter().flat_map(each)), BTreeMap::new());
    for (key, known, read) in lists {
        for table in stage.tables(key, known) {
            let (on, action) = (table.require(fix::ON), read(table));
            let Some(action) = on.and_then(|on| placed(on, names, action)) else { continue };
            if let Some(field) = table.get(motion::TABLE) {
                timetables
                    .extend(timetable(field, action.what, time_control).map(|table| (actions.len(), table)));
            }
            actions.push(action);
        }
    }
    (actions, timetables)
}

fn timetable(field: Field, action: Action, time_control: TimeControl) -> Option<Timetable> {
    let table = timetable_rows(field)?;
    if time_control.duration.is_none() {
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

fn timetable_rows(field: Field) -> Option<Timetable> {
    let row = |item: Field| {
        let [time, factor] = item.items().collect::<Vec<_>>()[..] else {
            return item.error("each row of a `table` has two numbers", "write [[time, factor], ...]");
        };
        Some([time.with(time.node, Key { dimension: TIME, ..field.key }).number()?, factor.number()?])
    };
    let rows: Vec<[f64; 2]> = field.items().map(row).collect::<Option<_>>()?;
    if rows.first().is_none_or(|first| first[0] != 0.0) {
        field.error(
            "this `table` does not start at time 0",
            "times count from the stage's start: begin with [0, factor]",
        )
    } else if let Some(pair) = rows.windows(2).find(|pair| pair[1][0] <= pair[0][0]) {
        let cause =
            format!("the times of a `table` must rise, and {} s follows {} s", pair[1][0], pair[0][0]);
        field.error(cause, "for a jump, put its two rows a moment apart")
    } else {
        Some(Timetable::new(rows))
    }
}
