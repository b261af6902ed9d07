//! Tells the lines that lead nowhere apart: spikes, overshoots, and outlines that were left open.

use std::collections::{BTreeMap, BTreeSet};

use glam::DVec2;
use rstar::RTree;

use super::faces::{Faces, neighbours};
use super::network::{Edge, Network};
use crate::mesh::{rising, segment_tree, sorted};

/// A line that stops within this share of its loose length from another was meant to meet it.
const NEAR_MISS: f64 = 0.1;
/// The lines nearest to a loose end that are looked at. Those before them are its own.
const NEAREST: usize = 64;

/// A run of edges from a loose end to the first junction, or to another loose end.
pub struct Tail {
    pub tip: DVec2,
    pub length: f64,
    points: Vec<usize>,
    /// It ends at a junction.
    is_attached: bool,
}

#[derive(Clone, Copy)]
pub struct Opening {
    pub at: DVec2,
    /// The nearest place that it could be joined to.
    pub across: Option<DVec2>,
    /// The entity that ends there.
    pub entity: usize,
}

#[derive(Default)]
pub struct LooseEnds {
    /// Drawn out and back, as where a stratum pinches out.
    pub spikes: Vec<Tail>,
    /// Drawn past a corner.
    pub overshoots: Vec<Tail>,
    /// The narrowest of those that are neither.
    pub opening: Option<Opening>,
}

impl Tail {
    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        self.points.windows(2).map(|pair| rising([pair[0], pair[1]]))
    }
}

/// Each edge of a layer, with the strokes of that layer that run along it.
pub type Drawn = BTreeMap<Edge, Vec<usize>>;

impl LooseEnds {
    pub fn of(network: &Network, drawn: &Drawn, faces: &Faces) -> Self {
        let mut found = Self::default();
        if faces.loose.is_empty() {
            return found;
        }
        let entity = |stroke: &usize| network.strokes[*stroke].entity;
        let mut bounding: BTreeMap<usize, f64> = BTreeMap::new();
        for (&edge, strokes) in drawn.iter().filter(|(edge, _)| !faces.loose.contains(*edge)) {
            strokes.iter().for_each(|stroke| {
                *bounding.entry(entity(stroke)).or_default() += network.segment(edge).length()
            });
        }
        let edges: Vec<Edge> = drawn.keys().copied().collect();
        let tree = segment_tree(edges.iter().map(|&edge| network.segment(edge)));
        let all = neighbours(edges.iter().copied());
        // The nearest point of a line that is no part of a tail, and does not pass through its root.
        let nearest_line = |tail: &Tail| {
            let root = tail.points[tail.points.len() - 1];
            let beside = all[&root].iter().map(|&other| rising([root, other]));
            let own: BTreeSet<&usize> = tail.edges().chain(beside).flat_map(|edge| &drawn[&edge]).collect();
            let mut near =
                tree.nearest_neighbor_iter(tail.tip.into()).take(NEAREST).map(|entry| edges[entry.data]);
            let edge = near.find(|edge| drawn[edge].iter().all(|stroke| !own.contains(stroke)))?;
            Some(network.segment(edge).nearest(tail.tip))
        };

        let (mut left, mut open) = (all.clone(), Vec::new());
        let mut tips: Vec<usize> =
            left.iter().filter(|(_, fan)| fan.len() == 1).map(|(&point, _)| point).collect();
        let loose_ends =
            RTree::bulk_load(tips.iter().map(|&tip| network.points[tip].at.to_array()).collect());
        let mut roots = Vec::new();
        while !tips.is_empty() {
            let tails: Vec<Tail> = tips.iter().map(|&tip| tail(network, &left, tip)).collect();
            for tail in tails {
                let strokes = || tail.edges().map(|edge| &drawn[&edge]);
                let turns_back = strokes()
                    .all(|strokes| strokes.iter().skip(1).any(|other| entity(other) == entity(&strokes[0])));
                let across = nearest_line(&tail);
                let is_clear = tail.is_attached
                    && across.is_none_or(|other| other.distance(tail.tip) > NEAR_MISS * tail.length);
                let first = entity(&drawn[&rising([tail.points[0], tail.points[1]])][0]);
                let is_overshoot = strokes()
                    .all(|strokes| strokes.iter().any(|stroke| entity(stroke) == first))
                    && bounding.get(&first).is_some_and(|&length| tail.length < length);
                if turns_back || is_clear && strokes().all(|strokes| strokes.len() > 1) {
                    // One that is attached to nothing is met from both its ends.
                    if tail.is_attached || tail.points[0] < tail.points[tail.points.len() - 1] {
                        roots.push([tail.points[tail.points.len() - 1], tail.points[tail.points.len() - 2]]);
                        found.spikes.push(tail);
                    }
                } else if is_clear && is_overshoot {
                    found.overshoots.push(tail);
                } else {
                    let other_end = loose_ends
                        .nearest_neighbor_iter(tail.tip.into())
                        .map(|&end| DVec2::from(end))
                        .find(|&end| end != tail.tip);
                    // The next side of a polyline is often nearer than the gap is wide, so a loose end counts first.
                    let across = other_end
                        .filter(|end| {
                            across.is_none_or(|line| {
                                NEAR_MISS * end.distance(tail.tip) < line.distance(tail.tip)
                            })
                        })
                        .or(across);
                    open.push(Opening { at: tail.tip, across, entity: first });
                }
            }
            // A spike may have hidden the tail that it stood on.
            for &[root, next] in &roots {
                left.entry(root).or_default().retain(|&other| other != next);
            }
            tips = sorted(roots.drain(..).map(|[root, _]| root).filter(|root| left[root].len() == 1));
        }
        let width =
            |opening: &Opening| opening.across.map_or(f64::INFINITY, |other| other.distance(opening.at));
        found.opening = open.into_iter().min_by(|a, b| width(a).total_cmp(&width(b)));
        found
    }
}

fn tail(network: &Network, neighbours: &BTreeMap<usize, Vec<usize>>, tip: usize) -> Tail {
    let mut points = vec![tip, neighbours[&tip][0]];
    while let [one, other] = neighbours[&points[points.len() - 1]][..] {
        points.push(if one == points[points.len() - 2] { other } else { one });
    }
    let length = points.windows(2).map(|pair| network.segment([pair[0], pair[1]]).length()).sum();
    let is_attached = neighbours[&points[points.len() - 1]].len() > 2;
    Tail { tip: network.points[tip].at, length, points, is_attached }
}
