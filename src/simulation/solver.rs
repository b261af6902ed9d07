//! The solver of the present stage, and the handover from one to the other.

use serde::{Deserialize, Serialize};

use crate::model::{Account, Model};
use crate::scenario::Plan;
use crate::{explicit, implicit};

#[derive(Debug, Serialize, Deserialize)]
pub enum Solver {
    Explicit(Box<explicit::Solver>),
    Implicit(Box<implicit::Solver>),
}

impl Solver {
    /// That of the first stage.
    pub fn new(model: &Model, plan: &Plan) -> Self {
        match model.structure {
            Some(_) => Self::Implicit(Box::default()),
            None => Self::Explicit(explicit::Solver::new(model, plan.contact).into()),
        }
    }

    /// Rebuilds the caches of a solver that was loaded from a checkpoint.
    pub fn restore(&mut self, model: &Model) {
        match self {
            Self::Explicit(solver) => solver.restore(model),
            Self::Implicit(solver) => solver.restore(model),
        }
    }

    pub fn begin_stage(&mut self, model: &mut Model, plan: &Plan, index: usize) {
        let stage = &plan.stages[index];
        self.write_stress(model);
        match (&self, stage.stepping) {
            (Self::Explicit(_), Some(_)) => {
                *self = Self::Implicit(implicit::Solver::take_over(model, self.account(model)).into())
            }
            (Self::Implicit(_), None) => {
                *self = Self::Explicit(
                    explicit::Solver::take_over(model, plan.contact, self.account(model)).into(),
                )
            }
            _ => {}
        }
        match self {
            Self::Explicit(solver) => solver.begin_stage(model, stage, index == 0),
            Self::Implicit(solver) => solver.begin_stage(model, stage, index == 0),
        }
    }

    /// Brings the model's stresses up to date. Needed before they are read, or the model is saved.
    pub fn write_stress(&self, model: &mut Model) {
        if let Self::Explicit(solver) = self {
            solver.write_stress(model);
        }
    }

    /// For a model whose stresses are up to date.
    pub fn account(&self, model: &Model) -> Account {
        match self {
            Self::Explicit(solver) => solver.account(model),
            Self::Implicit(solver) => solver.account(model),
        }
    }

    /// Over all stages.
    pub fn steps(&self) -> u64 {
        match self {
            Self::Explicit(solver) => solver.steps,
            Self::Implicit(solver) => solver.steps(),
        }
    }

    pub fn stage_is_over(&self) -> bool {
        match self {
            Self::Explicit(solver) => solver.clock.is_over,
            Self::Implicit(solver) => solver.course.is_over,
        }
    }

    /// The share of the stage's changes that has been made.
    pub fn progress(&self) -> f64 {
        match self {
            Self::Explicit(solver) => solver.clock.progress,
            Self::Implicit(solver) => solver.course.factor,
        }
    }

    pub fn explicit(&self) -> Option<&explicit::Solver> {
        if let Self::Explicit(solver) = self { Some(solver) } else { None }
    }

    pub fn implicit(&self) -> Option<&implicit::Solver> {
        if let Self::Implicit(solver) = self { Some(solver) } else { None }
    }
}
