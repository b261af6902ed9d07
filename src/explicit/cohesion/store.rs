//! Keeps the points in batches, along a curve that fills the plane, so that a change stays within one batch.

use std::cmp::Ordering;

use glam::DVec2;
use serde::{Deserialize, Serialize, Serializer};

use super::batch::Batch;
use super::point::CohesivePoint;
use super::row::Work;
use super::sites::Step;
use crate::compute::ranks::Ranks;
use crate::compute::{Assembly, ForceBuffer, team};
use crate::mesh::sorted;
use crate::model::{FaceWear, Ground, Nodes};

/// A batch is halved beyond this many points. Half of it is still worth handing to a thread.
const MOST_POINTS: usize = 768;
/// The curve's cells to a metre. No model is so large as to overflow them.
const CELLS: f64 = (1_u64 << 30) as f64;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(from = "Stored")]
pub struct Cohesion {
    pub(super) batches: Vec<Batch>,
    /// The first site of each batch but the first.
    pub(super) borders: Vec<DVec2>,
    assembly: Assembly,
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
        points.into_iter().for_each(|point| cohesion.batch_at(point.site).points.push(point));
        cohesion
    }
}

impl Serialize for Cohesion {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Stored { points: self.points().cloned().collect(), borders: self.borders.clone() }
            .serialize(serializer)
    }
}

impl Cohesion {
    /// On every rank.
    pub fn is_empty(&self) -> bool {
        self.batches.iter().all(|batch| self.ranks.is_alone() && batch.points.is_empty())
    }

    pub(super) fn points(&self) -> impl Iterator<Item = &CohesivePoint> {
        self.batches.iter().flat_map(|batch| &batch.points)
    }

    /// It comes after the others of its site.
    pub(super) fn insert(&mut self, point: CohesivePoint) {
        let (rank, Batch { points, owner, .. }) = (self.ranks.own, self.batch_at(point.site));
        if *owner == rank {
            points.insert(points.partition_point(|own| order(own.site, point.site).is_le()), point);
        }
    }

    /// To be changed.
    pub(super) fn points_at(&mut self, site: DVec2) -> &mut [CohesivePoint] {
        let points = &mut self.batch_at(site).points;
        let start = points.partition_point(|own| order(own.site, site).is_lt());
        let count = points[start..].iter().take_while(|own| own.site == site).count();
        &mut points[start..start + count]
    }

    /// Those that may have a point on these elements, to be changed.
    pub(super) fn batches_on(
        &mut self,
        ground: &Ground,
        elements: impl Iterator<Item = usize>,
    ) -> impl Iterator<Item = &mut Batch> {
        let sites = elements.flat_map(|element| ground.meshed_corners(&ground.elements[element]));
        let wanted = sorted(sites.map(|site| self.index_of(site)));
        let batches =
            self.batches.iter_mut().enumerate().filter(move |own| wanted.binary_search(&own.0).is_ok());
        batches.map(|(_, batch)| {
            batch.is_stale = true;
            batch
        })
    }

    fn batch_at(&mut self, site: DVec2) -> &mut Batch {
        self.batches.resize_with(self.borders.len() + 1, Batch::default);
        let index = self.index_of(site);
        self.batches[index].is_stale = true;
        &mut self.batches[index]
    }

    fn index_of(&self, site: DVec2) -> usize {
        self.borders.partition_point(|&border| order(border, site).is_le())
    }

    /// Looks up the nodes of all the points.
    pub fn lay_out(&mut self, ground: &Ground) {
        self.renew_buffers();
        self.follow(ground, &[]);
    }

    /// Looks up the nodes of the points that have changed, and of those on the `touched` elements.
    pub fn follow(&mut self, ground: &Ground, touched: &[usize]) {
        if self.batches.is_empty() {
            return;
        }
        while self.halve_large_batches() {
            self.renew_buffers();
        }
        self.batches_on(ground, touched.iter().copied()).for_each(drop);
        let stale: Vec<_> = self.batches.iter_mut().filter(|batch| batch.is_stale).collect();
        team::for_each(stale, |batch| batch.lay_out(ground));
        self.register();
    }

    /// Returns whether there were any.
    fn halve_large_batches(&mut self) -> bool {
        let large = self.batches.iter().filter(|batch| batch.points.len() > MOST_POINTS);
        let borders =
            self.ranks.gather(large.map(|batch| batch.points[batch.points.len() / 2].site).collect());
        for &border in &borders {
            let index = self.index_of(border);
            let Batch { points, owner, .. } = &mut self.batches[index];
            let second = points.split_off(points.partition_point(|own| order(own.site, border).is_lt()));
            let second = Batch::of(second, *owner);
            self.batches.insert(index + 1, second);
            self.borders.insert(index, border);
        }
        !borders.is_empty()
    }

    fn renew_buffers(&mut self) {
        self.batches
            .iter_mut()
            .for_each(|batch| (batch.is_stale, batch.buffer) = (true, ForceBuffer::default()));
        self.assembly = Assembly::default();
    }

    pub fn buffers(&mut self) -> impl Iterator<Item = &mut ForceBuffer> {
        self.batches.iter_mut().map(|batch| &mut batch.buffer)
    }

    pub(super) fn register(&mut self) {
        self.assembly.register(self.batches.iter_mut().map(|batch| &mut batch.buffer));
    }

    /// Finds the forces that answer the nodes' own, which must be all the others. Those act for `kick`
    /// seconds before a step of `time_step`.
    pub fn update_forces(
        &mut self,
        nodes: &Nodes,
        inverse_mass: &[DVec2],
        kick: f64,
        time_step: f64,
    ) -> Work {
        let step = Step { nodes, inverse_mass, kick, time_step };
        let mut works = team::map(&mut self.batches, |batch| batch.solve(step));
        self.ranks.fill_in(&mut works, |index| self.batches[index].owner == self.ranks.own);
        works.into_iter().fold(Work::default(), |sum: Work, work| Work {
            fracture: sum.fracture + work.fracture,
            friction: sum.friction + work.friction,
            damping: sum.damping + work.damping,
        })
    }

    /// Adds those forces for one chunk of nodes.
    #[inline(always)]
    pub fn collect(&self, chunk: usize, force: &mut [DVec2]) {
        self.assembly.collect(chunk, |batch| &self.batches[batch].buffer, force);
    }

    /// Must follow the last of a run of steps, before the points are read or changed.
    pub fn pause(&mut self) {
        team::for_each(&mut self.batches, Batch::update_points);
    }
}

/// Along Morton's curve: by the axis on which they first differ, from the coarsest bit down.
fn order(first: DVec2, second: DVec2) -> Ordering {
    let [one, other] =
        [first, second].map(|site| (site * CELLS).to_array().map(|own| own as i64 as u64 ^ 1 << 63));
    let axis = usize::from((one[1] ^ other[1]).leading_zeros() <= (one[0] ^ other[0]).leading_zeros());
    one[axis].cmp(&other[axis]).then_with(|| first.y.total_cmp(&second.y).then(first.x.total_cmp(&second.x)))
}
