//! The generalised Hoek-Brown criterion for a rock mass (Hoek, Carranza-Torres and Corkum 2002), perfectly plastic.
//!
//! Its envelope is concave, so each tangent to it is a Mohr-Coulomb surface that lies outside. A return to the
//! tangent at the last answer is a step of Newton's method.

use glam::DVec3;
use serde::{Deserialize, Serialize};

use crate::material::algebra::tangent::Tangent;
use crate::material::algebra::tensor::Tensor;
use crate::material::elastic::Elastic;
use crate::material::history::{History, Point, Update};
use crate::material::return_mapping::coaxial::Coaxial;
use crate::material::return_mapping::mohr_coulomb::MohrCoulomb;

/// Iterations end once the tangent touches within this share of the stress. The surface is then missed by its square.
const TOLERANCE: f64 = 1e-7;
/// Enough for bisection alone to reach that.
const MAX_ITERATIONS: usize = 60;
/// The envelope is vertical at its apex, where a tangent would have no cohesion to be measured by. So none is taken
/// at a smaller deviator than this share of the unconfined strength.
const LEAST_DEVIATOR: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct HoekBrown {
    pub elastic: Elastic,
    intact_strength: f64,
    /// mb, s and a.
    slope: f64,
    intercept: f64,
    exponent: f64,
    sin_dilation: f64,
    /// What the envelope's shear strength is divided by.
    pub reduction: f64,
}

/// A Mohr circle that touches the envelope. Compression is positive.
#[derive(Clone, Copy)]
struct Circle {
    centre: f64,
    radius: f64,
    sin_friction: f64,
}

impl HoekBrown {
    /// By eq. 3 to 5. The dilation is in degrees.
    pub fn new(
        elastic: Elastic,
        intact_strength: f64,
        [gsi, mi, disturbance]: [f64; 3],
        dilation: f64,
    ) -> Self {
        Self {
            elastic,
            intact_strength,
            slope: mi * libm::exp((gsi - 100.0) / (28.0 - 14.0 * disturbance)),
            intercept: libm::exp((gsi - 100.0) / (9.0 - 3.0 * disturbance)),
            exponent: 0.5 + (libm::exp(-gsi / 15.0) - libm::exp(-20.0 / 3.0)) / 6.0,
            sin_dilation: libm::sin(dilation.to_radians()),
            reduction: 1.0,
        }
    }

    /// The strength in tension all round (eq. 7).
    fn apex(&self) -> f64 {
        self.intercept * self.intact_strength / self.slope
    }

    /// The circle for a deviator at failure, with the shear stress at which it touches reduced.
    fn circle(&self, deviator: f64) -> Circle {
        let above_apex = self.intact_strength / self.slope
            * libm::pow(deviator / self.intact_strength, self.exponent.recip());
        let (sine, radius) = (deviator / (deviator + 2.0 * above_apex / self.exponent), 0.5 * deviator);
        let squared = self.reduction * self.reduction;
        let stretch = (squared + sine * sine * (1.0 - squared)).sqrt();
        Circle {
            centre: above_apex - self.apex() + radius * (1.0 - sine * (1.0 - squared.recip())),
            radius: radius * stretch / squared,
            sin_friction: sine / stretch,
        }
    }

    /// The Mohr-Coulomb surface that touches the envelope at the circle about this centre.
    fn tangent_surface(&self, centre: f64) -> MohrCoulomb {
        let least = LEAST_DEVIATOR * self.intact_strength * self.intercept.sqrt();
        let reach = centre + self.apex();
        // The logarithm of the centre's distance from the apex is nearly straight in that of the deviator.
        let (mut deviator, mut slope) = (reach.max(least), 1.5);
        let mut circle = self.circle(deviator);
        for _ in 0..if reach > 0.0 { MAX_ITERATIONS } else { 0 } {
            let missed = libm::log(reach / (circle.centre + self.apex()));
            let next = (deviator * libm::exp(missed / slope)).max(least);
            if missed.abs() <= TOLERANCE || next == deviator {
                break;
            }
            let before = std::mem::replace(&mut circle, self.circle(next));
            let rise = libm::log((circle.centre + self.apex()) / (before.centre + self.apex()));
            (slope, deviator) = ((rise / libm::log(next / deviator)).max(LEAST_DEVIATOR), next);
        }
        MohrCoulomb {
            sin_friction: circle.sin_friction,
            sin_dilation: self.sin_dilation.min(circle.sin_friction),
            limit: 2.0 * (circle.radius - circle.centre * circle.sin_friction),
        }
    }

    pub(super) fn update(&self, point: &Point, strain: Tensor, tangent: Option<&mut Tangent>) -> Update {
        let trial_tensor = point.stress + self.elastic.stress(strain);
        let (trial, axes) = trial_tensor.principal();
        let centre = |stress: DVec3| -stress.max_element().midpoint(stress.min_element());
        let cut_off = DVec3::splat(self.apex() / self.reduction.max(1.0));
        let (mut touching, mut surface) = (centre(trial), self.tangent_surface(centre(trial)));
        if surface.admits(trial) && trial.cmple(cut_off).all() {
            return Update::elastic(trial_tensor, point.history);
        }
        let mut returned = surface.return_stress(self.elastic, trial, cut_off);
        for _ in 0..MAX_ITERATIONS {
            if (centre(returned.stress) - touching).abs() <= TOLERANCE * trial.abs().max_element() {
                break;
            }
            touching = centre(returned.stress);
            surface = self.tangent_surface(touching);
            returned = surface.return_stress(self.elastic, trial, cut_off);
        }
        if let Some(tangent) = tangent {
            let slopes = surface.derivatives(self.elastic, trial, cut_off, &returned, MohrCoulomb::default());
            *tangent =
                Coaxial { trial, stress: returned.stress, axes }.tangent(self.elastic, slopes.by_trial);
        }
        let flow = self.elastic.principal_strain(trial - returned.stress);
        let plastic_strain = point.history.plastic_strain() + (2.0 / 3.0 * flow.length_squared()).sqrt();
        Update {
            point: Point {
                stress: Tensor::from_principal(returned.stress, axes),
                history: History::Soil { plastic_strain, clay: None, bond: None },
            },
            shear_work: 0.5 * (point.stress.along(axes) + returned.stress).dot(flow),
            tensile_work: 0.0,
        }
    }
}
