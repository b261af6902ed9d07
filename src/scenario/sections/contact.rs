//! Reads `[contact]`, and the strengths that joints and pairs of bodies have of their own.

use std::collections::BTreeMap;

use super::names::Names;
use crate::material::FaceLaw;
use crate::mesh::rising;
use crate::scenario::keys::declared::{contact, pair, top};
use crate::scenario::keys::key::Key;
use crate::scenario::keys::reader::{Field, Table};
use crate::scenario::keys::unit_warnings::{warn_of_missing_units, warn_of_radians};
use crate::scenario::plan::parts::{ContactLaw, Region};

/// The friction angle in degrees, typical of rock on rock.
const DEFAULT_FRICTION: f64 = 30.0;
/// The `damping` of contact, as a share of critical damping.
const DEFAULT_DAMPING: f64 = 0.5;

pub fn coefficient(degrees: f64) -> f64 {
    libm::tan(degrees.to_radians())
}

pub fn read(
    root: Table,
    names: &Names,
    regions: &[Option<Region>],
) -> (ContactLaw, BTreeMap<[usize; 2], FaceLaw>) {
    let default_strength = FaceLaw::coulomb(coefficient(DEFAULT_FRICTION), 0.0);
    let table = root.get(top::CONTACT).and_then(|field| field.table(contact::ALL));
    let number = |key| table?.number(key);
    table.inspect(|&table| warn_of_missing_units(table, &[(contact::PENALTY, 1e4, "GPa/m")]));
    let law = ContactLaw {
        strength: table.map_or(default_strength, |table| strength(table, default_strength)),
        damping: number(contact::DAMPING).unwrap_or(DEFAULT_DAMPING),
        penalty: number(contact::PENALTY),
        is_format_1: false,
    };
    let mut pairs = BTreeMap::new();
    for table in table.into_iter().flat_map(|table| table.tables(contact::PAIR, pair::ALL)) {
        table.get(pair::NAME).map(Field::text);
        let own = strength(table, law.strength);
        if let Some(field) = table.require(pair::BETWEEN)
            && let Some(bodies) = bodies(field, names, regions)
            && pairs.insert(bodies, own).is_some()
        {
            field.error::<()>("these two bodies already have a [[contact.pair]]", "name each pair once");
        }
    }
    (law, pairs)
}

/// The table's `friction` and `cohesion`, or else the `default_strength` ones.
pub fn strength(table: Table, default_strength: FaceLaw) -> FaceLaw {
    warn_of_missing_units(table, &[(contact::COHESION, 200.0, "kPa")]);
    FaceLaw::coulomb(
        angle(table, contact::FRICTION).map_or(default_strength.friction, coefficient),
        table.number(contact::COHESION).unwrap_or(default_strength.cohesion),
    )
}

/// An angle of friction, in degrees.
pub fn angle(table: Table, key: Key) -> Option<f64> {
    table.number(key).inspect(|&angle| warn_of_radians(table, key, angle))
}

fn bodies(field: Field, names: &Names, regions: &[Option<Region>]) -> Option<[usize; 2]> {
    let body = |item: Field| {
        let of_region = || {
            let region = regions[names.region(item)?].as_ref()?;
            let hole =
                || item.error(format!("`{}` is a hole", region.name), "name a region that has a material");
            region.material.map(|_| region.body).or_else(hole)
        };
        names.bodies.get(&Some(item.text()?)).copied().or_else(of_region)
    };
    match field.items().map(body).collect::<Option<Vec<_>>>()?[..] {
        [one, other] if one != other => Some(rising([one, other])),
        _ => field.error(
            "a pair is of two different bodies",
            "name two regions that have a different `body`; a joint takes a `friction` of its own",
        ),
    }
}
