//! Where a model's cracks run, as it was meshed.

use glam::DVec2;

use crate::mesh::{Bounds, Neighbour};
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
