//! Joins lines wherever they meet, cross or miss by a hairline, so that they touch only at shared points.

use std::collections::BTreeMap;

use glam::DVec2;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::layers::Layer;
use super::linework::{self, MAX_POINTS, SAGITTA, Stroke, too_intricate};
use crate::mesh::{Bounds, Segment, rising, segment_tree, sorted};
use crate::scenario::traces::Fault;

/// A gap under this share of a hairline is the rounding of the file's numbers, and is closed without a word.
const ROUND_OFF: f64 = 1e-3;
/// Each cut bends a line a little, which may call for another. This many rounds settle an outline.
const FULL_ROUNDS: usize = 4;
/// In a thicket of lines that need never end, so each later round reaches this share as far as the last.
const SHRINKAGE: f64 = 0.1;
/// The share at which that stops, to stay above round-off.
const LEAST_REACH: f64 = 1e-5;
/// Lines that have not settled by then are refused.
const MAX_ROUNDS: usize = 24;
/// The most pairs of lines that are tested for crossing, which bounds the time taken.
const MAX_PAIRS: usize = 100_000_000;
/// A side that leans by more than this from an axis was meant to lean.
const MAX_LEAN: f64 = 0.01;

/// Two points, by their numbers in rising order.
pub type Edge = [usize; 2];

pub struct Point {
    pub at: DVec2,
    /// It ends a piece as drawn. Other points only follow a curve, or mark a crossing.
    pub is_corner: bool,
    /// What lies this near is joined to it.
    pub reach: f64,
    layer: usize,
    is_mended: bool,
}

#[derive(Clone, Copy)]
pub struct Gap {
    pub width: f64,
    pub at: DVec2,
}

pub struct Network {
    pub strokes: Vec<Stroke>,
    pub points: Vec<Point>,
    /// Each with the strokes that run along it.
    pub edges: BTreeMap<Edge, Vec<usize>>,
    /// The widest that was closed on each layer.
    pub gaps: Vec<Option<Gap>>,
    /// The hairline of the smallest layer.
    pub finest: f64,
}

type PointTree = RTree<GeomWithData<[f64; 2], usize>>;

impl Network {
    pub fn of(layers: &[&Layer]) -> Result<Self, Fault> {
        let strokes = linework::strokes(layers)?;
        let finest = strokes.iter().map(|stroke| stroke.hairline).fold(f64::INFINITY, f64::min);
        let gaps = vec![None; layers.len()];
        let mut network = Self { strokes, points: Vec::new(), edges: BTreeMap::new(), gaps, finest };
        network.join_vertices();
        network.check_crowding()?;
        network.cut_at_points(1.0, true);
        (0..2).for_each(|axis| network.straighten(axis));
        let mut share = 1.0;
        for round in 1..=MAX_ROUNDS {
            let has_cut = network.cut_at_points(share, false);
            if !network.cut_at_crossings(share)? && !has_cut {
                return Ok(network);
            }
            if round >= FULL_ROUNDS {
                share = (SHRINKAGE * share).max(LEAST_REACH);
            }
        }
        Err(too_intricate())
    }

    pub fn segment(&self, [from, to]: Edge) -> Segment {
        Segment { from: self.points[from].at, to: self.points[to].at }
    }

    pub fn is_straight(&self, edge: Edge) -> bool {
        self.edges[&edge].iter().any(|&stroke| self.strokes[stroke].is_straight)
    }

    fn reach(&self, edge: Edge) -> f64 {
        self.edges[&edge].iter().map(|&stroke| self.strokes[stroke].hairline).fold(f64::INFINITY, f64::min)
    }

    /// The number of a point within reach, or else of this one, which is added.
    fn add(&mut self, tree: &mut PointTree, point: Point) -> usize {
        let distance = |other: usize| self.points[other].at.distance(point.at);
        let near =
            tree.locate_within_distance(point.at.into(), point.reach * point.reach).map(|entry| entry.data);
        let nearest = near
            .filter(|&other| distance(other) <= self.points[other].reach)
            .min_by(|&a, &b| distance(a).total_cmp(&distance(b)).then(a.cmp(&b)));
        nearest.unwrap_or_else(|| {
            tree.insert(GeomWithData::new(point.at.into(), self.points.len()));
            self.points.push(point);
            self.points.len() - 1
        })
    }

    fn note_gap(&mut self, point: usize, layer: usize, width: f64) {
        let point = &mut self.points[point];
        point.is_mended |= width > 0.0;
        if width > ROUND_OFF * point.reach && self.gaps[layer].is_none_or(|widest| width > widest.width) {
            self.gaps[layer] = Some(Gap { width, at: point.at });
        }
    }

    /// A point stays where it was first seen. So the ends of straight lines go first: they were typed, not computed.
    fn join_vertices(&mut self) {
        let mut tree = PointTree::new();
        let mut order: Vec<usize> =
            (0..self.strokes.len()).filter(|&stroke| !self.strokes[stroke].is_round).collect();
        order.sort_by_key(|&stroke| !self.strokes[stroke].is_straight);
        let mut corners = vec![None; self.strokes.len()];
        for stroke in order {
            let Stroke { ref vertices, layer, hairline, .. } = self.strokes[stroke];
            corners[stroke] = Some([vertices[0], vertices[vertices.len() - 1]].map(|at| {
                let point = self
                    .add(&mut tree, Point { at, is_corner: true, reach: hairline, layer, is_mended: false });
                self.note_gap(point, layer, at.distance(self.points[point].at));
                point
            }));
        }
        for (stroke, corners) in corners.into_iter().enumerate() {
            let (vertices, layer) =
                (std::mem::take(&mut self.strokes[stroke].vertices), self.strokes[stroke].layer);
            let mut smooth = |&at: &DVec2| {
                self.add(
                    &mut tree,
                    Point { at, is_corner: false, reach: self.finest, layer, is_mended: false },
                )
            };
            let [first, last] = corners.unwrap_or_else(|| [smooth(&vertices[0]); 2]);
            let inner = vertices[1..vertices.len() - 1].iter().map(smooth);
            let route: Vec<usize> = [first].into_iter().chain(inner).chain([last]).collect();
            self.lay(&route, &[stroke]);
        }
    }

    fn lay(&mut self, route: &[usize], strokes: &[usize]) {
        for pair in route.windows(2).filter(|pair| pair[0] != pair[1]) {
            self.edges.entry(rising([pair[0], pair[1]])).or_default().extend(strokes);
        }
    }

    fn check_crowding(&self) -> Result<(), Fault> {
        let segments = || self.edges.keys().map(|&edge| self.segment(edge));
        let tree = segment_tree(segments());
        let mut pairs =
            segments().flat_map(|segment| tree.locate_in_envelope_intersecting(segment.bounds().envelope()));
        pairs.nth(MAX_PAIRS).map_or(Ok(()), |_| Err(too_intricate()))
    }

    /// Leads each edge through the points given for it. Returns whether there were any.
    fn cut(&mut self, cuts: BTreeMap<Edge, Vec<usize>>) -> bool {
        let taken: Vec<_> =
            cuts.into_iter().map(|(edge, stops)| (edge, stops, self.edges.remove(&edge))).collect();
        let has_cuts = !taken.is_empty();
        for (edge, mut stops, strokes) in taken {
            let share = |point: usize| self.segment(edge).share(self.points[point].at);
            stops.sort_by(|&a, &b| share(a).total_cmp(&share(b)).then(a.cmp(&b)));
            self.lay(&[&edge[..1], &stops, &edge[1..]].concat(), &strokes.unwrap_or_default());
        }
        has_cuts
    }

    /// Makes T-junctions, within this `share` of each point's reach. If a point `may_move`, it goes to a
    /// straight line, which then stays straight.
    fn cut_at_points(&mut self, share: f64, may_move: bool) -> bool {
        let edges: Vec<Edge> = self.edges.keys().copied().collect();
        let tree = segment_tree(edges.iter().map(|&edge| self.segment(edge)));
        let mut cuts: BTreeMap<Edge, Vec<usize>> = BTreeMap::new();
        for point in sorted(edges.iter().flatten().copied()) {
            let Point { at, reach, layer, .. } = self.points[point];
            let reach = share * reach;
            let near =
                sorted(tree.locate_within_distance(at.into(), reach * reach).map(|entry| edges[entry.data]));
            for edge in near.into_iter().filter(|edge| !edge.contains(&point)) {
                let segment = self.segment(edge);
                // Edges must only get shorter, or two sides of a thin triangle would cut each other for ever.
                let is_between = at.distance(segment.from).max(at.distance(segment.to)) < segment.length();
                let (width, is_straight) = (segment.distance(at), self.is_straight(edge));
                if !is_between || width > self.reach(edge) {
                    continue;
                }
                cuts.entry(edge).or_default().push(point);
                // A point on a curve lies off its chords, and that is no gap.
                if is_straight || width > 2.0 * SAGITTA * self.finest {
                    self.note_gap(point, layer, width);
                }
                if may_move && is_straight && width > 0.0 {
                    self.points[point].at = segment.nearest(at);
                }
            }
        }
        self.cut(cuts)
    }

    fn cut_at_crossings(&mut self, share: f64) -> Result<bool, Fault> {
        let edges: Vec<Edge> = self.edges.keys().copied().collect();
        let tree = segment_tree(edges.iter().map(|&edge| self.segment(edge)));
        let (mut cuts, mut points) = (BTreeMap::<Edge, Vec<usize>>::new(), None);
        for (index, &edge) in edges.iter().enumerate() {
            let segment = self.segment(edge);
            let near =
                tree.locate_in_envelope_intersecting(segment.bounds().envelope()).map(|entry| entry.data);
            for other in near.filter(|&other| other > index).map(|other| edges[other]) {
                let Some(at) = segment.crossing(self.segment(other), 0.0) else { continue };
                let points = points.get_or_insert_with(|| self.point_tree());
                let layer = self.points[edge[0]].layer;
                let point = self.add(
                    points,
                    Point { at, is_corner: false, reach: share * self.finest, layer, is_mended: false },
                );
                [edge, other].into_iter().for_each(|edge| cuts.entry(edge).or_default().push(point));
            }
            if self.points.len() > MAX_POINTS {
                return Err(too_intricate());
            }
        }
        Ok(self.cut(cuts))
    }

    fn point_tree(&self) -> PointTree {
        let entries =
            self.points.iter().enumerate().map(|(index, point)| GeomWithData::new(point.at.into(), index));
        RTree::bulk_load(entries.collect())
    }

    /// Makes sides plumb (`axis` 0) or level (1) again where closing a gap has tilted them, since places
    /// such as `left` take only those that are exactly so.
    fn straighten(&mut self, axis: usize) {
        let mut neighbours: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for &edge in self.edges.keys().filter(|&&edge| self.is_straight(edge)) {
            let span = self.segment(edge).bounds().size();
            if span[axis] <= self.reach(edge).min(MAX_LEAN * span[1 - axis]) {
                (0..2).for_each(|end| neighbours.entry(edge[end]).or_default().push(edge[1 - end]));
            }
        }
        while let Some((first, mut waiting)) = neighbours.pop_first() {
            let mut side = vec![first];
            while let Some(point) = waiting.pop() {
                if let Some(next) = neighbours.remove(&point) {
                    side.push(point);
                    waiting.extend(next);
                }
            }
            let points = || side.iter().map(|&point| &self.points[point]);
            let spread = Bounds::around(points().map(|point| point.at)).size()[axis];
            let reach = points().map(|point| point.reach).fold(f64::INFINITY, f64::min);
            if spread <= reach * if points().any(|point| point.is_mended) { 1.0 } else { ROUND_OFF } {
                let level = points().min_by_key(|point| point.is_mended).map_or(0.0, |point| point.at[axis]);
                side.iter().for_each(|&point| self.points[point].at[axis] = level);
            }
        }
    }
}
