//! The named points and lines of an imported mesh. They go by position, which outlasts any split.

use glam::DVec2;
use rstar::RTree;
use rstar::primitives::Line;

use crate::mesh::Bounds;
use crate::model::ground::Ground;

/// A point this near to a trace, as a share of the model's size, is on it. It covers round-off.
const TOLERANCE: f64 = 1e-9;

pub struct Trace {
    tree: RTree<Line<[f64; 2]>>,
    reach: f64,
    pub is_points: bool,
}

impl Trace {
    pub fn of(ground: &Ground, group: usize) -> Self {
        let pieces = &ground.traces[group];
        let lines = pieces.iter().map(|[from, to]| Line::new(from.to_array(), to.to_array()));
        Self {
            tree: RTree::bulk_load(lines.collect()),
            reach: TOLERANCE * ground.nodes.meshed_bounds().size().length(),
            is_points: pieces.iter().all(|[from, to]| from == to),
        }
    }

    pub fn contains(&self, point: DVec2) -> bool {
        let around = Bounds::around([point]).grown(self.reach).envelope();
        self.tree.locate_in_envelope_intersecting(around).any(|line| {
            let (from, along) = (DVec2::from(line.from), DVec2::from(line.to) - DVec2::from(line.from));
            along.normalize_or_zero().perp_dot(point - from).abs() <= self.reach
        })
    }
}
