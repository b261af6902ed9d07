//! Finds the element at a point.

use glam::DVec2;

use crate::compute::team;
use crate::mesh::triangle_area;
use crate::model::ground::Ground;

/// A point may lie outside an element by this much, in barycentric coordinates, as it does between
/// a curved outline and its chord.
const OUTSIDE: f64 = 0.1;
/// Where elements meet, these break the tie in the same measure: first against absent elements,
/// then against each later arrival.
const IF_ABSENT: f64 = 1e-4;
const PER_ARRIVAL: f64 = 1e-9;

/// The element that was meshed over a point, by preference the one longest active, and the point's
/// barycentric coordinates in it.
pub fn locate(ground: &Ground, point: DVec2) -> Option<(usize, [f64; 3])> {
    let is_near = |index: usize| {
        // That far outside is well within this much of its box, which is told sooner.
        let [a, b, c] = ground.meshed_corners(&ground.elements[index]);
        let (least, most) = (a.min(b).min(c), a.max(b).max(c));
        !(point - least.midpoint(most)).abs().cmpgt(most - least).any()
    };
    let (mut best, mut best_depth) = (None, f64::NEG_INFINITY);
    for index in team::filter(ground.elements.len(), is_near).into_iter().map(|index| index as usize) {
        let element = &ground.elements[index];
        let ([a, b, c], region) = (ground.meshed_corners(element), ground.region(element));
        let weights = [[point, b, c], [a, point, c], [a, b, point]]
            .map(|part| triangle_area(part) / triangle_area([a, b, c]));
        let least = weights[0].min(weights[1]).min(weights[2]);
        let depth =
            least.min(0.0) - if region.active { PER_ARRIVAL * f64::from(region.arrival) } else { IF_ABSENT };
        if least > -OUTSIDE && depth > best_depth {
            (best, best_depth) = (Some((index, weights)), depth);
        }
    }
    best
}
