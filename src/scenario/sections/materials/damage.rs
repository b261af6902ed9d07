//! Reads the isotropic damage law.

use super::elastic::read_elastic;
use crate::material::{Damage, Evolution, Law};
use crate::scenario::keys::declared::material::*;
use crate::scenario::keys::key::Key;
use crate::scenario::keys::reader::Table;
use crate::scenario::keys::unit_warnings::warn_of_missing_units;
use crate::scenario::keys::units::{RATIO, STRESS};

pub fn damage(table: Table) -> Option<Law> {
    let elastic = read_elastic(table);
    let evolution = table.require(LAW).and_then(|field| {
        field.choice(&[("linear", Evolution::Linear), ("exponential", Evolution::Exponential)])
    });
    let dimension = if evolution == Some(Evolution::Exponential) { RATIO } else { STRESS };
    let [threshold, growth] = [R0, Key { dimension, ..R1 }].map(|key| table.require(key)?.number());
    warn_of_missing_units(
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
