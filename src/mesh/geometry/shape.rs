//! Rectangles, polygons, circles, and areas with several outlines.

use std::f64::consts::TAU;

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::bounds::Bounds;
use super::segment::{Segment, segment_tree, sides};

/// Fewer sides would lose over 0.7 % of a circle's area.
const MIN_CIRCLE_SIDES: f64 = 32.0;
/// Sides closer than this share of a polygon's diagonal touch, since round-off could put them either way.
const TOUCH_TOLERANCE: f64 = 1e-9;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Shape {
    /// Anticlockwise, with no repeated vertex.
    Polygon(Vec<DVec2>),
    Circle {
        centre: DVec2,
        radius: f64,
    },
    /// Faces, anticlockwise, and their holes, clockwise. Rings may touch at points, and never cross.
    Rings(Vec<Vec<DVec2>>),
}

impl Shape {
    /// Takes the vertices either way round, with or without repeats.
    pub fn polygon(mut vertices: Vec<DVec2>) -> Self {
        vertices.dedup();
        if vertices.len() > 1 && vertices.first() == vertices.last() {
            vertices.pop();
        }
        if signed_area(&vertices) < 0.0 {
            vertices.reverse();
        }
        // One starting vertex for every way of typing the shape, so that they all give one mesh.
        let lowest = (0..vertices.len()).min_by(|&a, &b| {
            vertices[a].y.total_cmp(&vertices[b].y).then(vertices[a].x.total_cmp(&vertices[b].x))
        });
        vertices.rotate_left(lowest.unwrap_or(0));
        Self::Polygon(vertices)
    }

    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Polygon(vertices) => Bounds::around(vertices.iter().copied()),
            Self::Circle { centre, radius } => Bounds::around([*centre]).grown(*radius),
            Self::Rings(rings) => Bounds::around(rings.iter().flatten().copied()),
        }
    }

    pub fn area(&self) -> f64 {
        match self {
            Self::Polygon(vertices) => signed_area(vertices),
            Self::Circle { radius, .. } => 0.5 * TAU * radius * radius,
            Self::Rings(rings) => rings.iter().map(|ring| signed_area(ring)).sum(),
        }
    }

    pub fn perimeter(&self) -> f64 {
        match self {
            Self::Polygon(vertices) => sides(vertices).map(Segment::length).sum(),
            Self::Circle { radius, .. } => TAU * radius,
            Self::Rings(rings) => rings.iter().flat_map(|ring| sides(ring)).map(Segment::length).sum(),
        }
    }

    pub fn moved(&self, by: DVec2) -> Self {
        match self {
            Self::Polygon(vertices) => Self::Polygon(vertices.iter().map(|&vertex| vertex + by).collect()),
            Self::Circle { centre, radius } => Self::Circle { centre: *centre + by, radius: *radius },
            Self::Rings(rings) => Self::Rings(
                rings.iter().map(|ring| ring.iter().map(|&vertex| vertex + by).collect()).collect(),
            ),
        }
    }

    /// The heights at which the outline crosses the vertical through `x`.
    pub fn crossings(&self, x: f64) -> Vec<f64> {
        match self {
            Self::Polygon(vertices) => sides(vertices).filter_map(|side| side.height_at(x)).collect(),
            Self::Circle { centre, radius } => {
                let reach = (radius * radius - (x - centre.x) * (x - centre.x)).sqrt();
                if reach > 0.0 { vec![centre.y - reach, centre.y + reach] } else { Vec::new() }
            }
            Self::Rings(rings) => {
                rings.iter().flat_map(|ring| sides(ring)).filter_map(|side| side.height_at(x)).collect()
            }
        }
    }

    pub fn contains(&self, point: DVec2) -> bool {
        self.crossings(point.x).into_iter().filter(|&y| y > point.y).count() % 2 == 1
    }

    /// A point where the outline crosses or touches itself.
    pub fn self_crossing(&self) -> Option<DVec2> {
        let Self::Polygon(vertices) = self else { return None };
        let tolerance = TOUCH_TOLERANCE * self.bounds().size().length();
        let sides: Vec<Segment> = sides(vertices).collect();
        let tree = segment_tree(sides.iter().copied());
        sides.iter().enumerate().find_map(|(index, side)| {
            let near = tree.locate_in_envelope_intersecting(side.bounds().grown(tolerance).envelope());
            near.filter(|other| other.data != index).find_map(|other| {
                let follows = other.data == (index + 1) % sides.len();
                let touches = !follows && sides[other.data].distance(side.to) <= tolerance;
                touches.then_some(side.to).or_else(|| side.crossing(sides[other.data], tolerance))
            })
        })
    }

    /// The sides of the outline, about `size` long on curves. A circle has a vertex at each extreme.
    pub(in crate::mesh) fn outline(&self, size: f64) -> Vec<Segment> {
        match self {
            Self::Polygon(vertices) => sides(vertices).collect(),
            Self::Rings(rings) => rings.iter().flat_map(|ring| sides(ring)).collect(),
            Self::Circle { centre, radius } => {
                let per_quarter = ((TAU * radius / size).max(MIN_CIRCLE_SIDES) / 4.0).ceil() as usize;
                let turns = [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y];
                let vertex = |index: usize| {
                    let angle = 0.25 * TAU * (index % per_quarter) as f64 / per_quarter as f64;
                    *centre
                        + *radius
                            * turns[index / per_quarter]
                                .rotate(DVec2::new(libm::cos(angle), libm::sin(angle)))
                };
                sides(&(0..4 * per_quarter).map(vertex).collect::<Vec<_>>()).collect()
            }
        }
    }
}

pub fn signed_area(vertices: &[DVec2]) -> f64 {
    sides(vertices).map(|side| 0.5 * (side.from - vertices[0]).perp_dot(side.to - vertices[0])).sum()
}
