//! One end of a cohesive face: the integration point between two copies of a node.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::compute::Cache;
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
    /// That face, as meshed. Zero until it has been looked up.
    #[serde(skip)]
    pub span: Cache<DVec2>,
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

    /// And has yet to be handed over.
    pub fn is_spent(&self) -> bool {
        self.total_wear() >= 1.0 && self.handover.is_none()
    }

    /// Whether it has handed its face to contact. One that still bears a force must see it through to the end of its step.
    pub fn is_done(&self) -> bool {
        self.handover.is_some() && self.force == DVec2::ZERO
    }

    /// A face feels the pressure along it in the rock beside it, and is at least as worn as those elements that `may_be_worn`.
    pub fn read_rock(&mut self, triangles: &Triangles, may_be_worn: impl Fn(usize) -> bool) {
        self.lateral = lateral_pressure(triangles, self.faces, *self.span);
        let elements = self.faces.map(EdgeId::element).into_iter().filter(|&element| may_be_worn(element));
        self.wear = elements.fold(self.wear, |wear, element| worn_as_rock(wear, triangles, element));
    }
}

#[inline]
pub fn lateral_pressure(triangles: &Triangles, faces: [EdgeId; 2], span: DVec2) -> f64 {
    (-stress_beside(triangles, faces).traction(span).dot(span) / span.length_squared()).max(0.0)
}

pub fn worn_as_rock(wear: [f64; 2], triangles: &Triangles, element: usize) -> [f64; 2] {
    let [in_tension, in_shear] = triangles.history(element).wear();
    [wear[0].max(crack_wear_that_takes(in_tension)), wear[1].max(in_shear)]
}

#[inline]
pub fn stress_beside(triangles: &Triangles, faces: [EdgeId; 2]) -> Tensor {
    (triangles.stress(faces[0].element()) + triangles.stress(faces[1].element())) * 0.5
}
