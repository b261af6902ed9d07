//! Begins, paces and ends a stage.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::boundary::drive;
use super::nodes::Step;
use super::patches::Patches;
use super::relaxation::{Reading, Relaxation};
use super::{ROUND, Solver};
use crate::model::{Changes, Failure, Model};
use crate::scenario::{Pace, Problems, Stage};

/// How far the present stage has come.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct StageClock {
    pub steps: u64,
    /// Seconds since it began, whether or not they count as simulated time.
    pub elapsed: f64,
    /// The share of its changes to the loads that has been made.
    pub progress: f64,
    pub is_over: bool,
    pub relaxation: Option<Relaxation>,
    pub(super) gravity_datum: f64,
}

impl StageClock {
    pub(super) fn next_step(&self, pace: &Pace, time_step: f64) -> Step {
        // The last step is short, unless what is left is a whole step but for round-off.
        let left = pace.duration.map_or(f64::INFINITY, |duration| duration - self.elapsed);
        let duration = if left < time_step * (1.0 - 1e-4) { left } else { time_step };
        let (progress, drag) = match &self.relaxation {
            Some(relaxation) => (self.progress + relaxation.rate * duration, relaxation.drag),
            None => {
                (pace.ramp.map_or(1.0, |ramp| (self.elapsed + duration) / ramp), pace.damping.unwrap_or(0.0))
            }
        };
        Step {
            start: self.elapsed,
            duration,
            progress: [self.progress, if progress > 1.0 - 1e-12 { 1.0 } else { progress }],
            drag,
        }
    }

    pub(super) fn tick(&mut self, step: Step, pace: &Pace) {
        self.steps += 1;
        self.elapsed += step.duration;
        self.progress = step.progress[1];
        self.is_over = pace.duration.is_some_and(|duration| duration - self.elapsed <= 1e-4 * step.duration);
    }
}

impl Solver {
    /// Makes the stage's changes. The model's stresses must be up to date.
    ///
    /// Whatever would act at once (new weight, initial stress, the forces of regions and supports
    /// that leave) is cancelled by forces that then fade over the ramp.
    pub fn begin_stage(&mut self, model: &mut Model, stage: &Stage, is_first: bool) {
        let pace = &stage.pace;
        let is_ramped = pace.duration.is_none() || pace.ramp.is_some();
        self.ledger.external += model.gravity_work() - self.clock.gravity_datum;
        self.time_step = pace.time_step.map_or(self.longest_step, |step| step.min(self.longest_step));
        self.fading.clear();
        // A solver that has taken no step finds the forces as they were handed to it.
        let is_new = self.clock.steps == 0;
        let mut before =
            if is_new { model.nodes.force.clone() } else { self.forces_at_rest(model, 1.0).to_vec() };
        let arriving = model.arriving(stage, is_first);
        if is_new || !arriving.is_empty() || !stage.deactivate.is_empty() {
            model.exchange(&stage.deactivate, &arriving, &mut self.ledger);
            let fresh = |region: usize| (is_new && !is_first) || stage.activate.contains(&region);
            self.follow_regions(model, fresh).share_out(model, &mut before);
        }
        let was_held = model.supports.held();

        // The rehearsal has already reported whatever could be wrong.
        model.load(stage, &mut Problems::default());
        self.boundary.lay_out(model);
        let kinetic = model.kinetic_energy();
        model.launch(stage);
        for (node, support) in model.supports.deciding() {
            let is_even = model.nodes.mass[node] > 0.0 && support.table.is_none();
            model.nodes.motion[node].velocity[support.axis] =
                pace.duration.filter(|_| is_even).map_or(0.0, |duration| support.travel / duration);
        }
        self.ledger.external += model.kinetic_energy() - kinetic;

        self.clock = StageClock {
            progress: if is_ramped { 0.0 } else { 1.0 },
            gravity_datum: model.gravity_work(),
            ..StageClock::default()
        };
        self.search(model);
        self.ledger.external += self.contact.bear_stress_in_situ(model, &arriving);
        let after = self.forces_at_rest(model, self.clock.progress);
        if is_ramped {
            self.fading = before.iter().zip(after).map(|(before, after)| before - after).collect();
            for (node, axis, _) in
                was_held.into_iter().filter(|&(node, axis, _)| self.boundary.mobility[node][axis] > 0.0)
            {
                self.fading[node][axis] -= before[node][axis];
            }
            for (fading, _) in self.fading.iter_mut().zip(&model.nodes.mass).filter(|(_, mass)| **mass == 0.0)
            {
                *fading = DVec2::ZERO;
            }
            model.nodes.force.iter_mut().zip(&self.fading).for_each(|(force, fading)| *force += fading);
            self.boundary.unite_rigid_bodies(&mut model.nodes);
        }
        if pace.duration.is_none() {
            self.clock.relaxation = Some(Relaxation::new(model, self.time_step));
        }
    }

    /// Lays the elements out anew. The `fresh` regions may have any shape.
    fn follow_regions(&mut self, model: &mut Model, fresh: impl Fn(usize) -> bool) -> Changes {
        let mut changes = Changes::default();
        model.undo_hinges(&mut changes);
        *self.patches = Patches::new(model);
        self.flagged.retain(|&element| model.is_active(&model.elements[element]));
        // What arrives between nodes that have moved may be too flat for the time step.
        for (_, element) in model.active_elements() {
            if fresh(element.region as usize) {
                self.shorten_step_to(self.stable.for_element(model, element));
            }
        }
        changes.touched = (0..model.elements.len()).collect();
        let released = self.contact.follow(model, &changes, self.stable.step);
        self.ledger.removed += model.thickness * (released.normal + released.tangential);
        changes
    }

    /// The nodal forces, with no time passing.
    fn forces_at_rest<'a>(&mut self, model: &'a mut Model, progress: f64) -> &'a [DVec2] {
        let step = Step { start: self.clock.elapsed, duration: 0.0, progress: [progress; 2], drag: 0.0 };
        self.update_forces(model, step);
        self.integrate(model, Some(step), None);
        self.collect_flagged(model);
        self.write_stress(model);
        &model.nodes.force
    }

    /// At the end of a round: paces a stage that runs until equilibrium, and ends it.
    pub(super) fn steer(&mut self, model: &mut Model, pace: &Pace) -> Result<(), Failure> {
        if let Some(relaxation) = &mut self.clock.relaxation {
            let size = |forces: &[DVec2]| forces.iter().map(|force| force.abs().element_sum()).sum::<f64>();
            let reading = Reading {
                model,
                mobility: &self.boundary.mobility,
                loads: size(&self.boundary.applied) + size(&self.fading),
                dissipated: self.ledger.plastic + self.ledger.fracture,
                steps: self.clock.steps,
                progress: self.clock.progress,
                time_step: self.time_step,
            };
            self.clock.is_over = relaxation.steer(&reading, pace, ROUND)?;
            for &(node, axis, travel) in &self.boundary.driven {
                self.ledger.external += drive(&mut model.nodes, node, axis, travel * relaxation.rate);
            }
            if self.clock.is_over {
                self.ledger.damping += model.kinetic_energy();
                model.nodes.motion.iter_mut().for_each(|motion| motion.velocity = DVec2::ZERO);
            }
        }
        if self.clock.progress >= 1.0 {
            self.fading.clear();
        }
        Ok(())
    }
}
