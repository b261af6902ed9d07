//! Steers a stage to equilibrium: applies its changes slowly, then damps the slowest motion left.
//!
//! The mass-proportional damping is critical for the frequency that the Rayleigh quotient of the latest motion gives, as
//! in adaptive dynamic relaxation. Fast modes die first, and the damping then falls to suit slow ones.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::drag::{Drag, Drive};
use crate::compute::team;
use crate::model::{Cause, Failure, Ground, Model};
use crate::scenario::TimeControl;

/// The changes take this many estimated periods, or this many steps if that is longer.
const RAMP_PERIODS: f64 = 2.0;
const RAMP_STEPS: f64 = 2000.0;
/// While material yields, the ramp slows to keep the residual forces near this share of the loads...
const RAMP_RESIDUAL: f64 = 0.01;
/// ...but never to under this share of its full rate.
const SLOWEST_RAMP: f64 = 0.05;
/// For the drag on moving supports it may slow to this share, which is 200,000 steps or more.
const SLOWEST_DRIVE: f64 = 0.01;
/// The damping never falls below this share of the estimated frequency.
const LEAST_DAMPING: f64 = 2e-3;
/// Each node must be balanced to within this many tolerances of its own weight, and the model to
/// within as many of its least load...
const LOCAL_ALLOWANCE: f64 = 1000.0;
/// ...unless the whole model is balanced to this share.
const ROUND_OFF: f64 = 1e-11;
/// Steps between estimates of the frequency.
const ESTIMATE_EVERY: u64 = 50;
/// The residual must halve within this many periods, or this many steps if that is longer.
const PATIENCE_PERIODS: f64 = 100.0;
const PATIENCE_STEPS: f64 = 200_000.0;
/// The estimated period is at least this many steps, or a tiny model would be damped unstably.
const LEAST_PERIOD_STEPS: f64 = 40.0;
/// Each round, the ramp's speed is multiplied by the first while the model lags, and else by the second.
const RAMP_SPEED_CHANGE: [f64; 2] = [0.97, 1.01];
/// A model that has grown to this many times its size is flying apart. It is looked at every so many steps.
const MOST_GROWTH: f64 = 3.0;
const GROWTH_CHECK_EVERY: u64 = 1000;
/// Damping is this share of critical, since slightly less than critical settles soonest...
const DAMPING_RATIO: f64 = 0.9;
/// ...and takes at most this share of the momentum in one step.
const MOST_DAMPING_PER_STEP: f64 = 0.2;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Relaxation {
    /// The time that a shear wave takes to cross the model and come back.
    period: f64,
    extent: f64,
    /// Goes from 0 to 1 with the ramp, at `ramp_speed` times the full rate.
    ramp_time: f64,
    ramp_speed: f64,
    /// The rate of the stage's progress, per second.
    pub rate: f64,
    pub damping: f64,
    /// The positions and forces at the last estimate.
    last_estimate: Vec<(DVec2, DVec2)>,
    /// At the end of the last round; infinite before the first.
    dissipated: f64,
    /// The largest sum of loads and reactions in the stage.
    scale: f64,
    /// The residual forces as a share of that.
    residual_share: f64,
    /// What the tolerance applies to: that share, or more if one node is far out of balance.
    pub residual: f64,
    /// The last residual that was half the one before, and its step.
    last_halving: (f64, u64),
    #[serde(default)]
    pub drag: Drag,
}

/// How the stage stands at the end of a round of steps.
pub struct Reading<'a> {
    pub model: &'a Model,
    pub inverse_mass: &'a [DVec2],
    /// The summed sizes of the applied and the cancelling forces.
    pub loads: f64,
    /// The supports that move: node, axis, and travel over the stage.
    pub driven: &'a [(usize, usize, f64)],
    /// By yield and fracture, and by friction.
    pub dissipated: f64,
    pub rubbed: f64,
    pub steps: u64,
    pub progress: f64,
    pub time_step: f64,
}

/// The time that the slowest shear wave takes to cross the model and come back.
pub fn crossing_period(ground: &Ground) -> f64 {
    let materials =
        ground.regions.iter().filter(|region| region.active).map(|region| &ground.materials[region.material]);
    let slowness = materials
        .map(|material| (material.density / material.law.elastic().shear).sqrt())
        .fold(0.0, f64::max);
    2.0 * ground.nodes.bounds().size().max(DVec2::ZERO).length() * slowness
}

impl Relaxation {
    pub fn new(ground: &Ground, time_step: f64) -> Self {
        let extent = ground.nodes.bounds().size().max(DVec2::ZERO).length();
        let period = crossing_period(ground).max(LEAST_PERIOD_STEPS * time_step);
        Self {
            period,
            extent,
            ramp_time: 0.0,
            ramp_speed: 1.0,
            rate: 0.0,
            damping: std::f64::consts::TAU / period,
            last_estimate: Vec::new(),
            dissipated: f64::INFINITY,
            scale: 0.0,
            residual_share: 1.0,
            residual: 1.0,
            last_halving: (f64::INFINITY, 0),
            drag: Drag::default(),
        }
    }

    /// Sets the rate and the damping for the next `round` of steps. Returns whether equilibrium is reached.
    pub fn steer(
        &mut self,
        reading: &Reading,
        time_control: &TimeControl,
        round: u64,
    ) -> Result<bool, Failure> {
        let Reading { model, inverse_mass, driven, steps, progress, time_step, .. } = *reading;
        self.measure(reading);
        // Rock splits a round after its elements reach their strength, so the first round cannot show that it stands.
        let is_first_round = self.dissipated.is_infinite();
        let yielding = reading.dissipated > std::mem::replace(&mut self.dissipated, reading.dissipated);
        self.damping = time_control.damping.unwrap_or(self.damping);
        if progress < 1.0 {
            let lagging =
                time_control.ramp.is_none() && yielding && self.residual_share * progress > RAMP_RESIDUAL;
            let span = round as f64 * time_step;
            let drive = Drive { driven, inverse_mass, rate: self.rate, damping: self.damping, span };
            let easing = self.drag.measure(&model.ground.nodes, drive, reading.dissipated + reading.rubbed);
            self.ramp_speed = if time_control.ramp.is_none() && easing < 1.0 {
                (self.ramp_speed * easing).max(SLOWEST_DRIVE)
            } else {
                let slowest = SLOWEST_RAMP.min(self.ramp_speed);
                (self.ramp_speed * RAMP_SPEED_CHANGE[usize::from(!lagging)]).clamp(slowest, 1.0)
            };
            let ramp = time_control.ramp.unwrap_or((RAMP_PERIODS * self.period).max(RAMP_STEPS * time_step));
            self.ramp_time = (self.ramp_time + self.ramp_speed * span / ramp).min(1.0);
            // Starting and ending at rest sets off no waves.
            self.rate = (self.ramp_time * self.ramp_time * (3.0 - 2.0 * self.ramp_time) - progress) / span;
            self.last_halving.1 = steps;
            return Ok(false);
        }
        self.rate = 0.0;
        if steps.is_multiple_of(ESTIMATE_EVERY) && time_control.damping.is_none() {
            self.adapt_damping(reading);
        }
        if self.residual < 0.5 * self.last_halving.0 {
            self.last_halving = (self.residual, steps);
        }
        let patience = (PATIENCE_PERIODS * self.period / time_step).max(PATIENCE_STEPS);
        let strayed = || model.ground.nodes.bounds().size().length() > MOST_GROWTH * self.extent;
        if (steps - self.last_halving.1) as f64 > patience
            || (steps.is_multiple_of(GROWTH_CHECK_EVERY) && strayed())
        {
            return Err(Failure::at_fastest_node(Cause::NoEquilibrium, &model.ground));
        }
        Ok(!is_first_round && self.residual <= time_control.tolerance)
    }

    /// Counts momentum as a residual too, or a swing through equilibrium would pass for rest.
    fn measure(&mut self, Reading { model, inverse_mass, loads, .. }: &Reading) {
        let nodes = &model.ground.nodes;
        let parts = team::map_ranges(nodes.mass.len(), |range| {
            range.fold([0.0; 3], |[residuals, supported, acceleration], node| {
                let (force, free) = (nodes.force[node].abs(), inverse_mass[node].cmpgt(DVec2::ZERO));
                let momentum = 0.5 * self.damping * nodes.mass[node] * nodes.motion[node].velocity.abs();
                let left = DVec2::select(free, force + momentum, DVec2::ZERO);
                let borne = DVec2::select(free, DVec2::ZERO, force).element_sum();
                [
                    residuals + left.element_sum(),
                    supported + borne,
                    left.dot(inverse_mass[node]).max(acceleration),
                ]
            })
        });
        let [residuals, supported, acceleration] = parts
            .into_iter()
            .fold([0.0; 3], |all, own| [all[0] + own[0], all[1] + own[1], own[2].max(all[2])]);
        let gravity = model.ground.gravity.length();
        self.scale =
            self.scale.max(supported + loads + model.ground.nodes.total_mass() * gravity).max(residuals);
        self.residual_share = if self.scale > 0.0 { residuals / self.scale } else { 0.0 };
        // The reactions to the stress in the ground can dwarf the residual of a loose wedge or a small load.
        let by_weight = if gravity > 0.0 { acceleration / gravity } else { 0.0 };
        let local = by_weight.max(residuals / model.loads.smallest(&model.ground)) / LOCAL_ALLOWANCE;
        self.residual = if self.residual_share > ROUND_OFF {
            self.residual_share.max(local)
        } else {
            self.residual_share
        };
    }

    fn adapt_damping(&mut self, Reading { model, time_step, .. }: &Reading) {
        let nodes = &model.ground.nodes;
        let now = || nodes.motion.iter().map(|motion| motion.position).zip(nodes.force.iter().copied());
        if self.last_estimate.len() == nodes.motion.len() {
            let (mut stiffness, mut inertia) = (0.0, 0.0);
            for (((position, force), (old_position, old_force)), mass) in
                now().zip(&self.last_estimate).zip(&nodes.mass)
            {
                stiffness -= (force - old_force).dot(position - old_position);
                inertia += mass * position.distance_squared(*old_position);
            }
            let least = LEAST_DAMPING * std::f64::consts::TAU / self.period;
            let critical = if inertia > 0.0 { 2.0 * (stiffness / inertia).max(0.0).sqrt() } else { 0.0 };
            self.damping = (0.5 * (self.damping + DAMPING_RATIO * critical))
                .clamp(least, (MOST_DAMPING_PER_STEP / time_step).max(least));
        }
        self.last_estimate.clear();
        self.last_estimate.extend(now());
    }
}
