//! The triangles' stress, as the rest of the program reads it.

use glam::DVec2;
use rayon::prelude::*;
use smallvec::SmallVec;

use super::store::Triangles;
use crate::material::{Band, Point};
use crate::mesh::{EdgeId, centroid, triangle_area};
use crate::model::structures::BarPoint;
use crate::model::{Ground, MaterialState};

/// Energy is summed in parts of this many elements, so that the sum is the same on any threads.
const PER_PART: usize = 2048;

impl MaterialState for Triangles {
    fn point_at(&self, ground: &Ground, triangle: usize, _: [f64; 3]) -> Point {
        self.point(triangle).rotated(ground.rotation(&ground.elements[triangle]))
    }

    fn displacement_at(&self, ground: &Ground, triangle: usize, weights: [f64; 3]) -> DVec2 {
        (0..3).map(|corner| weights[corner] * ground.displacement(EdgeId::new(triangle, corner))).sum()
    }

    fn integration_points(&self, ground: &Ground, triangle: usize) -> (SmallVec<[Point; 4]>, Band) {
        (
            [self.point_at_centroid(ground, triangle)].into_iter().collect(),
            ground.band(&ground.elements[triangle]),
        )
    }

    fn bars(&self) -> &[BarPoint] {
        &[]
    }

    fn strain_energy(&self, ground: &Ground) -> f64 {
        let parts = ground.elements.par_chunks(PER_PART).enumerate().map(|(part, elements)| {
            let active = (part * PER_PART..).zip(elements).filter(|(_, element)| ground.is_active(element));
            let stored = active.map(|(index, element)| {
                let corners = ground.corners(element);
                let volume = triangle_area(corners) * ground.thickness_at(|| centroid(corners));
                ground.material(element).law.stored_energy(&self.point(index), ground.band(element)) * volume
            });
            stored.sum()
        });
        parts.collect::<Vec<f64>>().into_iter().fold(0.0, |sum, part| sum + part)
    }

    fn interface_energy(&self, _: &Ground) -> f64 {
        0.0
    }

    fn initialise(&mut self, ground: &Ground, arrival: u32) {
        for (index, element) in ground.elements.iter().enumerate() {
            if ground.region(element).arrival == arrival {
                self.set_state(ground, index, ground.initial_point(element).into());
            }
        }
    }
}
