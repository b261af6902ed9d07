//! The stress that regions arrive with.

use glam::DVec2;

use super::element::Element;
use super::geometry::Ground;
use super::pore_water::level_at;
use super::regions::{Outline, Region};
use crate::material::{Analysis, Point, Tensor};
use crate::mesh::{EdgeId, centroid};
use crate::scenario::InitialStress;

impl Ground {
    /// The initial stress at the middle of a face.
    pub fn stress_in_situ(&self, face: EdgeId) -> Tensor {
        let [from, to] = self.ends(face).map(|node| self.origin(node));
        self.initial_point_at(&self.elements[face.element()], from.midpoint(to)).stress
    }

    /// The state that an element's centroid arrives in.
    pub fn initial_point(&self, element: &Element) -> Point {
        self.initial_point_at(element, centroid(self.meshed_corners(element)))
    }

    pub fn initial_point_at(&self, element: &Element, at: DVec2) -> Point {
        let stress = match self.region(element).initial_stress {
            InitialStress::Uniform(stress) => stress,
            InitialStress::Geostatic { k0, surcharge } => {
                let surcharge = if surcharge == 0.0 { self.shared_surcharge(element, at) } else { surcharge };
                let mut yy = self.gravity.y * self.overburden(at) - surcharge;
                if !self.water.level_in_situ.is_empty() {
                    // Ground with no pores bears the water's weight too.
                    let depth = (level_at(&self.water.level_in_situ, at.x) - at.y).max(0.0);
                    let is_porous = self.material(element).is_porous();
                    yy += if is_porous {
                        self.excess_in_situ(element, at)
                    } else {
                        -depth * self.water_weight()
                    };
                }
                Tensor {
                    xx: k0 * yy,
                    yy,
                    zz: if self.analysis == Analysis::PlaneStress { 0.0 } else { k0 * yy },
                    xy: 0.0,
                }
            }
        };
        self.material(element).law.initial_point(stress)
    }

    /// A layer that names no surcharge bears that of the others in its column. What is placed on it later does not.
    fn shared_surcharge(&self, element: &Element, at: DVec2) -> f64 {
        let of_layer = |(region, outline): &(usize, Outline)| match self.regions[*region] {
            Region {
                active: true,
                arrival,
                initial_stress: InitialStress::Geostatic { surcharge, .. },
                ..
            } if surcharge != 0.0 => {
                let counts = |&y: &f64| y > at.y || arrival == self.region(element).arrival;
                outline.crossings(at.x).iter().any(counts).then_some(surcharge)
            }
            _ => None,
        };
        self.geostatic.iter().filter_map(of_layer).fold(0.0, f64::max)
    }

    /// The mass per area of the active geostatic regions above a point, as they were drawn: what
    /// has been dug out of them or built into them counts as the ground that it replaced. Under water it is buoyant.
    fn overburden(&self, at: DVec2) -> f64 {
        let water_level = level_at(&self.water.level_in_situ, at.x);
        let active = self.geostatic.iter().filter(|(region, _)| self.regions[*region].active);
        let columns: Vec<(usize, Vec<f64>)> =
            active.map(|(region, shape)| (*region, shape.crossings(at.x))).collect();
        let mut levels: Vec<f64> = columns
            .iter()
            .flat_map(|column| &column.1)
            .copied()
            .chain([water_level])
            .filter(|&y| y > at.y)
            .chain([at.y])
            .collect();
        levels.sort_by(f64::total_cmp);
        // A void that was never meshed counts as the ground above it.
        let is_meshed = self.geostatic.iter().any(|(_, outline)| matches!(outline, Outline::Meshed(_)));
        let mut above = None;
        let layer = |pair: &[f64]| {
            let covers = |crossings: &[f64]| {
                crossings.iter().filter(|&&y| y > 0.5 * (pair[0] + pair[1])).count() % 2 == 1
            };
            above = columns
                .iter()
                .rfind(|column| covers(&column.1))
                .map(|column| column.0)
                .or(above.filter(|_| is_meshed));
            let (material, is_under) =
                (&self.materials[self.regions[above?].material], pair[1] <= water_level);
            let is_saturated = material.is_porous() && (is_under || self.water.is_saturated_in_situ);
            let buoyancy = if is_under { self.water.density } else { 0.0 };
            Some((material.density_at(is_saturated.into()) - buoyancy) * (pair[1] - pair[0]))
        };
        let from_the_top: Vec<f64> = levels.windows(2).rev().filter_map(layer).collect();
        from_the_top.into_iter().rev().sum()
    }
}
