//! Tells a real contact from two facets that only lie behind each other, such as the outer sides
//! of two tips that slide past each other.

use glam::DVec2;

use super::facets::{Facets, outward};
use crate::compute::lanes::Motion;

/// The sine of the least turn in an outline that makes a corner.
const CORNER: f64 = 0.2;

/// The deepest penetration of this pair that is a real contact.
///
/// Where a facet ends in a corner, the two bodies could also part across the facet beyond it. A pair
/// that penetrates much deeper than that is on the wrong side.
pub fn deepest_real(pair: [u32; 2], facets: &Facets, motion: &[Motion]) -> f64 {
    let at = |node: u32| motion[node as usize].position;
    let ends = pair.map(|facet| facets.ends(facet).map(at));
    let middles = ends.map(|[from, to]| 0.5 * (from + to));
    // The outline around the end of each facet that is nearer to the other facet.
    let [first, second] = [0, 1].map(|own| {
        let [from, to] = ends[own];
        let neighbours = facets.list[pair[own] as usize].neighbours;
        if from.distance_squared(middles[1 - own]) < to.distance_squared(middles[1 - own]) {
            Wedge { points: [at(facets.ends(neighbours[0])[0]), from, to], side: 0 }
        } else {
            Wedge { points: [from, to, at(facets.ends(neighbours[1])[1])], side: 1 }
        }
    });
    let sideways = first.depth_behind_side(&second).min(second.depth_behind_side(&first));
    pair.iter().fold(2.0 * sideways, |deepest, &facet| deepest.min(facets.list[facet as usize].depth))
}

/// Two facets in a row. `side` is the one that is not in the pair.
struct Wedge {
    points: [DVec2; 3],
    side: usize,
}

impl Wedge {
    fn depth_behind_side(&self, other: &Self) -> f64 {
        let normals = [0, 1].map(|facet| outward(self.points[facet + 1] - self.points[facet]));
        if normals[0].perp_dot(normals[1]) < CORNER {
            return f64::INFINITY;
        }
        other
            .points
            .iter()
            .map(|&point| (self.points[1] - point).dot(normals[self.side]))
            .fold(f64::NEG_INFINITY, f64::max)
    }
}
