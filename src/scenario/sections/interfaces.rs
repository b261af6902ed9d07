//! Reads `[[interface]]`.

use super::imported_mesh;
use super::names::Names;
use crate::material::InterfaceLaw;
use crate::mesh::{Adopted, lies_between};
use crate::scenario::keys::declared::interface::*;
use crate::scenario::keys::declared::top;
use crate::scenario::keys::reader::{Field, Table};
use crate::scenario::keys::unit_warnings::{warn_of_missing_units, warn_of_radians};
use crate::scenario::plan::parts::{Interface, Region};

pub fn read(
    root: Table,
    names: &Names,
    regions: &[Option<Region>],
    mut adopted: Option<&mut Adopted>,
) -> Vec<Interface> {
    let mut interfaces: Vec<Interface> = Vec::new();
    for table in root.tables(top::INTERFACE, ALL) {
        table.get(NAME).map(Field::text);
        let place = |field: Field| match (field.key.name == ON.name, &mut adopted) {
            (false, _) => Some((sides(field, names, regions, &interfaces)?, None, field.node.span)),
            (true, None) => {
                field.error("`on` names a line of a mesh `file`, and there is none", "give `between`")
            }
            (true, Some(adopted)) => {
                let (group, _) = imported_mesh::line(&adopted.file, field)?;
                adopted.interfaces.push(group);
                Some((Default::default(), Some(group), field.node.span))
            }
        };
        if let Some(((sides, group, span), law)) =
            table.one_of(&[BETWEEN, ON]).and_then(place).zip(law(table))
        {
            interfaces.push(Interface { sides, group, law, span });
        }
    }
    interfaces
}

fn sides(
    field: Field,
    names: &Names,
    regions: &[Option<Region>],
    earlier: &[Interface],
) -> Option<[Vec<usize>; 2]> {
    let side = |side: Field| side.items().map(|name| names.region(name)).collect::<Option<Vec<usize>>>();
    let sides: Vec<Vec<usize>> = field.items().map(side).collect::<Option<_>>()?;
    let Ok(sides) = <[Vec<usize>; 2]>::try_from(sides) else {
        return field.error(
            "an interface has two sides",
            "write [\"wall\", \"soil\"], or [\"wall\", [\"sand\", \"clay\"]]",
        );
    };
    for pair in sides[0].iter().flat_map(|&one| sides[1].iter().map(move |&other| [one, other])) {
        let (one, other) = (regions[pair[0]].as_ref()?, regions[pair[1]].as_ref()?);
        let (fault, cure) = if pair[0] == pair[1] {
            ("are one region", "draw a region on each side")
        } else if one.material.is_none() || other.material.is_none() {
            ("are not both solid", "name regions that have a `material`")
        } else if one.body != other.body {
            (
                "are different bodies, so their meshes need not match",
                "give them one `body`: the interface parts them",
            )
        } else if earlier.iter().any(|interface| lies_between(&interface.sides, pair)) {
            ("already have an interface", "name each pair once")
        } else {
            continue;
        };
        return field.error(format!("`{}` and `{}` {fault}", one.name, other.name), cure);
    }
    Some(sides)
}

fn law(table: Table) -> Option<InterfaceLaw> {
    let [normal_stiffness, friction, elastic_slip] =
        [NORMAL_STIFFNESS, FRICTION, ELASTIC_SLIP].map(|key| table.require(key)?.number());
    let [cohesion, softening] = [COHESION, SOFTENING].map(|key| table.number(key).unwrap_or(0.0));
    warn_of_missing_units(table, &[(COHESION, 200.0, "kPa"), (NORMAL_STIFFNESS, 1e6, "kN/m3")]);
    warn_of_radians(table, FRICTION, friction?);
    let (elastic_slip, mut peak_slip, mut hardening) = (elastic_slip?, elastic_slip?, 0.0);
    if table.get(PEAK_SLIP).or(table.get(HARDENING)).is_some() {
        let [slip, power] = [PEAK_SLIP, HARDENING].map(|key| table.require(key)?.number());
        (peak_slip, hardening) = (slip?, power?);
    }
    if peak_slip < elastic_slip {
        let cure = "the peak comes after the straight branch: swap them, or check their units";
        return table.problems().error(table.span_of(PEAK_SLIP), "`peak_slip` is below `elastic_slip`", cure);
    }
    let friction = libm::tan(friction?.to_radians());
    Some(InterfaceLaw {
        normal_stiffness: normal_stiffness?,
        cohesion,
        friction,
        elastic_slip,
        peak_slip,
        hardening,
        softening,
    })
}
