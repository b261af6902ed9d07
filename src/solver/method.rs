//! The solver of the present stage, whichever method it has.

use serde::{Deserialize, Serialize};

use super::standing::{Clock, LoadPath, Standing};
use crate::explicit::{Profile, StableStep};
use crate::ledger::{Account, Energy};
use crate::model::structures::{embed, interface_points};
use crate::model::{FaceWear, Failure, Ground, MaterialState, Model};
use crate::scenario::{Plan, Problems};
use crate::{explicit, implicit};

#[derive(Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Solver(pub(super) Method);

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Method {
    Explicit(Box<explicit::Solver>),
    Implicit(Box<implicit::Solver>),
}

/// Where a call of [`Solver::advance`] must stop at the latest.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Limit {
    pub steps: u64,
    /// In seconds from the start of the stage.
    pub time: f64,
}

impl Solver {
    /// The solver of the first stage.
    pub fn new(ground: &mut Ground, plan: &Plan, problems: &mut Problems) -> Self {
        // Bars are laid out when they arrive, but their faults are told now.
        plan.bars.iter().for_each(|bar| drop(embed(ground, bar, plan, problems)));
        let interfaces = interface_points(ground, plan, problems);
        Self(match plan.stages[0].stepping {
            Some(_) => {
                let joints = explicit::Solver::unstressed_joints(ground, plan.contact);
                Method::Implicit(implicit::Solver::new(ground, plan, interfaces, joints).into())
            }
            None => Method::Explicit(explicit::Solver::new(ground, plan, interfaces).into()),
        })
    }

    /// Rebuilds the caches of a solver that was loaded from a checkpoint.
    pub fn restore(&mut self, model: &Model) {
        match &mut self.0 {
            Method::Explicit(solver) => solver.restore(model),
            Method::Implicit(solver) => solver.restore(model),
        }
    }

    /// Takes out what has fallen from the model, since it would never come to rest. Returns its mass.
    pub fn remove_fallen(&mut self, model: &mut Model, plan: &Plan) -> f64 {
        match &mut self.0 {
            Method::Explicit(solver) => solver.remove_fallen(model, plan),
            Method::Implicit(_) => 0.0,
        }
    }

    /// Makes the changes of the stage of this number, after a handover if it is the other solver's.
    pub fn begin_stage(&mut self, model: &mut Model, plan: &Plan, index: usize) {
        let stage = &plan.stages[index];
        match (&mut self.0, stage.stepping) {
            (Method::Explicit(old), Some(_)) => {
                let handover = old.hand_over(&model.ground);
                self.0 = Method::Implicit(
                    implicit::Solver::take_over(&mut model.ground, (plan, index - 1), handover).into(),
                );
            }
            (Method::Implicit(old), None) => {
                let handover = old.hand_over(model, (plan, index - 1));
                self.0 = Method::Explicit(
                    explicit::Solver::take_over(model, handover, plan.contact, stage).into(),
                );
            }
            _ => {}
        }
        match &mut self.0 {
            Method::Explicit(solver) => solver.begin_stage(model, plan, index),
            Method::Implicit(solver) => solver.begin_stage(model, plan, index),
        }
    }

    /// Steps on through the stage of this number. Returns whether it has come to a state that is
    /// worth recording: an attempt that was cut back is not.
    pub fn advance(
        &mut self,
        model: &mut Model,
        (plan, stage): (&Plan, usize),
        limit: Limit,
        profile: &mut Profile,
    ) -> Result<bool, Failure> {
        match &mut self.0 {
            Method::Explicit(solver) => {
                solver.advance(
                    model,
                    &plan.stages[stage].time_control,
                    (limit.steps, limit.time),
                    profile,
                )?;
                solver.draw(model, (plan, stage));
                Ok(true)
            }
            Method::Implicit(solver) => Ok(solver.advance(model, plan, stage)? == implicit::Attempt::Whole),
        }
    }

    /// A copy to go back to.
    pub(super) fn snapshot(&self) -> Self {
        Self(match &self.0 {
            Method::Explicit(solver) => Method::Explicit(solver.clone()),
            Method::Implicit(solver) => Method::Implicit(solver.snapshot().into()),
        })
    }

    /// The `model` is that of the `snapshot`. The count of steps goes on.
    pub(super) fn go_back_to(&mut self, snapshot: &Self, model: &Model) {
        let later = std::mem::replace(self, snapshot.snapshot());
        match (&mut self.0, &later.0) {
            (Method::Explicit(solver), Method::Explicit(later)) => solver.count_on_from(later),
            (Method::Implicit(solver), Method::Implicit(later)) => solver.count_on_from(later),
            _ => unreachable!("a search has one solver"),
        }
        self.restore(model);
    }

    /// The strengths are to be divided by this `factor` once more.
    pub(super) fn begin_trial(&mut self, model: &mut Model, factor: f64) {
        match &mut self.0 {
            Method::Explicit(solver) => solver.begin_trial(model, factor),
            Method::Implicit(solver) => solver.begin_trial(model, factor),
        }
    }

    /// Returns whether the model stands, once that is known.
    pub(super) fn advance_trial(
        &mut self,
        model: &mut Model,
        limit: Limit,
        profile: &mut Profile,
    ) -> Result<Option<bool>, Failure> {
        match &mut self.0 {
            Method::Explicit(solver) => solver.advance_trial(model, limit.steps, profile),
            Method::Implicit(solver) => solver.advance_trial(model),
        }
    }

    /// Ends the stage in a state that stood at this `factor`, and gives it back its full strength.
    pub(super) fn end_search(&mut self, model: &mut Model, plan: &Plan, factor: f64) {
        match &mut self.0 {
            Method::Explicit(solver) => solver.end_search(model, factor),
            Method::Implicit(solver) => {
                solver.reduce_strength(model, factor.recip());
                solver.control.is_over = true;
            }
        }
        model.ground.restore_strength(plan);
        self.restore(model);
    }

    /// Lets a timed stage that had ended go on, since its duration has grown. Returns whether it had ended.
    pub fn extend_stage(&mut self) -> bool {
        match &mut self.0 {
            Method::Explicit(solver) => std::mem::take(&mut solver.clock.is_over),
            Method::Implicit(_) => false,
        }
    }

    pub fn material(&self) -> &dyn MaterialState {
        match &self.0 {
            Method::Explicit(solver) => &**solver,
            Method::Implicit(solver) => &solver.structure,
        }
    }

    /// The faces that are partly worn, if this solver has any that wear.
    pub fn face_wear(&self) -> Option<Vec<FaceWear>> {
        match &self.0 {
            Method::Explicit(solver) => Some(solver.face_wear()),
            Method::Implicit(_) => None,
        }
    }

    pub fn account(&self, ground: &Ground) -> Account {
        match &self.0 {
            Method::Explicit(solver) => solver.account(ground),
            Method::Implicit(solver) => solver.account(ground),
        }
    }

    /// Fails if `energy` shows that the solution has run away from the most `work` ever done on it.
    pub fn check_stability(&self, ground: &Ground, energy: &Energy, work: f64) -> Result<(), Failure> {
        match &self.0 {
            Method::Explicit(solver) => solver.check_stability(ground, energy, work),
            Method::Implicit(_) => Ok(()),
        }
    }

    /// The time step that explicit stages have, or would have.
    pub fn stable_step(&self, ground: &Ground, plan: &Plan) -> StableStep {
        match &self.0 {
            Method::Explicit(solver) => solver.stable,
            Method::Implicit(_) => explicit::Solver::first_step(ground, plan.contact),
        }
    }

    pub fn standing(&self) -> Standing {
        match &self.0 {
            Method::Explicit(solver) => Standing {
                steps: solver.steps,
                stage_steps: solver.clock.steps,
                stage_is_over: solver.clock.is_over,
                progress: solver.clock.progress,
                clock: Some(Clock {
                    elapsed: solver.clock.elapsed,
                    time_step: solver.time_step,
                    stable_step: solver.stable.step,
                    residual: solver.clock.relaxation.as_ref().map(|relaxation| relaxation.residual),
                    drag: solver.clock.relaxation.as_ref().map(|own| [own.drag.share(), own.drag.duration]),
                }),
                loading: None,
            },
            Method::Implicit(solver) => Standing {
                steps: solver.steps(),
                stage_steps: solver.control.steps,
                stage_is_over: solver.control.is_over,
                progress: solver.control.load_factor,
                clock: None,
                loading: Some(LoadPath {
                    elapsed: solver.consolidation.as_ref().map(|clock| clock.elapsed),
                    peak_factor: solver.control.peak_factor,
                    path_length: solver.control.path_length,
                    iterations: solver.control.iterations,
                    residual_ratio: solver.control.residual_ratio,
                    reached_goal: solver.control.reached_goal,
                    overshot: solver.control.overshot,
                    is_unsettled: solver.control.is_unsettled,
                }),
            },
        }
    }
}
