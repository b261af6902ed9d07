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

/// Of the stress in one substep, as a share of the preconsolidation pressure.
const TOLERANCE: f64 = 2e-5;
/// The first substep would change an elastic stress by this share of the pressure.
const FIRST_CHANGE: f64 = 0.05;
const MOST_SUBSTEPS: f64 = 500.0;
/// Clay that is pulled apart keeps this pressure in pascals, and so some stiffness.
const LEAST_PRESSURE: f64 = 1e-3;
/// Stands in for the preconsolidation pressure where only the order of the stiffness matters.
const USUAL_PRESSURE: f64 = 1e5;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct CamClay {
    /// The slopes of the swelling line and the normal compression line: kappa and lambda.
    pub swelling: f64,
    pub compression: f64,
    pub critical_slope: f64,
    pub poisson: f64,
    /// At the start.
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
    volume: Dual,
    plastic_strain: f64,
    work: f64,
}

impl CamClay {
    /// A stress beyond the given preconsolidation pressure is taken as normally consolidated.
    pub fn consolidated(&self, stress: Tensor) -> Clay {
        let pressure = (-stress.trace() / 3.0).max(LEAST_PRESSURE);
        let through = pressure
            + 1.5 * stress.deviator().contract(stress.deviator()) / (self.critical_slope.powi(2) * pressure);
        Clay {
            preconsolidation: through.max(self.preconsolidation.unwrap_or(0.0)),
            void_ratio: self.void_ratio,
        }
    }

    /// At the preconsolidation pressure, which no elastic stress passes.
    pub fn stiffest(&self, history: &History) -> Elastic {
        let usual = Clay {
            preconsolidation: self.preconsolidation.unwrap_or(USUAL_PRESSURE),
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
        let (pressure, deviator) =
            ((-point.stress.trace() / 3.0).max(LEAST_PRESSURE), point.stress.deviator());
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
            pressure: (-point.stress.trace() / 3.0).max(LEAST_PRESSURE).into(),
            deviator: point.stress.deviator().as_stress().to_array().map(Dual::from),
            preconsolidation: clay.preconsolidation.into(),
            volume: (1.0 + clay.void_ratio).into(),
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
        let change = size(parts) * (2.0 * state.volume.value / self.swelling);
        let (mut left, mut share) =
            (Dual::from(1.0), (Dual::from(FIRST_CHANGE) / change).clamp(1.0 / MOST_SUBSTEPS, 1.0));
        while share.value < left.value {
            let (whole, halves) = (step(state, share), step(step(state, share * 0.5), share * 0.5));
            let error =
                size([0, 1, 2, 3].map(|part| whole.part(part) - halves.part(part))) / whole.preconsolidation;
            (state, left) = (whole, left - share);
            share = (share * (Dual::from(TOLERANCE) / error).sqrt().clamp(0.3, 2.0))
                .clamp(1.0 / MOST_SUBSTEPS, 1.0);
        }
        state = step(state, left);

        if let Some(tangent) = tangent {
            let row = |part: usize| state.part(part).by_strain;
            *tangent = DMat4::from_cols(row(0), row(1), row(2), row(3)).transpose();
        }
        let clay =
            Clay { preconsolidation: state.preconsolidation.value, void_ratio: state.volume.value - 1.0 };
        let history = History::Soil { plastic_strain: state.plastic_strain, clay: Some(clay), bond: None };
        Update { point: Point { stress: state.stress(), history }, shear_work: state.work, tensile_work: 0.0 }
    }

    /// Backward Euler. Its one unknown runs from 0 at the trial stress to 1 at the critical state,
    /// so the root is always bracketed, on either side of that state.
    fn substep(&self, old: State, strain: [Dual; 4]) -> State {
        let swell = strain[0] + strain[1] + strain[2];
        let mean_volume = old.volume * swell.mean_exp();
        let (stiffness, hardening) =
            (mean_volume / self.swelling, mean_volume / (self.compression - self.swelling));
        // The logarithm of the trial pressure over the old one. The bounds only keep it finite.
        let squeeze = match Dual::from(0.0) - stiffness * swell {
            squeeze if squeeze.value.abs() > 200.0 => Dual::from(200.0_f64.copysign(squeeze.value)),
            squeeze => squeeze,
        };
        let wetness = (old.pressure * 2.0 / old.preconsolidation).ln() + squeeze;
        let square = self.critical_slope * self.critical_slope;

        let at = |unknown: f64| {
            let way = Dual { value: unknown, by_strain: DVec4::ZERO, by_unknown: 1.0 };
            let (rest, compaction) = (Dual::from(1.0) - way, way * wetness / (stiffness + hardening));
            let elastic_squeeze = squeeze - stiffness * compaction;
            let (pressure, preconsolidation) =
                (old.pressure * elastic_squeeze.exp(), old.preconsolidation * (hardening * compaction).exp());
            let shear = stiffness * old.pressure * elastic_squeeze.mean_exp() * self.shear_over_bulk();
            // The plastic multiplier is `way` over this.
            let room = (stiffness + hardening) * preconsolidation * rest * (wetness * rest).mean_exp();
            let kept = room / (room + shear * way * (6.0 / square));
            let trial = [0, 1, 2, 3].map(|part| {
                old.deviator[part]
                    + shear * 2.0 * if part < 3 { strain[part] - swell / 3.0 } else { strain[part] }
            });
            let trial_square =
                trial.iter().chain(&trial[3..]).fold(Dual::default(), |sum, &part| sum + part * part);
            let excess =
                (trial_square * kept * kept * (1.5 / square) / pressure + pressure) / preconsolidation - 1.0;
            let state = State {
                pressure,
                deviator: trial.map(|part| part * kept),
                preconsolidation,
                volume: old.volume * swell.exp(),
                ..old
            };
            let relief = (1.0 - kept.value) / (2.0 * shear.value);
            let flow = Tensor::from_stress(trial.map(|part| part.value * relief).into())
                - Tensor::ONE * (compaction.value / 3.0);
            (state, excess, flow)
        };
        let (mut state, mut excess, mut flow) = at(0.0);
        if excess.value <= 0.0 {
            return state.given(DVec4::ZERO);
        }
        let (mut unknown, mut below, mut above) = (0.0, 0.0, 1.0);
        for _ in 0..100 {
            *(if excess.value > 0.0 { &mut below } else { &mut above }) = unknown;
            let next = unknown - libm::log1p(excess.value) * (1.0 + excess.value) / excess.by_unknown;
            unknown = if below <= next && next < above { next } else { 0.5 * (below + above) };
            (state, excess, flow) = at(unknown);
            if excess.value.abs() < 1e-13 || above - below < 1e-15 {
                break;
            }
        }
        state.plastic_strain += (2.0 / 3.0 * flow.contract(flow)).sqrt();
        state.work += 0.5 * (old.stress() + state.stress()).contract(flow);
        state.given(-excess.by_strain / excess.by_unknown)
    }
}

/// Of a tensor with parts xx, yy, zz and xy.
fn size(parts: [Dual; 4]) -> Dual {
    parts.iter().chain(&parts[3..]).fold(Dual::default(), |sum, &part| sum + part * part).sqrt()
}

impl State {
    /// Of the stress.
    fn part(&self, part: usize) -> Dual {
        if part < 3 { self.deviator[part] - self.pressure } else { self.deviator[part] }
    }

    fn stress(&self) -> Tensor {
        Tensor::from_stress(self.deviator.map(|part| part.value).into()) - Tensor::ONE * self.pressure.value
    }

    fn given(self, slope: DVec4) -> Self {
        let [pressure, preconsolidation] =
            [self.pressure, self.preconsolidation].map(|part| part.given(slope));
        let pressure = if pressure.value < LEAST_PRESSURE { LEAST_PRESSURE.into() } else { pressure };
        Self { pressure, preconsolidation, deviator: self.deviator.map(|part| part.given(slope)), ..self }
    }
}
