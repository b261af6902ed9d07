//! Reads cemented sand, whose matrix and bond are each a law of their own.

use crate::material::{CementedSand, Law};
use crate::scenario::keys::declared::material::*;
use crate::scenario::keys::reader::{Field, Table};

/// The specific gravity of Portland cement over that of quartz.
const DEFAULT_GRAVITY_RATIO: f64 = 3.15 / 2.65;

/// `read_law` reads a nested table that holds one of the models named.
pub fn cemented_sand(table: Table, read_law: fn(Field, &[&str]) -> Option<Law>) -> Option<Law> {
    let matrix = table.require(MATRIX).and_then(|field| read_law(field, &["mohr-coulomb", "cam-clay"]));
    let bond = table.require(BOND).and_then(|field| read_law(field, &["damage"]));
    let [structure, destructuring] = [STRUCTURE, DESTRUCTURING].map(|key| table.require(key)?.number());
    let given = table.one_of(&[BOND_FRACTION, CEMENT_CONTENT])?;
    let (matrix, Law::Damage(bond)) = (matrix?, bond?) else { return None };
    if matches!(matrix, Law::Soil(soil) if soil.cohesion_gradient.is_some()) {
        let cause = "a matrix cannot have a `cohesion_gradient`";
        return table.problems().error(
            table.span_of(MATRIX),
            cause,
            "draw layers, each with a `cohesion` of its own",
        );
    }
    let mut bond_fraction = given.number()?;
    if given.key.name == CEMENT_CONTENT.name {
        let void_ratio = match (&matrix, table.get(VOID_RATIO)) {
            (Law::CamClay(clay), None) => clay.void_ratio,
            _ => table.require(VOID_RATIO)?.number()?,
        };
        // Alonso, eq. 3.4b.
        bond_fraction /=
            bond_fraction + table.number(GRAVITY_RATIO).unwrap_or(DEFAULT_GRAVITY_RATIO) * (1.0 + void_ratio);
    } else if let Some(unused) = table.get(VOID_RATIO).or(table.get(GRAVITY_RATIO)) {
        return unused
            .error(format!("`{}` here only converts a `cement_content`", unused.key.name), "leave it out");
    }
    Some(Law::CementedSand(CementedSand {
        matrix: matrix.into(),
        bond,
        bond_fraction,
        structure: structure?,
        destructuring: destructuring?,
    }))
}
