//! Regular grids: their nodes are handed to the triangulation, with each cell's diagonal.

use glam::DVec2;

use super::graph::{SegmentTree, nearest_in};
use super::{Bounds, Region};

#[derive(Clone, Copy)]
pub struct Grid {
    bounds: Bounds,
    cells: [usize; 2],
}

/// How a grid node stands to the outlines and joints.
#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    OnLine,
    /// So near a line that it would leave a sliver.
    Crowded,
    Clear,
}

impl Grid {
    pub fn of(region: &Region) -> Option<Self> {
        region.grid.map(|cells| Self { bounds: region.shape.bounds(), cells })
    }

    pub fn cell(self) -> DVec2 {
        self.bounds.size() / DVec2::new(self.cells[0] as f64, self.cells[1] as f64)
    }

    /// Row by row from the lower left.
    pub fn nodes(self) -> impl Iterator<Item = DVec2> {
        let along = move |axis: usize, index: usize| match index == self.cells[axis] {
            true => self.bounds.max[axis],
            false => {
                self.bounds.min[axis] + self.bounds.size()[axis] * index as f64 / self.cells[axis] as f64
            }
        };
        (0..=self.cells[1]).flat_map(move |row| {
            (0..=self.cells[0]).map(move |column| DVec2::new(along(0, column), along(1, row)))
        })
    }

    /// Each cell's lower left and upper right node.
    pub fn diagonals(self) -> impl Iterator<Item = [usize; 2]> {
        let width = self.cells[0] + 1;
        (0..self.cells[1])
            .flat_map(move |row| (0..width - 1).map(move |column| row * width + column))
            .map(move |node| [node, node + width + 1])
    }

    pub fn standing(self, node: DVec2, lines: &SegmentTree, tolerance: f64) -> Standing {
        match nearest_in(lines, node).map(|(_, foot)| foot.distance(node)) {
            Some(distance) if distance <= tolerance => Standing::OnLine,
            Some(distance) if distance < 0.4 * self.cell().min_element() => Standing::Crowded,
            _ => Standing::Clear,
        }
    }
}
