//! One end of a cohesive face: the integration point between two copies of a node.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::explicit::triangles::Triangles;
use crate::material::{Strength, Tensor, Weakening, crack_wear_that_takes};
use crate::mesh::EdgeId;

/// A spent face hands its pressure to contact over this many steps. The contact's spring takes a few
/// to close, and a sudden handover would send out a wave.
pub const HANDOVER_STEPS: f64 = 60.0;
/// A spent end tears its whole face once it has moved this many times as far as spent it, since
/// little of the face can then be left...
pub const TEARING_WEAR: f64 = 8.0;
/// ...or by this share of the face's length, beyond which its nodes no longer lie against each other.
pub const TEARING_SHARE: f64 = 0.05;

/// What a face starts with.
#[derive(Clone, Copy, Debug)]
pub struct Birth {
    pub strength: Strength,
    pub weakening: Weakening,
}

/// Vectors in the face's frame hold the part along it, then that across it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CohesivePoint {
    /// Where its node was meshed. All points of one site are solved together.
    pub site: DVec2,
    /// The face in each of its two elements.
    pub faces: [EdgeId; 2],
    /// Whether it lies at the start of the first.
    pub is_start: bool,
    pub area: f64,
    pub strength: Strength,
    pub weakening: Weakening,
    /// The pressure along the face in the rock beside it.
    pub lateral: f64,
    /// In the face's frame.
    pub traction: DVec2,
    /// In tension and in shear. It is spent once they add up to 1, and they go on growing.
    pub wear: [f64; 2],
    /// The widest opening so far. It bears tension only there, like a slack cable.
    pub widest: f64,
    /// Whether the last traction was at its limit.
    pub yields: bool,
    /// Once its face is spent: the most pressure that it still bears, and how much less at each step.
    pub handover: Option<[f64; 2]>,
    /// At the last step, along x and y: the relative displacement, and the force on the first face.
    pub jump: DVec2,
    pub force: DVec2,
}

impl CohesivePoint {
    /// The corner on each side.
    pub fn corners(&self) -> [EdgeId; 2] {
        let [first, second] = self.faces;
        if self.is_start { [first, second.next()] } else { [first.next(), second] }
    }

    pub fn total_wear(&self) -> f64 {
        self.wear[0] + self.wear[1]
    }

    /// Whether it has handed its face to contact. One that still bears a force must see it through to the end of its step.
    pub fn is_done(&self) -> bool {
        self.handover.is_some() && self.force == DVec2::ZERO
    }

    /// A face is at least as worn as the rock beside it, and feels the pressure along it there. `span` is the face, as meshed.
    pub fn read_rock(&mut self, span: DVec2, triangles: &Triangles) {
        self.lateral =
            (-stress_beside(triangles, self.faces).traction(span).dot(span) / span.length_squared()).max(0.0);
        for wear in self.faces.map(|face| triangles.history(face.element()).wear()) {
            self.wear = [self.wear[0].max(crack_wear_that_takes(wear[0])), self.wear[1].max(wear[1])];
        }
    }
}

pub fn stress_beside(triangles: &Triangles, faces: [EdgeId; 2]) -> Tensor {
    (triangles.stress(faces[0].element()) + triangles.stress(faces[1].element())) * 0.5
}
