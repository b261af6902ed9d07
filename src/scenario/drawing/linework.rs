//! The lines of some layers as chords, and the tolerance within which they meet.

use glam::{DAffine2, DVec2};

use super::curve::{Fineness, length_of};
use super::layers::Layer;
use crate::mesh::Bounds;
use crate::scenario::limits;
use crate::scenario::traces::Fault;
use crate::text::brief;

/// A gap under this share of a layer's size is a hairline: less than a pixel on a screen that shows it all.
const HAIRLINE: f64 = 1e-4;
/// Chords lie within this share of a hairline of their curve, so two copies of one curve always merge.
pub const SAGITTA: f64 = 0.125;
/// Half a degree, in radians. Chords that turn by this miss a part in 80,000 of a circle's area.
const TURN: f64 = 0.008727;
/// Chords that are good enough to find a layer's size.
const ROUGH: Fineness = Fineness { sagitta: f64::INFINITY, turn: f64::INFINITY, chord: f64::INFINITY };
/// A share of the largest coordinate. Far from the origin, digits are lost.
const COORDINATE_ROUND_OFF: f64 = 1e-12;
/// The largest coordinate. A drawing that is only described may be in millimetres.
const FURTHEST: f64 = 1e3 * limits::LENGTH;
/// The most vertices, and the most crossings. It bounds time and memory.
pub const MAX_POINTS: usize = 2_000_000;

/// A piece of an entity.
pub struct Stroke {
    pub vertices: Vec<DVec2>,
    /// By their places in the list of layers, and in the layer.
    pub layer: usize,
    pub entity: usize,
    pub is_straight: bool,
    pub is_round: bool,
    /// The widest gap that closes on its layer.
    pub hairline: f64,
}

pub fn too_intricate() -> Fault {
    Fault::anywhere("it has too many lines, or they cross too often", "simplify or clip the drawing")
}

/// A layer whose `unit` is this many metres.
pub fn in_metres(layer: &Layer, unit: f64) -> Result<Layer, Fault> {
    let scale = DAffine2::from_scale(DVec2::splat(unit));
    let entities = layer.entities.iter().map(|entity| entity.placed(scale)).collect();
    let layer = Layer { name: layer.name.clone(), entities, left_out: layer.left_out.clone() };
    measure(&layer, limits::LENGTH).map(|_| layer)
}

/// The bounds and the rough length of a layer, which may reach this far from the origin.
fn measure(layer: &Layer, furthest: f64) -> Result<(Bounds, f64), Fault> {
    let (mut bounds, mut length) = (Bounds::EMPTY, 0.0);
    for entity in &layer.entities {
        for vertices in entity.pieces.iter().map(|piece| piece.vertices(ROUGH)) {
            if !vertices.iter().all(|vertex| vertex.abs().cmple(DVec2::splat(furthest)).all()) {
                let cause = format!("this entity lies over {} from the origin", brief(furthest));
                return Err(Fault::at(entity.line, cause, "correct it, or the `unit`"));
            }
            length += length_of(&vertices);
            bounds = bounds.union(Bounds::around(vertices));
        }
    }
    Ok((bounds, length))
}

/// The widest gap that closes on a layer.
fn hairline(layer: &Layer) -> Result<f64, Fault> {
    let (bounds, length) = measure(layer, FURTHEST)?;
    // A stray dot far away widens the bounds, but adds nothing to the length.
    let size = bounds.size().length().min(length);
    let furthest = bounds.min.abs().max(bounds.max.abs()).max_element();
    Ok((HAIRLINE * size).max(COORDINATE_ROUND_OFF * furthest).max(limits::SMALLEST_LENGTH))
}

/// Every piece of these layers. Curves are all divided as the smallest layer needs, since it may share them.
pub fn strokes(layers: &[&Layer]) -> Result<Vec<Stroke>, Fault> {
    let hairlines = layers.iter().map(|layer| hairline(layer)).collect::<Result<Vec<f64>, Fault>>()?;
    let finest = hairlines.iter().copied().fold(f64::INFINITY, f64::min);
    // Vertices within a hairline merge, and the halves of this chord are twice that.
    let fineness = Fineness { sagitta: SAGITTA * finest, turn: TURN, chord: 4.0 * finest };
    let (mut strokes, mut count) = (Vec::new(), 0);
    for (layer, hairline) in hairlines.into_iter().enumerate() {
        for (entity, drawn) in layers[layer].entities.iter().enumerate() {
            for piece in &drawn.pieces {
                let (vertices, is_straight) = (piece.vertices(fineness), piece.is_straight());
                count += vertices.len();
                if count > MAX_POINTS {
                    return Err(too_intricate());
                }
                strokes.push(Stroke {
                    vertices,
                    layer,
                    entity,
                    is_straight,
                    is_round: piece.is_round(),
                    hairline,
                });
            }
        }
    }
    Ok(strokes)
}
