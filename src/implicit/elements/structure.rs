//! The state at every integration point of the cells, interfaces, joints, bars and strands, as last committed.

use glam::{DVec2, DVec4};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::strain_gradient::{Gradient, gradient_strains, gradients_of};
use super::strains::{StrainColumns, cell_strains};
use crate::material::{Band, Point, SteelState, Tensor};
use crate::mesh::{Each, EdgeId};
use crate::model::structures::{BarPiece, BarPoint, InterfacePoint, JointPoint, Strands, lesser_traction};
use crate::model::{Cell, Ground, MaterialState};

/// Neighbouring cells hand a crack to the same side, away from this. Few cracks lie along it.
const TIE_BREAK: DVec2 = DVec2::new(0.92, 0.38);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Structure {
    /// In the order of the ground's cells.
    pub cells: Vec<CellState>,
    pub interfaces: Vec<InterfacePoint>,
    pub bars: Vec<BarPoint>,
    #[serde(default)]
    pub joints: Vec<JointPoint>,
    #[serde(default)]
    pub strands: Strands,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CellState {
    pub band: Band,
    /// Its integration points, along x and y.
    pub points: Vec<Point>,
    /// The volume that each point stands for.
    pub volumes: Vec<f64>,
    /// At each point of quadratic concrete.
    #[serde(default)]
    pub gradients: Vec<Gradient>,
    /// Of each point, below the level from which its cohesion grows. Empty if none is.
    #[serde(default)]
    pub depths: Vec<f64>,
}

impl Structure {
    /// With nothing but cells. All points of a cell start in the state of its first triangle.
    pub fn of_cells(ground: &Ground, state_of: impl Fn(usize) -> Point) -> Self {
        let cells = ground.all_cells().map(|cell| CellState {
            band: ground.cell_band(cell),
            gradients: gradients_of(ground, cell),
            depths: depths_of(ground, cell),
            points: vec![state_of(cell.first); cell.form.points().len()],
            volumes: ground.point_volumes(cell).into_vec(),
        });
        Self {
            cells: cells.collect(),
            interfaces: Vec::new(),
            bars: Vec::new(),
            joints: Vec::new(),
            strands: Strands::default(),
        }
    }

    /// The state at a triangle's centroid, with its cracks spread over the band that it has as an element of its own.
    pub fn triangle_point(&self, ground: &Ground, triangle: usize) -> Point {
        let (index, mut point) = (ground.cells.index_of(triangle), self.point_at_centroid(ground, triangle));
        if !ground.is_format_1 {
            // A quadratic cell is two triangles wide, and only one row of them may take its crack.
            let (shape, element) = (ground.meshed_shape(ground.cell(index)), &ground.elements[triangle]);
            let own = element.nodes.map(|node| ground.origin(node));
            point.history.keep_cracks(|normal| {
                let normal = if normal.dot(TIE_BREAK) < 0.0 { -normal } else { normal };
                let (near, far) = extent(&shape, normal);
                let (from, to) = extent(&own, normal);
                (from..to).contains(&(0.75 * near + 0.25 * far))
            });
            point.history.spread([self.cells[index].band, ground.band(element)]);
        }
        point
    }

    /// Divides the strengths of the joints and interfaces once more.
    pub fn reduce_strength(&mut self, ground: &Ground, factor: f64) {
        for point in self.joints.iter_mut().filter(|point| !ground.is_exempt(point.corners)) {
            point.joint.law = point.joint.law.reduced(factor);
        }
        self.interfaces.iter_mut().for_each(|point| point.reduce_strength(ground, factor));
    }

    fn stress_at(&self, ground: &Ground, corner: EdgeId) -> Tensor {
        self.point_at(ground, corner.element(), corner.weights()).stress
    }
}

fn depths_of(ground: &Ground, cell: Cell) -> Vec<f64> {
    let height = |point: DVec2| cell.form.interpolate(&ground.meshed_shape(cell), point).y + ground.offset.y;
    let depths = cell.form.points().iter().map(|&point| ground.law(cell.first).depth_at(|| height(point)));
    if depths.clone().any(|depth| depth > 0.0) { depths.collect() } else { Vec::new() }
}

fn extent(corners: &[DVec2], along: DVec2) -> (f64, f64) {
    let each = corners.iter().map(|corner| corner.dot(along));
    each.fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), at| (least.min(at), most.max(at)))
}

impl MaterialState for Structure {
    /// The stress is interpolated; the history is that of the nearest integration point.
    fn point_at(&self, ground: &Ground, triangle: usize, weights: [f64; 3]) -> Point {
        let index = ground.cells.index_of(triangle);
        let (cell, points) = (ground.cell(index), &self.cells[index].points);
        let shares = cell.form.point_weights(cell.natural(triangle, weights));
        let nearest = (0..shares.len()).max_by(|&a, &b| shares[a].total_cmp(&shares[b])).unwrap_or(0);
        let stress =
            points.iter().zip(shares).fold(Tensor::ZERO, |sum, (point, share)| sum + point.stress * share);
        Point { stress, history: points[nearest].history }
    }

    fn displacement_at(&self, ground: &Ground, triangle: usize, weights: [f64; 3]) -> DVec2 {
        let (cell, mut nodal) = (ground.cell_over(triangle), [DVec2::ZERO; 8]);
        for (corner, &node) in (3 * cell.first as u32..).zip(cell.form.triangles().as_flattened()) {
            nodal[node] = ground.displacement(EdgeId(corner));
        }
        cell.form.interpolate(&nodal, cell.natural(triangle, weights))
    }

    fn integration_points(&self, ground: &Ground, triangle: usize) -> SmallVec<[(Point, Band); 4]> {
        let state = &self.cells[ground.cells.index_of(triangle)];
        state.points.iter().map(|&point| (point, state.band)).collect()
    }

    fn nodal_forces(&self, ground: &Ground, cell: usize) -> Each<DVec2> {
        let (CellState { points, volumes, gradients, .. }, cell) = (&self.cells[cell], ground.cell(cell));
        let mut forces = Each::from_elem(DVec2::ZERO, cell.nodes.len());
        let mut add = |strains: Vec<StrainColumns>, stress: DVec4, volume: f64| {
            for (force, columns) in forces.iter_mut().zip(strains) {
                *force += volume * DVec2::from(columns.map(|column| column.dot(stress)));
            }
        };
        for (point, strains) in cell_strains(ground, cell, volumes).into_iter().enumerate() {
            add(strains, points[point].stress.as_stress(), volumes[point]);
        }
        if !gradients.is_empty() {
            for (point, strains) in gradient_strains(ground, cell).into_iter().enumerate() {
                add(strains, gradients[point].stress, volumes[point]);
            }
        }
        forces
    }

    fn position(&self, ground: &Ground, node: u32) -> DVec2 {
        ground.origin(node)
    }

    fn bars(&self, ground: &Ground) -> Vec<BarPiece> {
        self.bars.iter().filter(|bar| bar.is_active(ground)).map(|bar| bar.piece(ground)).collect()
    }

    fn strands(&self) -> &Strands {
        &self.strands
    }

    fn strain_energy(&self, ground: &Ground) -> f64 {
        let in_cells = ground.active_cells().flat_map(|(index, cell)| {
            let (law, state) = (ground.law(cell.first), &self.cells[index]);
            let in_points = state.points.iter().map(|point| law.stored_energy(point, state.band));
            let in_gradients = state.gradients.iter().map(|gradient| gradient.stored_energy());
            let each = in_points.zip(&state.volumes).chain(in_gradients.zip(&state.volumes));
            each.map(|(energy, volume)| energy * volume)
        });
        let bars = self.bars.iter().filter(|bar| bar.is_active(ground));
        let in_bars = bars.map(BarPoint::stored_energy);
        in_cells.chain(in_bars).fold(self.strands.stored_energy(), |sum, energy| sum + energy)
    }

    fn interface_energy(&self, ground: &Ground) -> f64 {
        let active = self.interfaces.iter().filter(|point| point.is_active(ground));
        let joints = self.joints.iter().filter(|point| point.is_active(ground));
        let in_joints =
            joints.fold(0.0, |sum, point| sum + point.joint.stored_energy(point.state) * point.area);
        active.fold(in_joints, |sum, point| sum + point.law.stored_energy(point.state) * point.area)
    }

    fn initialise(&mut self, ground: &Ground, arrival: u32) {
        let arrives = |triangle: usize| ground.region(&ground.elements[triangle]).arrival == arrival;
        for (cell, state) in ground.all_cells().zip(&mut self.cells).filter(|(cell, _)| arrives(cell.first)) {
            let shape = ground.meshed_shape(cell);
            state.gradients.fill(Gradient::default());
            for (point, &natural) in state.points.iter_mut().zip(cell.form.points()) {
                *point = ground
                    .initial_point_at(&ground.elements[cell.first], cell.form.interpolate(&shape, natural));
            }
        }
        self.bars.iter_mut().for_each(|bar| bar.keep_to_active_side(ground));
        for bar in self.bars.iter_mut().filter(|bar| arrives(ground.cell(bar.cell).first)) {
            bar.state = SteelState::default();
        }
        let is_new = |corners: [EdgeId; 2]| corners.iter().any(|corner| arrives(corner.element()));
        let (mut interfaces, mut joints) =
            (std::mem::take(&mut self.interfaces), std::mem::take(&mut self.joints));
        for point in interfaces.iter_mut().filter(|point| is_new(point.corners)) {
            point.arrive(|corner| self.stress_at(ground, corner));
        }
        for point in joints.iter_mut().filter(|point| is_new(point.corners)) {
            // As in contact, both ends of a face start with the initial stress at its middle.
            let stress = |side: usize| match point.faces[side] {
                face if arrives(face.element()) => ground.stress_in_situ(face),
                _ => self.stress_at(ground, point.corners[side]),
            };
            point.state = point.joint.bearing(lesser_traction([0, 1].map(stress), point.normal));
        }
        (self.interfaces, self.joints) = (interfaces, joints);
    }
}
