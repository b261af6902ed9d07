//! Straight and curved lines, and their division into chords.

use std::f64::consts::TAU;
use std::rc::Rc;

use glam::{DAffine2, DVec2};

use super::spline::Spline;
use crate::mesh::Segment;

/// A smaller bulge is round-off, and its centre would be too far away to compute with.
const MIN_BULGE: f64 = 1e-7;
/// In radians. Files give a full turn to as few as six decimals.
const FULL_TURN_TOLERANCE: f64 = 1e-6;
/// An arc starts as chords of at most this many radians, so that halving them misses no bend.
const FIRST_TURN: f64 = TAU / 12.0;
/// How often a chord may be halved. It ends the search at a cusp.
const MAX_HALVINGS: u32 = 12;

/// A line with no corner in it.
#[derive(Clone)]
pub struct Piece {
    pub ends: [DVec2; 2],
    curve: Option<Curve>,
}

#[derive(Clone)]
struct Curve {
    /// `None` for the unit circle, which `placing` makes into any arc or ellipse.
    spline: Option<Rc<Spline>>,
    range: [f64; 2],
    placing: DAffine2,
}

/// How closely chords follow a curve.
#[derive(Clone, Copy)]
pub struct Fineness {
    /// The furthest that a curve may lie from its chord.
    pub sagitta: f64,
    /// The most that it may turn along one, in radians.
    pub turn: f64,
    /// A shorter chord is not halved for its turn.
    pub chord: f64,
}

pub fn direction(angle: f64) -> DVec2 {
    DVec2::new(libm::cos(angle), libm::sin(angle))
}

/// The angle from `start` anticlockwise to `end`. It is a full turn if they are the same direction.
pub fn sweep(start: f64, end: f64) -> f64 {
    let sweep = (end - start).rem_euclid(TAU);
    if (FULL_TURN_TOLERANCE..TAU - FULL_TURN_TOLERANCE).contains(&sweep) { sweep } else { TAU }
}

impl Curve {
    fn at(&self, parameter: f64) -> DVec2 {
        let point = self.spline.as_ref().map_or_else(|| direction(parameter), |spline| spline.at(parameter));
        self.placing.transform_point2(point)
    }

    /// Adds the inner vertices between two parameters.
    fn halve(&self, [start, end]: [f64; 2], fineness: Fineness, halvings: u32, vertices: &mut Vec<DVec2>) {
        let (chord, middle) = (Segment { from: self.at(start), to: self.at(end) }, start.midpoint(end));
        // The middle alone would miss an S-bend.
        let sagitta = chord.distance(self.at(middle)).max(chord.distance(self.at(start.midpoint(middle))));
        let turns = chord.length() > fineness.chord && 8.0 * sagitta > fineness.turn * chord.length();
        if halvings < MAX_HALVINGS && (turns || sagitta > fineness.sagitta) {
            self.halve([start, middle], fineness, halvings + 1, vertices);
            vertices.push(self.at(middle));
            self.halve([middle, end], fineness, halvings + 1, vertices);
        }
    }
}

impl Piece {
    pub fn line(from: DVec2, to: DVec2) -> Self {
        Self { ends: [from, to], curve: None }
    }

    fn curved(curve: Curve) -> Self {
        Self { ends: curve.range.map(|end| curve.at(end)), curve: Some(curve) }
    }

    /// Part of an ellipse with these half axes, from the parameter `start` through `sweep`.
    pub fn arc(centre: DVec2, [major, minor]: [DVec2; 2], start: f64, sweep: f64) -> Self {
        let (placing, start) = (DAffine2::from_cols(major, minor, centre), start.rem_euclid(TAU));
        let arc = Self::curved(Curve { spline: None, range: [start, start + sweep], placing });
        if sweep == TAU { Self { ends: [arc.ends[0]; 2], ..arc } } else { arc }
    }

    /// A side of a polyline. Its `bulge` is the tangent of a quarter of the angle that it turns to the left.
    pub fn bulged(from: DVec2, to: DVec2, bulge: f64) -> Self {
        if bulge.abs() < MIN_BULGE || from == to {
            return Self::line(from, to);
        }
        let radius = 0.5 * (from - to) - 0.25 * (1.0 / bulge - bulge) * (to - from).perp();
        let arc = Self::arc(from - radius, [radius, radius.perp()], 0.0, 4.0 * libm::atan(bulge));
        Self { ends: [from, to], ..arc }
    }

    /// A spline, cut at its corners.
    pub fn of_spline(spline: Spline) -> Vec<Self> {
        let spline = Rc::new(spline);
        let piece = |range: &[f64]| {
            let (spline, range) = (Some(spline.clone()), [range[0], range[1]]);
            Self::curved(Curve { spline, range, placing: DAffine2::IDENTITY })
        };
        spline.corners().windows(2).map(piece).collect()
    }

    pub fn placed(&self, placing: DAffine2) -> Self {
        Self {
            ends: self.ends.map(|end| placing.transform_point2(end)),
            curve: self.curve.clone().map(|curve| Curve { placing: placing * curve.placing, ..curve }),
        }
    }

    pub fn is_straight(&self) -> bool {
        self.curve.is_none()
    }

    /// Whether it is a whole circle or ellipse, whose ends are no corner.
    pub fn is_round(&self) -> bool {
        self.ends[0] == self.ends[1] && self.curve.as_ref().is_some_and(|curve| curve.spline.is_none())
    }

    /// The ends of its chords, in order.
    pub fn vertices(&self, fineness: Fineness) -> Vec<DVec2> {
        let Some(curve) = &self.curve else { return self.ends.into() };
        let [start, end] = curve.range;
        let stops = curve.spline.as_ref().map_or_else(
            || {
                let count = ((end - start).abs() / FIRST_TURN - FULL_TURN_TOLERANCE).ceil().max(1.0);
                (0..=count as usize).map(|stop| start + (end - start) * stop as f64 / count).collect()
            },
            |spline| spline.stops(curve.range),
        );
        let mut vertices = vec![self.ends[0]];
        for pair in stops.windows(2) {
            curve.halve([pair[0], pair[1]], fineness, 0, &mut vertices);
            vertices.push(curve.at(pair[1]));
        }
        vertices.pop();
        vertices.push(self.ends[1]);
        vertices
    }
}

pub fn length_of(vertices: &[DVec2]) -> f64 {
    vertices.windows(2).fold(0.0, |sum, ends| sum + ends[0].distance(ends[1]))
}
