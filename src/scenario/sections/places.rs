//! Reads the places that stages and probes name.

use super::imported_mesh;
use super::names::Names;
use crate::scenario::input::problem::suggest;
use crate::scenario::keys::declared::place;
use crate::scenario::keys::reader::Field;
use crate::scenario::plan::place::{Place, Side};

const SIDES: [(&str, Option<Side>); 5] = [
    ("left", Some(Side::Left)),
    ("right", Some(Side::Right)),
    ("top", Some(Side::Top)),
    ("bottom", Some(Side::Bottom)),
    ("boundary", None),
];

pub fn read_place(field: Field, names: &Names) -> Option<Place> {
    let Some(text) = field.node.as_text() else {
        let given = field.table(place::ALL)?.one_of(place::ALL)?;
        return if given.key.name == place::BOX.name {
            given.bounds().map(Place::Box)
        } else {
            given.vector().map(Place::Point)
        };
    };
    if let Some(region) = names.get(text) {
        return Some(Place::Region(region));
    }
    if let Some(group) = names.file.and_then(|file| imported_mesh::find(file, text, &[1, 0])) {
        return Some(Place::Group(group));
    }
    let (name, side) = text.rsplit_once('.').unwrap_or((text, ""));
    let region = names.get(name).or_else(|| names.unknown(field, name))?;
    match SIDES.iter().find(|known| known.0 == side) {
        Some(&(_, Some(side))) => Some(Place::Side(region, side)),
        Some(_) => Some(Place::Boundary(region)),
        None => field.error(format!("unknown side `{side}`"), suggest(side, SIDES.map(|side| side.0))),
    }
}
