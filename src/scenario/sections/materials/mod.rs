//! Reads `[material.NAME]`. A new law needs a reader in this folder, and a row in [`MODELS`].

mod cam_clay;
mod cemented_sand;
mod damage;
mod elastic;
mod hoek_brown;
mod plasticity;
mod smeared_crack;

use super::contact;
use crate::material::{Criterion, Law, Material};
use crate::scenario::keys::declared::material::*;
use crate::scenario::keys::declared::top;
use crate::scenario::keys::key::Key;
use crate::scenario::keys::reader::{Field, Table};
use crate::scenario::keys::unit_warnings::warn_of_missing_units;
use crate::scenario::plan::parts::NamedMaterial;
use cam_clay::cam_clay;
use cemented_sand::cemented_sand;
use damage::damage;
use elastic::read_elastic;
use hoek_brown::hoek_brown;
use plasticity::{drucker_prager, mohr_coulomb_rankine, soil};
use smeared_crack::smeared_crack;

type ReadLaw = fn(Table) -> Option<Law>;

const ELASTIC: &[Key] = &[YOUNG, POISSON];
const SHEAR: &[Key] = &[COHESION, FRICTION, DILATION];
const EVOLUTION: &[Key] =
    &[HARDENING, COHESION_STRAIN, COHESION_POWER, FINAL_FRICTION, FRICTION_STRAIN, FRICTION_POWER];
const TENSION: &[Key] = &[TENSILE_STRENGTH, FRACTURE_ENERGY];

/// Each model's name, its keys, and how to read them.
const MODELS: [(&str, &[&[Key]], ReadLaw); 9] = [
    ("elastic", &[ELASTIC], |table| read_elastic(table).map(Law::Elastic)),
    ("mohr-coulomb", &[ELASTIC, SHEAR, EVOLUTION, &[CUT_OFF, COHESION_GRADIENT, COHESION_LEVEL]], |table| {
        soil(table, Some(Criterion::MohrCoulomb))
    }),
    ("drucker-prager", &[ELASTIC, SHEAR, EVOLUTION, &[CORNERS]], drucker_prager),
    ("hoek-brown", &[ELASTIC, &[INTACT_STRENGTH, GSI, MI, DISTURBANCE, DILATION]], hoek_brown),
    (
        "mohr-coulomb-rankine",
        &[
            ELASTIC,
            SHEAR,
            TENSION,
            &[SPLITTING, SHEAR_FRACTURE_ENERGY, RESIDUAL_FRICTION, SPLIT_STRAIN, SCATTER, SCATTER_SIZE],
        ],
        mohr_coulomb_rankine,
    ),
    (
        "smeared-crack",
        &[
            ELASTIC,
            TENSION,
            &[
                SOFTENING,
                RETENTION_POWER,
                INTERLOCK,
                THRESHOLD_ANGLE,
                COMPRESSIVE_STRENGTH,
                CRUSHING_ENERGY,
                SPLITS,
            ],
        ],
        smeared_crack,
    ),
    ("damage", &[ELASTIC, &[LAW, R0, R1]], damage),
    ("cam-clay", &[&[KAPPA, LAMBDA, CRITICAL_SLOPE, POISSON, VOID_RATIO, PRECONSOLIDATION]], cam_clay),
    (
        "cemented-sand",
        &[&[
            MATRIX,
            BOND,
            BOND_FRACTION,
            CEMENT_CONTENT,
            VOID_RATIO,
            GRAVITY_RATIO,
            STRUCTURE,
            DESTRUCTURING,
        ]],
        |table| cemented_sand(table, |field, allowed| law(field, allowed, &[])?.1),
    ),
];

/// Bare numbers below these are more likely to be in the unit named than in SI.
const UNIT_THRESHOLDS: [(Key, f64, &str); 9] = [
    (INTACT_STRENGTH, 1e3, "MPa"),
    (COHESION_GRADIENT, 50.0, "kPa/m"),
    (SATURATED_DENSITY, 30.0, "t/m3"),
    (COMPRESSIVE_STRENGTH, 1e3, "MPa"),
    (YOUNG, 1e3, "GPa"),
    (YOUNG, 3e5, "MPa"),
    (COHESION, 200.0, "MPa"),
    (TENSILE_STRENGTH, 200.0, "MPa"),
    (MASS_DENSITY, 30.0, "t/m3"),
];

/// Every material's name, and the material if it could be read.
pub fn read<'a>(root: Table<'a>, needs_density: bool) -> Vec<(&'a str, Option<NamedMaterial>)> {
    root.named(top::MATERIAL)
        .into_iter()
        .map(|(name, field)| (name, material(name, field, needs_density)))
        .collect()
}

fn material(name: &str, field: Field, needs_density: bool) -> Option<NamedMaterial> {
    let (table, law) = law(
        field,
        &MODELS.map(|model| model.0),
        &[MASS_DENSITY, SATURATED_DENSITY, PERMEABILITY, VISCOSITY],
    )?;
    let density = if needs_density {
        table.require(MASS_DENSITY)?.number()?
    } else {
        table.number(MASS_DENSITY).unwrap_or(0.0)
    };
    let water_content = table.number(SATURATED_DENSITY).map_or(0.0, |saturated| saturated - density);
    if water_content < 0.0 {
        let cure = "give the whole mass per volume below the water table, not the buoyant one";
        table.problems().refuse(
            table.span_of(SATURATED_DENSITY),
            "`saturated_density` is under `density`",
            cure,
        );
    }
    let material = Material {
        density,
        viscosity: table.number(VISCOSITY).unwrap_or(0.0),
        law: law?,
        water_content,
        permeability: table.number(PERMEABILITY),
    };
    let scatter = (table.number(SCATTER).unwrap_or(0.0), table.number(SCATTER_SIZE));
    Some(NamedMaterial {
        name: name.into(),
        residual_friction: residual_friction(table, &material.law),
        material,
        scatter,
        fracture_energy: table.span_of(FRACTURE_ENERGY),
        span: table.span,
    })
}

/// A table that holds one of the `allowed` models, and may have `more` keys. If only one is
/// allowed, it need not be named.
fn law<'a>(field: Field<'a>, allowed: &[&str], more: &[Key]) -> Option<(Table<'a>, Option<Law>)> {
    let named =
        field.node.get(MODEL.name).map_or((allowed.len() == 1).then(|| allowed[0]), |model| model.as_text());
    let model = MODELS.iter().find(|known| {
        named.is_some_and(|named| named.eq_ignore_ascii_case(known.0)) && allowed.contains(&known.0)
    });
    let advice = |key: &str| {
        let takers = models_with(key)?;
        Some(format!("`{key}` is a key of {takers}, and not of `{}`", model?.0))
    };
    let known = model.map_or(ALL.to_vec(), |model| [&[MODEL], more, &model.1.concat()].concat());
    let table = field.table_with_advice(&known, advice)?;
    if model.is_none() {
        table.require(MODEL).map(|field| field.among("value of `model`:", allowed.iter().copied()));
    }
    warn_of_missing_units(table, &UNIT_THRESHOLDS);
    Some((table, model.and_then(|model| model.2(table))))
}

/// The models that have this key of their own, in words.
pub fn models_with(key: &str) -> Option<String> {
    let takers = MODELS.iter().filter(|model| model.1.concat().iter().any(|own| own.name == key));
    Some(takers.map(|model| format!("`{}`", model.0)).collect::<Vec<_>>().join(", "))
        .filter(|list| !list.is_empty())
}

/// As a coefficient.
fn residual_friction(table: Table, law: &Law) -> Option<f64> {
    let angle = contact::angle(table, RESIDUAL_FRICTION)?;
    if let Law::MohrCoulombRankine(rock) = law
        && libm::sin(angle.to_radians()) > rock.shear.sin_friction
    {
        let cause = "`residual_friction` is above `friction`, so the rock would gain strength as it broke";
        table.problems().refuse(table.span_of(RESIDUAL_FRICTION), cause, "give at most the `friction`");
    }
    Some(contact::coefficient(angle))
}
