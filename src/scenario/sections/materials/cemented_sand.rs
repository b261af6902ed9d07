//! Reads the laws of cemented sand: damage, Cam clay, and their composite.

use super::keys::{Key, material::*};
use super::materials::{law, read_elastic};
use super::reader::Table;
use super::slips::warn_of_slips;
use super::units::{RATIO, STRESS};
use crate::material::{CamClay, CementedSand, Damage, Evolution, Law};

/// Of Portland cement over that of quartz.
const USUAL_GRAVITY_RATIO: f64 = 3.15 / 2.65;

pub fn damage(table: Table) -> Option<Law> {
    let elastic = read_elastic(table);
    let evolution = table.require(LAW).and_then(|field| {
        field.choice(&[("linear", Evolution::Linear), ("exponential", Evolution::Exponential)])
    });
    let dimension = if evolution == Some(Evolution::Exponential) { RATIO } else { STRESS };
    let [threshold, growth] = [R0, Key { dimension, ..R1 }].map(|key| table.require(key)?.number());
    warn_of_slips(
        table,
        &[(R0, 50.0, "MPa"), (Key { dimension, ..R1 }, if dimension == STRESS { 50.0 } else { 0.0 }, "MPa")],
    );
    if threshold? == 0.0 && (growth? == 0.0 || evolution? == Evolution::Exponential) {
        return table.problems().error(
            table.span_of(R0),
            "with this `r0`, the material can hold no energy at all",
            "give `r0` above 0, or a linear law with `r1` above 0",
        );
    }
    Some(Law::Damage(Damage {
        elastic: elastic?,
        evolution: evolution?,
        threshold: threshold?,
        growth: growth?,
    }))
}

pub fn cam_clay(table: Table) -> Option<Law> {
    let [swelling, compression, critical_slope, poisson, void_ratio] =
        [KAPPA, LAMBDA, CRITICAL_SLOPE, POISSON, VOID_RATIO].map(|key| table.require(key)?.number());
    warn_of_slips(table, &[(PRECONSOLIDATION, 2000.0, "kPa")]);
    if compression? <= swelling? {
        return table.problems().error(
            table.span_of(LAMBDA),
            "`lambda` is not above `kappa`",
            "soil is softer in first loading than in unloading: swap them",
        );
    }
    Some(Law::CamClay(CamClay {
        swelling: swelling?,
        compression: compression?,
        critical_slope: critical_slope?,
        poisson: poisson?,
        void_ratio: void_ratio?,
        preconsolidation: table.number(PRECONSOLIDATION),
    }))
}

pub fn cemented_sand(table: Table) -> Option<Law> {
    let matrix = table
        .require(MATRIX)
        .and_then(|field| law(field, &["mohr-coulomb", "cam-clay"], &[]))
        .and_then(|read| read.1);
    let bond = table.require(BOND).and_then(|field| law(field, &["damage"], &[])).and_then(|read| read.1);
    let [structure, destructuring] = [STRUCTURE, DESTRUCTURING].map(|key| table.require(key)?.number());
    let given = table.one_of(&[BOND_FRACTION, CEMENT_CONTENT])?;
    let (matrix, Law::Damage(bond)) = (matrix?, bond?) else { return None };
    let mut bond_fraction = given.number()?;
    if given.key.name == CEMENT_CONTENT.name {
        let void_ratio = match (&matrix, table.get(VOID_RATIO)) {
            (Law::CamClay(clay), None) => clay.void_ratio,
            _ => table.require(VOID_RATIO)?.number()?,
        };
        // Alonso, eq. 3.4b.
        bond_fraction /=
            bond_fraction + table.number(GRAVITY_RATIO).unwrap_or(USUAL_GRAVITY_RATIO) * (1.0 + void_ratio);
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
