//! The work of the present round, kept by the piece that did it until it is posted to the ledger.
//!
//! So no thread sums over the pieces in a step, and a rank speaks only to its neighbours in it.

use serde::{Deserialize, Serialize};

use super::cohesion::Cohesion;
use super::contact::Tally;
use super::work::Work;
use crate::compute::ranks::Owners;
use crate::ledger::Energy;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Journal {
    /// Of each group's elements and of its contacts, each chunk of nodes, and each batch of cohesive faces.
    pub groups: Vec<(Work, Tally)>,
    pub chunks: Vec<Work>,
    pub batches: Vec<Work>,
}

impl Journal {
    pub fn added_to(&self, ledger: Energy) -> Energy {
        let Tally { fracture, friction, damping, .. } = self.contact();
        let works = self.groups.iter().map(|group| &group.0).chain(&self.chunks).chain(&self.batches);
        works
            .copied()
            .chain([Work { fracture, friction, damping, ..Work::default() }])
            .sum::<Work>()
            .added_to(ledger)
    }

    pub fn contact(&self) -> Tally {
        self.groups.iter().fold(Tally::default(), |sum, group| sum.and(group.1))
    }

    /// Lets every rank know all of it.
    pub fn collect(&mut self, owners: &Owners, cohesion: &Cohesion) {
        owners.ranks.fill_in(&mut self.groups, |group| owners.has_group(group));
        owners.ranks.fill_in(&mut self.chunks, |chunk| owners.has_chunk(chunk));
        owners.ranks.fill_in(&mut self.batches, |batch| cohesion.has_batch(batch));
        // A resumed run has no batches if they were all empty.
        while self.batches.pop_if(|work| *work == Work::default()).is_some() {}
    }
}
