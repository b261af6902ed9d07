//! Takes drawn and fallen fragments out of the model, with the energy that they carry.

use glam::DVec2;

use super::solver::{ROUND, Solver};
use crate::model::{Changes, Fragments, Model, staging};
use crate::scenario::Plan;

impl Solver {
    /// At the end of a round of a timed stage.
    pub fn draw(&mut self, model: &mut Model, (plan, stage): (&Plan, usize)) {
        if !self.clock.steps.is_multiple_of(ROUND) || plan.stages[stage].time_control.duration.is_none() {
            return;
        }
        let time = plan.start_of(stage) + self.clock.elapsed;
        let waiting = model.draw.waiting((plan, stage), time);
        if waiting.is_empty() {
            return;
        }
        self.owners.borrow_all(&mut model.ground.nodes.motion);
        let fragments = Fragments::of(&model.ground);
        let is_supported = model.supported(&fragments);
        let loose = (0..is_supported.len())
            .filter(|&piece| !is_supported[piece] && !fragments.pieces[piece].is_rigid);
        let round = [time - ROUND as f64 * self.time_step, time];
        let elements = model.draw.take((&model.ground, plan), &waiting, (&fragments, loose.collect()), round);
        if !elements.is_empty() {
            self.remove(model, plan, elements);
        }
    }

    /// Takes out the fragments that fall freely below all the rest, and returns their mass.
    pub fn remove_fallen(&mut self, model: &mut Model, plan: &Plan) -> f64 {
        let elements = model.fallen();
        let mass = elements.iter().map(|&index| model.ground.mass_of(&model.ground.elements[index])).sum();
        if !elements.is_empty() {
            self.remove(model, plan, elements);
        }
        mass
    }

    /// These are whole fragments, in rising order.
    fn remove(&mut self, model: &mut Model, plan: &Plan, elements: Vec<usize>) {
        // What they carry off is the change in the whole model's energy.
        self.triangles.borrow_states(&model.ground, &self.owners, 0..model.ground.elements.len());
        let gravity = model.ground.gravity;
        let work = model.ground.nodes.work_of(gravity);
        let mut ledger = self.ledger;
        staging::remove_drawn(model, self, &elements, &mut ledger);
        self.structures.strands.follow_draw(&model.ground, plan, &mut ledger);
        self.ledger = ledger;
        // What gravity did to them stays done.
        self.clock.gravity_datum -= work - model.ground.nodes.work_of(gravity);
        let nodes = elements.iter().flat_map(|&element| model.ground.elements[element].nodes);
        self.cancelling.change(|forces| nodes.for_each(|node| forces[node as usize] = DVec2::ZERO));
        self.cohesion.follow_regions(&mut model.ground);
        self.cohesion.follow(&model.ground, &[]);
        self.triangles.take_out(&model.ground, &elements);
        let released =
            self.follow_activity(&model.ground, &Changes { touched: elements, ..Changes::default() });
        self.ledger.contact -= released;
        self.boundary.lay_out(model);
    }
}
