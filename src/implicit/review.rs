//! Commits a converged step, unless it passes the stage's goal or is too long for the ledger.

use glam::DVec2;

use super::system::Trial;
use super::{Attempt, Solver, pacing};
use crate::model::{Cause, Failure, Model};
use crate::scenario::{Plan, Quantity, Reading, Stepping};

/// A step may pass the goal by this share of the way there.
const OVERSHOOT: f64 = 2e-3;
/// If even the shortest step passes it by this share, the model has snapped.
const SNAP: f64 = 0.02;
/// A step may leave this share of the energy unaccounted for. More means that it cut a corner of
/// the load curve, such as a peak.
const MISMATCH: f64 = 2e-3;
/// An arc ends in collapse once its displacements are this many times the elastic ones.
const FURTHEST_ARC: f64 = 1e3;

impl Solver {
    pub(super) fn review(
        &mut self,
        model: &mut Model,
        plan: &Plan,
        stepping: Stepping,
        trial: Trial,
        (length, iterations): (f64, u64),
    ) -> Result<Attempt, Failure> {
        let (saved, before) =
            ((model.structure.clone(), model.nodes.clone(), self.account), self.energy(model));
        self.commit(model, &trial);
        let after = self.energy(model);
        let is_coarse = (after.created() - before.created()).abs() > MISMATCH * after.largest(model);
        let reading = self.read_goal(model, plan, stepping, self.course.factor + trial.increment.factor);
        let [was, is] = [self.course.readings[1], reading].map(|reading| self.way_to_goal(stepping, reading));

        let overshoots = is > 1.0 + OVERSHOOT;
        let snaps = is > 1.0 + SNAP;
        let share = if overshoots {
            Some(((1.0 + 0.5 * OVERSHOOT - was) / (is - was)).clamp(0.05, 0.95))
        } else {
            (is_coarse && !self.course.is_fine(length)).then_some(0.5)
        };
        if share.is_some_and(|share| self.course.cut(length, share))
            || (snaps && !stepping.arc_length && self.course.take_detour())
        {
            (model.structure, model.nodes, self.account) = saved;
            return Ok(Attempt::Cut);
        }

        (self.loading.scale, self.course.readings[1]) = (trial.scale, reading);
        self.course.excess = self.course.excess.max(trial.excess);
        self.course.yielded = self.workspace.responses.iter().any(|response| response.yields);
        let is_whole = self.course.take(&trial.increment, iterations, stepping.arc_length);
        if is >= 1.0 {
            self.course.overshot = snaps;
            self.end_at_goal(model);
        }
        let has_gone = self.course.factor <= 0.0
            || pacing::size(&self.course.moved) > FURTHEST_ARC * self.course.elastic_size;
        if stepping.arc_length && has_gone && !self.course.is_over {
            return Err(Failure {
                cause: Cause::Collapse,
                place: model.nodes.origin[trial.increment.furthest().0] + model.offset,
            });
        }
        Ok(if is_whole || self.course.is_over { Attempt::Whole } else { Attempt::Partial })
    }

    /// The workspace must hold the responses to `trial`.
    fn commit(&mut self, model: &mut Model, trial: &Trial) {
        let (ledger, factor) = (&mut self.account.ledger, self.course.factor);
        if let Some(structure) = &mut model.structure {
            let stations = self.workspace.members.stations.iter().zip(&self.workspace.responses);
            stations.for_each(|(station, response)| response.commit(station, structure, ledger));
        }
        let force: Vec<DVec2> = self
            .loading
            .at(factor + trial.increment.factor)
            .zip(&trial.internal)
            .map(|(applied, internal)| applied - internal)
            .collect();
        // The trapezoidal rule, on the applied forces and the reactions.
        let pattern = &self.workspace.pattern;
        let both: Vec<DVec2> = force.iter().zip(&model.nodes.force).map(|(new, old)| new + old).collect();
        let reactions = pattern
            .scatter(&pattern.gather(&both))
            .into_iter()
            .zip(both)
            .map(|(unbalance, both)| 0.5 * (unbalance - both));
        let mean = self
            .loading
            .at(factor + 0.5 * trial.increment.factor)
            .zip(reactions)
            .map(|(applied, reaction)| applied + reaction);
        ledger.external += trial.increment.work(&mean.collect::<Vec<_>>());

        model.nodes.force = force;
        model
            .nodes
            .motion
            .iter_mut()
            .zip(&trial.increment.displacement)
            .for_each(|(motion, moved)| motion.position += moved);
        self.account.steps += 1;
    }

    /// Takes the goal's first reading, and ends the stage if there is no way to go.
    pub(super) fn begins_at_goal(&mut self, model: &mut Model, plan: &Plan, stepping: Stepping) -> bool {
        let Some(goal) = stepping.goal else { return false };
        let reading = self.read_goal(model, plan, stepping, 0.0);
        self.course.readings = [reading; 2];
        let is_damage = matches!(
            plan.probes[goal.probe].what.reading,
            Reading::Material(Quantity::CrackWidth | Quantity::PlasticStrain | Quantity::Damage)
        );
        if reading == goal.value || (is_damage && reading > goal.value) {
            self.account.steps += 1;
            self.end_at_goal(model);
        }
        self.course.is_over
    }

    fn end_at_goal(&mut self, model: &mut Model) {
        (self.course.is_over, self.course.reached_goal) = (true, true);
        model.loads.halt(self.course.factor);
    }

    fn read_goal(&mut self, model: &Model, plan: &Plan, stepping: Stepping, factor: f64) -> f64 {
        stepping
            .goal
            .map_or(0.0, |goal| self.goal.read(model, &plan.probes[goal.probe..=goal.probe], 0, factor)[0])
    }

    /// 0 at the start of the stage, and 1 at its goal.
    fn way_to_goal(&self, stepping: Stepping, reading: f64) -> f64 {
        stepping
            .goal
            .map_or(0.0, |goal| (reading - self.course.readings[0]) / (goal.value - self.course.readings[0]))
    }
}
