//! Tells a step that converges from one that means something: under load, a mechanism can come to rest far away.

use super::iteration::Increment;
use super::solver::Solver;
use crate::model::{Cause, Distortion, Failure, Ground};

/// A model is a mechanism once it has turned by a degree, or moved as far, for hardly any more load...
const MECHANISM: f64 = 0.0175;
/// ...which is less than this share for that much.
const HARDLY_ANY: f64 = 0.01;
/// A long step that distorts this many times as fast as the last may hide such a jump.
const SUDDEN: f64 = 3.0;

#[derive(Clone, Copy)]
pub(super) enum Soundness {
    /// With the distortion since the load last grew in proportion.
    Sound(f64),
    /// A shorter step will show whether, or at which load, it fails so.
    Doubtful(Failure),
    Unsound(Failure),
}

impl Solver {
    /// Of a step under load control. What supports drive, or an arc follows, may soften as it will.
    pub(super) fn soundness(&self, ground: &Ground, increment: &Increment) -> Soundness {
        let distortion =
            |of: &Increment| Distortion::of(ground, |corner| of.displacement[ground.node(corner) as usize]);
        let total = self.control.total.plus(1.0, increment);
        let (step, whole) = (distortion(increment), distortion(&total));
        let share = increment.load_factor / (self.control.load_factor + increment.load_factor);
        let is_steep = step.size * HARDLY_ANY > MECHANISM * share;
        let runaway = if is_steep { self.control.runaway + step.size } else { 0.0 };
        let mechanism = Failure::in_element(Cause::Mechanism, ground, step.triangle);
        if runaway <= MECHANISM
            && whole.leaves_small_strain(ground, |corner| total.displacement[ground.node(corner) as usize])
        {
            let failure = Failure::in_element(Cause::LargeStrain, ground, whole.triangle);
            return if share > HARDLY_ANY {
                Soundness::Doubtful(failure)
            } else {
                Soundness::Unsound(failure)
            };
        }
        let is_sudden =
            || step.size > SUDDEN * increment.load_factor * distortion(&self.control.predictor).size;
        if share > HARDLY_ANY && (runaway > MECHANISM || (step.size > MECHANISM && is_sudden())) {
            Soundness::Doubtful(mechanism)
        } else if runaway > MECHANISM {
            Soundness::Unsound(mechanism)
        } else {
            Soundness::Sound(runaway)
        }
    }
}
