//! What each layer of a drawing holds.

use std::collections::BTreeMap;

use glam::DAffine2;

use super::curve::Piece;
use crate::scenario::input::problem::suggest;
use crate::scenario::traces::Fault;

pub struct Drawing {
    /// In the order in which they are first drawn on.
    pub layers: Vec<Layer>,
    /// The name of its unit and its size in metres, if the header gives one.
    pub unit: Option<(&'static str, f64)>,
}

#[derive(Default)]
pub struct Layer {
    pub name: String,
    pub entities: Vec<Entity>,
    /// How many entities of each kind are not read.
    pub left_out: BTreeMap<String, usize>,
}

pub struct Entity {
    pub pieces: Vec<Piece>,
    /// Where it starts in the file.
    pub line: usize,
    pub is_hatch: bool,
    pub is_in_block: bool,
    /// Its z varies.
    pub is_sloping: bool,
}

/// A cause and a cure.
pub type Warning = (String, String);

impl Entity {
    pub fn placed(&self, placing: DAffine2) -> Self {
        Self { pieces: self.pieces.iter().map(|piece| piece.placed(placing)).collect(), ..*self }
    }
}

impl Drawing {
    /// The layer of this name, in any letter case as in CAD. With no name, the only one that has lines.
    pub fn layer(&self, name: Option<&str>) -> Result<&Layer, Fault> {
        let drawn: Vec<&Layer> = self.layers.iter().filter(|layer| !layer.entities.is_empty()).collect();
        let names = drawn.iter().map(|layer| layer.name.as_str());
        let Some(name) = name else {
            return match (&drawn[..], &self.layers[..]) {
                (&[only], _) | ([], [only, ..]) => Ok(only),
                _ => Err(Fault::anywhere(
                    format!("it has lines on {} layers", drawn.len()),
                    format!("add `layer`, with one of: {}", names.collect::<Vec<_>>().join(", ")),
                )),
            };
        };
        let wanted = name.trim().to_lowercase();
        self.layers.iter().find(|layer| layer.name.to_lowercase() == wanted).ok_or_else(|| {
            Fault::anywhere(
                format!("nothing is drawn on a layer `{name}` in model space"),
                suggest(name, names),
            )
        })
    }
}

impl Layer {
    /// Such as "2 MTEXT, 1 REGION".
    pub fn list_left_out(&self) -> Option<String> {
        let counts: Vec<String> =
            self.left_out.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
        (!counts.is_empty()).then(|| counts.join(", "))
    }

    /// Names all that is not read as it was drawn.
    pub fn warnings(&self) -> Vec<Warning> {
        let name = &self.name;
        let left_out = self.list_left_out().map(|list| {
            let cure = "explode into lines and arcs whatever belongs to the section, and move the rest to another layer";
            (format!("layer `{name}`: left out {list}"), cure.into())
        });
        let sloping = self.entities.iter().find(|entity| entity.is_sloping).map(|entity| {
            let cause =
                format!("layer `{name}`: z varies along the entity at line {}, and is ignored", entity.line);
            (cause, "draw the section in the x-y plane, with y up".into())
        });
        left_out.into_iter().chain(sloping).collect()
    }
}
