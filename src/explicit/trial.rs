//! Tells whether the model stands with its strengths reduced: it comes to rest, or it moves too far.

use super::datum::Datum;
use super::integration::{Relaxation, StageClock};
use super::profile::Profile;
use super::solver::Solver;
use crate::model::{Cause, Failure, Ground, MaterialState, Model};
use crate::scenario::TimeControl;

/// A trial is paced and ended by these, whatever its stage says, so that the factor turns on no setting.
const PACE: TimeControl =
    TimeControl { duration: None, ramp: None, damping: None, time_step: None, tolerance: 1e-5 };
/// A trial fails once a node has moved by this share of the model's size, or by its mean elastic strain if that is more.
/// Much further, and a slope would come to rest flatter, or on its locked triangles.
const FURTHEST: f64 = 5e-4;
/// While the stage's own changes are made, it may move this many times as far.
const WHILE_LOADED: f64 = 3.0;
/// The steps between looks at that.
const LOOK_EVERY: u64 = 100;

impl Solver {
    /// The strengths are divided by this `factor` once more, and the stage's changes are to be completed.
    pub fn begin_trial(&mut self, model: &mut Model, factor: f64) {
        self.reduce_strength(model, factor);
        let ground = &model.ground;
        if self.datum.as_ref().is_none_or(|datum| !datum.has_stood) {
            let positions = ground.nodes.motion.iter().map(|motion| motion.position).collect();
            self.datum = Some(Datum { positions, has_stood: self.clock.is_over });
        }
        self.time_step = self.longest_step;
        self.clock = StageClock {
            is_over: false,
            relaxation: Some(Relaxation::new(ground, self.time_step)),
            ..self.clock.clone()
        };
    }

    fn reduce_strength(&mut self, Model { ground, .. }: &mut Model, factor: f64) {
        if factor != 1.0 {
            ground.reduce_strength(factor);
            self.cohesion.reduce_strength(ground, factor);
            // An interface's stiffness goes with its strength, and so does the energy that it holds.
            let stored = self.interface_energy(ground);
            self.structures.interfaces.points_mut().for_each(|point| point.reduce_strength(ground, factor));
            self.ledger.external += self.interface_energy(ground) - stored;
        }
        self.contact.reduce_strength(ground, factor);
        self.triangles.lay_out(ground);
    }

    /// Goes on with the trial for at most so many `steps`. Returns whether the model stands, once that is known.
    pub fn advance_trial(
        &mut self,
        model: &mut Model,
        steps: u64,
        profile: &mut Profile,
    ) -> Result<Option<bool>, Failure> {
        Ok(match self.advance(model, &PACE, (steps, f64::INFINITY), profile) {
            Err(failure) if failure.cause == Cause::NotANumber => return Err(failure),
            Err(_) => Some(false),
            Ok(())
                if (self.clock.is_over || self.clock.steps.is_multiple_of(LOOK_EVERY))
                    && self.has_gone_too_far(&model.ground) =>
            {
                Some(false)
            }
            Ok(()) => self.clock.is_over.then_some(true),
        })
    }

    fn has_gone_too_far(&self, ground: &Ground) -> bool {
        let Some(Datum { positions, has_stood }) = &self.datum else { return false };
        let (mut volume, mut compliance) = (0.0, 0.0);
        for (index, element) in ground.active_elements() {
            volume += ground.volume_of(element);
            compliance +=
                ground.volume_of(element) / ground.law(index).stiffest(self.triangles.history(index)).young();
        }
        let stored = self.strain_energy(ground) + self.ledger.contact + self.interface_energy(ground);
        let (strain, size) =
            ((2.0 * stored * compliance).sqrt() / volume, ground.nodes.meshed_bounds().size().length());
        let mut furthest = size * FURTHEST.max(strain) + self.structures.strands.longest_stretch();
        if !has_stood {
            furthest = WHILE_LOADED
                * self.boundary.driven.iter().fold(furthest, |most, driven| most.max(driven.2.abs()));
        }
        ground
            .nodes
            .motion
            .iter()
            .zip(positions)
            .any(|(motion, start)| motion.position.distance(*start) > furthest)
    }

    /// Ends the search, in a state that stood at this `factor`.
    pub fn end_search(&mut self, model: &mut Model, factor: f64) {
        self.reduce_strength(model, factor.recip());
        self.datum = None;
    }

    /// Takes over the counts of a solver that has gone further.
    pub fn count_on_from(&mut self, later: &Self) {
        self.steps = later.steps;
    }
}
