//! Estimates the size of a mesh before it is made.

use crate::material::FaceLaw;
use crate::mesh::{Bounds, ElementType, JointSet};
use crate::scenario::input::problem::{Problems, Span};
use crate::scenario::limits;
use crate::scenario::plan::parts::Region;
use crate::text::brief;

/// The area of an equilateral triangle with unit sides.
pub const UNIT_TRIANGLE: f64 = 0.433;
/// About how many elements the grading around a hole adds for each edge of its outline.
const ELEMENTS_PER_HOLE_EDGE: f64 = 8.0;
/// A region smaller than this share of the whole model has too few digits left to be meshed.
const MIN_REGION_SIZE: f64 = 1e-8;

/// Refuses, from the sizes alone, a mesh that would be too large to make.
pub fn check_limits(
    regions: &[Region],
    form: ElementType,
    sets: &[(JointSet, FaceLaw, Span)],
    problems: &mut Problems,
) {
    let mut counts: Vec<(f64, Span)> = Vec::new();
    for region in regions {
        let outline = region.shape.perimeter() / region.size;
        let count = match (region.material, region.grid) {
            (None, _) => ELEMENTS_PER_HOLE_EDGE * outline,
            (_, Some([nx, ny])) => 2.0 * nx as f64 * ny as f64,
            _ => (region.shape.area() / (UNIT_TRIANGLE * region.size * region.size)).max(outline),
        };
        counts.push((count, region.size_span));
    }
    let mut joints = 0.0;
    for (index, (set, _, span)) in sets.iter().enumerate() {
        let host = &regions[set.region];
        let lines = host.shape.area() / set.spacing;
        let others = sets[..index].iter().filter(|other| other.0.region == set.region);
        let crossings: f64 = others
            .map(|(other, ..)| lines / other.spacing * set.direction().perp_dot(other.direction()).abs())
            .sum();
        counts.push((2.0 * (lines / host.size + crossings), *span));
        joints += set.count(host.shape.bounds());
        if joints > limits::JOINTS {
            let cause = format!(
                "this would make about {} joints; the limit is {}",
                brief(joints),
                brief(limits::JOINTS)
            );
            return problems.refuse(*span, cause, "widen `spacing`, or lengthen `persistence` and `bridge`");
        }
    }
    let total = form.triangle().triangles().len() as f64 * counts.iter().map(|count| count.0).sum::<f64>();
    if let Some(&(_, span)) =
        counts.iter().max_by(|a, b| a.0.total_cmp(&b.0)).filter(|_| total > limits::ELEMENTS)
    {
        let cause = format!(
            "this would make about {} elements; the limit is {}",
            brief(total),
            brief(limits::ELEMENTS)
        );
        problems.refuse(
            span,
            cause,
            format!("make the mesh at least {} times coarser", brief((total / limits::ELEMENTS).sqrt())),
        );
    }
    let extent =
        regions.iter().filter(|region| region.material.is_some()).map(|region| region.shape.bounds());
    let extent = extent.fold(Bounds::EMPTY, Bounds::union).size().max_element();
    if let Some(region) =
        regions.iter().find(|region| region.shape.bounds().size().min_element() < MIN_REGION_SIZE * extent)
    {
        let cause = format!("`{}` is too small to mesh in a model {} m across", region.name, brief(extent));
        problems.refuse(region.span, cause, "check its coordinates and their units");
    }
}
