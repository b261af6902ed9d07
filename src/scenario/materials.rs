//! Reads `[material.NAME]` and `[contact]`.

use glam::DVec2;

use super::keys::{Key, contact, material::*, top};
use super::reader::{Field, Table};
use super::slips::{warn_of_radians, warn_of_slips};
use super::{ContactLaw, NamedMaterial};
use crate::material::{
    Corners, Criterion, Decay, Elastic, Law, Material, MohrCoulomb, MohrCoulombRankine, Rankine,
    SmearedCrack, Softening, Soil,
};
use crate::text::brief;

type ReadLaw = fn(Table, Elastic) -> Option<Law>;

const COMMON: &[Key] = &[MODEL, MASS, YOUNG, POISSON, VISCOSITY];
const SHEAR: &[Key] = &[COHESION, FRICTION, DILATION];
const EVOLUTION: &[Key] = &[COHESION_STRAIN, COHESION_POWER, FINAL_FRICTION, FRICTION_STRAIN, FRICTION_POWER];
const TENSION: &[Key] = &[TENSILE_STRENGTH, FRACTURE_ENERGY];
/// Each step tries every branch of one crack against every branch of the other.
const MOST_KINKS: usize = 20;

/// Each model's name, its keys, and how to read those beyond the elastic ones.
const MODELS: [(&str, (&[&[Key]], ReadLaw)); 5] = [
    ("elastic", (&[COMMON], |_, elastic| Some(Law::Elastic(elastic)))),
    (
        "mohr-coulomb",
        (&[COMMON, SHEAR, EVOLUTION], |table, elastic| soil(table, elastic, Some(Criterion::MohrCoulomb))),
    ),
    ("drucker-prager", (&[COMMON, SHEAR, EVOLUTION, &[CORNERS]], drucker_prager)),
    ("mohr-coulomb-rankine", (&[COMMON, SHEAR, TENSION, &[SPLIT_STRAIN]], mohr_coulomb_rankine)),
    (
        "smeared-crack",
        (&[COMMON, TENSION, &[SOFTENING, RETENTION_POWER, INTERLOCK, THRESHOLD_ANGLE]], smeared_crack),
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
pub fn read<'a>(root: Table<'a>) -> Vec<(&'a str, Option<NamedMaterial>)> {
    root.named(top::MATERIAL).into_iter().map(|(name, field)| (name, material(name, field))).collect()
}

fn material(name: &str, field: Field) -> Option<NamedMaterial> {
    let model = field
        .node
        .get(MODEL.name)
        .and_then(|model| MODELS.iter().find(|known| model.as_text() == Some(known.0)));
    let table = field.table(&model.map_or(ALL.to_vec(), |model| model.1.0.concat()))?;
    let read_law = table.require(MODEL).and_then(|model| model.choice(&MODELS)).map(|model| model.1);
    let [density, young, poisson] = [MASS, YOUNG, POISSON].map(|key| table.require(key)?.number());
    let viscosity = table.number(VISCOSITY).unwrap_or(0.0);
    warn_of_slips(table, &SLIPS);
    // The law is read even without its elasticity, so that its faults are reported too.
    let law = read_law?(table, Elastic::new(young.unwrap_or(1.0), poisson.unwrap_or(0.0)));
    young.and(poisson)?;
    let material = Material { density: density?, viscosity, law: law? };
    Some(NamedMaterial { name: name.into(), material, fracture_energy: table.span_of(FRACTURE_ENERGY) })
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

fn soil(table: Table, elastic: Elastic, criterion: Option<Criterion>) -> Option<Law> {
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
        elastic,
        criterion: criterion?,
        cohesion,
        friction,
        dilation,
        cohesion_decay,
        final_friction,
    }))
}

fn drucker_prager(table: Table, elastic: Elastic) -> Option<Law> {
    let corners = table
        .require(CORNERS)
        .and_then(|field| field.choice(&[("inner", Corners::Inner), ("outer", Corners::Outer)]));
    soil(table, elastic, corners.map(Criterion::DruckerPrager))
}

fn smeared_crack(table: Table, elastic: Elastic) -> Option<Law> {
    let [tensile_strength, fracture_energy] =
        [TENSILE_STRENGTH, FRACTURE_ENERGY].map(|key| table.require(key)?.number());
    let retention_power = table.number(RETENTION_POWER).unwrap_or(3.0);
    let interlock = table.number(INTERLOCK).unwrap_or(1.0);
    let threshold = libm::cos(table.number(THRESHOLD_ANGLE).unwrap_or(30.0).to_radians());
    let kinks = table.get(SOFTENING).map_or(Some(Vec::new()), kinks)?;
    let softening = Softening::new(tensile_strength?, fracture_energy?, &kinks);
    Some(Law::SmearedCrack(SmearedCrack { elastic, softening, retention_power, interlock, threshold }))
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

fn mohr_coulomb_rankine(table: Table, elastic: Elastic) -> Option<Law> {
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
    Some(Law::MohrCoulombRankine(MohrCoulombRankine { elastic, shear, tension, split_strain }))
}

pub fn contact(root: Table) -> ContactLaw {
    let table = root.get(top::CONTACT).and_then(|field| field.table(contact::ALL));
    let number = |key| table?.number(key);
    let friction = number(contact::FRICTION).unwrap_or(30.0);
    if let Some(table) = table {
        warn_of_slips(table, &[(contact::COHESION, 200.0, "kPa"), (contact::PENALTY, 1e4, "GPa/m")]);
        warn_of_radians(table, contact::FRICTION, friction);
    }
    ContactLaw {
        friction: libm::tan(friction.to_radians()),
        cohesion: number(contact::COHESION).unwrap_or(0.0),
        damping: number(contact::DAMPING).unwrap_or(0.5),
        penalty: number(contact::PENALTY),
    }
}
