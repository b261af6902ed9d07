//! Reads `[[joint]]`, `[[joint_set]]` and `[[joint_traces]]`.

use std::collections::BTreeMap;

use super::names::Names;
use super::shapes::ends;
use super::{contact, drawn, imported_mesh};
use crate::compute::Dice;
use crate::material::{FaceLaw, Weakening};
use crate::mesh::{Adopted, Distribution, JointSet, Scatter};
use crate::scenario::input::problem::Span;
use crate::scenario::keys::declared::{joint, joint_set, joint_traces, scatter, top};
use crate::scenario::keys::key::Key;
use crate::scenario::keys::reader::{Field, Table};
use crate::scenario::keys::unit_warnings::warn_of_missing_units;
use crate::scenario::plan::parts::{JointTraces, Region, SingleJoint};
use crate::scenario::{drawing, traces};

/// In periods. Each rock bridge then faces the middle of a joint on the next line, as in brickwork.
const DEFAULT_STAGGER: f64 = 0.5;

const MESH_THEM: &str = "mesh the joints as a named line, and give that as `on` in a [[joint]]";

/// A bare stiffness under this is more likely to be in GPa/m than in Pa/m, and a strength in MPa.
const UNIT_THRESHOLDS: [(Key, f64, &str); 3] = [
    (joint::NORMAL_STIFFNESS, 1e4, "GPa/m"),
    (joint::SHEAR_STIFFNESS, 1e4, "GPa/m"),
    (joint::TENSILE_STRENGTH, 200.0, "MPa"),
];

/// The keys that a single joint and a set share.
fn face_law(table: Table, default: FaceLaw) -> FaceLaw {
    let coulomb = contact::strength(table, default);
    warn_of_missing_units(table, &UNIT_THRESHOLDS);
    let [dilation, residual] = [joint::DILATION, joint::RESIDUAL_FRICTION]
        .map(|key| contact::angle(table, key).map(contact::coefficient));
    let slip = table.number(joint::WEAKENING_SLIP);
    let refuse = |key, cause: &str, cure: &str| table.problems().refuse(table.span_of(key), cause, cure);
    if dilation.is_some_and(|dilation| dilation > coulomb.friction) {
        let cure = "`friction` is the whole angle: add the dilation to it";
        refuse(joint::DILATION, "`dilation` is above `friction`, so slip would create energy", cure);
    }
    if residual.is_some() && slip.is_none() {
        let cure = "add the `weakening_slip` over which friction falls to it";
        refuse(
            joint::RESIDUAL_FRICTION,
            "`residual_friction` is never reached, since this joint does not weaken",
            cure,
        );
    } else if residual.is_some_and(|residual| residual > coulomb.friction) {
        refuse(
            joint::RESIDUAL_FRICTION,
            "`residual_friction` is above `friction`",
            "give the peak angle as `friction`",
        );
    }
    let dilation = dilation.unwrap_or(0.0);
    // The tangent of the difference of the two angles (Patton, 1966).
    let residual_friction =
        residual.unwrap_or((coulomb.friction - dilation) / (1.0 + coulomb.friction * dilation));
    FaceLaw {
        tensile_strength: table.number(joint::TENSILE_STRENGTH).unwrap_or(0.0),
        dilation,
        weakening: slip.map(|slip| Weakening { residual_friction, opening: slip, slip }),
        normal_stiffness: table.number(joint::NORMAL_STIFFNESS),
        shear_stiffness: table.number(joint::SHEAR_STIFFNESS),
        ..coulomb
    }
}

pub fn singles(
    root: Table,
    names: &Names,
    mut adopted: Option<&mut Adopted>,
    default_strength: FaceLaw,
) -> Vec<SingleJoint> {
    let read = |table: Table| {
        table.get(joint::NAME).map(Field::text);
        let strength = face_law(table, default_strength);
        if let Some(adopted) = &mut adopted {
            if let Some(stray) =
                [joint::FROM, joint::TO, joint::REGION].into_iter().find_map(|key| table.get(key))
            {
                return stray.error(
                    "a joint cannot be drawn across a mesh `file`",
                    "name a line of the mesh as `on`, and nothing else",
                );
            }
            let field = table.require(joint::ON)?;
            let (group, bounds) = imported_mesh::line(&adopted.file, field)?;
            adopted.joints.push(group);
            let (from, to, span) = (bounds.min, bounds.max, field.node.span);
            return Some(SingleJoint { from, to, region: None, strength, group: Some(group), span });
        } else if let Some(stray) = table.get(joint::ON) {
            return stray
                .error("`on` names a line of a mesh `file`, and there is none", "give `from` and `to`");
        }
        let region = table.get(joint::REGION).and_then(|field| names.region(field));
        let [from, to] = ends(table, [joint::FROM, joint::TO], "joint")?;
        Some(SingleJoint { from, to, region, strength, group: None, span: table.span_of(joint::FROM) })
    };
    root.tables(top::JOINT, joint::ALL).filter_map(read).collect()
}

pub fn sets(
    root: Table,
    names: &Names,
    regions: &[Option<Region>],
    default_strength: FaceLaw,
    seed: u64,
) -> Vec<(JointSet, FaceLaw, Span)> {
    let read = |(index, table): (i64, Table)| {
        let strength = face_law(table, default_strength);
        let scattered = table.get(joint_set::SCATTER).and_then(|field| field.table(scatter::ALL));
        let scatter =
            scattered.map(|table| read_scatter(table, Dice::new(seed).for_case([index]))).unwrap_or_default();
        table.get(joint_set::NAME).map(Field::text);
        if names.file.is_some() {
            return table.problems().error(
                table.span,
                "a joint set cannot be drawn across a mesh `file`",
                MESH_THEM,
            );
        }
        let region = table.require(joint_set::REGION).and_then(|field| names.region(field));
        let [dip, spacing] = [joint_set::DIP, joint_set::SPACING].map(|key| table.require(key)?.number());
        let origin = table.get(joint_set::ORIGIN).and_then(Field::vector);
        let stagger = table.number(joint_set::STAGGER).unwrap_or(DEFAULT_STAGGER);
        let pair = [joint_set::PERSISTENCE, joint_set::BRIDGE];
        let mut persistence_and_bridge = None;
        if pair.iter().any(|&key| table.get(key).is_some()) {
            let [persistence, bridge] = pair.map(|key| table.require(key)?.number());
            persistence_and_bridge = Some((persistence?, bridge?)).filter(|&(_, bridge)| bridge > 0.0);
        }
        if let Some(field) = scattered
            .and_then(|table| {
                [scatter::PERSISTENCE, scatter::LENGTHS, scatter::POSITION_RANGE]
                    .into_iter()
                    .find_map(|key| table.get(key))
            })
            .filter(|_| persistence_and_bridge.is_none())
        {
            return field.error(
                "these joints go right through, so their length has no scatter, nor their position",
                "give the set a `persistence` and a `bridge`",
            );
        }
        let host = regions[region?].as_ref()?;
        if host.material.is_none() {
            let cause = format!("`{}` is a hole, and cannot have joints", host.name);
            return table.problems().error(
                table.span_of(joint_set::REGION),
                cause,
                "name a region that has a material",
            );
        }
        let origin = origin.unwrap_or(host.shape.bounds().min);
        let set = JointSet {
            region: region?,
            dip: dip?,
            spacing: spacing?,
            persistence_and_bridge,
            origin,
            stagger,
            scatter,
        };
        Some((set, strength, table.span_of(joint_set::SPACING)))
    };
    (0..).zip(root.tables(top::JOINT_SET, joint_set::ALL)).filter_map(read).collect()
}

fn read_scatter(table: Table, dice: Dice) -> Scatter {
    let most = |key| table.number(key).unwrap_or(0.0);
    let distribution = |key, spread: Key, deviation: f64| {
        let field = table.get(key)?;
        let distribution = field.choice(&[
            ("uniform", None),
            ("exponential", Some(Distribution::Exponential)),
            ("lognormal", Some(Distribution::Lognormal(deviation))),
            ("power", Some(Distribution::Power(deviation))),
        ])??;
        match (distribution, table.get(spread)) {
            (Distribution::Exponential, Some(stray)) => {
                stray.error("an exponential distribution has only its mean", "leave this out")
            }
            (Distribution::Lognormal(_) | Distribution::Power(_), None) => {
                let cure = format!("give its standard deviation over its mean as `{}`", spread.name);
                field.error("this distribution needs a spread", cure)
            }
            _ => Some(distribution),
        }
    };
    let (spacing, persistence) = (most(scatter::SPACING), most(scatter::PERSISTENCE));
    Scatter {
        dip: most(scatter::DIP),
        spacing,
        persistence,
        position: most(scatter::POSITION_RANGE),
        position_step: table.number(scatter::POSITION_STEP),
        spacings: distribution(scatter::SPACINGS, scatter::SPACING, spacing),
        lengths: distribution(scatter::LENGTHS, scatter::PERSISTENCE, persistence),
        dice,
    }
}

/// `files` has the text of each map, by the name that the scenario gives it.
pub fn traces(
    root: Table,
    names: &Names,
    files: &BTreeMap<String, String>,
    default_strength: FaceLaw,
) -> Vec<JointTraces> {
    let read = |table: Table| {
        table.get(joint_traces::NAME).map(Field::text);
        let strength = face_law(table, default_strength);
        let region = table.get(joint_traces::REGION).and_then(|field| names.region(field));
        let layer = table.get(joint_traces::LAYER).and_then(Field::text);
        let unit = table.get(joint_traces::UNIT).map(drawn::length_unit);
        let field = table.require(joint_traces::FILE)?;
        let name = field.text()?;
        if names.file.is_some() {
            return field.error("traces cannot be drawn across a mesh `file`", MESH_THEM);
        }
        let options = traces::Options { unit: unit.map_or(Some(None), |size| size.map(Some))?, layer };
        let read = match drawing::is_drawing(name) {
            true => drawn::traces(field, files.get(name)?, options),
            false => traces::read(files.get(name)?, options).map(|(traces, _)| traces),
        };
        match read {
            Ok(traces) => Some(JointTraces { traces, region, strength, span: field.node.span }),
            Err(fault) => field.error(fault.located(name), fault.cure),
        }
    };
    root.tables(top::JOINT_TRACES, joint_traces::ALL).filter_map(read).collect()
}
