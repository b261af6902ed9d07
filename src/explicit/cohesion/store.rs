//! Keeps the points in batches, along a curve that fills the plane, so that a change stays within one batch.

use glam::DVec2;
use serde::{Deserialize, Serialize, Serializer};

use super::batch::Batch;
use super::order::order;
use super::point::CohesivePoint;
use super::sites::Step;
use crate::compute::ranks::Ranks;
use crate::compute::{Assembly, ForceBuffer, team};
use crate::explicit::work::{self, Work};
use crate::mesh::sorted;
use crate::model::{FaceWear, Ground, Nodes};

/// A batch is halved beyond this many points. Half of it is still worth handing to a thread.
const MOST_POINTS: usize = 512;
/// So is looking up the batches of so many elements.
const ELEMENTS_PER_PIECE: usize = 32;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(from = "Stored")]
pub struct Cohesion {
    pub(super) batches: Vec<Batch>,
    /// The first site of each batch but the first.
    pub(super) borders: Vec<DVec2>,
    pub assembly: Assembly,
    /// This rank's batches, by where their nodes lie in memory, so that it starts with those that the last pass left in the cache.
    solving_order: Vec<usize>,
    /// How many batches there were when those two were made.
    known_batches: usize,
    pub ranks: Ranks,
    /// On the first rank: that of the others' faces, when it last asked.
    pub remote_wear: Vec<FaceWear>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Cohesion")]
struct Stored {
    points: Vec<CohesivePoint>,
    /// They decide the order in which work is summed.
    #[serde(default)]
    borders: Vec<DVec2>,
}

impl From<Stored> for Cohesion {
    fn from(Stored { mut points, borders }: Stored) -> Self {
        let mut cohesion = Self { borders, ..Self::default() };
        points.sort_by(|a, b| order(a.site, b.site));
        points.into_iter().for_each(|point| cohesion.batch_at(point.site).points_mut().push(point));
        cohesion
    }
}

impl Serialize for Cohesion {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Stored { points: self.points().collect(), borders: self.borders.clone() }.serialize(serializer)
    }
}

impl Cohesion {
    /// Whether it has no batch, and so no point on any rank.
    pub fn is_empty(&self) -> bool {
        self.batches.is_empty()
    }

    pub(super) fn points(&self) -> impl Iterator<Item = CohesivePoint> {
        self.batches.iter().flat_map(Batch::points)
    }

    /// It comes after the others of its site.
    pub(super) fn insert(&mut self, point: CohesivePoint) {
        let (rank, batch) = (self.ranks.own, self.batch_at(point.site));
        if batch.owner == rank {
            batch.add(point);
        }
    }

    /// Changes the points of a site, and drops those that are not to be kept.
    pub(super) fn retain_at(&mut self, site: DVec2, keep: impl FnMut(&mut CohesivePoint) -> bool) {
        if !self.is_empty() {
            self.batch_at(site).retain_at(site, keep);
        }
    }

    /// Brings the points on these elements up to date, side by side, before they are changed one by one.
    pub fn prepare_to_change(&mut self, ground: &Ground, elements: &[usize]) {
        let wanted = self.indices_on(ground, elements);
        let batches = self.batches.iter_mut().enumerate().filter(|own| wanted.binary_search(&own.0).is_ok());
        team::for_each(batches, |(_, batch)| _ = batch.points_mut());
    }

    /// The batches that may have a point on these elements, in rising order.
    fn indices_on(&self, ground: &Ground, elements: &[usize]) -> Vec<usize> {
        let indices = team::map(elements.chunks(ELEMENTS_PER_PIECE), |elements| {
            let nodes = sorted(elements.iter().flat_map(|&element| ground.elements[element].nodes));
            sorted(nodes.into_iter().map(|node| self.index_of(ground.origin(node))))
        });
        sorted(indices.into_iter().flatten())
    }

    fn batch_at(&mut self, site: DVec2) -> &mut Batch {
        self.batches.resize_with(self.borders.len() + 1, Batch::default);
        let index = self.index_of(site);
        &mut self.batches[index]
    }

    fn index_of(&self, site: DVec2) -> usize {
        self.borders.partition_point(|&border| order(border, site).is_le())
    }

    /// Looks up the nodes of all the points.
    pub fn lay_out(&mut self, ground: &Ground) {
        self.halve_large_batches();
        team::for_each(&mut self.batches, |batch| {
            batch.buffer = ForceBuffer::default();
            batch.lay_out(ground);
        });
        self.renew_lists();
    }

    /// Looks up the nodes of the points that have changed, and of those on the `touched` elements.
    pub fn follow(&mut self, ground: &Ground, touched: &[usize]) {
        if self.batches.is_empty() {
            return;
        }
        self.halve_large_batches();
        let wanted = self.indices_on(ground, touched);
        let batches = self.batches.iter_mut().enumerate();
        let stale =
            batches.filter(|(index, batch)| !batch.is_laid_out() || wanted.binary_search(index).is_ok());
        team::for_each(stale.collect::<Vec<_>>(), |(_, batch)| batch.lay_out(ground));
        if self.known_batches == self.batches.len() { self.register() } else { self.renew_lists() }
    }

    fn halve_large_batches(&mut self) {
        while !self.batches.is_empty() {
            let large = self.batches.iter().map(Batch::listed).filter(|points| points.len() > MOST_POINTS);
            let borders = self.ranks.gather(large.map(|points| points[points.len() / 2].site).collect());
            if borders.is_empty() {
                break;
            }
            for border in borders {
                let index = self.index_of(border);
                let (owner, mut first) =
                    (self.batches[index].owner, std::mem::take(self.batches[index].points_mut()));
                let second = first.split_off(first.partition_point(|own| order(own.site, border).is_lt()));
                self.batches.splice(index..=index, [first, second].map(|points| Batch::of(points, owner)));
                self.borders.insert(index, border);
            }
        }
    }

    fn renew_lists(&mut self) {
        self.assembly.renew(self.batches.iter_mut().map(|batch| &mut batch.buffer));
        self.solving_order = (0..self.batches.len()).filter(|&own| self.has_batch(own)).collect();
        self.solving_order.sort_by_cached_key(|&own| self.batches[own].first_node());
        self.known_batches = self.batches.len();
    }

    #[inline(always)]
    pub fn buffer(&self, batch: usize) -> &ForceBuffer {
        &self.batches[batch].buffer
    }

    pub fn buffers(&mut self) -> impl Iterator<Item = &mut ForceBuffer> {
        self.batches.iter_mut().map(|batch| &mut batch.buffer)
    }

    pub(super) fn register(&mut self) {
        self.assembly.register(self.batches.iter_mut().map(|batch| &mut batch.buffer));
    }

    /// Finds the forces that answer the nodes' own, which must be all the others. Those act for `kick`
    /// seconds before a step of `time_step`. Each batch adds to its own of the `works`.
    pub fn update_forces(
        &mut self,
        nodes: &Nodes,
        inverse_mass: &[DVec2],
        [kick, time_step]: [f64; 2],
        works: &mut Vec<Work>,
    ) {
        let (step, works) =
            (Step { nodes, inverse_mass, kick, time_step }, work::of_pieces(works, self.batches.len()));
        let mut all: team::PerPiece<_> = self.batches.iter_mut().zip(works).map(Some).collect();
        let own = self.solving_order.iter().filter_map(|&index| all[index].take());
        team::for_each(own, |(batch, work)| *work += batch.solve(step));
    }
}
