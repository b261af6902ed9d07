//! The law of a zero-thickness interface: no tension, and the slip curve of Barros and di Prisco,
//! eq. 43-45. Vectors hold the part along the interface, then that across it.

use glam::{DMat2, DVec2};
use serde::{Deserialize, Serialize};

/// A share of the normal stiffness. It keeps the stiffness matrix regular where an interface has no
/// strength yet.
const MIN_SHEAR_STIFFNESS: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct InterfaceLaw {
    pub normal_stiffness: f64,
    pub cohesion: f64,
    /// The coefficient, not the angle.
    pub friction: f64,
    /// Where the straight first branch ends.
    pub elastic_slip: f64,
    pub peak_slip: f64,
    /// The exponents before and after the peak.
    pub hardening: f64,
    pub softening: f64,
}

/// The state of one integration point of an interface.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct InterfaceState {
    /// Negative where it is pressed.
    pub opening: f64,
    /// The shear stress, as a share of the peak strength under the present pressure.
    mobilised: f64,
    /// The accumulated plastic slip, in either direction.
    pub plastic_slip: f64,
}

impl InterfaceLaw {
    /// The initial state that carries as much of this traction as the strength allows.
    pub fn bearing(&self, traction: DVec2) -> InterfaceState {
        let opening = traction.y.min(0.0) / self.normal_stiffness;
        let (most, strength) = (self.envelope(0.0).0, self.strength(opening).0);
        let mobilised = if strength > 0.0 { (traction.x / strength).clamp(-most, most) } else { 0.0 };
        InterfaceState { opening, mobilised, plastic_slip: 0.0 }
    }

    pub fn traction(&self, state: InterfaceState) -> DVec2 {
        DVec2::new(
            state.mobilised * self.strength(state.opening).0,
            self.normal_stiffness * state.opening.min(0.0),
        )
    }

    /// The point after a further slip and opening, its tangent, and the work lost per area.
    /// It unloads along the slope of the first branch.
    pub fn update(&self, state: InterfaceState, jump: DVec2) -> (InterfaceState, DMat2, f64) {
        let trial = state.mobilised + self.elastic_slope() * jump.x;
        let mut after = InterfaceState {
            opening: state.opening + jump.y,
            mobilised: trial,
            plastic_slip: state.plastic_slip,
        };
        let mut slope = self.elastic_slope();
        let plastic_slip = (trial.abs() - self.envelope(state.plastic_slip).0) / slope;
        if after.opening >= self.elastic_slip {
            // Open faces carry no shear, and gather no plastic slip.
            after.mobilised = 0.0;
        } else if plastic_slip > 0.0 {
            after.plastic_slip += plastic_slip;
            (after.mobilised, slope) = self.envelope(after.plastic_slip);
            after.mobilised *= trial.signum();
        }
        let (strength, by_opening) = self.strength(after.opening);
        let normal = if after.opening <= 0.0 { self.normal_stiffness } else { 0.0 };
        let tangent =
            DMat2::from_cols(DVec2::X * slope * strength, DVec2::new(after.mobilised * by_opening, normal));
        let work = 0.5 * (self.traction(state).x + self.traction(after).x) * jump.x;
        (after, tangent, work - self.stored_in_shear(after) + self.stored_in_shear(state))
    }

    /// The shear and normal stiffness of the point if it were closed and sticking.
    pub fn stiffness(&self, state: InterfaceState) -> DVec2 {
        // Without cohesion, a point that is not yet pressed would have none in shear.
        let shear = self.elastic_slope() * self.strength(state.opening.min(0.0)).0;
        DVec2::new(shear.max(MIN_SHEAR_STIFFNESS * self.normal_stiffness), self.normal_stiffness)
    }

    /// The elastic energy per area.
    pub fn stored_energy(&self, state: InterfaceState) -> f64 {
        0.5 * self.traction(state).y * state.opening + self.stored_in_shear(state)
    }

    fn stored_in_shear(&self, state: InterfaceState) -> f64 {
        0.5 * self.traction(state).x * state.mobilised / self.elastic_slope()
    }

    fn elastic_slope(&self) -> f64 {
        self.envelope(0.0).0 / self.elastic_slip
    }

    /// The share of the peak strength that a point can mobilise, and its slope (eq. 43-44).
    fn envelope(&self, plastic_slip: f64) -> (f64, f64) {
        let slip = self.elastic_slip + plastic_slip;
        let power = if slip < self.peak_slip { self.hardening } else { -self.softening };
        let share = libm::pow(slip / self.peak_slip, power);
        (share, power * share / slip)
    }

    /// The peak strength (eq. 45), and its slope by the opening. Cohesion fades over an opening of
    /// `elastic_slip`: lost at once, it would leave some loads with no equilibrium.
    fn strength(&self, opening: f64) -> (f64, f64) {
        let slope = match opening {
            ..=0.0 => -self.friction * self.normal_stiffness,
            _ if opening < self.elastic_slip => -self.cohesion / self.elastic_slip,
            _ => return (0.0, 0.0),
        };
        (self.cohesion + slope * opening, slope)
    }
}
