//! The solver's stress, as the rest of the program reads it.

use glam::DVec2;
use smallvec::SmallVec;

use super::solver::Solver;
use crate::compute::team;
use crate::material::{Analysis, Band, Point};
use crate::mesh::{Each, EdgeId, centroid, triangle_area};
use crate::model::structures::{BarPiece, Strands};
use crate::model::{Ground, MaterialState};

/// Energy is summed in parts of this many elements, so that the sum is the same on any threads.
const PER_PART: usize = 2048;

impl MaterialState for Solver {
    fn point_at(&self, ground: &Ground, triangle: usize, _: [f64; 3]) -> Point {
        self.triangles.point(triangle).rotated(ground.rotation(&ground.elements[triangle]))
    }

    fn displacement_at(&self, ground: &Ground, triangle: usize, weights: [f64; 3]) -> DVec2 {
        (0..3).map(|corner| weights[corner] * ground.displacement(EdgeId::new(triangle, corner))).sum()
    }

    fn integration_points(&self, ground: &Ground, triangle: usize) -> SmallVec<[(Point, Band); 4]> {
        [(self.point_at_centroid(ground, triangle), ground.band(&ground.elements[triangle]))]
            .into_iter()
            .collect()
    }

    fn nodal_forces(&self, ground: &Ground, cell: usize) -> Each<DVec2> {
        let (corners, stress) =
            (ground.corners(&ground.elements[cell]), self.point_at_centroid(ground, cell).stress);
        let (centre, is_ring) = (centroid(corners), ground.analysis == Analysis::Axisymmetric);
        let hoop = if is_ring { stress.zz * triangle_area(corners) / (3.0 * centre.x) } else { 0.0 };
        let at = |corner: usize| {
            0.5 * stress.traction((corners[(corner + 2) % 3] - corners[(corner + 1) % 3]).perp())
                + hoop * DVec2::X
        };
        (0..3).map(|corner| at(corner) * ground.thickness_at(|| centre)).collect()
    }

    fn position(&self, ground: &Ground, node: u32) -> DVec2 {
        ground.position(node)
    }

    fn bars(&self, _: &Ground) -> Vec<BarPiece> {
        self.structures.strands.bar_pieces().collect()
    }

    fn strands(&self) -> &Strands {
        &self.structures.strands
    }

    fn strain_energy(&self, ground: &Ground) -> f64 {
        let parts = team::map(ground.elements.chunks(PER_PART).enumerate(), |(part, elements)| {
            let active = (part * PER_PART..).zip(elements).filter(|(_, element)| ground.is_active(element));
            let stored = active.map(|(index, element)| {
                let corners = ground.corners(element);
                let volume = triangle_area(corners) * ground.thickness_at(|| centroid(corners));
                ground.material(element).law.stored_energy(&self.triangles.point(index), ground.band(element))
                    * volume
            });
            stored.sum::<f64>()
        });
        parts.into_iter().fold(self.structures.strands.stored_energy(), |sum, part| sum + part)
    }

    fn interface_energy(&self, ground: &Ground) -> f64 {
        let active = self.structures.interfaces.points().filter(|point| point.is_active(ground));
        active.fold(0.0, |sum, point| sum + point.law.stored_energy(point.state) * point.area)
    }

    fn initialise(&mut self, ground: &Ground, arrival: u32) {
        for (index, element) in ground.elements.iter().enumerate() {
            if ground.region(element).arrival == arrival {
                self.triangles.set_point(ground, index, ground.initial_point(element));
            }
        }
        let arrives = |corner: &EdgeId| ground.region(&ground.elements[corner.element()]).arrival == arrival;
        for point in self.structures.interfaces.points_mut().filter(|point| point.corners.iter().any(arrives))
        {
            point.arrive(|corner| {
                let (element, at) = (&ground.elements[corner.element()], ground.origin(ground.node(corner)));
                if arrives(&corner) {
                    ground.initial_point_at(element, at).stress
                } else {
                    self.triangles.stress(corner.element()).rotated(ground.rotation(element))
                }
            });
        }
    }
}
