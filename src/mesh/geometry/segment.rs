//! Line segments, and the search for the nearest one.

use glam::DVec2;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use super::bounds::Bounds;

#[derive(Clone, Copy, Debug)]
pub struct Segment {
    pub from: DVec2,
    pub to: DVec2,
}

impl Segment {
    pub fn length(self) -> f64 {
        self.from.distance(self.to)
    }

    pub fn bounds(self) -> Bounds {
        Bounds::around([self.from, self.to])
    }

    pub fn at(self, share: f64) -> DVec2 {
        self.from + share * (self.to - self.from)
    }

    /// The y at which it crosses the vertical line through `x`.
    pub fn height_at(self, x: f64) -> Option<f64> {
        ((self.from.x > x) != (self.to.x > x))
            .then(|| self.at((x - self.from.x) / (self.to.x - self.from.x)).y)
    }

    /// How far along the line the foot of `point` lies: 0 at `from`, 1 at `to`.
    pub fn share(self, point: DVec2) -> f64 {
        (point - self.from).dot(self.to - self.from) / self.from.distance_squared(self.to)
    }

    pub fn nearest(self, point: DVec2) -> DVec2 {
        self.at(self.share(point).clamp(0.0, 1.0))
    }

    pub fn distance(self, point: DVec2) -> f64 {
        self.nearest(point).distance(point)
    }

    /// The shares between which it runs in a triangle, or within `slack` of one.
    pub fn within(self, corners: [DVec2; 3], slack: f64) -> Option<[f64; 2]> {
        let mut range = [0.0_f64, 1.0];
        for side in sides(&corners) {
            let inward = (side.to - side.from).perp().normalize();
            let [start, end] = [self.from, self.to].map(|end| inward.dot(end - side.from) + slack);
            match (start < 0.0, end < 0.0) {
                (true, true) => return None,
                (true, false) => range[0] = range[0].max(start / (start - end)),
                (false, true) => range[1] = range[1].min(start / (start - end)),
                (false, false) => {}
            }
        }
        (range[0] < range[1]).then_some(range)
    }

    /// Where the two cross, if every end lies over `tolerance` from the other's line.
    pub fn crossing(self, other: Self, tolerance: f64) -> Option<DVec2> {
        let straddle = |line: Self, ends: Self| {
            let [a, b] = [ends.from, ends.to].map(|end| (line.to - line.from).perp_dot(end - line.from));
            (a * b < 0.0 && a.abs().min(b.abs()) > tolerance * line.length()).then_some(a / (a - b))
        };
        straddle(self, other)?;
        straddle(other, self).map(|share| self.at(share))
    }
}

/// Segments that remember their place in the list they came from.
pub type SegmentTree = RTree<GeomWithData<Line<[f64; 2]>, usize>>;

pub fn segment_tree(segments: impl Iterator<Item = Segment>) -> SegmentTree {
    let entry = |(index, segment): (usize, Segment)| {
        GeomWithData::new(Line::new(segment.from.into(), segment.to.into()), index)
    };
    RTree::bulk_load(segments.enumerate().map(entry).collect())
}

/// The segment nearest to `point`: its number and its nearest point.
pub fn nearest_in(tree: &SegmentTree, point: DVec2) -> Option<(usize, DVec2)> {
    let entry = tree.nearest_neighbor(point.into())?;
    Some((entry.data, entry.geom().nearest_point(&point.into()).into()))
}

/// The sides of the closed polygon through `vertices`.
pub fn sides(vertices: &[DVec2]) -> impl Iterator<Item = Segment> {
    (0..vertices.len())
        .map(|index| Segment { from: vertices[index], to: vertices[(index + 1) % vertices.len()] })
}
