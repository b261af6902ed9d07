//! Deals the batches out among ranks. Each knows all of their borders, and the points of its own.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::batch::Batch;
use super::point::CohesivePoint;
use super::store::Cohesion;
use crate::compute::ranks::{Owners, Ranks, Spill};

#[derive(Serialize, Deserialize)]
pub struct Layout {
    borders: Vec<DVec2>,
    owners: Vec<usize>,
}

impl Cohesion {
    /// Each batch goes to the `owner` of the element in its middle.
    pub fn share_out(&mut self, owner: impl Fn(usize) -> usize) -> Layout {
        for batch in &mut self.batches {
            batch.owner = batch
                .listed()
                .get(batch.listed().len() / 2)
                .map_or(0, |point| owner(point.faces[0].element()));
        }
        Layout {
            borders: self.borders.clone(),
            owners: self.batches.iter().map(|batch| batch.owner).collect(),
        }
    }

    pub fn take_layout(&mut self, Layout { borders, owners }: Layout) {
        self.borders = borders;
        self.batches = owners.into_iter().map(|owner| Batch::of(Vec::new(), owner)).collect();
    }

    pub fn give_up(&mut self, rank: usize) -> Vec<(usize, Vec<CohesivePoint>)> {
        let batches = self.batches.iter_mut().enumerate().filter(|own| own.1.owner == rank);
        batches.map(|(index, batch)| (index, std::mem::take(batch.points_mut()))).collect()
    }

    pub fn adopt(&mut self, batches: Vec<(usize, Vec<CohesivePoint>)>) {
        batches.into_iter().for_each(|(index, points)| *self.batches[index].points_mut() = points);
    }

    pub fn stop_sharing(&mut self) {
        self.batches.iter_mut().for_each(|batch| batch.owner = 0);
        (self.ranks, self.remote_wear) = (Ranks::default(), Vec::new());
    }

    pub fn has_batch(&self, index: usize) -> bool {
        self.batches.get(index).is_some_and(|batch| batch.owner == self.ranks.own)
    }

    pub fn count(&self) -> usize {
        self.batches.iter().map(|batch| batch.listed().len()).sum()
    }

    /// The two beside each point.
    pub fn elements(&self) -> impl Iterator<Item = usize> {
        self.batches.iter().flat_map(Batch::elements)
    }

    /// For [`Self::buffers`].
    pub fn spill(&mut self, owners: &Owners) -> Spill {
        let is_own: Vec<bool> = self.batches.iter().map(|batch| batch.owner == owners.ranks.own).collect();
        let spill = Spill::new(owners, &mut self.buffers().collect::<Vec<_>>(), |index| is_own[index]);
        self.register();
        spill
    }
}
