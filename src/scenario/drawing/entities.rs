//! The lines of each kind of entity.

use std::f64::consts::TAU;

use glam::{DAffine2, DVec2};

use super::curve::{Piece, sweep};
use super::records::{Record, code};
use super::spline::Spline;
use crate::scenario::traces::Fault;

pub const RADIUS: i32 = 40;
pub const AXIS_RATIO: i32 = 40;
pub const ANGLES: [i32; 2] = [50, 51];
const ELLIPSE_PARAMETERS: [i32; 2] = [41, 42];
const BULGE: i32 = 42;
const KNOT: i32 = 40;
const END_TANGENTS: [i32; 2] = [12, 13];
const SPLINE_DEGREE: i32 = 71;
const SPLINE_WEIGHT: i32 = 41;
const HEIGHTS: [i32; 2] = [30, 31];

/// Flags of a polyline or a spline.
const CLOSED: usize = 1;
const THREE_DIMENSIONAL: usize = 8;
const SURFACE_MESH: usize = 16 | 64;
/// The flag of a vertex that steers a smoothed polyline, and is not on it.
const FRAME_VERTEX: usize = 16;

/// A plane or a line that slopes out of the x-y plane by less than this lies in it.
const MAX_TILT: f64 = 1e-4;

/// Why an entity gives no lines.
pub enum Unread {
    /// It is left out, and named with these words after its kind.
    LeftOut(&'static str),
    Damaged(Fault),
}

impl From<Fault> for Unread {
    fn from(fault: Fault) -> Self {
        Self::Damaged(fault)
    }
}

/// From an entity's own coordinates to those of the drawing. A mirrored one is seen from below, so x is reversed.
pub fn plane(record: Record) -> Result<DAffine2, Unread> {
    let across =
        record.number_or(code::EXTRUSION, 0.0)?.abs() + record.number_or(code::EXTRUSION + 10, 0.0)?.abs();
    let up = record.number_or(code::EXTRUSION + 20, 1.0)?;
    if across > MAX_TILT * up.abs() {
        return Err(Unread::LeftOut("out of the x-y plane"));
    }
    Ok(DAffine2::from_scale(DVec2::new(if up < 0.0 { -1.0 } else { 1.0 }, 1.0)))
}

pub fn in_plane(record: Record, pieces: &[Piece]) -> Result<Vec<Piece>, Unread> {
    let plane = plane(record)?;
    Ok(pieces.iter().map(|piece| piece.placed(plane)).collect())
}

/// The lines of an entity. `vertices` are the records that follow a POLYLINE.
pub fn pieces(record: Record, vertices: &[Record]) -> Result<Vec<Piece>, Unread> {
    let flags = || record.whole(code::FLAGS);
    match record.kind().as_str() {
        "LINE" => Ok(vec![line(record)?]),
        "CIRCLE" => in_plane(record, &[circular(record, 0.0, TAU)?]),
        "ARC" => {
            let [start, end] = [record.number(ANGLES[0])?, record.number(ANGLES[1])?];
            // An arc of no angle is a dot that trimming has left, and 0 to 360 degrees is a circle.
            let turn = match (end - start).abs() < 180.0 {
                true => (end - start).rem_euclid(360.0).to_radians(),
                false => sweep(start.to_radians(), end.to_radians()),
            };
            in_plane(record, &[circular(record, start.to_radians(), turn)?])
        }
        "ELLIPSE" => {
            let (centre, major) = (record.point(code::POINT)?, record.point(code::SECOND_POINT)?);
            // Its points are in the drawing's coordinates, and mirroring only makes it run clockwise.
            let minor = plane(record)?.matrix2.determinant() * record.number(AXIS_RATIO)? * major.perp();
            let start = record.number_or(ELLIPSE_PARAMETERS[0], 0.0)?;
            let turn = sweep(start, record.number_or(ELLIPSE_PARAMETERS[1], TAU)?);
            Ok(vec![Piece::arc(centre, [major, minor], start, turn)])
        }
        "LWPOLYLINE" => in_plane(record, &polyline(record.parts(code::POINT), flags()? & CLOSED != 0)?),
        "POLYLINE" if flags()? & SURFACE_MESH != 0 => Err(Unread::LeftOut("of surfaces")),
        "POLYLINE" => {
            let is_on_it = |vertex: &Record| vertex.whole(code::FLAGS).unwrap_or(0) & FRAME_VERTEX == 0;
            let pieces = polyline(vertices.iter().copied().filter(is_on_it), flags()? & CLOSED != 0)?;
            if flags()? & THREE_DIMENSIONAL != 0 { Ok(pieces) } else { in_plane(record, &pieces) }
        }
        "SPLINE" => spline(record, record.whole(SPLINE_DEGREE)?, SPLINE_WEIGHT, flags()? & CLOSED != 0),
        _ => Err(Unread::LeftOut("")),
    }
}

/// Whether the z of an entity's points varies, so that it is longer than it looks from above.
pub fn is_sloping(record: Record, vertices: &[Record], pieces: &[Piece]) -> Result<bool, Fault> {
    let mut heights = Vec::new();
    for part in if record.is("POLYLINE") { vertices } else { std::slice::from_ref(&record) } {
        heights.extend([part.numbers(HEIGHTS[0])?, part.numbers(HEIGHTS[1])?].concat());
    }
    let run: f64 = pieces.iter().map(|piece| piece.ends[0].distance(piece.ends[1])).sum();
    let has_heights = ["LINE", "POLYLINE", "SPLINE"].iter().any(|kind| record.is(kind));
    Ok(has_heights && heights.iter().any(|height| (height - heights[0]).abs() > MAX_TILT * run))
}

pub fn line(record: Record) -> Result<Piece, Fault> {
    Ok(Piece::line(record.point(code::POINT)?, record.point(code::SECOND_POINT)?))
}

fn circular(record: Record, start: f64, sweep: f64) -> Result<Piece, Fault> {
    let radius = record.number(RADIUS)?.abs() * DVec2::X;
    Ok(Piece::arc(record.point(code::POINT)?, [radius, radius.perp()], start, sweep))
}

pub fn polyline<'a>(
    vertices: impl Iterator<Item = Record<'a>>,
    is_closed: bool,
) -> Result<Vec<Piece>, Fault> {
    let read = |vertex: Record| Ok((vertex.point(code::POINT)?, vertex.number_or(BULGE, 0.0)?));
    let mut vertices = vertices.map(read).collect::<Result<Vec<_>, Fault>>()?;
    vertices.extend(vertices.first().copied().filter(|_| is_closed));
    Ok(vertices.windows(2).map(|pair| Piece::bulged(pair[0].0, pair[1].0, pair[0].1)).collect())
}

/// `weight` is the code of its weights, which is another in a hatch.
pub fn spline(record: Record, degree: usize, weight: i32, is_closed: bool) -> Result<Vec<Piece>, Unread> {
    let controls = record.points(code::POINT)?;
    let spline = if controls.is_empty() {
        let tangents = [record.optional_point(END_TANGENTS[0])?, record.optional_point(END_TANGENTS[1])?];
        Spline::through(record.points(code::SECOND_POINT)?, tangents, is_closed)
    } else {
        Spline::new(degree, record.numbers(KNOT)?, &controls, &record.numbers(weight)?)
    };
    spline.map(Piece::of_spline).ok_or(Unread::LeftOut("with faulty knots or weights"))
}
