//! Frictional soil whose cohesion and friction change as it flows (Barros and di Prisco, 4.4-4.5).
//!
//! The return is that of a fixed surface, inside a search for the one number that fixes the
//! surface: the plastic strain at the end of the step.

use glam::{DMat3, DVec3};
use serde::{Deserialize, Serialize};

use crate::material::algebra::tangent::{Tangent, outer3};
use crate::material::algebra::tensor::Tensor;
use crate::material::elastic::Elastic;
use crate::material::history::{History, Point, Update};
use crate::material::return_mapping::coaxial::Coaxial;
use crate::material::return_mapping::drucker_prager::{Cone, Corners};
use crate::material::return_mapping::mohr_coulomb::{Derivatives, MohrCoulomb, NO_CUT_OFF};

/// Newton iterations in one return: enough for bisection alone to reach round-off.
const MAX_ITERATIONS: usize = 100;
/// The relative error allowed in the increment of equivalent plastic strain.
const TOLERANCE: f64 = 1e-13;
/// An error below this share of the plastic strain so far is lost when the two are added.
const ROUND_OFF: f64 = 1e-16;

/// Angles are in degrees.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Soil {
    pub elastic: Elastic,
    pub criterion: Criterion,
    pub cohesion: f64,
    pub friction: f64,
    /// Never more than the present friction angle, so that associated flow stays so.
    pub dilation: f64,
    /// The cohesion gained per plastic strain.
    pub hardening: f64,
    /// How the cohesion softens (eq. 37).
    pub cohesion_decay: Option<Decay>,
    /// The final friction angle, and how it is approached (eq. 38).
    pub final_friction: Option<(f64, Decay)>,
    /// A cut-off that does not soften.
    #[serde(default)]
    pub tensile_strength: Option<f64>,
    /// The cohesion gained per depth, and the level that depth is measured from.
    #[serde(default)]
    pub cohesion_gradient: Option<(f64, f64)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Criterion {
    MohrCoulomb,
    DruckerPrager(Corners),
}

/// exp(-(plastic strain / `strain`) ^ `power`).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Decay {
    pub strain: f64,
    pub power: f64,
}

impl Decay {
    /// The share that is left at this plastic strain, and its derivative.
    fn at(self, plastic_strain: f64) -> (f64, f64) {
        let ratio = plastic_strain / self.strain;
        let slope = libm::pow(ratio, self.power - 1.0);
        let left = libm::exp(-ratio * slope);
        (left, if left > 0.0 { -left * self.power * slope / self.strain } else { 0.0 })
    }
}

/// A return to the surface of one plastic strain.
struct PlasticFlow {
    stress: DVec3,
    strain: DVec3,
    /// The equivalent plastic strain of `strain` (eq. 39-40).
    equivalent_strain: f64,
    derivatives: Derivatives,
}

impl Soil {
    pub(super) fn at_depth(&self, depth: f64) -> Self {
        Self { cohesion: self.cohesion + self.cohesion_gradient.map_or(0.0, |own| own.0 * depth), ..*self }
    }

    /// The Mohr-Coulomb surface before any flow.
    pub fn pyramid(&self) -> MohrCoulomb {
        self.surface(0.0).0
    }

    /// Whether [`Self::pyramid`] lies within the point's surface.
    pub fn encloses_pyramid(&self, history: &History) -> bool {
        self.criterion != Criterion::DruckerPrager(Corners::Inner)
            && (self.is_perfect() || *history == History::Intact)
    }

    fn is_perfect(&self) -> bool {
        self.hardening == 0.0 && self.cohesion_decay.is_none() && self.final_friction.is_none()
    }

    /// The surface at a plastic strain, and the slopes of its three numbers.
    fn surface(&self, plastic_strain: f64) -> (MohrCoulomb, MohrCoulomb) {
        let (kept, loss) = self.cohesion_decay.map_or((1.0, 0.0), |decay| decay.at(plastic_strain));
        let (friction, friction_slope) = self.final_friction.map_or((self.friction, 0.0), |(last, decay)| {
            let (left, slope) = decay.at(plastic_strain);
            (last - (last - self.friction) * left, ((self.friction - last) * slope).to_radians())
        });
        let (cohesion, gain) =
            (self.cohesion * kept + self.hardening * plastic_strain, self.cohesion * loss + self.hardening);
        let (sine, cosine) = libm::sincos(friction.to_radians());
        let associated = self.dilation >= friction;
        let surface = MohrCoulomb {
            sin_friction: sine,
            sin_dilation: if associated { sine } else { libm::sin(self.dilation.to_radians()) },
            limit: 2.0 * cohesion * cosine,
        };
        let derivatives = MohrCoulomb {
            sin_friction: cosine * friction_slope,
            sin_dilation: if associated { cosine * friction_slope } else { 0.0 },
            limit: 2.0 * (gain * cosine - cohesion * sine * friction_slope),
        };
        (surface, derivatives)
    }

    /// `None` if `trial` lies within the surface. Its derivatives may be left out unless it `has_slopes`.
    fn flow(&self, trial: DVec3, plastic_strain: f64, has_slopes: bool) -> Option<PlasticFlow> {
        let (surface, change) = self.surface(plastic_strain);
        let cut_off = self.tensile_strength.map_or(NO_CUT_OFF, DVec3::splat);
        let (stress, derivatives) = match self.criterion {
            Criterion::MohrCoulomb if surface.admits(trial) && trial.cmple(cut_off).all() => return None,
            Criterion::MohrCoulomb => {
                let returned = surface.return_stress(self.elastic, trial, cut_off);
                let slopes =
                    has_slopes.then(|| surface.derivatives(self.elastic, trial, cut_off, &returned, change));
                (returned.stress, slopes.unwrap_or(Derivatives::NONE))
            }
            Criterion::DruckerPrager(corners) => {
                let (cone, change) = Cone::through(corners, surface, change);
                cone.return_stress(self.elastic, trial, change)?
            }
        };
        let strain = self.elastic.principal_strain(trial - stress);
        Some(PlasticFlow {
            stress,
            strain,
            equivalent_strain: (2.0 / 3.0 * strain.length_squared()).sqrt(),
            derivatives,
        })
        .filter(|flow| flow.equivalent_strain > 0.0)
    }

    /// The derivative of the equivalent plastic strain by the stress that the flow relieves.
    fn strain_gradient(&self, flow: &PlasticFlow) -> DVec3 {
        self.elastic.principal_strain(flow.strain) * (2.0 / 3.0 / flow.equivalent_strain)
    }

    /// Finds the flow whose own plastic strain gives the surface that it returns to, by Newton's method
    /// within a bracket.
    fn consistent_flow(&self, trial: DVec3, before: f64, has_slopes: bool) -> Option<PlasticFlow> {
        let mut flow = self.flow(trial, before, has_slopes || !self.is_perfect())?;
        let (mut increment, mut below, mut above) = (0.0, 0.0, f64::INFINITY);
        for _ in 0..if self.is_perfect() { 0 } else { MAX_ITERATIONS } {
            let residual = flow.equivalent_strain - increment;
            if residual.abs() <= TOLERANCE * flow.equivalent_strain + ROUND_OFF * before {
                break;
            }
            *(if residual > 0.0 { &mut below } else { &mut above }) = increment;
            let mut next =
                increment + residual / (1.0 + self.strain_gradient(&flow).dot(flow.derivatives.by_surface));
            if !(below < next && next < above) {
                next = if above.is_finite() { 0.5 * (below + above) } else { 2.0 * flow.equivalent_strain };
            }
            match self.flow(trial, before + next, true) {
                Some(found) => (flow, increment) = (found, next),
                None => above = next,
            }
        }
        Some(flow)
    }

    pub(super) fn update(&self, point: &Point, strain: Tensor, tangent: Option<&mut Tangent>) -> Update {
        let trial_tensor = point.stress + self.elastic.stress(strain);
        let (trial, axes) = trial_tensor.principal();
        let before = point.history.plastic_strain();
        let Some(flow) = self.consistent_flow(trial, before, tangent.is_some()) else {
            return Update::elastic(trial_tensor, point.history);
        };
        if let Some(tangent) = tangent {
            let (Derivatives { by_trial, by_surface, .. }, strain_gradient) =
                (flow.derivatives, self.strain_gradient(&flow));
            let gain = (DMat3::IDENTITY - by_trial).transpose() * strain_gradient
                / (1.0 + strain_gradient.dot(by_surface));
            *tangent = Coaxial { trial, stress: flow.stress, axes }
                .tangent(self.elastic, by_trial + outer3(by_surface, gain));
        }
        let history =
            History::Soil { plastic_strain: before + flow.equivalent_strain, clay: None, bond: None };
        Update {
            point: Point { stress: Tensor::from_principal(flow.stress, axes), history },
            shear_work: 0.5 * (point.stress.along(axes) + flow.stress).dot(flow.strain),
            tensile_work: 0.0,
        }
    }
}
