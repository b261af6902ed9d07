//! Modified Cam clay (Alonso, eq. 3.39), with straight lines of void ratio against log pressure.
//!
//! Volume and hardening are integrated exactly. The direction of flow is not, so a long step is made
//! in substeps, each as long as the error of the one before allows. None is ever made again, which
//! keeps the stress continuous in the strain.

use glam::{DMat4, DVec4};
use serde::{Deserialize, Serialize};

use crate::material::algebra::dual::Dual;
use crate::material::algebra::tangent::Tangent;
use crate::material::algebra::tensor::Tensor;
use crate::material::elastic::Elastic;
use crate::material::history::{Clay, History, Point, Update};

/// The error allowed in the stress of one substep, as a share of the preconsolidation pressure.
const TOLERANCE: f64 = 2e-5;
/// The first substep would change an elastic stress by this share of the pressure.
const FIRST_CHANGE: f64 = 0.05;
/// Bounds the cost of one strain increment.
const MAX_SUBSTEPS: f64 = 500.0;
/// Clay that is pulled apart keeps this pressure in pascals, and so some stiffness.
const MIN_PRESSURE: f64 = 1e-3;
/// Stands in for the preconsolidation pressure where only the order of the stiffness matters.
const NOMINAL_PRESSURE: f64 = 1e5;
/// Bounds the logarithm of the change of pressure in a substep, so that its exponential stays finite.
const MAX_LOG_PRESSURE_RATIO: f64 = 200.0;
/// Newton iterations in one return: enough for bisection alone to reach round-off.
const MAX_ITERATIONS: usize = 100;
/// The return ends when the yield function, which has no unit, is this near to 0.
const YIELD_TOLERANCE: f64 = 1e-13;
/// It also ends when the bracket on its unknown, which runs from 0 to 1, is as narrow as round-off.
const BRACKET_TOLERANCE: f64 = 1e-15;
/// A substep is at least this many times the one before, since the error is only an estimate.
const MIN_SUBSTEP_FACTOR: f64 = 0.3;
/// A substep is at most this many times the one before, since none is ever repeated.
const MAX_SUBSTEP_FACTOR: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct CamClay {
    /// The slopes of the swelling line and the normal compression line: kappa and lambda.
    pub swelling: f64,
    pub compression: f64,
    pub critical_slope: f64,
    pub poisson: f64,
    /// The initial void ratio.
    pub void_ratio: f64,
    pub preconsolidation: Option<f64>,
}

#[derive(Clone, Copy)]
struct State {
    pressure: Dual,
    /// xx, yy, zz, xy.
    deviator: [Dual; 4],
    preconsolidation: Dual,
    /// 1 + the void ratio.
    specific_volume: Dual,
    plastic_strain: f64,
    work: f64,
}

impl CamClay {
    /// A stress beyond the given preconsolidation pressure is taken as normally consolidated.
    pub fn consolidated(&self, stress: Tensor) -> Clay {
        let pressure = (-stress.trace() / 3.0).max(MIN_PRESSURE);
        let on_surface = pressure
            + 1.5 * stress.deviator().contract(stress.deviator()) / (self.critical_slope.powi(2) * pressure);
        Clay {
            preconsolidation: on_surface.max(self.preconsolidation.unwrap_or(0.0)),
            void_ratio: self.void_ratio,
        }
    }

    /// The elasticity at the preconsolidation pressure, which no elastic stress exceeds.
    pub fn stiffest(&self, history: &History) -> Elastic {
        let usual = Clay {
            preconsolidation: self.preconsolidation.unwrap_or(NOMINAL_PRESSURE),
            void_ratio: self.void_ratio,
        };
        let clay = history.clay().unwrap_or(usual);
        Elastic::new(
            3.0 * (1.0 - 2.0 * self.poisson) * (1.0 + clay.void_ratio) * clay.preconsolidation
                / self.swelling,
            self.poisson,
        )
    }

    pub fn stored_energy(&self, point: &Point) -> f64 {
        let (pressure, deviator) = ((-point.stress.trace() / 3.0).max(MIN_PRESSURE), point.stress.deviator());
        let compliance =
            self.swelling / (1.0 + point.history.clay().map_or(self.void_ratio, |clay| clay.void_ratio));
        compliance * (pressure + deviator.contract(deviator) / (4.0 * self.shear_over_bulk() * pressure))
    }

    fn shear_over_bulk(&self) -> f64 {
        1.5 * (1.0 - 2.0 * self.poisson) / (1.0 + self.poisson)
    }

    pub(super) fn update(&self, point: &Point, strain: Tensor, tangent: Option<&mut Tangent>) -> Update {
        let clay = point.history.clay().unwrap_or_else(|| self.consolidated(point.stress));
        let mut state = State {
            pressure: (-point.stress.trace() / 3.0).max(MIN_PRESSURE).into(),
            deviator: point.stress.deviator().as_stress().to_array().map(Dual::from),
            preconsolidation: clay.preconsolidation.into(),
            specific_volume: (1.0 + clay.void_ratio).into(),
            plastic_strain: point.history.plastic_strain(),
            work: 0.0,
        };
        let slopes = [DVec4::X, DVec4::Y, DVec4::Z, 0.5 * DVec4::W];
        let parts = [0, 1, 2, 3].map(|part| Dual {
            value: strain.as_stress()[part],
            by_strain: slopes[part],
            by_unknown: 0.0,
        });
        let step = |state: State, share: Dual| self.substep(state, parts.map(|part| part * share));

        // The substeps' lengths change with the strain, so they carry slopes too.
        let change = norm(parts) * (2.0 * state.specific_volume.value / self.swelling);
        let (mut remaining, mut share) =
            (Dual::from(1.0), (Dual::from(FIRST_CHANGE) / change).clamp(1.0 / MAX_SUBSTEPS, 1.0));
        while share.value < remaining.value {
            let (whole, halves) = (step(state, share), step(step(state, share * 0.5), share * 0.5));
            let error =
                norm([0, 1, 2, 3].map(|part| whole.part(part) - halves.part(part))) / whole.preconsolidation;
            (state, remaining) = (whole, remaining - share);
            share = (share
                * (Dual::from(TOLERANCE) / error).sqrt().clamp(MIN_SUBSTEP_FACTOR, MAX_SUBSTEP_FACTOR))
            .clamp(1.0 / MAX_SUBSTEPS, 1.0);
        }
        state = step(state, remaining);

        if let Some(tangent) = tangent {
            let row = |part: usize| state.part(part).by_strain;
            *tangent = DMat4::from_cols(row(0), row(1), row(2), row(3)).transpose();
        }
        let clay = Clay {
            preconsolidation: state.preconsolidation.value,
            void_ratio: state.specific_volume.value - 1.0,
        };
        let history = History::Soil { plastic_strain: state.plastic_strain, clay: Some(clay), bond: None };
        Update { point: Point { stress: state.stress(), history }, shear_work: state.work, tensile_work: 0.0 }
    }

    /// Backward Euler. Its one unknown runs from 0 at the trial stress to 1 at the critical state,
    /// so the root is always bracketed, on either side of that state.
    fn substep(&self, old: State, strain: [Dual; 4]) -> State {
        let volumetric_strain = strain[0] + strain[1] + strain[2];
        let mean_specific_volume = old.specific_volume * volumetric_strain.mean_exp();
        let (stiffness, hardening) =
            (mean_specific_volume / self.swelling, mean_specific_volume / (self.compression - self.swelling));
        // The logarithm of the trial pressure over the old one. The bounds only keep it finite.
        let log_pressure_ratio = match Dual::from(0.0) - stiffness * volumetric_strain {
            log_pressure_ratio if log_pressure_ratio.value.abs() > MAX_LOG_PRESSURE_RATIO => {
                Dual::from(MAX_LOG_PRESSURE_RATIO.copysign(log_pressure_ratio.value))
            }
            log_pressure_ratio => log_pressure_ratio,
        };
        // Positive on the wet side of the critical state, where clay compacts.
        let log_critical_ratio = (old.pressure * 2.0 / old.preconsolidation).ln() + log_pressure_ratio;
        let slope_squared = self.critical_slope * self.critical_slope;

        let at = |unknown: f64| {
            let progress = Dual { value: unknown, by_strain: DVec4::ZERO, by_unknown: 1.0 };
            let (rest, compaction) =
                (Dual::from(1.0) - progress, progress * log_critical_ratio / (stiffness + hardening));
            let elastic_log_ratio = log_pressure_ratio - stiffness * compaction;
            let (pressure, preconsolidation) = (
                old.pressure * elastic_log_ratio.exp(),
                old.preconsolidation * (hardening * compaction).exp(),
            );
            let shear = stiffness * old.pressure * elastic_log_ratio.mean_exp() * self.shear_over_bulk();
            // The plastic multiplier is `progress` over this.
            let flow_resistance =
                (stiffness + hardening) * preconsolidation * rest * (log_critical_ratio * rest).mean_exp();
            let deviator_scale =
                flow_resistance / (flow_resistance + shear * progress * (6.0 / slope_squared));
            let trial = [0, 1, 2, 3].map(|part| {
                old.deviator[part]
                    + shear
                        * 2.0
                        * if part < 3 { strain[part] - volumetric_strain / 3.0 } else { strain[part] }
            });
            let trial_square =
                trial.iter().chain(&trial[3..]).fold(Dual::default(), |sum, &part| sum + part * part);
            let excess = (trial_square * deviator_scale * deviator_scale * (1.5 / slope_squared) / pressure
                + pressure)
                / preconsolidation
                - 1.0;
            let state = State {
                pressure,
                deviator: trial.map(|part| part * deviator_scale),
                preconsolidation,
                specific_volume: old.specific_volume * volumetric_strain.exp(),
                ..old
            };
            let relief = (1.0 - deviator_scale.value) / (2.0 * shear.value);
            let flow = Tensor::from_stress(trial.map(|part| part.value * relief).into())
                - Tensor::ONE * (compaction.value / 3.0);
            (state, excess, flow)
        };
        let (mut state, mut excess, mut flow) = at(0.0);
        if excess.value <= 0.0 {
            return state.eliminate_unknown(DVec4::ZERO);
        }
        let (mut unknown, mut below, mut above) = (0.0, 0.0, 1.0);
        for _ in 0..MAX_ITERATIONS {
            *(if excess.value > 0.0 { &mut below } else { &mut above }) = unknown;
            let next = unknown - libm::log1p(excess.value) * (1.0 + excess.value) / excess.by_unknown;
            unknown = if below <= next && next < above { next } else { 0.5 * (below + above) };
            (state, excess, flow) = at(unknown);
            if excess.value.abs() < YIELD_TOLERANCE || above - below < BRACKET_TOLERANCE {
                break;
            }
        }
        state.plastic_strain += (2.0 / 3.0 * flow.contract(flow)).sqrt();
        state.work += 0.5 * (old.stress() + state.stress()).contract(flow);
        state.eliminate_unknown(-excess.by_strain / excess.by_unknown)
    }
}

/// The Frobenius norm of a tensor with components xx, yy, zz and xy.
fn norm(parts: [Dual; 4]) -> Dual {
    parts.iter().chain(&parts[3..]).fold(Dual::default(), |sum, &part| sum + part * part).sqrt()
}

impl State {
    /// One component of the stress.
    fn part(&self, part: usize) -> Dual {
        if part < 3 { self.deviator[part] - self.pressure } else { self.deviator[part] }
    }

    fn stress(&self) -> Tensor {
        Tensor::from_stress(self.deviator.map(|part| part.value).into()) - Tensor::ONE * self.pressure.value
    }

    fn eliminate_unknown(self, slope: DVec4) -> Self {
        let [pressure, preconsolidation] =
            [self.pressure, self.preconsolidation].map(|part| part.eliminate_unknown(slope));
        let pressure = if pressure.value < MIN_PRESSURE { MIN_PRESSURE.into() } else { pressure };
        Self {
            pressure,
            preconsolidation,
            deviator: self.deviator.map(|part| part.eliminate_unknown(slope)),
            ..self
        }
    }
}
