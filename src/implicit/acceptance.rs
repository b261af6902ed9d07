//! Commits a converged step, unless it passes the stage's goal, is too long for the ledger, or is a collapse.

use glam::DVec2;

use super::collapse::Soundness;
use super::iteration::Trial;
use super::solver::{Attempt, Solver};
use crate::ledger::LEAST_STRAIN;
use crate::model::{Cause, Failure, Ground, Model, Solution};
use crate::scenario::{LoadStepping, Plan, Quantity, Reading};

/// A step may pass the goal by this share of the way there.
const OVERSHOOT: f64 = 2e-3;
/// One that passes it by more is aimed at it anew, but kept within these shares of its length.
const AIMED_CUTBACK: [f64; 2] = [0.05, 0.95];
/// If even the shortest step passes it by this share, the model has snapped.
const SNAP: f64 = 0.02;
/// A step may leave this share of the energy unaccounted for. More means that it cut a corner of
/// the load curve, such as a peak.
const MISMATCH: f64 = 2e-3;
/// It is then tried again at this share of its length.
const COARSE_CUTBACK: f64 = 0.5;
/// An arc ends in collapse once its displacements are this many times the elastic ones.
const FURTHEST_ARC: f64 = 1e3;

impl Solver {
    pub(super) fn accept_or_cut_back(
        &mut self,
        model: &mut Model,
        plan: &Plan,
        stepping: LoadStepping,
        trial: Trial,
        (length, iterations): (f64, u64),
    ) -> Result<Attempt, Failure> {
        let saved = (
            self.structure.clone(),
            model.ground.nodes.clone(),
            self.account,
            model.ground.water.clone(),
            self.loading.start.clone(),
        );
        let undo = |solver: &mut Self, ground: &mut Ground| {
            (solver.structure, ground.nodes, solver.account, ground.water, solver.loading.start) = saved;
        };
        let before = self.account(&model.ground).ledger;
        self.commit(&mut model.ground, &trial);

        let after = self.account(&model.ground).ledger;
        let largest = after.largest(model.ground.energy_of_strain(LEAST_STRAIN));
        let is_coarse = (after.created() - before.created()).abs() > MISMATCH * largest;
        let reading =
            self.read_goal(model, plan, stepping, self.control.load_factor + trial.increment.load_factor);
        let [was, is] =
            [self.control.goal_readings[1], reading].map(|reading| self.share_of_goal(stepping, reading));

        let overshoots = is > 1.0 + OVERSHOOT;
        let snaps = is > 1.0 + SNAP;
        let share = if overshoots {
            Some(((1.0 + 0.5 * OVERSHOOT - was) / (is - was)).clamp(AIMED_CUTBACK[0], AIMED_CUTBACK[1]))
        } else {
            ((is_coarse && !self.control.is_fine(length)) || self.has_overshot_rupture())
                .then_some(COARSE_CUTBACK)
        };
        if share.is_some_and(|share| self.control.cut_back(length, share))
            || (snaps && !stepping.arc_length && self.control.fall_back_on_arc())
        {
            undo(self, &mut model.ground);
            return Ok(Attempt::CutBack);
        }

        let is_under_load = !stepping.arc_length && !self.workspace.moves_supports();
        let soundness = is_under_load.then(|| self.soundness(&model.ground, &trial.increment));
        if self.control.is_holding() && (is_coarse || !matches!(soundness, None | Some(Soundness::Sound(_))))
        {
            undo(self, &mut model.ground);
            self.control.give_up_holding();
            return Ok(Attempt::Whole);
        }
        match soundness {
            None => {}
            Some(Soundness::Sound(runaway)) => self.control.runaway = runaway,
            Some(verdict @ (Soundness::Doubtful(failure) | Soundness::Unsound(failure))) => {
                undo(self, &mut model.ground);
                let tries_again = matches!(verdict, Soundness::Doubtful(_))
                    && self.control.cut_back(length, COARSE_CUTBACK);
                return if tries_again { Ok(Attempt::CutBack) } else { Err(failure) };
            }
        }

        (self.loading.scale, self.control.goal_readings[1]) = (trial.scale, reading);
        self.control.residual_ratio = self.control.residual_ratio.max(trial.residual_ratio);
        self.control.yielded = self.workspace.responses.iter().any(|response| response.yields);
        let is_whole = self.control.take(&trial.increment, iterations, stepping.arc_length);
        if is >= 1.0 {
            self.control.overshot = snaps;
            self.end_at_goal(model);
        }
        // A crack's shear goes by its opening at the start of a step, so it has yet to answer the last one.
        let has_arrived = self.control.is_over && !self.control.reached_goal && !stepping.arc_length;
        let may_hold = has_arrived && !model.ground.is_format_1 && self.is_cracking();
        if may_hold && self.control.hold(&trial.increment) {
            return Ok(Attempt::Partial);
        }
        let has_collapsed = self.control.load_factor <= 0.0
            || self.control.total.norm() > FURTHEST_ARC * self.control.elastic_norm;
        if stepping.arc_length && has_collapsed && !self.control.is_over {
            let place = self.workspace.elements.origins[trial.increment.furthest().0] + model.ground.offset;
            return Err(Failure { cause: Cause::Collapse, place });
        }
        Ok(if is_whole || self.control.is_over { Attempt::Whole } else { Attempt::Partial })
    }

    /// Whether concrete has cracked, and anything yielded in the last step.
    fn is_cracking(&self) -> bool {
        let mut points = self.structure.cells.iter().flat_map(|cell| &cell.points);
        self.control.yielded && points.any(|point| point.history.cracks().next().is_some())
    }

    fn has_overshot_rupture(&self) -> bool {
        let sections = self.structure.strands.list.iter().flat_map(|strand| &strand.sections);
        let fibres = sections.flat_map(|section| section.fibres.iter().map(|&fibre| (section.law, fibre)));
        fibres
            .chain(self.structure.bars.iter().map(|bar| (bar.steel, bar.state)))
            .any(|(law, fibre)| law.has_overshot(fibre))
    }

    /// `trial` is the last that was tried, so the workspace holds the responses to it.
    pub(super) fn commit(&mut self, ground: &mut Ground, trial: &Trial) {
        let (coupling, pressures) = (&self.workspace.coupling, &trial.increment.pressure);
        coupling.commit(ground, pressures);
        let (nodes, ledger, load_factor) =
            (&mut ground.nodes, &mut self.account.ledger, self.control.load_factor);
        for (point, response) in self.workspace.elements.points.iter().zip(&self.workspace.responses) {
            response.commit(point, &mut self.structure, ledger);
        }
        let external = self.loading.at(load_factor + trial.increment.load_factor);
        let mut force: Vec<DVec2> =
            external.zip(&trial.internal).map(|(external, internal)| external - internal).collect();
        // The trapezoidal rule, on the external forces and the reactions.
        nodes.force.resize(force.len(), DVec2::ZERO);
        let both: Vec<DVec2> = force.iter().zip(&nodes.force).map(|(new, old)| new + old).collect();
        let residuals = self.workspace.dofs.free_part(&both);
        let reactions = residuals.into_iter().zip(both).map(|(residual, both)| 0.5 * (residual - both));
        let midway = self.loading.at(load_factor + 0.5 * trial.increment.load_factor);
        let mut mean: Vec<DVec2> =
            midway.zip(reactions).map(|(external, reaction)| external + reaction).collect();
        // The pore pressure is a load on the skeleton, from now on like any other.
        coupling.add_forces(0.5, pressures, &mut mean);
        coupling.add_forces(1.0, pressures, &mut self.loading.start);
        ledger.external += trial.increment.work(&mean);

        force.truncate(nodes.mass.len());
        nodes.force = force;
        nodes
            .motion
            .iter_mut()
            .zip(&trial.increment.displacement)
            .for_each(|(motion, moved)| motion.position += moved);
        self.account.steps += 1;
    }

    /// Takes the goal's first reading, and ends the stage if that has reached the goal already.
    pub(super) fn begins_at_goal(&mut self, model: &mut Model, plan: &Plan, stepping: LoadStepping) -> bool {
        let Some(goal) = stepping.goal else { return false };
        let reading = self.read_goal(model, plan, stepping, 0.0);
        self.control.goal_readings = [reading; 2];
        let is_damage = matches!(
            plan.probes[goal.probe].what.reading,
            Reading::Material(Quantity::CrackWidth | Quantity::PlasticStrain | Quantity::Damage)
        );
        if reading == goal.value || (is_damage && reading > goal.value) {
            self.account.steps += 1;
            self.end_at_goal(model);
        }
        self.control.is_over
    }

    fn end_at_goal(&mut self, model: &mut Model) {
        (self.control.is_over, self.control.reached_goal) = (true, true);
        model.loads.halt(self.control.load_factor);
    }

    fn read_goal(&mut self, model: &Model, plan: &Plan, stepping: LoadStepping, load_factor: f64) -> f64 {
        let solution = Solution { model, material: &self.structure };
        stepping.goal.map_or(0.0, |goal| {
            self.goal.read(solution, (plan, &plan.probes[goal.probe..=goal.probe]), 0, load_factor)[0]
        })
    }

    /// 0 at the start of the stage, and 1 at its goal.
    fn share_of_goal(&self, stepping: LoadStepping, reading: f64) -> f64 {
        let start = self.control.goal_readings[0];
        stepping.goal.map_or(0.0, |goal| (reading - start) / (goal.value - start))
    }
}
