//! The pass over the groups: their stresses and contacts, and the work that those have done.

use super::contact::Contact;
use super::integration::Step;
use super::profile::{Activity, Profile, timed};
use super::solver::Solver;
use super::work;
use crate::compute::team;
use crate::model::Ground;

impl Solver {
    /// Advances the stresses and the contacts over a step whose drift has been made.
    pub(super) fn update_internal_forces(&mut self, ground: &Ground, step: Step, profile: &mut Profile) {
        let Contact { zones, facets, law, .. } = &mut self.contact;
        let (mut patches, mut groups) = (&mut self.triangles.patches[..], &self.triangles.groups[..]);
        let (usual_step, is_timed) = (self.stable.step, profile.is_running());
        let (entries, mut times) = (
            work::of_pieces(&mut self.journal.groups, zones.len()),
            team::PerPiece::from_elem([0.0; 2], zones.len()),
        );
        // A group's elements and its contacts share their nodes, so one thread takes both.
        let pieces = zones.iter_mut().zip(entries.iter_mut().zip(&mut times)).enumerate();
        let pieces = pieces.filter_map(|(group, (zone, results))| {
            let count = groups.iter().take_while(|&&own| own as usize == group).count();
            groups = &groups[count..];
            let patches = patches.split_off_mut(..count).unwrap_or_default();
            self.owners.has_group(group).then_some((patches, zone, results))
        });
        team::for_each(pieces, |(patches, zone, ((work, tally), times))| {
            zone.prefetch();
            let of_elements = timed(is_timed, || {
                patches.iter_mut().for_each(|patch| *work += patch.update_forces(ground, step.duration));
            });
            let of_contacts = timed(is_timed, || {
                *tally = tally.then(zone.update_forces(ground, facets, *law, [step.duration, usual_step]));
            });
            *times = [of_elements, of_contacts];
        });
        profile.end_both([Activity::Elements, Activity::ContactForces], &times);
        let (patches, zones) = (self.triangles.patches.iter_mut(), self.contact.zones.iter_mut());
        self.links
            .forces
            .push(patches.map(|patch| &mut patch.buffer).chain(zones.map(|zone| &mut *zone.buffer)));
    }
}
