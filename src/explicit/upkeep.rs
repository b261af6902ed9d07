//! What is done once a round: watching the elements, breaking them, and finding contacts.

use glam::DVec2;
use rayon::prelude::*;

use super::profile::Work;
use super::{ROUND, Solver};
use crate::fracture;
use crate::mesh::triangle_area;
use crate::model::{Cause, Changes, Failure, Model};

/// The run fails rather than crawl at less than this share of the stable step.
const LEAST_STEP: f64 = 0.02;

impl Solver {
    pub(super) fn collect_flagged(&mut self, model: &mut Model) {
        self.patches.drain_flagged(model, &mut self.flagged);
        self.flagged.sort_unstable();
        self.flagged.dedup();
    }

    pub(super) fn check_elements(&self, model: &Model) -> Result<(), Failure> {
        for &element in &self.flagged {
            let area = triangle_area(model.corners(&model.elements[element]));
            if !area.is_finite() || area <= 0.0 {
                let cause = if area.is_finite() { Cause::Inverted } else { Cause::NotANumber };
                return Err(Failure::in_element(cause, model, element));
            }
        }
        Ok(())
    }

    /// Comes between a drift and the forces, when copies of a node can share its velocity and then
    /// each find a force of its own.
    pub(super) fn upkeep(&mut self, model: &mut Model) -> Result<(), Failure> {
        let flagged = std::mem::take(&mut self.flagged);
        let mut changes = Changes::default();
        let stable = self.stable;
        let suspects = fracture::suspects(model, &flagged);
        if !suspects.is_empty() {
            self.write_stress(model);
            let allows = |model: &Model, element: &_, part| stable.allows_part(model, element, part);
            fracture::split_failed_nodes(model, &suspects, &allows, &mut changes);
        }
        let mut collapsed = None;
        let is_distorted = |index: &usize| stable.is_distorted(model, &model.elements[*index]);
        for index in flagged.into_par_iter().with_min_len(256).filter(is_distorted).collect::<Vec<_>>() {
            let element = &model.elements[index];
            let longest = stable.for_element(model, element);
            self.shorten_step_to(longest);
            if longest.is_nan() || longest < LEAST_STEP * stable.step {
                collapsed = Some(Failure::in_element(Cause::StepCollapsed, model, index));
            } else if model.material(element).law.splits() && !element.loose {
                fracture::crush(model, index, &mut changes);
            }
        }
        if !changes.touched.is_empty() {
            fracture::conclude(model, &mut changes);
            self.follow(model, &changes);
        }
        collapsed.map_or(Ok(()), Err)?;
        self.profile.end(Work::Fracture);
        self.search(model);
        self.profile.end(Work::ContactSearch);
        Ok(())
    }

    /// An element that needs less than the least step is left to fail the run.
    pub(super) fn shorten_step_to(&mut self, longest: f64) {
        if longest < self.longest_step {
            // A little extra, so that the step is not cut again at every round.
            self.longest_step = 0.98 * longest.max(LEAST_STEP * self.stable.step);
            self.time_step = self.time_step.min(self.longest_step);
        }
    }

    pub(super) fn search(&mut self, model: &Model) {
        self.contact.search(model, ROUND as f64 * self.time_step);
    }

    fn follow(&mut self, model: &Model, changes: &Changes) {
        self.ledger.fracture += changes.energy;
        self.patches.follow(model, changes);
        // The halves of a facet take over its normal springs, but not its grip.
        self.ledger.friction +=
            model.thickness * self.contact.follow(model, changes, self.stable.step).tangential;
        self.boundary.lay_out(model);

        if self.fading.is_empty() {
            return;
        }
        changes.share_out(model, &mut self.fading);
        for node in changes.shed.iter().flat_map(|&element| model.elements[element].nodes) {
            self.fading[node as usize] = DVec2::ZERO;
        }
    }
}
