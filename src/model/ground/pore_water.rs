//! Pore pressure and head, at nodes and within elements.

use glam::DVec2;

use super::element::Element;
use super::geometry::Ground;
use crate::mesh::triangle_area;

/// Round-off in a level, as a share of the model's size.
const LEVEL_TOLERANCE: f64 = 1e-9;

/// What a permeability is measured at, in a model that has no gravity of its own.
const STANDARD_GRAVITY: f64 = 9.81;

/// The height of a line that goes on level beyond its ends. Minus infinity if it has no points.
pub fn level_at(line: &[DVec2], x: f64) -> f64 {
    let after = line.partition_point(|point| point.x < x);
    match (after.checked_sub(1).map(|before| line[before]), line.get(after)) {
        (Some(from), Some(to)) => from.y + (to.y - from.y) * (x - from.x) / (to.x - from.x),
        (Some(end), None) | (None, Some(&end)) => end.y,
        (None, None) => f64::NEG_INFINITY,
    }
}

impl Ground {
    /// A node this near to a level of water lies at it.
    pub fn level_round_off(&self) -> f64 {
        LEVEL_TOLERANCE * self.nodes.meshed_bounds().size().length()
    }

    /// The pressure of a metre of head.
    pub fn water_weight(&self) -> f64 {
        self.water.density
            * if self.gravity == DVec2::ZERO { STANDARD_GRAVITY } else { self.gravity.length() }
    }

    /// The pressure that a node's height above y = 0 is worth. With no gravity it is worth none.
    pub fn elevation_pressure(&self, node: u32) -> f64 {
        -self.water.density * self.gravity.dot(self.origin(node) + self.offset)
    }

    /// Whether any of the cell over a triangle has water in its pores.
    pub fn is_wet(&self, triangle: usize) -> bool {
        self.elements[self.cell_over(triangle).triangles()].iter().any(|part| part.saturation > 0.0)
    }

    /// At a point of a triangle, by its barycentric weights.
    pub fn pore_pressure_at(&self, triangle: usize, weights: [f64; 3]) -> f64 {
        let nodes = self.elements[triangle].nodes.into_iter().zip(weights);
        let each = nodes.map(|(node, weight)| weight * self.water.nodes[node as usize].pressure);
        if self.is_wet(triangle) { each.sum() } else { 0.0 }
    }

    /// Likewise. It is the point's own height where there is no pressure.
    pub fn head_at(&self, triangle: usize, weights: [f64; 3]) -> f64 {
        let nodes = self.elements[triangle].nodes.into_iter().zip(weights);
        let elevation: f64 = nodes.map(|(node, weight)| weight * self.elevation_pressure(node)).sum();
        (self.pore_pressure_at(triangle, weights) + elevation) / self.water_weight()
    }

    /// At a point in or near an element.
    pub(super) fn excess_in_situ(&self, element: &Element, at: DVec2) -> f64 {
        let corners = self.meshed_corners(element);
        let part = |(corner, node): (usize, u32)| {
            let opposite = triangle_area([at, corners[(corner + 1) % 3], corners[(corner + 2) % 3]]);
            opposite * self.water.nodes.get(node as usize).map_or(0.0, |water| water.excess_in_situ)
        };
        element.nodes.into_iter().enumerate().map(part).sum::<f64>() / triangle_area(corners)
    }
}
