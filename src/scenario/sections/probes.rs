//! Reads `[probe]`, and the goals that stages set on probes.

use glam::DVec2;

use super::names::{Names, Structure};
use super::places::read_place;
use crate::scenario::keys::declared::{goal, probe, top};
use crate::scenario::keys::key::Key;
use crate::scenario::keys::reader::{Field, Table};
use crate::scenario::keys::units::{
    DISCHARGE, Dimension, FORCE, LENGTH, MASS, MOMENT, RATIO, STRESS, VELOCITY,
};
use crate::scenario::plan::parts::Drawpoint;
use crate::scenario::plan::place::{Place, Placed};
use crate::scenario::plan::probe::{Effect, Probe, Quantity, Reading, Take};
use crate::scenario::plan::stage::StopCondition;
use crate::scenario::plan::structures::Part;

const READINGS: [(&str, Reading); 25] = [
    ("ux", Reading::Displacement(0)),
    ("uy", Reading::Displacement(1)),
    ("vx", Reading::Velocity(0)),
    ("vy", Reading::Velocity(1)),
    ("sxx", Reading::Material(Quantity::StressXx)),
    ("syy", Reading::Material(Quantity::StressYy)),
    ("szz", Reading::Material(Quantity::StressZz)),
    ("sxy", Reading::Material(Quantity::StressXy)),
    ("s1", Reading::Material(Quantity::MajorStress)),
    ("s3", Reading::Material(Quantity::MinorStress)),
    ("reaction_x", Reading::Reaction(0)),
    ("reaction_y", Reading::Reaction(1)),
    ("pressure", Reading::Pressure),
    ("crack_width", Reading::Material(Quantity::CrackWidth)),
    ("bar_stress", Reading::BarStress),
    ("damage", Reading::Material(Quantity::Damage)),
    ("plastic_strain", Reading::Material(Quantity::PlasticStrain)),
    ("pore_pressure", Reading::PorePressure),
    ("head", Reading::Head),
    ("flow", Reading::Flow),
    ("drawn", Reading::Drawn(0)),
    ("thrust", Reading::Member(0, Effect::Thrust)),
    ("shear", Reading::Member(0, Effect::Shear)),
    ("moment", Reading::Member(0, Effect::Moment)),
    ("axial_force", Reading::Part(Part::Bolt(0), Effect::Thrust)),
];

const TAKES: [(&str, Take); 4] =
    [("mean", Take::Mean), ("min", Take::Least), ("max", Take::Most), ("peak", Take::Peak)];

/// The columns of the history that are not probes.
const RESERVED: [&str; 13] = [
    "stage", "step", "time", "external", "kinetic", "elastic", "plastic", "fracture", "contact", "friction",
    "damping", "removed", "error",
];

/// Every probe's name, and the probe if it could be read.
pub type Probes<'a> = Vec<(&'a str, Option<Placed<Probe>>)>;

pub fn read<'a>(root: Table<'a>, names: &Names, drawpoints: &[Option<Drawpoint>]) -> Probes<'a> {
    root.named(top::PROBE)
        .into_iter()
        .map(|(name, field)| (name, read_probe(name, field, names, drawpoints)))
        .collect()
}

fn read_probe(
    name: &str,
    field: Field,
    names: &Names,
    drawpoints: &[Option<Drawpoint>],
) -> Option<Placed<Probe>> {
    let table = field.table(probe::ALL)?;
    if RESERVED.contains(&name) {
        field
            .error::<()>(format!("the history already has a column `{name}`"), "give the probe another name");
    }
    let reading = table.require(probe::READ).and_then(|field| field.choice(&READINGS));
    let given = table.one_of(&[probe::AT, probe::ON])?;
    let at_point = given.key.name == probe::AT.name;
    let (place, reading) = match reading {
        Some(Reading::Drawn(_)) => {
            let point = table.require(probe::ON)?.among("drawpoint", names.drawpoints.iter().copied())?;
            (Place::Box(drawpoints[point].as_ref()?.bounds), Some(Reading::Drawn(point)))
        }
        Some(reading) if !reading.has_place() && at_point => {
            return given.error("this is read along a structure, not at a point", "name that with `on`");
        }
        Some(reading) if !reading.has_place() => {
            (Place::Point(DVec2::ZERO), Some(along(given, reading, names)?))
        }
        _ if at_point => (Place::Point(given.vector()?), reading),
        _ => (read_place(given, names)?, reading),
    };
    let take = match (table.get(probe::TAKE), reading?) {
        (Some(take), reading)
            if at_point
                || matches!(
                    reading,
                    Reading::Reaction(_) | Reading::Pressure | Reading::Flow | Reading::Drawn(_)
                ) =>
        {
            return take.error("this probe has one value, so there is nothing to `take`", "leave `take` out");
        }
        (Some(take), _) => take.choice(&TAKES)?,
        (None, Reading::Flow) if at_point => {
            return given.error("water flows through a place, not a point", "name it with `on`");
        }
        (None, Reading::Pressure) if at_point => {
            return given.error("a pressure acts on faces, not at a point", "name them with `on`");
        }
        (
            None,
            Reading::BarStress
            | Reading::Material(Quantity::CrackWidth)
            | Reading::Member(..)
            | Reading::Part(..),
        ) => Take::Peak,
        (None, _) => Take::Mean,
    };
    Some(Placed {
        place,
        what: Probe { name: name.into(), reading: reading?, at_point, take },
        span: given.node.span,
    })
}

/// The `reading` of the structure that a field names.
fn along(field: Field, reading: Reading, names: &Names) -> Option<Reading> {
    let each = names.structures.iter().filter_map(|&(name, structure)| match (reading, structure) {
        (Reading::Member(_, effect), Structure::Member(member)) => {
            Some((name, Reading::Member(member, effect)))
        }
        (Reading::Member(_, effect), Structure::Part(part @ Part::Liner(_)))
        | (Reading::Part(_, effect), Structure::Part(part @ Part::Bolt(_))) => {
            Some((name, Reading::Part(part, effect)))
        }
        _ => None,
    });
    let what = if let Reading::Part(..) = reading { "bolt" } else { "member or liner" };
    let found = field.among(what, each.clone().map(|known| known.0))?;
    each.map(|known| known.1).nth(found)
}

pub fn read_goal(field: Field, probes: &Probes) -> Option<StopCondition> {
    let table = field.table(goal::ALL)?;
    let (named, reaches) = (table.require(goal::PROBE), table.require(goal::REACHES));
    let probe = named?.among("probe", probes.iter().map(|probe| probe.0))?;
    let dimension = probes[probe].1.as_ref()?.what.reading.dimension();
    let mut reaches = reaches?;
    reaches.key = Key { dimension, ..goal::REACHES };
    Some(StopCondition { probe, value: reaches.number()? })
}

impl Reading {
    fn dimension(self) -> Dimension {
        match self {
            Self::Displacement(_) | Self::Head | Self::Material(Quantity::CrackWidth) => LENGTH,
            Self::Flow => DISCHARGE,
            Self::Velocity(_) => VELOCITY,
            Self::Member(_, Effect::Moment) | Self::Part(_, Effect::Moment) => MOMENT,
            Self::Reaction(_) | Self::Member(..) | Self::Part(..) => FORCE,
            Self::Drawn(_) => MASS,
            Self::Material(Quantity::PlasticStrain | Quantity::Damage) => RATIO,
            Self::Pressure | Self::PorePressure | Self::BarStress | Self::Material(_) => STRESS,
        }
    }

    /// The SI unit of the quantity.
    pub fn unit(self) -> &'static str {
        self.dimension().unit
    }
}
