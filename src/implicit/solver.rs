//! The solver's state, and its step.
//!
//! Each call makes one attempt at a step, which is either taken or cut back. A cutback changes
//! nothing but the step control, so the model always holds the last converged state.

use serde::{Deserialize, Serialize};

use super::elements::Structure;
use super::flow::Coupling;
use super::iteration::{Divergence, Loading, System, Trial, Workspace};
use super::momentum::Relaxation;
use super::small_strain::beyond_small_strain;
use super::step_control::{ArcFallback, StepControl};
use super::time_steps::Consolidation;
use crate::compute::Cache;
use crate::ledger::{Account, Energy, LEAST_STRAIN};
use crate::material::{Point, Tensor};

use crate::model::staging::rigid_body_mode;
use crate::model::structures::{InterfacePoint, JointPoint, bar_points};
use crate::model::{Cause, Failure, Ground, MaterialState, Model, Probes};
use crate::scenario::{Drainage, LoadStepping, Plan};

/// A step that does not converge is tried again at this share of its length.
const CUTBACK: f64 = 0.4;
/// An arc may begin to yield only in a step that is this many times shorter than a fine one, so that
/// it starts from the few integration points that yield first.
const FIRST_YIELD: f64 = 8.0;
/// An arc that changes the load factor by this many times its length has jumped to another branch.
const MAX_ARC_LOAD_RATIO: f64 = 4.0;
/// A model that is this many times softer than it was elastically has collapsed.
const COLLAPSE: f64 = 20.0;

#[derive(Debug, Serialize, Deserialize)]
#[serde(rename = "ImplicitSolver")]
pub struct Solver {
    /// Its ledger holds the terms that are summed step by step.
    pub(super) account: Account,
    pub control: StepControl,
    pub(super) loading: Loading,
    pub structure: Structure,
    /// Whether it has yet to check a model that it took over from an explicit stage.
    pub(super) is_new: bool,
    /// In a stage that couples flow and strain: each cell's oedometer modulus at its start.
    #[serde(default)]
    pub(super) moduli: Vec<f64>,
    #[serde(default)]
    pub consolidation: Option<Consolidation>,
    /// During a trial of a factor of safety.
    #[serde(default)]
    pub(super) relaxation: Option<Relaxation>,
    #[serde(skip)]
    pub(super) workspace: Cache<Workspace>,
    #[serde(skip)]
    pub(super) goal: Cache<Probes>,
}

/// What came of an attempt at a step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Attempt {
    CutBack,
    /// A step within one of the stage's `steps`.
    Partial,
    Whole,
}

impl Solver {
    /// Tries the next step of the stage of this number: predicts it, iterates to equilibrium, and
    /// then accepts it or cuts it back.
    pub fn advance(&mut self, model: &mut Model, plan: &Plan, stage: usize) -> Result<Attempt, Failure> {
        let Drainage::Consolidating { duration, ramp } = plan.stages[stage].drainage else {
            return self.load(model, plan, stage);
        };
        if self.consolidation.as_ref().is_some_and(|clock| clock.is_loading) {
            self.load(model, plan, stage)?;
            if !std::mem::take(&mut self.control.is_over) {
                return Ok(Attempt::Partial);
            }
            self.consolidation.iter_mut().for_each(|clock| clock.is_loading = false);
            self.restore(model);
            return Ok(Attempt::Whole);
        }
        if self.control.predictor.displacement.is_empty() {
            self.predict_elastically(model, plan.stages[stage].time_control.tolerance)?;
        }
        self.consolidate(model, &plan.stages[stage], (duration, ramp))
    }

    /// Tries a step of the load factor.
    fn load(&mut self, model: &mut Model, plan: &Plan, stage: usize) -> Result<Attempt, Failure> {
        let (tolerance, Some(stepping)) =
            (plan.stages[stage].time_control.tolerance, plan.stages[stage].stepping)
        else {
            unreachable!("only implicit stages are given to this solver")
        };
        let arc_length = stepping.arc_length || self.control.arc_fallback == ArcFallback::Taken;
        let stepping = LoadStepping { arc_length, ..stepping };
        if self.control.predictor.displacement.is_empty() {
            self.predict_elastically(model, tolerance)?;
            if self.begins_at_goal(model, plan, stepping) {
                return Ok(Attempt::Whole);
            }
        }
        let (length, iterations, outcome) = self.iterate(&model.ground, stepping, tolerance);
        self.control.iterations += iterations;
        match outcome {
            Ok(trial) => self.accept_or_cut_back(model, plan, stepping, trial, (length, iterations)),
            Err(_) if self.control.is_holding() => {
                self.control.give_up_holding();
                Ok(Attempt::Whole)
            }
            Err(_) if self.control.cut_back(length, CUTBACK) || self.control.give_up_arc() => {
                Ok(Attempt::CutBack)
            }
            Err(divergence) => Err(self.diagnose(&model.ground, divergence)),
        }
    }

    /// For the first stage.
    pub fn new(
        ground: &Ground,
        plan: &Plan,
        interfaces: Vec<InterfacePoint>,
        joints: Vec<JointPoint>,
    ) -> Self {
        let unstressed =
            |first: usize| Point { stress: Tensor::ZERO, ..ground.initial_point(&ground.elements[first]) };
        let structure = Structure {
            interfaces,
            joints,
            bars: bar_points(ground, plan, 0),
            ..Structure::of_cells(ground, unstressed)
        };
        Self::with(structure, Account::default())
    }

    pub(super) fn with(structure: Structure, account: Account) -> Self {
        Self {
            account,
            control: StepControl::default(),
            loading: Loading::default(),
            structure,
            is_new: false,
            moduli: Vec::new(),
            consolidation: None,
            relaxation: None,
            workspace: Cache::default(),
            goal: Cache::default(),
        }
    }

    /// A copy that has yet to be restored.
    pub fn snapshot(&self) -> Self {
        Self {
            control: self.control.clone(),
            loading: self.loading.clone(),
            is_new: self.is_new,
            moduli: self.moduli.clone(),
            consolidation: self.consolidation.clone(),
            relaxation: self.relaxation.clone(),
            ..Self::with(self.structure.clone(), self.account)
        }
    }

    /// Takes over the counts of a solver that has gone further.
    pub fn count_on_from(&mut self, later: &Self) {
        (self.account.steps, self.control.steps, self.control.iterations) =
            (later.account.steps, later.control.steps, later.control.iterations);
    }

    /// Rebuilds the caches of a solver that was loaded from a checkpoint.
    pub fn restore(&mut self, model: &Model) {
        *self.workspace = Workspace::new(model, &self.structure, Coupling::new(model, &self.moduli));
        *self.goal = Probes::default();
        // Supports move with time.
        if self.consolidation.as_ref().is_some_and(|clock| clock.is_loading) {
            self.workspace.hold_supports();
        }
    }

    /// Finds the direction of the first step.
    pub(super) fn predict_elastically(&mut self, model: &Model, tolerance: f64) -> Result<(), Failure> {
        if let Some(place) = model.ground.water.unsettled {
            return Err(Failure { cause: Cause::NoSteadyFlow, place });
        }
        if let Some(failure) =
            self.is_new.then(|| beyond_small_strain(&model.ground, &self.structure)).flatten()
        {
            return Err(failure);
        }
        self.is_new = false;
        rigid_body_mode(&model.ground, &model.supports, &self.structure.strands.list).map_or(Ok(()), Err)?;
        // With every piece held, only a mechanism within one can leave the matrix singular.
        let mechanism = Cause::NotHeld("turn about a single node, or to twist as a lone Q8 can");
        let predictor = self.system(&model.ground, tolerance).elastic_increment();
        let predictor = predictor.ok_or_else(|| Failure::in_element(mechanism, &model.ground, 0))?;
        self.control.iterations += 1;
        (self.control.elastic_norm, self.control.total) = (predictor.norm(), predictor.scaled(0.0));
        self.control.predictor = predictor;
        Ok(())
    }

    /// Predicts that the step goes on as the last one did, and iterates from there. Returns its
    /// length and its iterations too.
    fn iterate(
        &mut self,
        ground: &Ground,
        stepping: LoadStepping,
        tolerance: f64,
    ) -> (f64, u64, Result<Trial, Divergence>) {
        let control = &self.control;
        let length = if stepping.arc_length { control.arc_step() } else { control.load_step() };
        let (predictor, most, left) =
            (control.predictor.scaled(length), control.most_iterations(length), 1.0 - control.load_factor);
        let may_begin_to_yield = control.yielded || control.is_fine(FIRST_YIELD * length);
        let mut system = self.system(ground, tolerance);
        let outcome = if !stepping.arc_length {
            system.equilibrate(predictor, most)
        } else if predictor.load_factor >= left {
            system.equilibrate(predictor.scaled(left / predictor.load_factor), most)
        } else {
            match system.try_increment(predictor) {
                first if !system.yields() => system.equilibrate(first.increment, most),
                first if !may_begin_to_yield => Err(system.stalled(&first)),
                first => system.follow_arc(first, most).and_then(|trial| {
                    let strays = trial.increment.load_factor > left
                        || trial.increment.load_factor.abs() > MAX_ARC_LOAD_RATIO * length;
                    if strays { Err(system.stalled(&trial)) } else { Ok(trial) }
                }),
            }
        };
        (length, system.iterations, outcome)
    }

    pub(super) fn system<'a>(&'a mut self, ground: &'a Ground, tolerance: f64) -> System<'a> {
        let (workspace, loading, load_factor) =
            (&mut *self.workspace, &self.loading, self.control.load_factor);
        System {
            ground,
            structure: &self.structure,
            workspace,
            loading,
            load_factor,
            tolerance,
            iterations: 0,
        }
    }

    /// Tells a load that is too much from iterations that are not enough.
    pub(super) fn diagnose(&self, ground: &Ground, divergence: Divergence) -> Failure {
        let gives_way = self.control.predictor.norm() > COLLAPSE * self.control.elastic_norm;
        let (cause, node) = match divergence {
            Divergence::RanAway(node) => (Cause::Collapse, node),
            Divergence::Stalled(_) if gives_way && !self.workspace.moves_supports() => {
                (Cause::Collapse, self.control.predictor.furthest().0)
            }
            Divergence::Stalled(node) => (Cause::NoConvergence, node),
        };
        Failure { cause, place: self.workspace.elements.origins[node] + ground.offset }
    }

    pub fn steps(&self) -> u64 {
        self.account.steps
    }

    pub fn account(&self, ground: &Ground) -> Account {
        let (elastic, contact) =
            (self.structure.strain_energy(ground), self.structure.interface_energy(ground));
        let energy = Energy { kinetic: 0.0, elastic, contact, ..self.account.ledger };
        Account { ledger: energy.balanced(ground.energy_of_strain(LEAST_STRAIN)), ..self.account }
    }
}
