//! The solver's state, and its step.
//!
//! Steps come in rounds. The first step of a round splits the nodes that have failed and searches
//! for contacts; a crack tip moves less than an element in that time. Results never depend on where
//! a caller breaks the steps off.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::cohesion::Cohesion;
use super::contact::Contact;
use super::datum::Datum;
use super::fracture::Adrift;
use super::fracture::cohesive::Notches;
use super::integration::{Applied, Boundary, Cancelling, Forces, Settling, StageClock, Step};
use super::journal::Journal;
use super::links::Links;
use super::profile::{Activity, Profile};
use super::structures::Structures;
use super::time_step::{StableStep, scale_masses};
use super::triangles::Triangles;
use crate::compute::Cache;
use crate::compute::ranks::Owners;
use crate::ledger::{Account, Energy, LEAST_STRAIN};
use crate::model::structures::{InterfacePoint, Strands};
use crate::model::{Cause, FaceWear, Failure, Ground, MaterialState, Model, Nodes};
use crate::scenario::{ContactLaw, Plan, TimeControl};

/// The steps in a round.
pub const ROUND: u64 = 10;
/// A model is unstable once it holds this many times the most work that was done on it...
const RUNAWAY: f64 = 3.0;
/// ...plus the energy of this strain, which is too small to matter.
const NEGLIGIBLE_STRAIN: f64 = 1e-5;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename = "ExplicitSolver")]
pub struct Solver {
    pub stable: StableStep,
    /// At most the stable step: the user may ask for less, and so may a squashed element.
    pub time_step: f64,
    /// The step that the most squashed element so far allows.
    pub(super) longest_step: f64,
    pub steps: u64,
    pub clock: StageClock,
    pub max_penetration: f64,
    pub triangles: Triangles,
    pub(super) contact: Contact,
    #[serde(default)]
    pub(super) cohesion: Cohesion,
    #[serde(default)]
    pub(super) adrift: Adrift,
    #[serde(default)]
    pub(super) structures: Structures,
    #[serde(default)]
    pub(super) settling: Settling,
    /// The nodal forces of the water, as the stage began. Empty while the ground is dry.
    #[serde(default)]
    pub(super) water: Vec<DVec2>,
    /// During a search for the factor of safety.
    #[serde(default)]
    pub(super) datum: Option<Datum>,
    /// An element that a face has passed into.
    pub(super) overrun: Option<usize>,
    /// The terms that are summed as it goes, but for the journal and gravity's work since the stage began.
    pub(super) ledger: Energy,
    #[serde(default)]
    pub(super) journal: Journal,
    pub(super) cancelling: Cancelling,
    /// Elements that have yielded or strained much in this round, in rising order.
    pub(super) flagged: Vec<usize>,
    #[serde(skip)]
    pub(super) notches: Cache<Notches>,
    #[serde(skip)]
    pub(super) boundary: Cache<Boundary>,
    /// While a stage is shared among ranks.
    #[serde(skip)]
    pub(super) owners: Cache<Owners>,
    #[serde(skip)]
    pub(super) links: Cache<Links>,
}

impl Solver {
    /// Takes at least one step and at most `most`. Stops at the end of a round, at the end of the
    /// stage, and once the stage has run for `until` seconds.
    ///
    /// A step is velocity Verlet: half of the velocity update (a kick) and the position update (a drift),
    /// then new forces, then the other half of the velocity update.
    pub fn advance(
        &mut self,
        model: &mut Model,
        time_control: &TimeControl,
        (most, until): (u64, f64),
        profile: &mut Profile,
    ) -> Result<(), Failure> {
        self.triangles.forget_borrowed();
        let mut left = most.clamp(1, ROUND - self.clock.steps % ROUND);
        let mut step = self.clock.next_step(time_control, self.time_step);
        self.move_nodes(&mut model.ground, None, Some(step));
        profile.end(Activity::Integration);
        if self.clock.steps.is_multiple_of(ROUND) {
            // Splitting may give the chunks and the batches new owners.
            self.post_journal();
            self.split_failed_nodes(model)?;
            profile.end(Activity::Fracture);
            self.search_for_contact(&mut model.ground);
            self.link(model);
            profile.end(Activity::ContactSearch);
        }
        loop {
            self.update_internal_forces(&model.ground, step, profile);
            self.update_applied_forces(model, step);
            self.clock.tick(step, time_control);
            self.steps += 1;
            left -= 1;
            let goes_on = left > 0 && !self.clock.is_over && self.clock.elapsed < until;
            let next = goes_on.then(|| self.clock.next_step(time_control, self.time_step));
            self.move_nodes(&mut model.ground, Some(step), next);
            profile.end(Activity::Integration);
            let Some(next) = next else { break };
            step = next;
        }
        self.collect_flagged();
        profile.end(Activity::Fracture);
        if self.clock.steps.is_multiple_of(ROUND) || self.clock.is_over {
            self.post_journal();
            self.check_elements(&mut model.ground)?;
            self.relax(model, time_control)?;
            self.match_absorbers(model);
        } else {
            self.collect_journal();
        }
        profile.end(Activity::Integration);
        Ok(())
    }

    /// For the first stage.
    pub fn new(ground: &mut Ground, plan: &Plan, interfaces: Vec<InterfacePoint>) -> Self {
        let triangles = Triangles::unstressed(ground);
        // Added mass has weight, which an implicit stage would not know of.
        if plan.stages.iter().all(|stage| stage.stepping.is_none()) {
            scale_masses(ground, &triangles, plan.mass_scaling);
        }
        let structures = Structures::new(ground, Strands::default(), interfaces);
        Self::with(ground, (triangles, structures), plan.contact, Account::default())
    }

    pub(super) fn with(
        ground: &Ground,
        (triangles, structures): (Triangles, Structures),
        law: ContactLaw,
        account: Account,
    ) -> Self {
        let stable = StableStep::of(ground, &triangles, law);
        Self {
            stable,
            time_step: stable.step,
            longest_step: stable.step,
            steps: account.steps,
            clock: StageClock::default(),
            max_penetration: account.max_penetration,
            triangles,
            contact: Contact::new(ground, law),
            cohesion: Cohesion::default(),
            adrift: Adrift::default(),
            structures,
            settling: Settling::default(),
            water: Vec::new(),
            datum: None,
            overrun: None,
            ledger: account.ledger,
            journal: Journal::default(),
            cancelling: Cancelling::default(),
            flagged: Vec::new(),
            notches: Cache::default(),
            boundary: Cache::default(),
            owners: Cache::default(),
            links: Cache::default(),
        }
    }

    /// The step that a first stage would take on this ground.
    pub fn first_step(ground: &Ground, law: ContactLaw) -> StableStep {
        StableStep::of(ground, &Triangles::unstressed(ground), law)
    }

    /// Rebuilds the caches of a solver that was loaded from a checkpoint.
    pub fn restore(&mut self, model: &Model) {
        self.triangles.lay_out(&model.ground);
        self.contact.restore(&self.owners);
        self.cohesion.lay_out(&model.ground);
        self.structures.lay_out(&model.ground);
        *self.notches = Notches::of(&model.ground);
        self.boundary.lay_out(model);
    }

    /// Makes the last half kick of the `ending` step, then the first half kick and the drift of the
    /// `beginning` one.
    pub(super) fn move_nodes(&mut self, ground: &mut Ground, ending: Option<Step>, beginning: Option<Step>) {
        let Ground { nodes, gravity, .. } = ground;
        if self.boundary.acts_between_steps() {
            if let Some(step) = ending {
                self.integrate(nodes, *gravity, ending, None);
                self.ledger.damping += self.boundary.end_step(nodes, step);
            }
            if let Some(step) = beginning {
                self.ledger.external += self.boundary.begin_step(nodes, step);
                self.integrate(nodes, *gravity, None, beginning);
            }
        } else {
            self.integrate(nodes, *gravity, ending, beginning);
        }
    }

    fn integrate(
        &mut self,
        nodes: &mut Nodes,
        gravity: DVec2,
        ending: Option<Step>,
        beginning: Option<Step>,
    ) {
        let forces = Forces {
            triangles: &self.triangles,
            contact: &self.contact,
            owners: &self.owners,
            gravity,
            applied: Applied { found: &self.boundary.found, water: &self.water, settling: &self.settling },
            cancelling: &self.cancelling,
            inverse_mass: &self.boundary.inverse_mass,
        };
        let (steps, Journal { chunks, batches, .. }) = ([ending, beginning], &mut self.journal);
        forces.integrate(nodes, &self.cohesion, steps, chunks);
        if let Some(step) = ending.filter(|_| !self.cohesion.is_empty()) {
            self.links.answered.pull(&mut nodes.force);
            let kick = 0.5 * (step.duration + self.time_step);
            self.cohesion.update_forces(nodes, &self.boundary.inverse_mass, [kick, self.time_step], batches);
            self.links.cohesive_forces.push(self.cohesion.buffers());
            forces.answer(nodes, &self.cohesion, steps, chunks);
        }
        self.links.motion.pull(&mut nodes.motion);
        self.links.boundary.pull(&mut nodes.force);
        let resisted = self.boundary.resisted_power(nodes);
        for step in steps.into_iter().flatten() {
            self.ledger.external -= 0.5 * step.duration * resisted;
        }
    }

    /// The faces that are partly worn. A face may come more than once, and its parts add up.
    pub fn face_wear(&self) -> Vec<FaceWear> {
        let mut wear = self.cohesion.wear();
        wear.extend(self.contact.facets.wear());
        wear
    }

    pub fn account(&self, ground: &Ground) -> Account {
        let ledger = self.journal.added_to(self.ledger);
        let energy = Energy {
            external: ledger.external + (ground.nodes.work_of(ground.gravity) - self.clock.gravity_datum),
            kinetic: ground.nodes.kinetic_energy(),
            elastic: self.strain_energy(ground),
            contact: ledger.contact + self.interface_energy(ground),
            ..ledger
        };
        let ledger = energy.balanced(ground.energy_of_strain(LEAST_STRAIN));
        Account { steps: self.steps, max_penetration: self.max_penetration, ledger }
    }

    /// Fails if the model holds far more `energy` than the most `work` that was ever done on it.
    pub fn check_stability(&self, ground: &Ground, energy: &Energy, work: f64) -> Result<(), Failure> {
        // The last half kick has given energy whose work is booked only as the next step moves the nodes.
        let inverse_mass = &self.boundary.inverse_mass;
        let work = work
            + self.applied().sum(inverse_mass.len(), |node, force| {
                let kick = 0.5 * self.time_step * force;
                0.5 * kick.dot(kick * inverse_mass[node])
            });
        match energy.created() {
            created if !created.is_finite() => Err(Failure::at_fastest_node(Cause::NotANumber, ground)),
            created if created > RUNAWAY * work + ground.energy_of_strain(NEGLIGIBLE_STRAIN) => {
                Err(Failure::at_fastest_node(Cause::EnergyRunaway, ground))
            }
            _ => Ok(()),
        }
    }
}
