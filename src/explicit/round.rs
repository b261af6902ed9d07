//! What is done once a round: booking its work, watching the elements, breaking them, and finding contacts.

use fixedbitset::FixedBitSet;
use glam::DVec2;

use super::contact::Tally;
use super::fracture::{self, cohesive::FaceLoads};
use super::solver::{ROUND, Solver};
use crate::compute::team;
use crate::mesh::{EdgeId, sorted, triangle_area};
use crate::model::{Cause, Changes, Failure, Ground, Model, Renumbering, water};

/// The run fails rather than crawl at less than this share of the stable step.
const LEAST_STEP: f64 = 0.02;
/// A step that is cut is cut to this share of what is needed, so that it is not cut again at every round.
const CUT_MARGIN: f64 = 0.98;

impl Solver {
    /// Whenever the steps are broken off. It also reads the present state of contact from the journal.
    pub(super) fn collect_journal(&mut self) {
        self.journal.collect(&self.owners, &self.cohesion);
        if !self.journal.groups.is_empty() {
            let Tally { stored, penetration, .. } = self.journal.contact();
            (self.ledger.contact, self.max_penetration) = (stored, self.max_penetration.max(penetration));
        }
    }

    /// Empties it into the ledger. That must be at fixed steps, or the round-off would depend on where a caller breaks off.
    pub(super) fn post_journal(&mut self) {
        self.collect_journal();
        let journal = std::mem::take(&mut self.journal);
        self.ledger = journal.added_to(self.ledger);
        self.overrun = self.overrun.or(journal.contact().overrun);
    }

    pub(super) fn collect_flagged(&mut self) {
        let new = self.owners.ranks.gather(self.triangles.drain_flagged());
        if !new.is_empty() {
            let mut all = FixedBitSet::with_capacity(self.triangles.count());
            all.extend(self.flagged.drain(..).chain(new));
            self.flagged.extend(all.ones());
        }
    }

    pub(super) fn check_elements(&self, ground: &mut Ground) -> Result<(), Failure> {
        let area = |ground: &Ground, element: usize| triangle_area(ground.corners(&ground.elements[element]));
        let unsound = team::find_all(&self.flagged, fracture::ELEMENTS_PER_PIECE, |&element| {
            let is_sound = |area: f64| area.is_finite() && area > 0.0;
            (!self.triangles.is_remote(element) && !is_sound(area(ground, element))).then_some(element)
        });
        let unsound = self.owners.ranks.gather(unsound.into_iter().take(1).collect()).into_iter().min();
        let Some(element) = unsound.or(self.overrun) else { return Ok(()) };
        self.owners.borrow(&mut ground.nodes.motion, ground.elements[element].nodes.into_iter());
        let cause = match unsound {
            Some(_) if area(ground, element).is_finite() => Cause::Inverted,
            Some(_) => Cause::NotANumber,
            None => Cause::PassedThrough,
        };
        Err(Failure::in_element(cause, ground, element))
    }

    /// Comes between a drift and the forces, when copies of a node can share its velocity and then
    /// each find a force of its own.
    pub(super) fn split_failed_nodes(&mut self, model: &mut Model) -> Result<(), Failure> {
        let (flagged, mut changes) = (std::mem::take(&mut self.flagged), Changes::default());
        let (ground, triangles, cohesion) = (&mut model.ground, &mut self.triangles, &mut self.cohesion);
        let (cancelling, progress) = (self.cancelling.forces(), self.clock.progress);
        let loads = FaceLoads::new((ground, &model.loads), &self.contact, cancelling, progress);
        fracture::band::split_failed_nodes(ground, triangles, &self.stable, &flagged, &mut changes);
        cohesion.follow_cuts(ground, &changes.cuts);
        fracture::cohesive::split_failed_nodes(
            ground,
            (triangles, cohesion),
            (&self.stable, &self.owners),
            (&flagged, &self.notches),
            loads,
            &mut changes,
        );
        self.notches.follow(&changes.cuts);
        let outcome = self.free_distorted_elements(ground, &flagged, &mut changes);
        self.structures.follow_cuts(ground, &changes);
        self.ledger.friction += self.structures.interfaces.release_parted(ground, &mut changes);
        self.triangles.borrow_states(ground, &self.owners, self.cohesion.elements());
        self.cohesion.release_spent(ground, (&self.triangles, &flagged), &mut changes);
        fracture::conclude(ground, &mut self.triangles, &mut changes);
        model.follow(&changes);
        let pieces = self.adrift.follow(&mut model.ground, &changes);
        // A trial must bear all of its loads. A piece that cannot soon moves too far, and so ends it.
        if self.datum.is_none() {
            changes.shed = self.adrift.shed_loads(model, &pieces);
        }
        if !changes.touched.is_empty() || !changes.shed.is_empty() {
            self.follow(model, &changes);
        }
        self.cohesion.follow(&model.ground, &changes.touched);
        // A stage that runs until equilibrium remembers its nodes by number.
        if !changes.parents.is_empty()
            && self.clock.relaxation.is_none()
            && let Some(renumbering) = Renumbering::if_due(&model.ground)
        {
            self.renumber(model, &renumbering);
        }
        self.allow_for_structures(&model.ground);
        outcome
    }

    pub(super) fn renumber(&mut self, model: &mut Model, renumbering: &Renumbering) {
        self.owners.borrow_all(&mut model.ground.nodes.motion);
        self.owners.borrow_all(&mut model.ground.nodes.force);
        model.renumber(renumbering);
        self.owners.deal_nodes(model.ground.corners_by_group());
        self.cancelling.change(|forces| renumbering.reorder(forces));
        renumbering.reorder(&mut self.settling.forces);
        renumbering.reorder(&mut self.water);
        self.contact.renumber(renumbering);
        self.triangles.renumber(&model.ground);
        self.cohesion.lay_out(&model.ground);
        self.structures.lay_out(&model.ground);
        self.boundary.lay_out(model);
    }

    /// Shortens the step for those of the `flagged` elements that are out of shape, and cuts free the breakable ones.
    fn free_distorted_elements(
        &mut self,
        ground: &mut Ground,
        flagged: &[usize],
        changes: &mut Changes,
    ) -> Result<(), Failure> {
        let mut outcome = Ok(());
        let distorted = team::find_all(flagged, fracture::ELEMENTS_PER_PIECE, |&index| {
            let is_own = !self.triangles.is_remote(index);
            (is_own && self.stable.is_distorted(ground, &self.triangles, index)).then_some(index)
        });
        let distorted = sorted(self.owners.ranks.gather(distorted).into_iter());
        let corners: Vec<EdgeId> =
            distorted.iter().flat_map(|&own| [0, 1, 2].map(|corner| EdgeId::new(own, corner))).collect();
        self.triangles.borrow_to_split(ground, &self.owners, &corners);
        for index in distorted {
            let longest = self.stable.for_element(ground, &self.triangles, index);
            self.shorten_step_to(longest);
            if longest.is_nan() || longest < LEAST_STEP * self.stable.step {
                outcome = Err(Failure::in_element(Cause::StepCollapsed, ground, index));
            } else if ground.law(index).splits() && !ground.elements[index].loose {
                fracture::cut_free(ground, &mut self.cohesion, index, changes);
            }
        }
        outcome
    }

    /// An element that needs less than the least step is left to fail the run.
    pub(super) fn shorten_step_to(&mut self, longest: f64) {
        if longest < self.longest_step {
            self.longest_step = CUT_MARGIN * longest.max(LEAST_STEP * self.stable.step);
            self.time_step = self.time_step.min(self.longest_step);
        }
    }

    pub(super) fn allow_for_structures(&mut self, ground: &Ground) {
        let longest = self.structures.longest_step(ground);
        if longest < self.longest_step {
            self.longest_step = CUT_MARGIN * longest;
            self.time_step = self.time_step.min(self.longest_step);
        }
    }

    pub(super) fn search_for_contact(&mut self, ground: &mut Ground) {
        self.contact.search(ground, ROUND as f64 * self.time_step, &self.owners);
    }

    /// Brings the solver up to date with `changes` that the model has already followed.
    fn follow(&mut self, model: &mut Model, changes: &Changes) {
        self.triangles.borrow(&mut model.ground, &self.owners, &changes.touched);
        let ground = &model.ground;
        self.ledger.fracture += changes.energy;
        self.triangles.follow(ground, &changes.touched);
        // The halves of a facet take over its normal springs, but not its tangential ones.
        let released = self.contact.follow(ground, &self.triangles, changes, self.stable.step, &self.owners);
        self.ledger.friction += ground.thickness * released.tangential;
        self.boundary.follow(model, changes);
        self.structures.lay_out(ground);
        water::renew_forces(ground, &model.supports, &changes.touched, &mut self.water);
        let shed = changes.shed.iter().flat_map(|&element| ground.elements[element].nodes);
        let share_out = |forces: &mut Vec<DVec2>| {
            changes.share_out(ground, forces);
            shed.clone().for_each(|node| forces[node as usize] = DVec2::ZERO);
        };
        self.cancelling
            .change_some(changes.parents.iter().map(|own| own.1[0]).chain(shed.clone()), share_out);
        if !self.settling.forces.is_empty() {
            share_out(&mut self.settling.forces);
        }
    }
}
