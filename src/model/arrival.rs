//! The state that regions arrive in: unstrained, and under their initial stress.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::{Element, Model, Region};
use crate::material::{Analysis, Fibre, Point, Tensor};
use crate::mesh::{EdgeId, Segment, Shape, centroid};
use crate::scenario::InitialStress;

/// The outline of a geostatic region.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Ground {
    Drawn(Shape),
    Meshed(Vec<[DVec2; 2]>),
}

impl Ground {
    fn crossings(&self, x: f64) -> Vec<f64> {
        match self {
            Self::Drawn(shape) => shape.crossings(x),
            Self::Meshed(sides) => {
                sides.iter().filter_map(|&[from, to]| Segment { from, to }.height_at(x)).collect()
            }
        }
    }
}

impl Model {
    /// The initial stress at the middle of a face.
    pub fn stress_in_situ(&self, face: EdgeId) -> Tensor {
        let [from, to] = self.ends(face).map(|node| self.nodes.origin[node as usize]);
        self.first_point(&self.elements[face.element()], from.midpoint(to)).stress
    }

    /// Brings regions in, in the shape that their nodes now give them.
    pub fn activate(&mut self, regions: &[usize]) {
        let arrival = 1 + self.regions.iter().map(|region| region.arrival).max().unwrap_or(0);
        for &region in regions {
            self.regions[region] = Region { active: true, arrival, ..self.regions[region] };
        }
        for index in 0..self.elements.len() {
            let element = &self.elements[index];
            if self.arrival(element) == arrival {
                let point = self.first_point(element, centroid(self.meshed_corners(element)));
                let start = Some(self.corners(element))
                    .filter(|&start| start != self.meshed_corners(element))
                    .map(Box::new);
                let element = &mut self.elements[index];
                (element.start, element.viscous) = (start, None);
                element.set_point(point);
            }
        }
        self.lump_masses();
        self.activate_structure(arrival);
    }

    fn activate_structure(&mut self, arrival: u32) {
        let Some(mut structure) = self.structure.take() else { return };
        let arrives = |triangle: usize| self.arrival(&self.elements[triangle]) == arrival;
        for cell in structure.cells.iter_mut().filter(|cell| arrives(cell.first)) {
            let shape: Vec<DVec2> = cell.nodes.iter().map(|&node| self.nodes.origin[node as usize]).collect();
            for (point, &natural) in cell.points.iter_mut().zip(cell.form.points()) {
                *point = self.first_point(&self.elements[cell.first], cell.form.interpolate(&shape, natural));
            }
        }
        structure
            .bars
            .iter_mut()
            .filter(|bar| arrives(structure.cells[bar.cell].first))
            .for_each(|bar| bar.fibre = Fibre::default());

        let mut ties = std::mem::take(&mut structure.ties);
        self.structure = Some(structure);
        for tie in &mut ties {
            if tie.corners.iter().any(|corner| self.arrival(&self.elements[corner.element()]) == arrival) {
                tie.grip = self.first_grip(tie);
            }
        }
        if let Some(structure) = &mut self.structure {
            structure.ties = ties;
        }
    }

    pub(super) fn first_point(&self, element: &Element, at: DVec2) -> Point {
        let stress = match self.regions[element.region as usize].initial_stress {
            InitialStress::Uniform(stress) => stress,
            InitialStress::Geostatic { k0, surcharge } => {
                let yy = self.gravity.y * self.overburden(at) - surcharge;
                Tensor {
                    xx: k0 * yy,
                    yy,
                    zz: if self.analysis == Analysis::PlaneStress { 0.0 } else { k0 * yy },
                    xy: 0.0,
                }
            }
        };
        self.material(element).law.first_point(stress)
    }

    /// The mass per area of the active geostatic regions above a point, as they were drawn: what
    /// has been dug out of them or built into them counts as the ground that it replaced.
    fn overburden(&self, at: DVec2) -> f64 {
        let active = self.ground.iter().filter(|(region, _)| self.regions[*region].active);
        let columns: Vec<(usize, Vec<f64>)> =
            active.map(|(region, shape)| (*region, shape.crossings(at.x))).collect();
        let mut levels: Vec<f64> = columns
            .iter()
            .flat_map(|column| &column.1)
            .copied()
            .filter(|&y| y > at.y)
            .chain([at.y])
            .collect();
        levels.sort_by(f64::total_cmp);
        let layer = |pair: &[f64]| {
            let covers = |crossings: &[f64]| {
                crossings.iter().filter(|&&y| y > 0.5 * (pair[0] + pair[1])).count() % 2 == 1
            };
            let (region, _) = columns.iter().rfind(|column| covers(&column.1))?;
            Some(self.materials[self.regions[*region].material].density * (pair[1] - pair[0]))
        };
        levels.windows(2).filter_map(layer).sum()
    }
}
