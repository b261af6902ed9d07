//! Steps a coupled stage through time, by the backward differentiation formula of second order.
//!
//! Loads that have no ramp are made first, undrained.

use super::collapse::Soundness;
use super::flow::Coupling;
use super::iteration::{Divergence, Increment, Trial};
use super::solver::{Attempt, Solver};
use super::time_steps::{Consolidation, GROWTH};
use crate::model::water::Condition;
use crate::model::{Failure, Ground, Model};
use crate::scenario::Stage;

const MOST_ITERATIONS: u64 = 40;
/// A step that does not converge is tried again at this share of its length, up to this many times.
const CUTBACK: f64 = 0.4;
const MOST_CUTBACKS: f64 = 10.0;

impl Solver {
    /// A ramp changes the weight of free water evenly, from what it was `before`, so the drains under it must keep pace.
    pub(super) fn ramp_drains(&mut self, ground: &Ground, before: &[f64]) {
        let Some(clock) = self.consolidation.as_mut().filter(|clock| !clock.is_loading) else { return };
        let lag = |&(node, condition): &(u32, Condition)| {
            let water = ground.water.nodes[node as usize];
            let fall = before.get(node as usize).map_or(0.0, |before| before - water.free_water());
            let given = if let Condition::Pressure(given) = condition { given } else { 0.0 };
            // A drain that is far from its free water is pumped, and has its pressure at once.
            let follows = (given - water.free_water()).abs() <= 0.5 * fall.abs();
            let excess = if follows { water.pressure - given } else { 0.0 };
            fall.clamp(excess.min(0.0), excess.max(0.0))
        };
        clock.lags = self.workspace.coupling.outlets.iter().map(lag).collect();
    }

    /// Tries the next step in time.
    pub(super) fn consolidate(
        &mut self,
        model: &mut Model,
        stage: &Stage,
        (duration, ramp): (f64, Option<f64>),
    ) -> Result<Attempt, Failure> {
        let mut clock = self.consolidation.take().expect("a consolidating stage has a clock");
        let parts = stage.stepping.and_then(|stepping| stepping.steps);
        let (end, completes_part) = clock.next_end(duration, ramp, parts);
        let (length, load_factor) = (end - clock.elapsed, ramp.map_or(1.0, |ramp| (end / ramp).min(1.0)));
        let step = [length, length / duration, load_factor - self.control.load_factor];
        let outcome = match self.balance_flow(&model.ground, &clock, step, stage.time_control.tolerance) {
            Ok(trial) => self.judge(&model.ground, trial),
            Err(divergence) => Err(self.diagnose(&model.ground, divergence)),
        };
        let attempt = match outcome {
            Ok(trial) => {
                self.take_time_step(model, &mut clock, trial, length);
                (self.control.load_factor, self.control.peak_factor) = (load_factor, load_factor);
                // Frames are spread over the root of time, as settlement is.
                self.control.path_length += (end / duration).sqrt() - (clock.elapsed / duration).sqrt();
                (clock.elapsed, self.control.is_over) = (end, end == duration);
                clock.parts_done += u64::from(completes_part);
                if Some(end) == ramp {
                    (clock.since, clock.last) = ((end, 0), None);
                }
                Ok(if completes_part || parts.is_none() { Attempt::Whole } else { Attempt::Partial })
            }
            Err(_)
                if length
                    > libm::pow(CUTBACK, MOST_CUTBACKS) * clock.first_step.max(GROWTH * clock.elapsed) =>
            {
                clock.allowed = CUTBACK * length;
                Ok(Attempt::CutBack)
            }
            Err(failure) => Err(failure),
        };
        self.consolidation = Some(clock);
        attempt
    }

    /// A step is its length, its share of the supports' travel, and its change of the load factor.
    fn balance_flow(
        &mut self,
        ground: &Ground,
        clock: &Consolidation,
        [length, travel, load_factor]: [f64; 3],
        tolerance: f64,
    ) -> Result<Trial, Divergence> {
        let to_come = 1.0 - (self.control.load_factor + load_factor);
        let mut system = self.system(ground, tolerance);
        let mut guess = match &clock.last {
            Some((last_length, increment, _)) => increment.scaled(length / last_length),
            None => system.increment(&vec![0.0; system.workspace.dofs.count()], travel),
        };
        guess.load_factor = load_factor;
        let coupling = &mut system.workspace.coupling;
        coupling.duration = clock.weights(length).0;
        for (unknown, &(node, condition)) in coupling.outlets.iter().enumerate() {
            let water = ground.water.nodes[node as usize];
            let lag = to_come * clock.lags.get(unknown).copied().unwrap_or_default();
            let given = match condition {
                Condition::Pressure(pressure) => Some(pressure + lag),
                Condition::Seepage if water.inflow < 0.0 || water.pressure + water.suction > lag => Some(lag),
                _ => None,
            };
            coupling.is_held[unknown] = given.is_some();
            guess.pressure[unknown] = given.map_or(guess.pressure[unknown], |given| given - water.pressure);
        }

        // One whole correction satisfies continuity, and Newton's method keeps to it.
        let mut trial = system.respond(guess, false);
        let (coupling, dofs) = (&system.workspace.coupling, &system.workspace.dofs);
        let (_, missing) = water_balance(coupling, ground, clock, &trial.increment, length);
        coupling.put_imbalance(&missing, &mut trial.residual[dofs.pressures.clone()]);
        system.factor_elastically();
        let outcome = match system.solve_elastically(&trial.residual) {
            Some(free) => {
                system.equilibrate(trial.increment.plus(1.0, &system.increment(&free, 0.0)), MOST_ITERATIONS)
            }
            None => Err(system.stalled(&trial)),
        };
        self.control.iterations += 1 + system.iterations;
        outcome
    }

    /// While loads grow, a step that converges may still be a collapse.
    fn judge(&mut self, ground: &Ground, trial: Trial) -> Result<Trial, Failure> {
        if trial.increment.load_factor > 0.0 && !self.workspace.moves_supports() {
            match self.soundness(ground, &trial.increment) {
                Soundness::Sound(runaway) => self.control.runaway = runaway,
                Soundness::Doubtful(failure) | Soundness::Unsound(failure) => return Err(failure),
            }
            self.control.predictor = trial.increment.scaled(trial.increment.load_factor.recip());
        }
        Ok(trial)
    }

    fn take_time_step(&mut self, model: &mut Model, clock: &mut Consolidation, trial: Trial, length: f64) {
        let coupling = &self.workspace.coupling;
        let (stored, missing) = water_balance(coupling, &model.ground, clock, &trial.increment, length);
        let water = &mut model.ground.water.nodes;
        water.iter_mut().for_each(|node| node.inflow = 0.0);
        for ((&(node, _), missing), _) in
            coupling.outlets.iter().zip(missing).zip(&coupling.is_held).filter(|own| *own.1)
        {
            water[node as usize].inflow = missing / coupling.duration;
        }
        self.commit(&mut model.ground, &trial);
        self.loading.scale = trial.scale;
        self.control.residual_ratio = self.control.residual_ratio.max(trial.residual_ratio);
        (self.control.steps, self.control.total) =
            (self.control.steps + 1, self.control.total.plus(1.0, &trial.increment));
        // The first step takes up the sudden change at the drains, and is no guide to the next.
        clock.last = (clock.since.1 > 0).then_some((length, trial.increment, stored));
        (clock.since.1, clock.allowed) = (clock.since.1 + 1, 2.0 * length);
    }
}

/// By unknown: the water that an increment stores, and the volume that must enter for that and for the flow.
fn water_balance(
    coupling: &Coupling,
    ground: &Ground,
    clock: &Consolidation,
    increment: &Increment,
    length: f64,
) -> (Vec<f64>, Vec<f64>) {
    let (stored, (duration, repeated)) =
        (coupling.volume_change(&increment.displacement, &increment.pressure), clock.weights(length));
    let earlier = |unknown: usize| clock.last.as_ref().map_or(0.0, |last| last.2[unknown]);
    let outflows = coupling.outflows(ground, &increment.pressure).into_iter().enumerate();
    let missing = outflows
        .map(|(unknown, outflow)| stored[unknown] - repeated * earlier(unknown) + duration * outflow)
        .collect();
    (stored, missing)
}
