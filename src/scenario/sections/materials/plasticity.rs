//! Reads the Mohr-Coulomb and Drucker-Prager laws, and Mohr-Coulomb with a Rankine cut-off.

use super::elastic::read_elastic;
use crate::material::{
    Corners, Criterion, Decay, Law, MohrCoulomb, MohrCoulombRankine, Rankine, Soil, Splitting,
};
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
    if cohesion? == 0.0 && friction == 0.0 && table.get(COHESION_GRADIENT).is_none() {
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
    let cohesion_gradient = any_of(&[COHESION_GRADIENT, COHESION_LEVEL])
        .then(|| [COHESION_GRADIENT, COHESION_LEVEL].map(|key| table.require(key)?.number()))
        .and_then(|[gradient, level]| gradient.zip(level));
    Some(Law::Soil(Soil {
        tensile_strength: table.number(CUT_OFF),
        cohesion_gradient,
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
    let (split_strain, shear_fracture_energy) =
        (table.number(SPLIT_STRAIN), table.number(SHEAR_FRACTURE_ENERGY));
    let splitting = match table.get(SPLITTING) {
        Some(field) => field.choice(&[("cohesive", Splitting::Cohesive), ("band", Splitting::Band)])?,
        None if split_strain.is_some() => Splitting::Band,
        None => Splitting::Cohesive,
    };
    let stray = match splitting {
        Splitting::Cohesive => split_strain.filter(|&strain| strain > 0.0).map(|_| {
            (
                SPLIT_STRAIN,
                "`split_strain` is for crack bands, and this rock splits cohesively",
                "remove it, or set splitting = \"band\"",
            )
        }),
        Splitting::Band => shear_fracture_energy.map(|_| {
            let cure = "set splitting = \"cohesive\", and remove any `split_strain`";
            (SHEAR_FRACTURE_ENERGY, "rock that splits in bands does not fail in shear", cure)
        }),
    };
    if let Some((key, cause, cure)) = stray {
        table.problems().refuse(table.span_of(key), cause, cure);
    } else if shear_fracture_energy.is_some() && cohesion == 0.0 {
        let cause = "`shear_fracture_energy` wears away the cohesion, and this rock has none";
        table.problems().refuse(
            table.span_of(SHEAR_FRACTURE_ENERGY),
            cause,
            "remove it, or give a `cohesion`",
        );
    }
    Some(Law::MohrCoulombRankine(MohrCoulombRankine {
        elastic: elastic?,
        shear,
        tension,
        split_strain: split_strain.unwrap_or(0.0),
        splitting,
        shear_fracture_energy,
    }))
}
