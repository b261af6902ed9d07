//! Reads `[material.NAME]`.

use glam::DVec2;

use super::keys::{Key, material::*, top};
use super::reader::{Field, Table};
use super::slips::{warn_of_radians, warn_of_slips};
use super::{NamedMaterial, sand};
use crate::material::{
    Corners, Criterion, Decay, Elastic, Law, Material, MohrCoulomb, MohrCoulombRankine, Rankine,
    SmearedCrack, Softening, Soil,
};
use crate::text::brief;

type ReadLaw = fn(Table) -> Option<Law>;

const ELASTIC: &[Key] = &[YOUNG, POISSON];
const SHEAR: &[Key] = &[COHESION, FRICTION, DILATION];
const EVOLUTION: &[Key] =
    &[HARDENING, COHESION_STRAIN, COHESION_POWER, FINAL_FRICTION, FRICTION_STRAIN, FRICTION_POWER];
const TENSION: &[Key] = &[TENSILE_STRENGTH, FRACTURE_ENERGY];
/// Each step tries every branch of one crack against every branch of the other.
const MOST_KINKS: usize = 20;

/// Each model's name, its keys, and how to read them.
const MODELS: [(&str, &[&[Key]], ReadLaw); 8] = [
    ("elastic", &[ELASTIC], |table| read_elastic(table).map(Law::Elastic)),
    ("mohr-coulomb", &[ELASTIC, SHEAR, EVOLUTION], |table| soil(table, Some(Criterion::MohrCoulomb))),
    ("drucker-prager", &[ELASTIC, SHEAR, EVOLUTION, &[CORNERS]], drucker_prager),
    (
        "mohr-coulomb-rankine",
        &[ELASTIC, SHEAR, TENSION, &[SPLIT_STRAIN, SCATTER, SCATTER_SIZE]],
        mohr_coulomb_rankine,
    ),
    (
        "smeared-crack",
        &[ELASTIC, TENSION, &[SOFTENING, RETENTION_POWER, INTERLOCK, THRESHOLD_ANGLE]],
        smeared_crack,
    ),
    ("damage", &[ELASTIC, &[LAW, R0, R1]], sand::damage),
    ("cam-clay", &[&[KAPPA, LAMBDA, CRITICAL_SLOPE, POISSON, VOID_RATIO, PRECONSOLIDATION]], sand::cam_clay),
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
        sand::cemented_sand,
    ),
];

/// Bare numbers below these are more likely to be in the unit named than in SI.
const SLIPS: [(Key, f64, &str); 5] = [
    (YOUNG, 1e3, "GPa"),
    (YOUNG, 3e5, "MPa"),
    (COHESION, 200.0, "MPa"),
    (TENSILE_STRENGTH, 200.0, "MPa"),
    (MASS, 30.0, "t/m3"),
];

/// Every material's name, and the material if it could be read.
pub fn read<'a>(root: Table<'a>, needs_density: bool) -> Vec<(&'a str, Option<NamedMaterial>)> {
    root.named(top::MATERIAL)
        .into_iter()
        .map(|(name, field)| (name, material(name, field, needs_density)))
        .collect()
}

fn material(name: &str, field: Field, needs_density: bool) -> Option<NamedMaterial> {
    let (table, law) = law(field, &MODELS.map(|model| model.0), &[MASS, VISCOSITY])?;
    let density =
        if needs_density { table.require(MASS)?.number()? } else { table.number(MASS).unwrap_or(0.0) };
    let material = Material { density, viscosity: table.number(VISCOSITY).unwrap_or(0.0), law: law? };
    let scatter = (table.number(SCATTER).unwrap_or(0.0), table.number(SCATTER_SIZE));
    Some(NamedMaterial {
        name: name.into(),
        material,
        scatter,
        fracture_energy: table.span_of(FRACTURE_ENERGY),
    })
}

/// A table that holds one of the `allowed` models, and may have `more` keys. If only one is
/// allowed, it need not be named.
pub fn law<'a>(field: Field<'a>, allowed: &[&str], more: &[Key]) -> Option<(Table<'a>, Option<Law>)> {
    let named =
        field.node.get(MODEL.name).map_or((allowed.len() == 1).then(|| allowed[0]), |model| model.as_text());
    let model = MODELS.iter().find(|known| Some(known.0) == named && allowed.contains(&known.0));
    let table =
        field.table(&model.map_or(ALL.to_vec(), |model| [&[MODEL], more, &model.1.concat()].concat()))?;
    if model.is_none() {
        table.require(MODEL).map(|field| field.among("value of `model`:", allowed.iter().copied()));
    }
    warn_of_slips(table, &SLIPS);
    Some((table, model.and_then(|model| model.2(table))))
}

pub fn read_elastic(table: Table) -> Option<Elastic> {
    let [young, poisson] = [YOUNG, POISSON].map(|key| table.require(key)?.number());
    Some(Elastic::new(young?, poisson?))
}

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

fn soil(table: Table, criterion: Option<Criterion>) -> Option<Law> {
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

fn drucker_prager(table: Table) -> Option<Law> {
    let corners = table
        .require(CORNERS)
        .and_then(|field| field.choice(&[("inner", Corners::Inner), ("outer", Corners::Outer)]));
    soil(table, corners.map(Criterion::DruckerPrager))
}

fn smeared_crack(table: Table) -> Option<Law> {
    let elastic = read_elastic(table);
    let [tensile_strength, fracture_energy] =
        [TENSILE_STRENGTH, FRACTURE_ENERGY].map(|key| table.require(key)?.number());
    let retention_power = table.number(RETENTION_POWER).unwrap_or(3.0);
    let interlock = table.number(INTERLOCK).unwrap_or(1.0);
    let threshold = libm::cos(table.number(THRESHOLD_ANGLE).unwrap_or(30.0).to_radians());
    let kinks = table.get(SOFTENING).map_or(Some(Vec::new()), kinks)?;
    let softening = Softening::new(tensile_strength?, fracture_energy?, &kinks);
    Some(Law::SmearedCrack(SmearedCrack {
        elastic: elastic?,
        softening,
        retention_power,
        interlock,
        threshold,
    }))
}

fn kinks(field: Field) -> Option<Vec<DVec2>> {
    let kink =
        |item: Field| item.list("[[share of width, share of strength], ...]", Field::number).map(DVec2::from);
    let kinks: Vec<DVec2> = field.items().map(kink).collect::<Option<_>>()?;
    let curve = [&[DVec2::Y], &kinks[..], &[DVec2::X]].concat();
    if kinks.len() > MOST_KINKS {
        field.error(format!("`softening` has {} kinks", kinks.len()), format!("give at most {MOST_KINKS}"))
    } else if curve.windows(2).any(|pair| pair[1].x < pair[0].x + 1e-6 || pair[1].y > pair[0].y) {
        field.error(
            "along `softening`, the width must rise and the strength must not",
            "list the kinks in order, and leave out the ends [0, 1] and [1, 0]",
        )
    } else {
        Some(kinks)
    }
}

fn mohr_coulomb_rankine(table: Table) -> Option<Law> {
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
