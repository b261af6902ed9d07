//! The lines of a layer, as the traces of fractures.

use std::collections::BTreeSet;

use glam::DVec2;

use super::chords::thinned;
use super::curve::length_of;
use super::layers::{Layer, Warning};
use super::linework::{self, Stroke};
use crate::scenario::limits;
use crate::scenario::traces::Fault;
use crate::text::brief;

#[derive(Default)]
pub struct Fractures {
    /// One for each entity, by its vertices.
    pub traces: Vec<Vec<DVec2>>,
    /// Along the curves themselves, and not their chords.
    pub length: f64,
    pub warnings: Vec<Warning>,
}

impl Fractures {
    pub fn of<'a>(layers: impl IntoIterator<Item = &'a Layer>) -> Result<Self, Fault> {
        let mut found = Self::default();
        for layer in layers {
            found.add(layer)?;
        }
        if found.traces.iter().map(|trace| trace.len() - 1).sum::<usize>() as f64 > limits::JOINTS {
            let cause = format!("it has over {} segments", brief(limits::JOINTS));
            return Err(Fault::anywhere(cause, "simplify or clip the map"));
        }
        Ok(found)
    }

    /// Gaps stay as they are: between fractures they are rock bridges, unless the mesher snaps them.
    fn add(&mut self, layer: &Layer) -> Result<(), Fault> {
        let (mut seen, mut hatches, mut copies) = (BTreeSet::new(), 0, 0);
        for strokes in linework::strokes(&[layer])?.chunk_by(|one, next| one.entity == next.entity) {
            let mut trace: Vec<DVec2> = strokes.iter().flat_map(chords).collect();
            trace.dedup();
            let bits: Vec<[u64; 2]> =
                trace.iter().map(|vertex| (*vertex + 0.0).to_array().map(f64::to_bits)).collect();
            if layer.entities[strokes[0].entity].is_hatch {
                hatches += 1;
            } else if trace.len() < 2
                || !seen.insert(bits.iter().rev().copied().collect::<Vec<_>>().min(bits))
            {
                copies += 1;
            } else {
                self.length += strokes.iter().map(|stroke| length_of(&stroke.vertices)).sum::<f64>();
                self.traces.push(trace);
            }
        }
        self.warnings.extend(layer.warnings());
        if hatches > 0 {
            let cause =
                format!("layer `{}`: left out {hatches} HATCH, since an area is no trace", layer.name);
            self.warnings.push((cause, "draw its boundary as a polyline, if that is a joint".into()));
        }
        if copies > 0 {
            let cause = format!("layer `{}`: dropped doubled lines and dots, {copies} in all", layer.name);
            self.warnings.push((cause, "remove them from the drawing".into()));
        }
        Ok(())
    }
}

fn chords(Stroke { vertices, hairline, .. }: &Stroke) -> impl Iterator<Item = DVec2> {
    let inner = thinned(vertices, f64::INFINITY, *hairline);
    [0].into_iter().chain(inner).chain([vertices.len() - 1]).map(|index| vertices[index])
}
