//! Grids of rectangles: their nodes are handed to the triangulation, with each cell's diagonal.

use glam::DVec2;

use crate::mesh::geometry::segment::{SegmentTree, nearest_in};
use crate::mesh::layout::Region;

/// A grid node nearer to a line than this share of the grid's spacing is left out, or it would leave a
/// sliver.
const LINE_CLEARANCE: f64 = 0.4;

/// Where its lines cross x, and y, in rising order.
#[derive(Clone)]
pub struct Grid(pub [Vec<f64>; 2]);

/// How near a grid node lies to the outlines and joints.
#[derive(Clone, Copy, PartialEq)]
pub enum Proximity {
    OnLine,
    /// So near a line that it would leave a sliver.
    Crowded,
    Clear,
}

impl Grid {
    /// The regular grid that a region asks for, if it does.
    pub fn of(region: &Region) -> Option<Self> {
        let (cells, bounds) = (region.grid?, region.shape.bounds());
        let lines = |axis: usize| {
            let inner = (0..cells[axis])
                .map(|index| bounds.min[axis] + bounds.size()[axis] * index as f64 / cells[axis] as f64);
            inner.chain([bounds.max[axis]]).collect()
        };
        Some(Self([0, 1].map(lines)))
    }

    pub fn count(&self) -> usize {
        self.0[0].len().saturating_mul(self.0[1].len())
    }

    /// Row by row from the lower left.
    pub fn nodes(&self) -> impl Iterator<Item = DVec2> {
        self.0[1].iter().flat_map(|&y| self.0[0].iter().map(move |&x| DVec2::new(x, y)))
    }

    /// Each cell's lower left and upper right node.
    pub fn diagonals(&self) -> impl Iterator<Item = [usize; 2]> {
        let width = self.0[0].len();
        (1..self.0[1].len())
            .flat_map(move |row| (1..width).map(move |column| row * width + column))
            .map(move |node| [node - width - 1, node])
    }

    pub fn proximity(&self, node: DVec2, lines: &SegmentTree, tolerance: f64) -> Proximity {
        match nearest_in(lines, node).map(|(_, foot)| foot.distance(node)) {
            Some(distance) if distance <= tolerance => Proximity::OnLine,
            Some(distance) if distance < LINE_CLEARANCE * self.spacing(node) => Proximity::Crowded,
            _ => Proximity::Clear,
        }
    }

    /// The shortest side that meets a node.
    fn spacing(&self, node: DVec2) -> f64 {
        let beside = |axis: usize| {
            let (lines, own) = (&self.0[axis], self.0[axis].partition_point(|&line| line < node[axis]));
            lines[own.saturating_sub(1)..lines.len().min(own + 2)].windows(2).map(|pair| pair[1] - pair[0])
        };
        beside(0).chain(beside(1)).fold(f64::INFINITY, f64::min)
    }
}
