//! Lays one lattice of lines over a body, so that the quadrilaterals of all its regions conform.

use std::collections::BTreeMap;

use glam::DVec2;

use super::grid::Grid;
use super::sizing::Sizing;
use crate::mesh::geometry::bounds::Bounds;
use crate::mesh::geometry::segment::Segment;
use crate::mesh::geometry::shape::Shape;
use crate::mesh::layout::Region;

/// A mark gets a line of its own only this many sizes from the next.
const MARK_CLEARANCE: f64 = 0.3;

/// A grid for each of the solid `parts` whose sides all run along the axes, unless it has its own
/// or a shape of another kind cuts into it.
pub fn grids(regions: &[Region], parts: &[usize], marks: &[Bounds], tolerance: f64) -> BTreeMap<usize, Grid> {
    let (aligned, others): (Vec<usize>, Vec<usize>) =
        parts.iter().partition(|&&part| is_axis_aligned(&regions[part], tolerance));
    let aligned_regions: Vec<&Region> = aligned.iter().map(|&part| &regions[part]).collect();
    let lines = [0, 1].map(|axis| lines(&aligned_regions, marks, axis, tolerance));
    let grid = |&part: &usize| {
        let bounds = regions[part].shape.bounds();
        let is_cut = others
            .iter()
            .any(|&other| other > part && regions[other].shape.bounds().meets(bounds.grown(-tolerance)));
        let within = |axis: usize| {
            let span = bounds.min[axis] - tolerance..=bounds.max[axis] + tolerance;
            lines[axis].iter().copied().filter(|line| span.contains(line)).collect()
        };
        (regions[part].body.is_some() && regions[part].grid.is_none() && !is_cut)
            .then(|| (part, Grid([0, 1].map(within))))
    };
    aligned.iter().filter_map(grid).collect()
}

fn is_axis_aligned(Region { shape, size, .. }: &Region, tolerance: f64) -> bool {
    !matches!(shape, Shape::Circle { .. })
        && shape.outline(*size).iter().all(|side| (side.to - side.from).abs().min_element() <= tolerance)
}

/// Where the lines cross one axis, in rising order.
fn lines(regions: &[&Region], marks: &[Bounds], axis: usize, tolerance: f64) -> Vec<f64> {
    let covering = |at: f64| {
        regions.iter().filter(move |region| {
            (region.shape.bounds().min[axis]..region.shape.bounds().max[axis]).contains(&at)
        })
    };
    let size = |at: f64| covering(at).map(|region| region.size).fold(f64::INFINITY, f64::min);
    // A region's own grid decides for all that lie beside it.
    let is_open = |at: f64| {
        covering(at).any(|region| region.body.is_some()) && covering(at).all(|region| region.grid.is_none())
    };

    let mut fixed: Vec<f64> = Vec::new();
    for region in regions {
        fixed.extend(region.shape.outline(region.size).iter().map(|side| side.from[axis]));
        fixed.extend(Grid::of(region).iter().flat_map(|grid| &grid.0[axis]));
    }
    for at in marks.iter().flat_map(|mark| [mark.min[axis], mark.max[axis]]) {
        if is_open(at) && fixed.iter().all(|line| (line - at).abs() > MARK_CLEARANCE * size(at)) {
            fixed.push(at);
        }
    }
    fixed.sort_by(f64::total_cmp);
    fixed.dedup_by(|later, earlier| *later - *earlier <= tolerance);

    let stretches =
        || fixed.windows(2).map(|ends| Segment { from: ends[0] * DVec2::X, to: ends[1] * DVec2::X });
    let sized = stretches().map(|stretch| (stretch, size(stretch.at(0.5).x)));
    let sizing = Sizing::new(sized.clone().filter(|(_, size)| size.is_finite()));
    let open = sized.filter(|(stretch, _)| is_open(stretch.at(0.5).x));
    let mut lines: Vec<f64> =
        open.flat_map(|(stretch, size)| sizing.divide(stretch, size)).map(|point| point.x).collect();
    lines.extend(&fixed);
    lines.sort_by(f64::total_cmp);
    lines
}
