//! Where a model's cracks run, as it was meshed.

use glam::DVec2;

use crate::mesh::{Bounds, EdgeId, Neighbour};
use crate::model::Ground;

pub struct Cracks(Vec<[DVec2; 2]>);

impl Cracks {
    pub fn of(ground: &Ground) -> Self {
        let faces = ground.edges().filter(|&edge| ground.edge(edge).neighbour == Neighbour::Crack);
        Self(
            faces
                .map(|edge| ground.ends(edge).map(|node| ground.nodes.origin[node as usize] + ground.offset))
                .collect(),
        )
    }

    /// To the furthest point of the nearest crack. `None` unless that gets most of the way to `reach`.
    pub fn angle(&self, from: DVec2, reach: f64) -> Option<f64> {
        let nearer = |a: &DVec2, b: &DVec2| a.distance(from).total_cmp(&b.distance(from));
        let mut reached = vec![self.0.iter().map(|ends| ends[0]).min_by(nearer)?];
        let mut next = 0;
        while let Some(&here) = reached.get(next) {
            for &[_, end] in self.0.iter().filter(|ends| ends[0] == here) {
                if end.distance(from) <= reach && !reached.contains(&end) {
                    reached.push(end);
                }
            }
            next += 1;
        }
        let way = reached.into_iter().max_by(nearer)? - from;
        (way.length() > 0.8 * reach).then(|| way.to_angle().to_degrees())
    }

    /// From the origin, within 45 degrees of a direction.
    pub fn reach(&self, towards: DVec2) -> Option<f64> {
        let ways = self.0.iter().map(|ends| ends[0]);
        ways.filter(|way| way.dot(towards) > way.perp_dot(towards).abs()).map(DVec2::length).reduce(f64::max)
    }

    /// The major axis of the faces' ends, from 45 to 225 degrees, so that level and upright lie well within. `None` if there are none.
    pub fn trend(&self, [left, bottom, right, top]: [f64; 4]) -> Option<f64> {
        let bounds = Bounds { min: DVec2::new(left, bottom), max: DVec2::new(right, top) };
        let points: Vec<DVec2> =
            self.0.iter().map(|ends| ends[0]).filter(|&end| bounds.contains(end)).collect();
        let centre = points.iter().sum::<DVec2>() / points.len() as f64;
        let doubled: DVec2 = points.iter().map(|&point| (point - centre).rotate(point - centre)).sum();
        (points.len() > 2).then(|| (0.5 * doubled.to_angle().to_degrees() - 45.0).rem_euclid(180.0) + 45.0)
    }

    pub fn height_share(&self, [left, bottom, right, top]: [f64; 4]) -> f64 {
        let bounds = Bounds { min: DVec2::new(left, bottom), max: DVec2::new(right, top) };
        let inside = self.0.iter().filter(|ends| ends.iter().any(|&end| bounds.contains(end)));
        let mut spans: Vec<[f64; 2]> =
            inside.map(|[from, to]| [from.y.min(to.y), from.y.max(to.y).min(top)]).collect();
        spans.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let (covered, _) = spans.into_iter().fold((0.0, bottom), |(covered, level), [low, high]| {
            (covered + (high - low.max(level)).max(0.0), level.max(high))
        });
        covered / (top - bottom)
    }
}

/// By area, of the elements that have sunk by more than `sunk`.
pub fn single_triangles(ground: &Ground, sunk: f64) -> f64 {
    let (mut caved, mut single) = (0.0, 0.0);
    for edge in ground.edges().filter(|edge| *edge == EdgeId::new(edge.element(), 0)) {
        let node = ground.node(edge) as usize;
        if ground.nodes.origin[node].y - ground.nodes.motion[node].position.y > sunk {
            let is_held =
                |edge| matches!(ground.edge(edge).neighbour, Neighbour::Bonded(_) | Neighbour::Cohesive(_));
            let area = ground.elements[edge.element()].area;
            caved += area;
            single += if [edge, edge.next(), edge.previous()].into_iter().any(is_held) { 0.0 } else { area };
        }
    }
    single / caved
}
