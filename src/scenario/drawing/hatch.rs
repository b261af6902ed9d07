//! The boundary of a hatch. Its pattern is of no account.

use glam::DVec2;

use super::curve::{Piece, sweep};
use super::entities::{self, ANGLES, AXIS_RATIO, RADIUS, Unread};
use super::records::{Record, code};

/// The groups that start a loop of the boundary, and an edge of a loop.
const LOOP: i32 = 92;
const EDGE: i32 = 72;
/// The group that follows the last loop.
const STYLE: i32 = 75;
const ANTICLOCKWISE: i32 = 73;
const SPLINE_DEGREE: i32 = 94;
const SPLINE_WEIGHT: i32 = 42;

/// Flags of a loop. A box only keeps the pattern clear of a label, and is no hole in the ground.
const POLYLINE: usize = 2;
const TEXT_BOX: usize = 8;

pub fn boundary(hatch: Record) -> Result<Vec<Piece>, Unread> {
    let end = hatch.0.iter().position(|group| group.code == STYLE).unwrap_or(hatch.0.len());
    let mut pieces = Vec::new();
    for path in Record(&hatch.0[..end]).parts(LOOP) {
        match path.whole(LOOP)? {
            flags if flags & TEXT_BOX != 0 => {}
            flags if flags & POLYLINE != 0 => {
                pieces.extend(entities::polyline(path.parts(code::POINT), true)?)
            }
            _ => {
                for record in path.parts(EDGE) {
                    pieces.extend(edge(record)?);
                }
            }
        }
    }
    if pieces.is_empty() {
        Err(Unread::LeftOut("with no boundary"))
    } else {
        entities::in_plane(hatch, &pieces)
    }
}

fn edge(record: Record) -> Result<Vec<Piece>, Unread> {
    let (major, ratio) = match record.whole(EDGE)? {
        1 => return Ok(vec![entities::line(record)?]),
        2 => (record.number(RADIUS)? * DVec2::X, 1.0),
        3 => (record.point(code::SECOND_POINT)?, record.number(AXIS_RATIO)?),
        4 => return entities::spline(record, record.whole(SPLINE_DEGREE)?, SPLINE_WEIGHT, false),
        _ => return Err(Unread::LeftOut("with an edge of an unknown kind")),
    };
    // A hatch gives true angles, even on an ellipse, and measures them the way that the edge runs.
    let [start, end] = [record.number(ANGLES[0])?, record.number(ANGLES[1])?].map(|degrees| {
        let (sine, cosine) = libm::sincos(degrees.to_radians());
        libm::atan2(sine, ratio * cosine)
    });
    let sense = if record.number_or(ANTICLOCKWISE, 1.0)? == 0.0 { -1.0 } else { 1.0 };
    let axes = [major, sense * ratio * major.perp()];
    Ok(vec![Piece::arc(record.point(code::POINT)?, axes, start, sweep(start, end))])
}
