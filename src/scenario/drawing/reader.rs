//! Sorts the entities of model space into layers, with every block put where it is inserted.

use std::collections::BTreeMap;

use glam::{DAffine2, DVec2};

use super::curve::direction;
use super::entities::{self, Unread};
use super::file::unescaped;
use super::hatch;
use super::layers::{Drawing, Entity, Layer};
use super::records::{self, Record, Sections, code};
use crate::scenario::traces::Fault;

/// The values of `$INSUNITS` from 1 on, with their sizes in metres.
const UNITS: [(&str, f64); 24] = [
    ("in", 0.0254),
    ("ft", 0.3048),
    ("mi", 1609.344),
    ("mm", 1e-3),
    ("cm", 1e-2),
    ("m", 1.0),
    ("km", 1e3),
    ("microinch", 2.54e-8),
    ("mil", 2.54e-5),
    ("yd", 0.9144),
    ("angstrom", 1e-10),
    ("nm", 1e-9),
    ("µm", 1e-6),
    ("dm", 0.1),
    ("dam", 10.0),
    ("hm", 100.0),
    ("Gm", 1e9),
    ("au", 1.495978707e11),
    ("light year", 9.4607304725808e15),
    ("parsec", 3.085677581491367e16),
    ("US survey ft", 1200.0 / 3937.0),
    ("US survey in", 100.0 / 3937.0),
    ("US survey yd", 3600.0 / 3937.0),
    ("US survey mi", 6336000.0 / 3937.0),
];

/// Groups of an INSERT, which may lay its block out in columns and rows.
const SCALES: [i32; 2] = [41, 42];
const ROTATION: i32 = 50;
const COUNTS: [i32; 2] = [70, 71];
const SPACINGS: [i32; 2] = [44, 45];
/// The flag of a block that is kept in another file.
const EXTERNAL: usize = 4;

/// What a block draws on this layer goes to the layer that it is inserted on.
const DEFAULT_LAYER: &str = "0";
/// Blocks nested deeper than this can only be inserting themselves.
const MAX_DEPTH: usize = 32;
/// The most groups read, with a block counted each time it is inserted. It bounds time and memory.
const MAX_GROUPS: usize = 10_000_000;

pub fn read(text: &str) -> Result<Drawing, Fault> {
    let groups = records::groups(text)?;
    let sections = Sections::of(&groups)?;
    let blocks = sections.blocks.split(|record| record.is("ENDBLK")).filter_map(|records| {
        let block = &records[records.iter().position(|record| record.is("BLOCK"))?..];
        Some((block[0].text(code::NAME)?.to_lowercase(), block))
    });
    let mut reader = Reader { blocks: blocks.collect(), ..Reader::default() };
    reader.add_all(
        &sections.entities,
        Insertion { placing: DAffine2::IDENTITY, layer: DEFAULT_LAYER, depth: 0 },
    )?;
    if reader.layers.is_empty() {
        return Err(Fault::anywhere(
            "nothing is drawn in model space",
            "draw the section there, and not on a layout",
        ));
    }
    let mut variables = sections.header.into_iter().flat_map(|header| header.parts(code::VARIABLE));
    let unit =
        variables.find(|variable| variable.is("$INSUNITS")).map_or(Ok(0), |unit| unit.whole(code::FLAGS))?;
    Ok(Drawing { layers: reader.layers, unit: unit.checked_sub(1).and_then(|unit| UNITS.get(unit).copied()) })
}

#[derive(Default)]
struct Reader<'a> {
    /// Each BLOCK record with its entities, by its name in lower case.
    blocks: BTreeMap<String, &'a [Record<'a>]>,
    layers: Vec<Layer>,
    /// The place of each in `layers`, likewise.
    numbers: BTreeMap<String, usize>,
    groups_read: usize,
}

#[derive(Clone, Copy)]
struct Insertion<'a> {
    placing: DAffine2,
    layer: &'a str,
    depth: usize,
}

impl<'a> Reader<'a> {
    fn add_all(&mut self, records: &'a [Record<'a>], insertion: Insertion<'a>) -> Result<(), Fault> {
        for run in records.chunk_by(|_, next| next.is("VERTEX")) {
            let (record, vertices) = (run[0], &run[1..]);
            self.count(record, run.iter().map(|record| record.0.len()).sum())?;
            if record.is("SEQEND") || insertion.depth == 0 && record.whole(code::PAPER_SPACE)? != 0 {
                continue;
            }
            let own = record.text(code::LAYER).filter(|&name| name != DEFAULT_LAYER && !name.is_empty());
            let layer = own.unwrap_or(insertion.layer);
            match self.add(record, vertices, Insertion { layer, ..insertion }) {
                Ok(()) => {}
                Err(Unread::Damaged(fault)) => return Err(fault),
                Err(Unread::LeftOut(why)) => {
                    let kind = format!("{} {why}", record.kind()).trim_end().into();
                    *self.layer(layer).left_out.entry(kind).or_default() += 1;
                }
            }
        }
        Ok(())
    }

    fn add(
        &mut self,
        record: Record<'a>,
        vertices: &[Record],
        insertion: Insertion<'a>,
    ) -> Result<(), Unread> {
        if record.whole(code::INVISIBLE)? != 0 {
            return Err(Unread::LeftOut("marked invisible"));
        } else if record.is("INSERT") {
            return self.insert(record, insertion);
        }
        let is_hatch = record.is("HATCH");
        let pieces = if is_hatch { hatch::boundary(record)? } else { entities::pieces(record, vertices)? };
        if pieces.iter().all(|piece| piece.is_straight() && piece.ends[0] == piece.ends[1]) {
            return Err(Unread::LeftOut("of no length"));
        }
        let is_sloping = entities::is_sloping(record, vertices, &pieces)?;
        let entity =
            Entity { pieces, line: record.line(), is_hatch, is_in_block: insertion.depth > 0, is_sloping };
        self.layer(insertion.layer).entities.push(entity.placed(insertion.placing));
        Ok(())
    }

    fn insert(&mut self, record: Record<'a>, outer: Insertion<'a>) -> Result<(), Unread> {
        let name = record.text(code::NAME).unwrap_or_default();
        let block =
            *self.blocks.get(&name.to_lowercase()).ok_or(Unread::LeftOut("of a block that is missing"))?;
        if block[0].whole(code::FLAGS)? & EXTERNAL != 0 {
            return Err(Unread::LeftOut("of an external reference"));
        } else if outer.depth == MAX_DEPTH {
            let cause = format!("the block `{}` is inserted in itself", unescaped(name));
            return Err(Fault::at(record.line(), cause, "repair the drawing in the CAD program").into());
        }
        let pair = |[x, y]: [i32; 2], default| {
            Ok::<_, Fault>(DVec2::new(record.number_or(x, default)?, record.number_or(y, default)?))
        };
        let along = direction(record.number_or(ROTATION, 0.0)?.to_radians());
        let origin = record.optional_point(code::POINT)?.unwrap_or_default();
        let frame =
            outer.placing * entities::plane(record)? * DAffine2::from_cols(along, along.perp(), origin);
        let base = block[0].optional_point(code::POINT)?.unwrap_or_default();
        let scaled = DAffine2::from_scale(pair(SCALES, 1.0)?) * DAffine2::from_translation(-base);
        let spacing = pair(SPACINGS, 0.0)?;
        for row in 0..record.whole(COUNTS[1])?.max(1) {
            for column in 0..record.whole(COUNTS[0])?.max(1) {
                self.count(record, 1)?;
                let shift = DAffine2::from_translation(spacing * DVec2::new(column as f64, row as f64));
                let inner = Insertion { placing: frame * shift * scaled, depth: outer.depth + 1, ..outer };
                self.add_all(&block[1..], inner)?;
            }
        }
        Ok(())
    }

    fn count(&mut self, record: Record, groups: usize) -> Result<(), Fault> {
        self.groups_read += groups;
        if self.groups_read > MAX_GROUPS {
            let cause = "blocks are inserted so often that the drawing is too large to read";
            return Err(Fault::at(record.line(), cause, "export only the layers of the section"));
        }
        Ok(())
    }

    fn layer(&mut self, name: &str) -> &mut Layer {
        let name = unescaped(name);
        let number = *self.numbers.entry(name.to_lowercase()).or_insert(self.layers.len());
        if number == self.layers.len() {
            self.layers.push(Layer { name, ..Layer::default() });
        }
        &mut self.layers[number]
    }
}
