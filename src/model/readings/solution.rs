//! What a solver shows of the stress that it owns.

use glam::DVec2;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::material::{Band, Point};
use crate::mesh::{Each, EdgeId};
use crate::model::ground::Ground;
use crate::model::shared::Model;
use crate::model::structures::{BarPiece, Strands};

/// The stress and the history of the material, at every integration point. Tensors are along x and y.
///
/// A position is given by a triangle, and by barycentric `weights` in it.
pub trait MaterialState: Sync {
    fn point_at(&self, ground: &Ground, triangle: usize, weights: [f64; 3]) -> Point;

    /// How far a point has moved since its region arrived.
    fn displacement_at(&self, ground: &Ground, triangle: usize, weights: [f64; 3]) -> DVec2;

    /// The integration points of the cell over a triangle, each with its crack band.
    fn integration_points(&self, ground: &Ground, triangle: usize) -> SmallVec<[(Point, Band); 4]>;

    /// What a cell's own stress needs at each of its nodes.
    fn nodal_forces(&self, ground: &Ground, cell: usize) -> Each<DVec2>;

    /// Where a node is for equilibrium: as meshed, under small strain.
    fn position(&self, ground: &Ground, node: u32) -> DVec2;

    /// Those in active material.
    fn bars(&self, ground: &Ground) -> Vec<BarPiece>;

    fn strands(&self) -> &Strands;

    /// The energy that is stored in the active elements, bars, bolts and liners.
    fn strain_energy(&self, ground: &Ground) -> f64;

    /// The energy that is stored in the active interfaces, and in the joints of implicit stages.
    fn interface_energy(&self, ground: &Ground) -> f64;

    /// Gives the regions of this `arrival` their initial stress.
    fn initialise(&mut self, ground: &Ground, arrival: u32);

    fn point_at_centroid(&self, ground: &Ground, triangle: usize) -> Point {
        self.point_at(ground, triangle, [1.0 / 3.0; 3])
    }
}

/// The model, with the state of its material.
#[derive(Clone, Copy)]
pub struct Solution<'a> {
    pub model: &'a Model,
    pub material: &'a dyn MaterialState,
}

/// The shares of a face's strength that opening and slip have taken.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct FaceWear {
    pub face: EdgeId,
    pub tension: f64,
    pub shear: f64,
}
