//! Steers a stage to equilibrium: applies its changes slowly, then damps the slowest motion left.
//!
//! The drag is critical for the frequency that the Rayleigh quotient of the latest motion gives, as
//! in adaptive dynamic relaxation. Fast modes die first, and the drag then falls to suit slow ones.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::model::{Cause, Failure, Model};
use crate::scenario::Pace;

/// The changes take this many estimated periods, or this many steps if that is longer.
const RAMP_PERIODS: f64 = 2.0;
const RAMP_STEPS: f64 = 2000.0;
/// While material yields, the ramp slows to keep the unbalanced forces near this share.
const MOST_LAG: f64 = 0.01;
const SLOWEST: f64 = 0.05;
/// The drag never falls below this share of the estimated frequency.
const LEAST_DRAG: f64 = 2e-3;
/// Each node must be balanced to within this many tolerances of its own weight, and the model to
/// within as many of its least load...
const LOCAL_ALLOWANCE: f64 = 1000.0;
/// ...unless the whole model is balanced to this share.
const ROUND_OFF: f64 = 1e-11;
/// Steps between estimates of the frequency.
const ESTIMATE_EVERY: u64 = 50;
/// The unbalance must halve within this many periods, or this many steps if that is longer.
const PATIENCE_PERIODS: f64 = 100.0;
const PATIENCE_STEPS: f64 = 200_000.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Relaxation {
    /// The time that a shear wave takes to cross the model and come back.
    period: f64,
    extent: f64,
    /// Goes from 0 to 1 with the ramp; `speed` is its share of the full rate.
    clock: f64,
    speed: f64,
    /// Of the stage's progress, per second.
    pub rate: f64,
    pub drag: f64,
    /// The positions and forces at the last estimate.
    anchor: Vec<(DVec2, DVec2)>,
    dissipated: f64,
    /// The largest sum of loads and reactions in the stage.
    scale: f64,
    /// The unbalanced forces as a share of that.
    lag: f64,
    /// What the tolerance applies to: the lag, or more if one node is far out of balance.
    pub unbalance: f64,
    /// The last unbalance that was half the one before, and its step.
    record: (f64, u64),
}

/// How the stage stands at the end of a round of steps.
pub struct Reading<'a> {
    pub model: &'a Model,
    pub mobility: &'a [DVec2],
    /// The summed sizes of the applied and the fading forces.
    pub loads: f64,
    pub dissipated: f64,
    pub steps: u64,
    pub progress: f64,
    pub time_step: f64,
}

impl Relaxation {
    pub fn new(model: &Model, time_step: f64) -> Self {
        let bounds = model.bounds();
        let extent = bounds.size().max(DVec2::ZERO).length();
        let materials = model
            .regions
            .iter()
            .filter(|region| region.active)
            .map(|region| &model.materials[region.material]);
        let slowness = materials
            .map(|material| (material.density / material.law.elastic().shear).sqrt())
            .fold(0.0, f64::max);
        let period = (2.0 * extent * slowness).max(40.0 * time_step);
        Self {
            period,
            extent,
            clock: 0.0,
            speed: 1.0,
            rate: 0.0,
            drag: std::f64::consts::TAU / period,
            anchor: Vec::new(),
            dissipated: f64::INFINITY,
            scale: 0.0,
            lag: 1.0,
            unbalance: 1.0,
            record: (f64::INFINITY, 0),
        }
    }

    /// Sets the rate and the drag for the next `round` of steps. Returns whether equilibrium is reached.
    pub fn steer(&mut self, reading: &Reading, pace: &Pace, round: u64) -> Result<bool, Failure> {
        let Reading { model, steps, progress, time_step, .. } = *reading;
        self.measure(reading);
        let yielding = reading.dissipated > std::mem::replace(&mut self.dissipated, reading.dissipated);
        self.drag = pace.damping.unwrap_or(self.drag);
        if progress < 1.0 {
            let lagging = pace.ramp.is_none() && yielding && self.lag * progress > MOST_LAG;
            self.speed = (self.speed * if lagging { 0.97 } else { 1.01 }).clamp(SLOWEST, 1.0);
            let ramp = pace.ramp.unwrap_or((RAMP_PERIODS * self.period).max(RAMP_STEPS * time_step));
            let span = round as f64 * time_step;
            self.clock = (self.clock + self.speed * span / ramp).min(1.0);
            // Starting and ending at rest sets off no waves.
            self.rate = (self.clock * self.clock * (3.0 - 2.0 * self.clock) - progress) / span;
            self.record.1 = steps;
            return Ok(false);
        }
        self.rate = 0.0;
        if steps.is_multiple_of(ESTIMATE_EVERY) && pace.damping.is_none() {
            self.adapt_drag(reading);
        }
        if self.unbalance < 0.5 * self.record.0 {
            self.record = (self.unbalance, steps);
        }
        let patience = (PATIENCE_PERIODS * self.period / time_step).max(PATIENCE_STEPS);
        let strayed = || model.bounds().size().length() > 3.0 * self.extent;
        if (steps - self.record.1) as f64 > patience || (steps.is_multiple_of(1000) && strayed()) {
            return Err(Failure::at_fastest_node(Cause::NoEquilibrium, model));
        }
        Ok(self.unbalance <= pace.tolerance)
    }

    /// Counts momentum as unbalance too, or a swing through equilibrium would pass for rest.
    fn measure(&mut self, Reading { model, mobility, loads, .. }: &Reading) {
        let (mut unbalanced, mut supported, mut acceleration) = (0.0, 0.0, 0.0_f64);
        let nodes = model.nodes.motion.iter().zip(&model.nodes.force).zip(&model.nodes.mass).zip(*mobility);
        for (((motion, force), mass), &mobility) in nodes {
            let free = mobility.cmpgt(DVec2::ZERO);
            let left = DVec2::select(
                free,
                force.abs() + 0.5 * self.drag * mass * motion.velocity.abs(),
                DVec2::ZERO,
            );
            unbalanced += left.element_sum();
            acceleration = acceleration.max(left.dot(mobility));
            supported += DVec2::select(free, DVec2::ZERO, force.abs()).element_sum();
        }
        let gravity = model.gravity.length();
        self.scale = self.scale.max(supported + loads + model.mass() * gravity).max(unbalanced);
        self.lag = if self.scale > 0.0 { unbalanced / self.scale } else { 0.0 };
        // Beside the stress in the ground, a loose wedge or a small load is lost in those sums.
        let by_weight = if gravity > 0.0 { acceleration / gravity } else { 0.0 };
        let local = by_weight.max(unbalanced / model.least_load()) / LOCAL_ALLOWANCE;
        self.unbalance = if self.lag > ROUND_OFF { self.lag.max(local) } else { self.lag };
    }

    fn adapt_drag(&mut self, Reading { model, time_step, .. }: &Reading) {
        let nodes = &model.nodes;
        let now = || nodes.motion.iter().map(|motion| motion.position).zip(nodes.force.iter().copied());
        if self.anchor.len() == nodes.motion.len() {
            let (mut stiffness, mut inertia) = (0.0, 0.0);
            for (((position, force), (old_position, old_force)), mass) in
                now().zip(&self.anchor).zip(&nodes.mass)
            {
                stiffness -= (force - old_force).dot(position - old_position);
                inertia += mass * position.distance_squared(*old_position);
            }
            let least = LEAST_DRAG * std::f64::consts::TAU / self.period;
            let critical = if inertia > 0.0 { 2.0 * (stiffness / inertia).max(0.0).sqrt() } else { 0.0 };
            self.drag = (0.5 * (self.drag + 0.9 * critical)).clamp(least, (0.2 / time_step).max(least));
        }
        self.anchor.clear();
        self.anchor.extend(now());
    }
}
