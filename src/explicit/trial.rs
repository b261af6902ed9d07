//! Tells whether the model stands with its strengths reduced: it comes to rest, or it moves too far.

use super::integration::{Relaxation, StageClock};
use super::profile::Profile;
use super::solver::Solver;
use crate::model::{Cause, Failure, Ground, MaterialState, Model};
use crate::scenario::TimeControl;

/// A trial is paced and ended by these, whatever its stage says, so that the factor turns on no setting.
const PACE: TimeControl = TimeControl { duration: None, ramp: None, damping: None, time_step: None, tolerance: 1e-5 };
/// A trial fails once a node has moved by this share of the model's size. Much further, and a slope would come to rest flatter.
const FURTHEST: f64 = 5e-4;
/// Soft ground may move further: this many times what its mean elastic strain comes to over that size.
const ELASTIC_MULTIPLE: f64 = 3.0;
/// The steps between looks at that.
const LOOK_EVERY: u64 = 100;

fn knob(name: &str, default: f64) -> f64 { std::env::var(name).map_or(default, |v| v.parse().unwrap()) }
impl Solver {
    /// The strengths are divided by this `factor` once more, and the stage's changes are to be completed.
    pub fn begin_trial(&mut self, model: &mut Model, factor: f64) {
        self.reduce_strength(model, factor);
        let ground = &model.ground;
        self.time_step = self.longest_step;
        self.clock = StageClock { is_over: false, relaxation: Some(Relaxation::new(ground, self.time_step)), ..self.clock.clone() };
        self.trial_start = ground.nodes.motion.iter().map(|motion| motion.position).collect();
    }

    pub fn reduce_strength(&mut self, Model { ground, .. }: &mut Model, factor: f64) {
        if factor != 1.0 {
            ground.reduce_strength(factor);
            self.cohesion.reduce_strength(ground, factor);
            self.structures.interfaces.points_mut().for_each(|point| point.reduce_strength(ground, factor));
        }
        self.contact.reduce_strength(ground, factor);
        self.triangles.lay_out(ground);
    }

    /// Goes on with the trial for at most so many `steps`. Returns whether the model stands, once that is known.
    pub fn advance_trial(&mut self, model: &mut Model, steps: u64, profile: &mut Profile) -> Result<Option<bool>, Failure> {
        let verdict = match self.advance(model, &PACE, (steps, f64::INFINITY), profile) {
            Err(failure) if failure.cause == Cause::NotANumber => return Err(failure),
            Err(_) => Some(false),
            Ok(()) if (self.clock.is_over || self.clock.steps.is_multiple_of(LOOK_EVERY)) && self.has_gone_too_far(&model.ground) => Some(false),
            Ok(()) => self.clock.is_over.then_some(true),
        };
        if verdict.is_some() {
            self.trial_start.clear();
        }
        Ok(verdict)
    }

    fn has_gone_too_far(&self, ground: &Ground) -> bool {
        let stiffness = ground.active_elements().map(|(index, element)| {
            ground.volume_of(element) * ground.law(index).stiffest(self.triangles.history(index)).young()
        });
        let stored = self.strain_energy(ground) + self.ledger.contact + self.interface_energy(ground);
        // Soft parts strain the most, and their harmonic mean says how much.
        let (volume, compliance) = (ground.active_elements().zip(stiffness)).fold((0.0, 0.0), |sums, ((_, element), stiffness)| {
            let volume = ground.volume_of(element);
            (sums.0 + volume, sums.1 + volume * volume / stiffness)
        });
        let strain = (2.0 * stored * compliance).sqrt() / volume;
        let driven = self.boundary.driven.iter().fold(0.0, |most: f64, driven| most.max(driven.2.abs()));
        let size = ground.nodes.meshed_bounds().size().length();
        let furthest = size * knob("FURTHEST", FURTHEST).max(knob("MULT", ELASTIC_MULTIPLE) * strain) + ELASTIC_MULTIPLE * driven;
        ground.nodes.motion.iter().zip(&self.trial_start).any(|(motion, start)| motion.position.distance(*start) > furthest)
    }

    /// Takes over the counts of a solver that has gone further.
    pub fn count_on_from(&mut self, later: &Self) {
        self.steps = later.steps;
    }
}
