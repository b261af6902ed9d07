//! The named points and lines of an imported mesh. They go by position, which outlasts any split.

use glam::DVec2;
use rstar::RTree;
use rstar::primitives::Line;

use super::Model;
use super::places::Selection;
use crate::mesh::Bounds;

impl Model {
    pub(super) fn select_trace(&self, group: usize) -> Selection {
        let (pieces, origins) = (&self.traces[group], &self.nodes.origin);
        let is_points = pieces.iter().all(|[from, to]| from == to);
        let reach = 1e-9 * Bounds::around(origins.iter().copied()).size().length();
        let tree = RTree::bulk_load(
            pieces.iter().map(|[from, to]| Line::new(from.to_array(), to.to_array())).collect(),
        );
        let is_on = |point: DVec2| {
            let mut near =
                tree.locate_in_envelope_intersecting(Bounds::around([point]).grown(reach).envelope());
            near.any(|line| {
                let (from, along) = (DVec2::from(line.from), DVec2::from(line.to) - DVec2::from(line.from));
                along.normalize_or_zero().perp_dot(point - from).abs() <= reach
            })
        };
        let inside: Vec<bool> = origins.iter().map(|&origin| is_on(origin)).collect();
        let mut selection = self.select_where(|node| inside[*node as usize]);
        if !is_points {
            let middle = |[from, to]: [u32; 2]| origins[from as usize].midpoint(origins[to as usize]);
            selection.faces.retain(|&face| is_on(middle(self.ends(face))));
            selection.is_line = !selection.faces.is_empty();
        }
        selection
    }
}
