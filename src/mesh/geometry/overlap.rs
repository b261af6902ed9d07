//! Finds bodies that occupy the same space.

use glam::DVec2;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::bounds::Bounds;
use super::triangle::{centroid, triangle_area};

/// Rounded coordinates may sink a body into another by this share of an element's size.
const OVERLAP_TOLERANCE: f64 = 0.005;

/// The first two triangles of different bodies that overlap, and a point near both.
pub fn first_overlap(triangles: &[([DVec2; 3], usize)]) -> Option<(usize, usize, DVec2)> {
    let first_body = triangles.first()?.1;
    let entries = triangles.iter().enumerate().filter(|(_, triangle)| triangle.1 != first_body);
    let entry = |(index, (corners, _)): (usize, &([DVec2; 3], usize))| {
        GeomWithData::new(Rectangle::from_aabb(Bounds::around(*corners).envelope()), index)
    };
    let tree = RTree::bulk_load(entries.map(entry).collect());
    triangles.iter().enumerate().find_map(|(index, &(corners, body))| {
        tree.locate_in_envelope_intersecting(Bounds::around(corners).envelope()).find_map(|entry| {
            let (other, other_body) = triangles[entry.data];
            let smaller = if triangle_area(corners) < triangle_area(other) { corners } else { other };
            let penetrates = || {
                penetration(corners, other).min(penetration(other, corners))
                    > OVERLAP_TOLERANCE * triangle_area(smaller).sqrt()
            };
            (other_body != body && penetrates()).then_some((index, entry.data, centroid(smaller)))
        })
    })
}

/// The least that `other` must move to be clear of one of the triangle's edges.
fn penetration(triangle: [DVec2; 3], other: [DVec2; 3]) -> f64 {
    let behind = |edge: usize| {
        let inward = (triangle[(edge + 1) % 3] - triangle[edge]).perp().normalize();
        other.iter().map(|&corner| (corner - triangle[edge]).dot(inward)).fold(f64::NEG_INFINITY, f64::max)
    };
    (0..3).map(behind).fold(f64::INFINITY, f64::min)
}
