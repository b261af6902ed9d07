//! The work of the present round, kept by the piece that did it until it is posted to the ledger.
//!
//! So no thread sums over the pieces in a step, and a rank speaks only to its neighbours in it.

use serde::{Deserialize, Serialize};

use super::contact::Tally;
use super::solver::Solver;
use super::work::Work;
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
        let (mut sum, Tally { fracture, friction, damping, .. }) = (Work::default(), self.contact());
        let works = self.groups.iter().map(|group| &group.0).chain(&self.chunks).chain(&self.batches);
        works.for_each(|&work| sum += work);
        sum += Work { fracture, friction, damping, ..Work::default() };
        sum.added_to(ledger)
    }

    fn contact(&self) -> Tally {
        self.groups.iter().fold(Tally::default(), |sum, group| sum.and(group.1))
    }
}

impl Solver {
    /// Lets every rank know the whole journal, as each must whenever the steps are broken off. Reads the present state of contact from it.
    pub(super) fn collect_journal(&mut self) {
        let (Journal { groups, chunks, batches }, owners) = (&mut self.journal, &*self.owners);
        owners.ranks.fill_in(groups, |group| owners.has_group(group));
        owners.ranks.fill_in(chunks, |chunk| owners.has_chunk(chunk));
        owners.ranks.fill_in(batches, |batch| self.cohesion.has_batch(batch));
        // A resumed run has no batches if they were all empty.
        while batches.pop_if(|work| *work == Work::default()).is_some() {}
        if !groups.is_empty() {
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
}
