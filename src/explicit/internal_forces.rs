//! The pass over the groups: their stresses and contacts, and the work that those have done.

use serde::{Deserialize, Serialize};

use super::contact::{Contact, Tally};
use super::integration::Step;
use super::profile::{Profile, Work, timed};
use super::solver::Solver;
use crate::compute::team;
use crate::model::Ground;

/// What one group has dissipated or holds after a step.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Outcome {
    in_shear: f64,
    in_tension: f64,
    viscous: f64,
    contact: Tally,
    has_flags: bool,
}

impl Solver {
    /// Advances the stresses and the contacts over a step whose drift has been made.
    pub(super) fn update_internal_forces(&mut self, ground: &Ground, step: Step, profile: &mut Profile) {
        let Contact { zones, facets, law, .. } = &mut self.contact;
        let (mut patches, mut groups) = (&mut self.triangles.patches[..], &self.triangles.groups[..]);
        let (usual_step, is_timed) = (self.stable.step, profile.is_running());
        let (mut outcomes, mut times) = (vec![Outcome::default(); zones.len()], vec![[0.0; 2]; zones.len()]);
        // A group's elements and its contacts share their nodes, so one thread takes both.
        let pieces = zones.iter_mut().zip(outcomes.iter_mut().zip(&mut times)).enumerate();
        let pieces = pieces.filter_map(|(group, (zone, results))| {
            let count = groups.iter().take_while(|&&own| own as usize == group).count();
            groups = &groups[count..];
            let patches = patches.split_off_mut(..count).unwrap_or_default();
            self.owners.has_group(group).then_some((patches, zone, results))
        });
        team::for_each(pieces, |(patches, zone, (outcome, times))| {
            zone.prefetch();
            let mut own = Outcome::default();
            let of_elements = timed(is_timed, || {
                for patch in patches {
                    patch.update_forces(ground, step.duration);
                    own.in_shear += patch.shear_work;
                    own.in_tension += patch.tensile_work;
                    own.viscous += patch.viscous_work;
                    own.has_flags |= patch.has_flags();
                }
            });
            let of_contacts = timed(is_timed, || {
                own.contact = zone.update_forces(ground, facets, *law, [step.duration, usual_step])
            });
            (*outcome, *times) = (own, [of_elements, of_contacts]);
        });
        profile.end_both([Work::Elements, Work::ContactForces], &times);
        let (patches, zones) = (self.triangles.patches.iter_mut(), self.contact.zones.iter_mut());
        self.links
            .forces
            .push(patches.map(|patch| &mut patch.buffer).chain(zones.map(|zone| &mut *zone.buffer)));
        self.owners.ranks.fill_in(&mut outcomes, |group| self.owners.has_group(group));
        self.book(&outcomes);
    }

    fn book(&mut self, outcomes: &[Outcome]) {
        let mut contact = Tally::default();
        for own in outcomes {
            self.ledger.plastic += own.in_shear;
            self.ledger.fracture += own.in_tension;
            self.ledger.damping += own.viscous;
            self.triangles.has_flags |= own.has_flags;
            contact = contact.and(own.contact);
        }
        self.ledger.contact = contact.stored;
        self.ledger.friction += contact.friction;
        self.ledger.fracture += contact.fracture;
        self.ledger.damping += contact.damping;
        self.overrun = self.overrun.or(contact.overrun);
        self.max_penetration = self.max_penetration.max(contact.penetration);
    }
}
