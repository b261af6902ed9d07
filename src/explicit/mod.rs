//! The explicit solver: central differences on triangles that crack and collide.
//!
//! Steps come in rounds. The first step of a round splits the nodes that have failed and searches
//! for contacts; a crack tip moves less than an element in that time. Results never depend on where
//! a caller breaks the steps off.

mod boundary;
mod kernel;
mod mass_scaling;
mod nodes;
mod patches;
mod profile;
mod relaxation;
mod stable_step;
mod stage;
#[cfg(test)]
mod tests;
mod upkeep;
mod yielding;

use glam::DVec2;
use serde::{Deserialize, Serialize};

pub use mass_scaling::scale_masses;
pub use profile::Profile;
pub use stable_step::StableStep;

use crate::compute::Cache;
use crate::compute::team::{Queue, together};
use crate::contact::Contact;
use crate::model::{Account, Cause, Energy, Failure, Model};
use crate::scenario::{ContactLaw, Pace};
use boundary::Boundary;
use nodes::{Forces, Step};
use patches::Patches;
use profile::Work;
use stage::StageClock;

const ROUND: u64 = 10;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Solver {
    pub stable: StableStep,
    /// At most the stable step: the user may ask for less, and so may a squashed element.
    pub time_step: f64,
    /// What the most squashed element so far allows.
    longest_step: f64,
    pub steps: u64,
    pub clock: StageClock,
    pub max_penetration: f64,
    contact: Contact,
    /// The terms that are summed step by step. Gravity's work since the stage began is not in it.
    ledger: Energy,
    /// Nodal forces that undo the stage's sudden changes at its start, and fade with its progress.
    fading: Vec<DVec2>,
    /// Elements that have yielded or strained much in this round, in rising order.
    flagged: Vec<usize>,
    patches: Cache<Patches>,
    boundary: Cache<Boundary>,
    profile: Cache<Profile>,
}

impl Solver {
    pub fn new(model: &Model, law: ContactLaw) -> Self {
        let stable = StableStep::of(model, law);
        Self {
            stable,
            time_step: stable.step,
            longest_step: stable.step,
            steps: 0,
            clock: StageClock::default(),
            max_penetration: 0.0,
            contact: Contact::new(model, law),
            ledger: Energy::default(),
            fading: Vec::new(),
            flagged: Vec::new(),
            patches: Cache::default(),
            boundary: Cache::default(),
            profile: Cache::default(),
        }
    }

    /// Takes over a model that an implicit stage has left, between two stages.
    pub fn take_over(
        model: &mut Model,
        law: ContactLaw,
        Account { steps, max_penetration, ledger }: Account,
    ) -> Self {
        model.dismantle();
        let mut solver = Self { steps, max_penetration, ledger, ..Self::new(model, law) };
        solver.clock.gravity_datum = model.gravity_work();
        solver
    }

    /// For a model whose stresses are up to date.
    pub fn account(&self, model: &Model) -> Account {
        Account { steps: self.steps, max_penetration: self.max_penetration, ledger: self.energy(model) }
    }

    /// Rebuilds the caches of a solver that was loaded from a checkpoint.
    pub fn restore(&mut self, model: &Model) {
        *self.patches = Patches::new(model);
        self.contact.restore(model);
        self.boundary.lay_out(model);
    }

    /// Takes at least one step and at most `most`. Stops at the end of a round, at the end of the
    /// stage, and once the stage has run for `until` seconds.
    pub fn advance(&mut self, model: &mut Model, pace: &Pace, most: u64, until: f64) -> Result<(), Failure> {
        let mut left = most.clamp(1, ROUND - self.clock.steps % ROUND);
        let mut step = self.clock.next_step(pace, self.time_step);
        self.integrate(model, None, Some(step));
        self.profile.end(Work::Integration);
        if self.clock.steps.is_multiple_of(ROUND) {
            self.upkeep(model)?;
        }
        loop {
            self.update_forces(model, step);
            self.clock.tick(step, pace);
            self.steps += 1;
            left -= 1;
            let goes_on = left > 0 && !self.clock.is_over && self.clock.elapsed < until;
            let next = goes_on.then(|| self.clock.next_step(pace, self.time_step));
            self.integrate(model, Some(step), next);
            self.profile.end(Work::Integration);
            let Some(next) = next else { break };
            step = next;
        }
        self.collect_flagged(model);
        self.profile.end(Work::Fracture);
        if self.clock.steps.is_multiple_of(ROUND) || self.clock.is_over {
            self.check_elements(model)?;
            self.steer(model, pace)?;
            self.profile.end(Work::Integration);
        }
        Ok(())
    }

    /// Adds the time of some steps to a `profile`.
    pub fn profiled<T>(&mut self, profile: &mut Profile, steps: impl FnOnce(&mut Self) -> T) -> T {
        *self.profile = std::mem::take(profile);
        self.profile.start();
        let outcome = steps(self);
        *profile = std::mem::take(&mut self.profile);
        outcome
    }

    /// Advances stresses and contacts over a step whose drift has been made.
    fn update_forces(&mut self, model: &mut Model, step: Step) {
        let Contact { zones, facets, .. } = &mut self.contact;
        let (patches, usual_step) = (&mut self.patches.list, self.stable.step);
        let (patches, zones, facets) = (Queue::of(patches.iter_mut()), Queue::of(zones.iter_mut()), &*facets);
        let of_elements = || patches.drain(|patch| patch.update_forces(model, step.duration));
        let of_contacts = || zones.drain(|zone| zone.update_forces(model, facets, step.duration, usual_step));
        if self.profile.is_running() {
            together(of_elements);
            self.profile.end(Work::Elements);
            together(of_contacts);
            self.profile.end(Work::ContactForces);
        } else {
            together(|| {
                of_elements();
                of_contacts();
            });
        }
        for patch in &self.patches.list {
            self.ledger.plastic += patch.shear_work;
            self.ledger.fracture += patch.tensile_work;
            self.ledger.damping += patch.viscous_work;
        }
        let tally = self.contact.tally();
        self.ledger.contact = tally.stored;
        self.ledger.friction += tally.friction;
        self.ledger.damping += tally.damping;
        self.max_penetration = self.max_penetration.max(tally.penetration);

        let (applied, mut power) = (&mut self.boundary.applied, 0.0);
        model.loads.set_clock(step.start + 0.5 * step.duration);
        model.visit_loads(0.5 * (step.progress[0] + step.progress[1]), 0.5 * step.duration, |node, force| {
            power += force.dot(model.nodes.motion[node].velocity);
            applied[node] = DVec2::ZERO;
        });
        model.loads.set_clock(step.start + step.duration);
        model.visit_loads(step.progress[1], 0.0, |node, force| applied[node] += force);
        self.ledger.external += power * step.duration;
    }

    fn integrate(&mut self, model: &mut Model, ending: Option<Step>, beginning: Option<Step>) {
        if !self.boundary.acts_between_steps() {
            return self.move_nodes(model, ending, beginning);
        }
        if let Some(step) = ending {
            self.move_nodes(model, ending, None);
            self.ledger.damping += self.boundary.end_step(&mut model.nodes, step);
        }
        if let Some(step) = beginning {
            self.ledger.external += self.boundary.begin_step(&mut model.nodes, step);
            self.move_nodes(model, None, beginning);
        }
    }

    fn move_nodes(&mut self, model: &mut Model, ending: Option<Step>, beginning: Option<Step>) {
        let forces = Forces {
            patches: &self.patches,
            contact: &self.contact,
            gravity: model.gravity,
            applied: &self.boundary.applied,
            fading: &self.fading,
            mobility: &self.boundary.mobility,
        };
        let works = forces.integrate(&mut model.nodes, ending, beginning);
        for (step, work) in [ending, beginning].into_iter().zip(works) {
            let Some(step) = step else { continue };
            let driven = self.boundary.driven.iter();
            let resistance: f64 = driven
                .map(|&(node, axis, _)| {
                    model.nodes.force[node][axis] * model.nodes.motion[node].velocity[axis]
                })
                .sum();
            self.ledger.external += work.fading - 0.5 * step.duration * resistance;
            self.ledger.damping += work.drag;
        }
    }

    /// Brings the model's stresses up to date. Needed before they are read, or the model is saved.
    pub fn write_stress(&self, model: &mut Model) {
        self.patches.write_stress(model);
    }

    /// The ledger, for a model whose stresses are up to date.
    pub fn energy(&self, model: &Model) -> Energy {
        let external = self.ledger.external + (model.gravity_work() - self.clock.gravity_datum);
        let energy = Energy {
            external,
            kinetic: model.kinetic_energy(),
            elastic: model.elastic_energy(),
            ..self.ledger
        };
        energy.balanced(model)
    }

    /// Fails if the model holds far more `energy` than the most `work` that was ever done on it.
    pub fn check_energy(model: &Model, energy: &Energy, work: f64) -> Result<(), Failure> {
        match energy.created() {
            created if !created.is_finite() => Err(Failure::at_fastest_node(Cause::NotANumber, model)),
            created if created > 3.0 * work + model.energy_of_strain(1e-5) => {
                Err(Failure::at_fastest_node(Cause::EnergyRunaway, model))
            }
            _ => Ok(()),
        }
    }
}
