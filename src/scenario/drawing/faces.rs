//! Finds the rings that a layer's lines enclose, and which of them are holes.

use std::collections::{BTreeMap, BTreeSet};

use glam::DVec2;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::network::{Edge, Network};
use crate::mesh::{Bounds, rising, sides, signed_area};

pub struct Faces {
    /// By their points: outlines anticlockwise, and holes clockwise.
    pub rings: Vec<Vec<usize>>,
    pub area: f64,
    /// Edges between two faces that make up one ring.
    pub dividers: BTreeSet<Edge>,
    /// Edges that are part of no loop.
    pub loose: BTreeSet<Edge>,
}

/// The edges of the closed route through these points.
pub fn edges_of(ring: &[usize]) -> impl Iterator<Item = Edge> {
    (0..ring.len()).map(|index| rising([ring[index], ring[(index + 1) % ring.len()]]))
}

/// The points that `edges` join to each point.
pub fn neighbours(edges: impl IntoIterator<Item = Edge>) -> BTreeMap<usize, Vec<usize>> {
    let mut neighbours: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for edge in edges {
        (0..2).for_each(|end| neighbours.entry(edge[end]).or_default().push(edge[1 - end]));
    }
    neighbours
}

impl Faces {
    /// A walk that keeps a face on its left goes clockwise only round the outside of something, so the
    /// clockwise loops are the rings. Faces that share a side lie within one.
    pub fn of(network: &Network, edges: &BTreeSet<Edge>) -> Self {
        let positions =
            |ring: &[usize]| ring.iter().map(|&point| network.points[point].at).collect::<Vec<_>>();
        let (mut rings, mut dividers, mut loose) = (Vec::new(), edges.clone(), BTreeSet::new());
        for ring in walks(network, edges).iter().flat_map(|walk| simple_loops(walk)) {
            if let [one, other] = ring[..] {
                loose.insert(rising([one, other]));
            } else if signed_area(&positions(&ring)) < 0.0 {
                rings.push(ring);
            }
        }
        for edge in rings.iter().flat_map(|ring| edges_of(ring)).chain(loose.iter().copied()) {
            dividers.remove(&edge);
        }
        let outlines: Vec<Vec<DVec2>> = rings.iter().map(|ring| positions(ring)).collect();
        let mut area = 0.0;
        for ((ring, outline), is_hole) in rings.iter_mut().zip(&outlines).zip(holes(&outlines)) {
            area += if is_hole { signed_area(outline) } else { -signed_area(outline) };
            if !is_hole {
                ring.reverse();
            }
        }
        Self { rings, area, dividers, loose }
    }
}

/// Goes once along each side of every edge, always taking the sharpest turn to the left.
fn walks(network: &Network, edges: &BTreeSet<Edge>) -> Vec<Vec<usize>> {
    let mut next: BTreeMap<[usize; 2], usize> = BTreeMap::new();
    for (point, mut fan) in neighbours(edges.iter().copied()) {
        let angle = |other: usize| {
            let step = network.points[other].at - network.points[point].at;
            libm::atan2(step.y, step.x)
        };
        fan.sort_by(|&a, &b| angle(a).total_cmp(&angle(b)));
        next.extend((0..fan.len()).map(|index| ([fan[(index + 1) % fan.len()], point], fan[index])));
    }
    let mut walks = Vec::new();
    while let Some((&[mut from, mut to], _)) = next.first_key_value() {
        let mut walk = Vec::new();
        while let Some(beyond) = next.remove(&[from, to]) {
            walk.push(from);
            (from, to) = (to, beyond);
        }
        walks.push(walk);
    }
    walks
}

/// Cuts a closed walk wherever it comes back to a point.
fn simple_loops(walk: &[usize]) -> Vec<Vec<usize>> {
    let (mut loops, mut path, mut places) = (Vec::new(), Vec::new(), BTreeMap::new());
    for &point in walk.iter().chain(&walk[..1]) {
        if let Some(&place) = places.get(&point) {
            let closed = path.split_off(place);
            closed.iter().for_each(|point| _ = places.remove(point));
            loops.push(closed);
        }
        places.insert(point, path.len());
        path.push(point);
    }
    loops
}

/// Whether each ring lies inside an odd number of others.
fn holes(rings: &[Vec<DVec2>]) -> Vec<bool> {
    let entry = |(index, ring): (usize, &Vec<DVec2>)| {
        GeomWithData::new(Rectangle::from_aabb(Bounds::around(ring.iter().copied()).envelope()), index)
    };
    let tree = RTree::bulk_load(rings.iter().enumerate().map(entry).collect());
    let is_hole = |index: usize| {
        // Rings may share a vertex, but never the middle of a side.
        let point = rings[index][0].midpoint(rings[index][1]);
        let others = tree.locate_all_at_point(point.into()).filter(|other| other.data != index);
        let heights =
            others.flat_map(|other| sides(&rings[other.data])).filter_map(|side| side.height_at(point.x));
        heights.filter(|&height| height > point.y).count() % 2 == 1
    };
    (0..rings.len()).map(is_hole).collect()
}
