//! One end of a cohesive face: the integration point between two copies of a node.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::material::{Strength, Weakening, crack_strength_left};
use crate::mesh::EdgeId;

/// A spent face hands its pressure to contact over this many steps. The contact's spring takes a few
/// to close, and a sudden handover would send out a wave.
pub const HANDOVER_STEPS: f64 = 60.0;
/// A spent end tears its whole face once it has moved this many times as far as spent it, since
/// little of the face can then be left...
pub const TEARING_WEAR: f64 = 8.0;
/// ...or by this share of the face's length, beyond which its nodes no longer lie against each other.
const TEARING_SHARE: f64 = 0.05;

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

/// The energy that faces have dissipated.
#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    pub fracture: f64,
    pub friction: f64,
    /// Lost where faces have struck each other, or handed their pressure to contact.
    pub damping: f64,
}

/// The face's tangent. Its outward normal is a quarter turn clockwise.
#[derive(Clone, Copy, Debug, Default)]
pub struct Frame(pub DVec2);

impl Frame {
    pub fn local(self, vector: DVec2) -> DVec2 {
        DVec2::new(vector.dot(self.0), vector.perp_dot(self.0))
    }

    pub fn global(self, vector: DVec2) -> DVec2 {
        vector.x * self.0 - vector.y * self.0.perp()
    }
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

    /// Wears it by the last step's motion, which has brought it to this `jump`.
    pub fn wear_by(&mut self, frame: Frame, length: f64, jump: DVec2) {
        let opening = frame.local(jump).y;
        if self.yields {
            let motion = DVec2::new(frame.local(jump - self.jump).x, (opening - self.widest).max(0.0));
            let ([in_tension, in_shear], left) =
                (self.weakening.wear(motion), crack_strength_left(self.wear));
            // A face that is askew to a compression bears more than the tensile strength, and is spent the sooner.
            let pull = self.traction.length() / (self.strength.tensile_strength * left);
            self.wear[0] +=
                in_tension * if left > 0.0 && self.traction.y > 0.0 { pull.max(1.0) } else { 1.0 };
            self.wear[1] += in_shear;
            if left <= 0.0 && self.total_wear() < TEARING_WEAR && jump.length() > TEARING_SHARE * length {
                self.wear = self.wear.map(|wear| wear * TEARING_WEAR);
            }
        }
        self.widest = self.widest.max(opening);
        if let Some([pressure, fall]) = &mut self.handover {
            *pressure = (*pressure - *fall).max(0.0);
        }
    }

    /// The traction that comes nearest to stopping the faces. `rate` is their relative velocity under the
    /// present traction, and `compliance` what a unit more of traction takes off it.
    pub fn resist(&mut self, opening: f64, rate: DVec2, compliance: f64, time_step: f64) -> DVec2 {
        let stopping = self.traction + rate / compliance;
        let reaching = |target: f64| stopping.y + (opening - target) / (compliance * time_step);
        let most_pressure = self.handover.map_or(f64::INFINITY, |[pressure, _]| pressure);
        let normal = reaching(self.widest).max(0.0) + reaching(0.0).clamp(-most_pressure, 0.0);
        let trial = DVec2::new(stopping.x, normal);
        let traction = self.strength.crack_traction(self.weakening, self.wear, self.lateral, trial);
        self.yields = traction != trial;
        traction
    }

    /// Books the last step's work by the trapezoidal rule, as central differences do it.
    pub fn commit(&mut self, frame: Frame, jump: DVec2, work: &mut Work) {
        let force = self.area * frame.global(self.traction);
        let mean = frame.local(0.5 * (self.force + force));
        let done = mean * frame.local(jump - self.jump);
        (self.jump, self.force) = (jump, force);
        if mean.y < 0.0 {
            let friction =
                -mean.y * self.strength.worn(self.weakening, 1.0 - crack_strength_left(self.wear)).friction;
            let share = if friction < mean.x.abs() { friction / mean.x.abs() } else { 1.0 };
            work.friction += share * done.x;
            work.fracture += (1.0 - share) * done.x;
            work.damping += done.y;
        } else {
            work.fracture += done.x + done.y;
        }
    }
}
