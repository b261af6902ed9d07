//! The implicit solver: quasi-static equilibrium under small strain, step by step.
//!
//! Each call makes one attempt at a step, which is either taken or cut. Nothing but the course of
//! the stage changes in a cut, so the model always holds the last converged state.

mod arc_length;
mod linear;
mod matrix;
mod members;
mod newton;
mod pacing;
mod response;
mod review;
mod stage;
mod system;
#[cfg(test)]
mod tests;

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::compute::Cache;
use crate::model::{Account, Cause, Energy, Failure, Model, Probes, Structure};
use crate::scenario::{Plan, Stepping};
use newton::Trouble;
use pacing::{Course, Detour};
use stage::Loading;
use system::{System, Trial, Workspace};

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Solver {
    /// Its ledger holds the terms that are summed step by step.
    account: Account,
    pub course: Course,
    loading: Loading,
    /// Whether it has yet to look at a model that it took over.
    is_new: bool,
    workspace: Cache<Workspace>,
    goal: Cache<Probes>,
}

/// What came of an attempt at a step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Attempt {
    Cut,
    /// A step within one of the stage's `steps`.
    Partial,
    Whole,
}

impl Solver {
    /// Takes over a model that an explicit stage has left, and brings it to rest.
    pub fn take_over(model: &mut Model, mut account: Account) -> Self {
        account.ledger.damping += model.kinetic_energy();
        account.ledger.removed += std::mem::take(&mut account.ledger.contact);
        model.nodes.motion.iter_mut().for_each(|motion| motion.velocity = DVec2::ZERO);
        model.erect(Vec::new());
        Self { account, is_new: true, ..Self::default() }
    }

    /// Rebuilds the caches of a solver that was loaded from a checkpoint.
    pub fn restore(&mut self, model: &Model) {
        (*self.workspace, *self.goal) = (Workspace::new(model, structure(model)), Probes::default());
    }

    /// Tries the next step of the stage of this number.
    pub fn advance(&mut self, model: &mut Model, plan: &Plan, stage: usize) -> Result<Attempt, Failure> {
        let (tolerance, Some(stepping)) = (plan.stages[stage].pace.tolerance, plan.stages[stage].stepping)
        else {
            unreachable!("only implicit stages are given to this solver")
        };
        let stepping =
            Stepping { arc_length: stepping.arc_length || self.course.detour == Detour::Taken, ..stepping };
        if self.course.heading.displacement.is_empty() {
            self.set_out(model, tolerance)?;
            if self.begins_at_goal(model, plan, stepping) {
                return Ok(Attempt::Whole);
            }
        }
        let (length, iterations, outcome) = self.solve_step(model, stepping, tolerance);
        self.course.iterations += iterations;
        match outcome {
            Ok(trial) => self.review(model, plan, stepping, trial, (length, iterations)),
            Err(_) if self.course.cut(length, 0.4) || self.course.give_up_detour() => Ok(Attempt::Cut),
            Err(trouble) => Err(self.diagnose(model, trouble)),
        }
    }

    /// Finds the direction of the first step.
    fn set_out(&mut self, model: &Model, tolerance: f64) -> Result<(), Failure> {
        if let Some(failure) = self.is_new.then(|| model.beyond_small_strain()).flatten() {
            return Err(failure);
        }
        self.is_new = false;
        model.unheld().map_or(Ok(()), Err)?;
        // With every piece held, only a mechanism within one can leave the matrix singular.
        let hinged = || {
            Failure::in_element(
                Cause::NotHeld("turn about a single node, or to twist as a lone Q8 can"),
                model,
                0,
            )
        };
        let heading = self.system(model, tolerance).elastic_increment().ok_or_else(hinged)?;
        self.course.iterations += 1;
        (self.course.elastic_size, self.course.moved) = (pacing::size(&heading), heading.scaled(0.0));
        self.course.heading = heading;
        Ok(())
    }

    /// Guesses that the step goes on as the last one did, and iterates from there. Returns its
    /// length and its iterations too.
    fn solve_step(
        &mut self,
        model: &Model,
        stepping: Stepping,
        tolerance: f64,
    ) -> (f64, u64, Result<Trial, Trouble>) {
        let course = &self.course;
        let length = if stepping.arc_length { course.arc_step() } else { course.load_step() };
        let (guess, most, room) =
            (course.heading.scaled(length), course.most_iterations(length), 1.0 - course.factor);
        let may_begin_to_yield = course.yielded || course.is_fine(8.0 * length);
        let mut system = self.system(model, tolerance);
        let outcome = if !stepping.arc_length {
            system.equilibrate(guess, most)
        } else if guess.factor >= room {
            system.equilibrate(guess.scaled(room / guess.factor), most)
        } else {
            match system.try_increment(guess) {
                first if !system.yields() => system.equilibrate(first.increment, most),
                // An arc starts from the few stations that yield first.
                first if !may_begin_to_yield => Err(system.stalled(&first)),
                first => system.follow_arc(first, most).and_then(|trial| {
                    let strays = trial.increment.factor > room || trial.increment.factor.abs() > 4.0 * length;
                    if strays { Err(system.stalled(&trial)) } else { Ok(trial) }
                }),
            }
        };
        (length, system.iterations, outcome)
    }

    fn system<'a>(&'a mut self, model: &'a Model, tolerance: f64) -> System<'a> {
        let (workspace, loading, factor) = (&mut *self.workspace, &self.loading, self.course.factor);
        System { model, structure: structure(model), workspace, loading, factor, tolerance, iterations: 0 }
    }

    /// Tells a load that is too much from iterations that are not enough.
    fn diagnose(&self, model: &Model, trouble: Trouble) -> Failure {
        let gives_way = pacing::size(&self.course.heading) > 20.0 * self.course.elastic_size;
        let (cause, node) = match trouble {
            Trouble::RanAway(node) => (Cause::Collapse, node),
            Trouble::Stalled(_) if gives_way && !self.workspace.moves_supports() => {
                (Cause::Collapse, self.course.heading.furthest().0)
            }
            Trouble::Stalled(node) => (Cause::NoConvergence, node),
        };
        Failure { cause, place: model.nodes.origin[node] + model.offset }
    }

    pub fn account(&self, model: &Model) -> Account {
        Account { ledger: self.energy(model), ..self.account }
    }

    pub fn steps(&self) -> u64 {
        self.account.steps
    }

    pub fn energy(&self, model: &Model) -> Energy {
        let (elastic, contact) = (model.elastic_energy(), model.interface_energy());
        Energy { kinetic: 0.0, elastic, contact, ..self.account.ledger }.balanced(model)
    }
}

fn structure(model: &Model) -> &Structure {
    model.structure.as_ref().expect("a model has a structure while this solver has it")
}
