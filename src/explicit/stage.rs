//! Begins a stage, and ends one that runs until equilibrium.

use glam::DVec2;

use super::contact::in_situ;
use super::fracture::cohesive::Notches;
use super::integration::{Applied, Cancelling, Reading, Relaxation, StageClock, Step, drive};
use super::profile::Profile;
use super::solver::{ROUND, Solver};
use crate::compute::team;
use crate::model::{Changes, Failure, Ground, Model, loads, staging, water};
use crate::scenario::{Plan, Problems, Stage, TimeControl};

impl Solver {
    /// Makes the stage's changes.
    ///
    /// Whatever would act at once (new weight, initial stress, the forces of regions and supports
    /// that leave) is cancelled by forces that then fade over the ramp.
    pub fn begin_stage(&mut self, model: &mut Model, plan: &Plan, index: usize) {
        let (stage, is_first) = (&plan.stages[index], index == 0);
        let (time_control, gravity) = (&stage.time_control, model.ground.gravity);
        let is_ramped = time_control.duration.is_none() || time_control.ramp.is_some();
        self.ledger.external += model.ground.nodes.work_of(gravity) - self.clock.gravity_datum;
        self.time_step = time_control.time_step.map_or(self.longest_step, |step| step.min(self.longest_step));
        self.cancelling = Cancelling::default();
        // A solver that has taken no step finds the forces as they were handed to it.
        let is_new = self.clock.steps == 0;
        if !is_new {
            self.find_forces(model, 1.0, 0.0);
        }
        let mut before = model.ground.nodes.force.clone();
        staging::change_water(model, plan, index, |_| unreachable!("explicit stages have no flow"));
        let arriving = staging::arriving(&model.ground, stage, is_first);
        if is_new || stage.water_table.is_some() || !arriving.is_empty() || !stage.deactivate.is_empty() {
            let mut ledger = self.ledger;
            staging::exchange_regions(model, self, [&stage.deactivate, &arriving], &mut ledger);
            self.ledger = ledger;
            let may_be_distorted = |region: usize| (is_new && !is_first) || stage.activate.contains(&region);
            self.follow_regions(model, may_be_distorted).share_out(&model.ground, &mut before);
        }
        if time_control.duration.is_none() {
            self.settling = Default::default();
        }
        let was_held = model.supports.held();

        // The rehearsal has already reported whatever could be wrong.
        staging::apply_actions(model, stage, &mut Problems::default());
        self.adrift.begin_stage(model);
        self.water = water::forces(&model.ground, &model.supports);
        self.structures.strands.begin_stage(
            model,
            (plan, index),
            plan.parts_in(index).collect(),
            &mut self.ledger,
        );
        self.structures.lay_out(&model.ground);
        self.allow_for_structures(&model.ground);
        self.boundary.lay_out(model);
        self.match_absorbers(model);
        self.set_velocities(model, stage);
        self.clock = StageClock {
            progress: if is_ramped { 0.0 } else { 1.0 },
            gravity_datum: model.ground.nodes.work_of(gravity),
            ..StageClock::default()
        };
        if !is_first && !arriving.is_empty() && !model.ground.is_format_1 {
            in_situ::offer_present_stress(
                &mut self.contact.facets,
                &model.ground,
                &self.triangles,
                &arriving,
            );
        }
        self.search_for_contact(&mut model.ground);
        self.ledger.external += self.contact.bear_stress_in_situ(&model.ground, &arriving);
        let first_step = self.clock.next_step(time_control, self.time_step).duration;
        let with_tables =
            (is_ramped && !model.ground.is_format_1).then(|| model.loads.set_tables_aside()).flatten();
        self.find_forces(model, self.clock.progress, first_step);
        if is_ramped {
            self.cancel_changes(model, &before, &was_held);
        }
        if let Some(loads) = with_tables {
            model.loads = loads;
            self.boundary.lay_out(model);
            self.find_forces(model, self.clock.progress, first_step);
        }
        if time_control.duration.is_none() {
            self.clock.relaxation = Some(Relaxation::new(&model.ground, self.time_step));
        }
    }

    /// Lays the elements out anew, once regions have come and gone.
    pub(super) fn follow_regions(
        &mut self,
        model: &mut Model,
        may_be_distorted: impl Fn(usize) -> bool,
    ) -> Changes {
        let mut changes = Changes::default();
        self.cohesion.follow_regions(&mut model.ground);
        model.ground.undo_hinges(&[], &mut changes);
        model.follow(&changes);
        for forces in
            [&mut self.settling.forces, &mut self.water].into_iter().filter(|forces| !forces.is_empty())
        {
            changes.share_out(&model.ground, forces);
        }
        changes.touched = (0..model.ground.elements.len()).collect();
        self.cohesion.follow_regions(&mut model.ground);
        self.triangles.lay_out(&model.ground);
        self.cohesion.lay_out(&model.ground);
        self.follow_activity(&model.ground, &changes);
        *self.notches = Notches::of(&model.ground);
        // What arrives between nodes that have moved may be too flat for the time step.
        for (index, element) in model.ground.active_elements() {
            if may_be_distorted(element.region as usize) {
                self.shorten_step_to(self.stable.for_element(&model.ground, &self.triangles, index));
            }
        }
        changes
    }

    /// Once the triangles and the cohesive faces have followed the elements that came or went. Returns the energy of the
    /// contacts that went with them.
    pub(super) fn follow_activity(&mut self, ground: &Ground, changes: &Changes) -> f64 {
        self.structures.lay_out(ground);
        self.flagged.retain(|&element| ground.is_active(&ground.elements[element]));
        let released = self.contact.follow(ground, &self.triangles, changes, self.stable.step, &self.owners);
        let energy = ground.thickness * (released.normal + released.tangential);
        self.ledger.removed += energy;
        energy
    }

    /// Sets the velocities of launches, and of supports that move at a constant rate.
    fn set_velocities(&mut self, Model { ground, supports, .. }: &mut Model, stage: &Stage) {
        let kinetic = ground.nodes.kinetic_energy();
        staging::launch(ground, stage);
        for (node, support) in supports.deciding() {
            let is_steady = ground.nodes.mass[node] > 0.0 && support.table.is_none();
            ground.nodes.motion[node].velocity[support.axis] = stage
                .time_control
                .duration
                .filter(|_| is_steady)
                .map_or(0.0, |duration| support.travel / duration);
        }
        self.ledger.external += ground.nodes.kinetic_energy() - kinetic;
    }

    /// Adds the forces that bring the nodal forces back to what they were `before` the stage's
    /// changes, and that stand in for the reactions of supports that have been released.
    fn cancel_changes(&mut self, model: &mut Model, before: &[DVec2], was_held: &[(usize, usize, f64)]) {
        let nodes = &mut model.ground.nodes;
        let mut forces: Vec<_> =
            before.iter().zip(&nodes.force).map(|(before, after)| before - after).collect();
        for &(node, axis, _) in
            was_held.iter().filter(|&&(node, axis, _)| self.boundary.inverse_mass[node][axis] > 0.0)
        {
            forces[node][axis] -= before[node][axis];
        }
        for (cancelling, _) in forces.iter_mut().zip(&nodes.mass).filter(|(_, mass)| **mass == 0.0) {
            *cancelling = DVec2::ZERO;
        }
        nodes.force.iter_mut().zip(&forces).for_each(|(force, cancelling)| *force += cancelling);
        self.cancelling = forces.into();
        self.boundary.unite_rigid_bodies(nodes);
    }

    pub(super) fn match_absorbers(&mut self, model: &mut Model) {
        if !model.loads.absorbers.is_empty() {
            let faces = model.loads.absorbers.iter().flat_map(|absorber| &absorber.targets);
            self.triangles.borrow_states(&model.ground, &self.owners, faces.map(|face| face.0.element()));
        }
        if !model.ground.is_format_1
            && loads::match_stiffness(&mut model.loads, &model.ground, |triangle| {
                self.triangles.point(triangle)
            })
        {
            self.boundary.lay_out(model);
        }
    }

    /// Brings the nodal forces up to date for the `next` step, with no time passing.
    pub(super) fn find_forces(&mut self, model: &mut Model, progress: f64, next: f64) {
        let step =
            Step { start: self.clock.elapsed, duration: 0.0, next, progress: [progress; 2], damping: 0.0 };
        self.update_internal_forces(&model.ground, step, &mut Profile::default());
        self.update_applied_forces(model, step);
        self.move_nodes(&mut model.ground, Some(step), None);
        self.collect_flagged();
        self.post_journal();
    }

    /// At the end of a round: paces a stage that runs until equilibrium, and ends it.
    pub(super) fn relax(&mut self, model: &mut Model, time_control: &TimeControl) -> Result<(), Failure> {
        if let Some(relaxation) = &mut self.clock.relaxation {
            let applied =
                Applied { found: &self.boundary.found, water: &self.water, settling: &self.settling };
            self.owners.borrow_all(&mut model.ground.nodes.motion);
            self.owners.borrow_all(&mut model.ground.nodes.force);
            let size = |forces: &[DVec2]| team::sum(forces.len(), |node| forces[node].abs().element_sum());
            let reading = Reading {
                model,
                inverse_mass: &self.boundary.inverse_mass,
                loads: applied.sum(model.ground.nodes.mass.len(), |_, force| force.abs().element_sum())
                    + size(self.cancelling.forces()),
                driven: &self.boundary.driven,
                dissipated: self.ledger.plastic + self.ledger.fracture,
                rubbed: self.ledger.friction,
                steps: self.clock.steps,
                progress: self.clock.progress,
                time_step: self.time_step,
            };
            self.clock.is_over = relaxation.steer(&reading, time_control, ROUND)?;
            let nodes = &mut model.ground.nodes;
            for &(node, axis, travel) in &self.boundary.driven {
                self.ledger.external += drive(nodes, node, axis, travel * relaxation.rate);
            }
            if self.clock.is_over {
                self.ledger.damping += nodes.kinetic_energy();
                nodes.bring_to_rest();
            }
        }
        if self.clock.progress >= 1.0 {
            self.cancelling = Cancelling::default();
        }
        Ok(())
    }
}
