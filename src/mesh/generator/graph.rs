//! Cuts segments wherever they meet, so that they touch only at shared end points.

use glam::DVec2;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};
use rustc_hash::FxHashMap;

use super::{Bounds, MAX_ELEMENTS};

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

    /// Where it crosses the upright line through `x`.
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
        for side in super::shape::sides(&corners) {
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

/// A stretch of one of the segments given. Segments that overlap each have their own.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub ends: [usize; 2],
    pub source: usize,
}

#[derive(Clone, Debug)]
pub struct Graph {
    pub points: Vec<DVec2>,
    pub links: Vec<Link>,
    tolerance: f64,
    /// Points by the square they lie in, to find those that coincide.
    squares: FxHashMap<[i64; 2], Vec<usize>>,
}

impl Graph {
    /// Points within `tolerance` become the first of them. `stops` cut the segments they lie on.
    /// `None` if there are more crossings than a mesh could hold.
    pub fn new(segments: &[Segment], stops: &[DVec2], tolerance: f64) -> Option<Self> {
        let mut graph =
            Self { points: Vec::new(), links: Vec::new(), tolerance, squares: FxHashMap::default() };
        let mut cuts: Vec<Vec<usize>> =
            segments.iter().map(|segment| vec![graph.point(segment.from), graph.point(segment.to)]).collect();
        for &stop in stops {
            graph.point(stop);
        }
        let tree = segment_tree(segments.iter().copied());
        for (point, &position) in graph.points.iter().enumerate() {
            for entry in tree.locate_within_distance(position.into(), tolerance * tolerance) {
                cuts[entry.data].push(point);
            }
        }
        for (index, segment) in segments.iter().enumerate() {
            for other in tree.locate_in_envelope_intersecting(segment.bounds().envelope()) {
                if other.data > index
                    && let Some(crossing) = segment.crossing(segments[other.data], tolerance)
                {
                    let point = graph.point(crossing);
                    cuts[index].push(point);
                    cuts[other.data].push(point);
                }
            }
            if graph.points.len() > MAX_ELEMENTS / 4 {
                return None;
            }
        }
        for (source, (segment, mut cuts)) in segments.iter().zip(cuts).enumerate() {
            let share = |point: usize| segment.share(graph.points[point]);
            cuts.sort_by(|&a, &b| share(a).total_cmp(&share(b)).then(a.cmp(&b)));
            cuts.dedup();
            graph.links.extend(cuts.windows(2).map(|pair| Link { ends: [pair[0], pair[1]], source }));
        }
        Some(graph)
    }

    pub fn segment(&self, link: &Link) -> Segment {
        Segment { from: self.points[link.ends[0]], to: self.points[link.ends[1]] }
    }

    /// The number of the point at `position`, which is added if it is new.
    pub fn point(&mut self, position: DVec2) -> usize {
        let square = |at: DVec2| (at / (64.0 * self.tolerance) + 0.37).floor().as_i64vec2().to_array();
        let known =
            Bounds::around([position]).grown(self.tolerance).corners().into_iter().find_map(|corner| {
                let near = self.squares.get(&square(corner))?;
                near.iter().copied().find(|&point| self.points[point].distance(position) <= self.tolerance)
            });
        known.unwrap_or_else(|| {
            self.squares.entry(square(position)).or_default().push(self.points.len());
            self.points.push(position);
            self.points.len() - 1
        })
    }
}
