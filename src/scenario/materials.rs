//! Reads `[material.NAME]` and `[contact]`.

use super::keys::{Key, contact, material::*, top};
use super::problem::Span;
use super::reader::{Field, Table};
use super::tree::Value;
use super::{ContactLaw, NamedMaterial};
use crate::material::{Elastic, Law, Material, MohrCoulomb, MohrCoulombRankine, Rankine};
use crate::text::brief;

type ReadLaw = fn(Table, Elastic) -> Option<Law>;

/// Each model's name, its keys, and how to read those beyond the elastic ones.
const MODELS: [(&str, (&[Key], ReadLaw)); 2] = [
    ("elastic", (&[MODEL, MASS, YOUNG, POISSON, VISCOSITY], |_, elastic| Some(Law::Elastic(elastic)))),
    ("mohr-coulomb-rankine", (ALL, mohr_coulomb_rankine)),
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
    let table = field.table(model.map_or(ALL, |model| model.1.0))?;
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

fn mohr_coulomb_rankine(table: Table, elastic: Elastic) -> Option<Law> {
    let [cohesion, friction, tensile_strength, fracture_energy] =
        [COHESION, FRICTION, TENSILE_STRENGTH, FRACTURE_ENERGY].map(|key| table.require(key)?.number());
    let (dilation, friction) = (table.number(DILATION).unwrap_or(0.0), friction?);
    warn_of_radians(table, FRICTION, friction);
    if dilation > friction {
        let cause = format!(
            "`dilation` ({dilation}) is above `friction` ({friction}), so shearing would create energy"
        );
        return table.problems().error(
            table.span_of(DILATION),
            cause,
            format!("give a dilation of at most {friction}"),
        );
    }
    let shear = MohrCoulomb::new(cohesion?, friction, dilation);
    if shear.limit == 0.0 && friction == 0.0 {
        return table.problems().error(
            table.span_of(COHESION),
            "this material has no shear strength",
            "give it `cohesion` or `friction`",
        );
    }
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

fn warn_of_slips(table: Table, slips: &[(Key, f64, &str)]) {
    let mut warned = "";
    for &(key, least, unit) in slips {
        if let Some(Value::Number(value)) = table.get(key).map(|field| &field.node.value)
            && 0.0 < *value
            && *value < least
            && std::mem::replace(&mut warned, key.name) != key.name
        {
            let own = key.dimension.unit;
            let cause = format!("`{}` is only {value} {own}: a bare number is in SI units", key.name);
            let cure =
                format!("write the unit that you mean, such as \"{value} {unit}\" or \"{value} {own}\"");
            table.problems().warn(table.span_of(key), cause, cure);
        }
    }
}

fn warn_of_radians(table: Table, key: Key, angle: f64) {
    let bare = table.get(key).is_some_and(|field| matches!(field.node.value, Value::Number(_)));
    let span: Span = table.span_of(key);
    if bare && 0.0 < angle && angle < 1.5 {
        let cure =
            format!("a friction coefficient of {angle} is {} degrees", brief(libm::atan(angle).to_degrees()));
        table.problems().warn(
            span,
            format!("`{}` is an angle, and this is only {angle} degrees", key.name),
            cure,
        );
    }
}
