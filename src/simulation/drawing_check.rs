//! Describes a DXF drawing on its own.

use std::fmt;
use std::path::Path;

use serde::Serialize;

use crate::mesh::Bounds;
use crate::scenario::InputError;
use crate::scenario::drawing::{self, Enclosure, Fractures, Network};
use crate::scenario::traces::Fault;
use crate::text::{self, brief, printable};

/// What a drawing holds, in its own unit: the output of `goaf check FILE.dxf`.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct DrawingCheck {
    /// As the file gives it, if it does.
    pub unit: Option<&'static str>,
    /// Those that are drawn on in model space, in the order of the file.
    pub layers: Vec<DrawingLayer>,
    /// The number of lines, polylines and curves on all layers, as `[[joint_traces]]` would read them.
    pub traces: usize,
    /// Of those traces.
    pub length: f64,
    /// The least x and y of all lines, and the most.
    pub bounds: Option<[[f64; 2]; 2]>,
    /// What was mended or left out.
    pub warnings: Vec<String>,
}

/// One layer of a drawing.
#[derive(Debug, Serialize)]
#[non_exhaustive]
pub struct DrawingLayer {
    /// What `layer` calls it.
    pub name: String,
    /// What its closed outlines enclose, less the holes.
    pub area: f64,
    /// Of its lines, without spikes and with doubled lines counted once.
    pub length: f64,
    /// The part of that which inserted blocks draw.
    pub length_in_blocks: f64,
    /// A loose end that keeps it from being a region.
    pub open_at: Option<[f64; 2]>,
}

impl DrawingCheck {
    /// Reads the drawing at `path`, or returns `None` if that has not the extension of one.
    pub fn of(path: impl AsRef<Path>) -> Result<Option<Self>, InputError> {
        let path = path.as_ref();
        if !drawing::is_drawing(path) {
            return Ok(None);
        }
        let text = drawing::text_of(path).map_err(|(cause, cure)| InputError::plain(cause, cure))?;
        let refuse = |fault: Fault| InputError::plain(fault.located(&path.to_string_lossy()), fault.cure);
        Self::of_text(&text).map(Some).map_err(refuse)
    }

    fn of_text(text: &str) -> Result<Self, Fault> {
        let drawing = drawing::read(text)?;
        let Fractures { traces, length, .. } = Fractures::of(&drawing.layers)?;
        let (mut layers, mut warnings, mut bounds) = (Vec::new(), Vec::new(), Bounds::EMPTY);
        for layer in &drawing.layers {
            let network = Network::of(&[layer])?;
            let enclosure = Enclosure::of(&network, layer, 0);
            let [length, length_in_blocks] = enclosure.lengths();
            let (area, open_at) = (enclosure.faces.area, enclosure.open_at().map(Into::into));
            layers.push(DrawingLayer { name: layer.name.clone(), area, length, length_in_blocks, open_at });
            let worded =
                |(cause, cure): (String, String)| format!("warning: {}\n  help: {cure}", printable(&cause));
            warnings.extend(enclosure.warnings(1.0).into_iter().map(worded));
            bounds = bounds.union(Bounds::around(network.points.iter().map(|point| point.at)));
        }
        let bounds = (bounds != Bounds::EMPTY).then(|| [bounds.min.into(), bounds.max.into()]);
        Ok(Self {
            unit: drawing.unit.map(|unit| unit.0),
            layers,
            traces: traces.len(),
            length,
            bounds,
            warnings,
        })
    }
}

/// A table for a person to read.
impl fmt::Display for DrawingCheck {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "unit       {}", self.unit.unwrap_or("not given"))?;
        if let Some([from, to]) = self.bounds.map(|bounds| bounds.map(|corner| text::point(corner.into()))) {
            writeln!(out, "extent     {from} to {to}")?;
        }
        writeln!(out, "traces     {}, with a length of {}\n", self.traces, brief(self.length))?;
        let width =
            self.layers.iter().map(|layer| layer.name.chars().count()).fold("layer".len(), usize::max);
        write!(out, "{:width$}  {:>10}  {:>10}  outline", "layer", "area", "length")?;
        for DrawingLayer { name, area, length, open_at, .. } in &self.layers {
            let outline = match open_at {
                Some(end) => format!("open at {}", text::point((*end).into())),
                None => if *area > 0.0 { "closed" } else { "none" }.into(),
            };
            write!(
                out,
                "\n{:width$}  {:>10}  {:>10}  {outline}",
                printable(name),
                brief(*area),
                brief(*length)
            )?;
        }
        Ok(())
    }
}
