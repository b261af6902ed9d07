//! Reads the Mohr-Coulomb and Drucker-Prager laws, and Mohr-Coulomb with a Rankine cut-off.

use super::elastic::read_elastic;
use crate::material::{Corners, Criterion, Decay, Law, MohrCoulomb, MohrCoulombRankine, Rankine, Soil};
use crate::scenario::keys::declared::material::*;
use crate::scenario::keys::key::Key;
use crate::scenario::keys::reader::{Field, Table};
use crate::scenario::keys::unit_warnings::warn_of_radians;
use crate::text::brief;

/// Cohesion, friction and dilation.
fn shear_strength(table: Table, final_friction: Option<f64>) -> Option<[f64; 3]> {
    let [cohesion, friction] = [COHESION, FRICTION].map(|key| table.require(key)?.number());
    let (dilation, friction) = (table.number(DILATION).unwrap_or(0.0), friction?);
    warn_of_radians(table, FRICTION, friction);
    let most = friction.max(final_friction.unwrap_or(0.0));
    if dilation > most {
        let cause =
            format!("`dilation` ({dilation}) is above `friction` ({most}), so shearing would create energy");
        return table.problems().error(
            table.span_of(DILATION),
            cause,
            format!("give a dilation of at most {most}"),
        );
    }
    if cohesion? == 0.0 && friction == 0.0 {
        return table.problems().error(
            table.span_of(COHESION),
            "this material has no shear strength",
            "give it `cohesion` or `friction`",
        );
    }
    Some([cohesion?, friction, dilation])
}

pub fn soil(table: Table, criterion: Option<Criterion>) -> Option<Law> {
    let elastic = read_elastic(table);
    let any_of = |keys: &[Key]| keys.iter().any(|&key| table.get(key).is_some());
    let decay = |strain: Key, power: Key| {
        let power = table.number(power).unwrap_or(1.0);
        Some(Decay { strain: table.require(strain)?.number()?, power })
    };
    let cohesion_decay =
        any_of(&[COHESION_STRAIN, COHESION_POWER]).then(|| decay(COHESION_STRAIN, COHESION_POWER)).flatten();
    let final_friction = any_of(&[FINAL_FRICTION, FRICTION_STRAIN, FRICTION_POWER])
        .then(|| {
            table.require(FINAL_FRICTION).and_then(Field::number).zip(decay(FRICTION_STRAIN, FRICTION_POWER))
        })
        .flatten();
    let [cohesion, friction, dilation] = shear_strength(table, final_friction.map(|last| last.0))?;
    Some(Law::Soil(Soil {
        elastic: elastic?,
        criterion: criterion?,
        hardening: table.number(HARDENING).unwrap_or(0.0),
        cohesion,
        friction,
        dilation,
        cohesion_decay,
        final_friction,
    }))
}

pub fn drucker_prager(table: Table) -> Option<Law> {
    let corners = table
        .require(CORNERS)
        .and_then(|field| field.choice(&[("inner", Corners::Inner), ("outer", Corners::Outer)]));
    soil(table, corners.map(Criterion::DruckerPrager))
}

pub fn mohr_coulomb_rankine(table: Table) -> Option<Law> {
    let elastic = read_elastic(table);
    let [tensile_strength, fracture_energy] =
        [TENSILE_STRENGTH, FRACTURE_ENERGY].map(|key| table.require(key)?.number());
    let [cohesion, friction, dilation] = shear_strength(table, None)?;
    let shear = MohrCoulomb::new(cohesion, friction, dilation);
    let tension = Rankine { tensile_strength: tensile_strength?, fracture_energy: fracture_energy? };
    if tension.tensile_strength > shear.tensile_strength() {
        let cause = format!(
            "pulled, this material yields in shear at {} Pa, before it can crack",
            brief(shear.tensile_strength())
        );
        table.problems().warn(
            table.span_of(TENSILE_STRENGTH),
            cause,
            "if it should crack, lower `tensile_strength` or raise `cohesion`",
        );
    }
    let split_strain = table.number(SPLIT_STRAIN).unwrap_or(0.0);
    Some(Law::MohrCoulombRankine(MohrCoulombRankine { elastic: elastic?, shear, tension, split_strain }))
}
