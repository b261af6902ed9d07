//! All cohesive faces: their birth, their forces, and their handover to contact once they are spent.

use std::collections::BTreeMap;

use glam::DVec2;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::point::{Birth, CohesivePoint, Frame, HANDOVER_STEPS, TEARING_WEAR, Work};
use super::sites::{Batch, Step};
use crate::compute::Cache;
use crate::compute::team::{Queue, together};
use crate::explicit::triangles::Triangles;
use crate::material::{Tensor, crack_wear_that_takes};
use crate::mesh::{EdgeId, Neighbour};
use crate::model::{Changes, Cut, FaceWear, Ground, Nodes};

/// The points in a batch, give or take a site: enough to be worth handing to a thread.
const BATCH: usize = 256;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Cohesion {
    /// In the order of their sites.
    points: Vec<CohesivePoint>,
    #[serde(skip)]
    batches: Cache<Vec<Batch>>,
}

impl Cohesion {
    pub fn is_empty(&self) -> bool {
        self.points.is_empty()
    }

    /// Splits a bonded edge into faces that carry on with the traction that it had.
    pub fn split(
        &mut self,
        ground: &mut Ground,
        triangles: &Triangles,
        edge: EdgeId,
        birth: Birth,
        changes: &mut Changes,
    ) {
        let Some(twin) = ground.active_twin(edge) else { return };
        ground.split_cohesively(edge, changes);
        let frame = Frame(ground.meshed_span(edge).normalize());
        let traction = frame.local(stress_beside(triangles, [edge, twin]).traction(-frame.0.perp()));
        for ((corner, area), is_start) in
            [edge, edge.next()].into_iter().zip(ground.meshed_areas(edge)).zip([true, false])
        {
            let mut point = CohesivePoint {
                site: ground.origin(ground.node(corner)),
                faces: [edge, twin],
                is_start,
                area,
                strength: birth.strength,
                weakening: birth.weakening,
                lateral: 0.0,
                traction,
                wear: [0.0; 2],
                widest: 0.0,
                yields: false,
                handover: None,
                jump: DVec2::ZERO,
                force: DVec2::ZERO,
            };
            read_rock(&mut point, ground, triangles);
            self.points.push(point);
        }
    }

    pub fn rename(&mut self, cut: Cut) {
        // Only a face that is already spent can be cut.
        self.points.retain(|point| !point.faces.contains(&cut.edge));
        self.points.iter_mut().for_each(|point| point.faces = point.faces.map(|face| cut.renamed(face)));
    }

    /// Divides the strengths of the faces once more.
    pub fn reduce_strength(&mut self, ground: &Ground, factor: f64) {
        for point in self.points.iter_mut().filter(|point| !ground.is_exempt(point.faces)) {
            (point.strength, point.weakening) =
                (point.strength.reduced(factor), point.weakening.reduced(factor));
        }
    }

    /// Spends a cohesive face at once.
    pub fn tear(&mut self, face: EdgeId) {
        for point in self.points.iter_mut().filter(|point| point.faces.contains(&face)) {
            point.wear[0] += TEARING_WEAR;
        }
    }

    /// Once a round: reads the rock beside each face, and makes cracks of the faces that are spent.
    /// Returns whether the list of points has changed.
    pub fn release_spent(
        &mut self,
        ground: &mut Ground,
        triangles: &Triangles,
        changes: &mut Changes,
    ) -> bool {
        let shared = &*ground;
        self.points.par_iter_mut().with_min_len(BATCH).for_each(|point| read_rock(point, shared, triangles));
        // By face: how many of its ends are spent, and their wear.
        let mut worn: BTreeMap<EdgeId, (usize, [f64; 2])> = BTreeMap::new();
        for point in self.points.iter().filter(|point| point.total_wear() >= 1.0 && point.handover.is_none())
        {
            let (ends, wear) = worn.entry(point.faces[0]).or_default();
            (*ends, *wear) = (*ends + 1, [wear[0] + point.wear[0], wear[1] + point.wear[1]]);
        }
        worn.retain(|_, (ends, wear)| *ends == 2 || wear[0] + wear[1] >= TEARING_WEAR);
        for (&face, (_, wear)) in &worn {
            ground.open_crack(face, wear[1] > wear[0], changes);
        }
        let count = self.points.len();
        self.points.retain_mut(|point| {
            if point.handover.is_none() && worn.contains_key(&point.faces[0]) {
                let pressure = (-point.traction.y).max(0.0);
                (point.handover, point.wear[0]) =
                    (Some([pressure, pressure / HANDOVER_STEPS]), point.wear[0] + 1.0);
            }
            // A point that still bears a force must see it through to the end of its step.
            point.handover.is_none() || point.force != DVec2::ZERO
        });
        self.points.len() < count
    }

    /// Forgets the faces that have lost a side with its region. What is left of them is free surface.
    pub fn follow_regions(&mut self, ground: &mut Ground) {
        for point in self
            .points
            .extract_if(.., |point| point.faces.iter().any(|&face| !ground.is_present(face)))
            .collect::<Vec<_>>()
        {
            if matches!(ground.edge(point.faces[0]).neighbour, Neighbour::Cohesive(_)) {
                ground.set_neighbours(point.faces, Neighbour::Outside);
            }
        }
    }

    /// Looks up the points' nodes, once those or the points have changed.
    pub fn lay_out(&mut self, ground: &Ground) {
        self.points.sort_by(|a, b| a.site.y.total_cmp(&b.site.y).then(a.site.x.total_cmp(&b.site.x)));
        self.batches.clear();
        for site in self.points.chunk_by(|a, b| a.site == b.site) {
            if self.batches.last().is_none_or(|batch| batch.len() >= BATCH) {
                self.batches.push(Batch::default());
            }
            self.batches.last_mut().into_iter().for_each(|batch| batch.add_site(ground, site));
        }
    }

    /// Adds their forces to the nodes' own, which must be all the others. Those act for `kick`
    /// seconds before a step of `time_step`.
    pub fn add_forces(
        &mut self,
        nodes: &mut Nodes,
        inverse_mass: &[DVec2],
        kick: f64,
        time_step: f64,
    ) -> Work {
        let (step, mut rest) = (Step { nodes, inverse_mass, kick, time_step }, &mut self.points[..]);
        let tasks = self
            .batches
            .iter_mut()
            .map(|batch| (rest.split_off_mut(..batch.len()).unwrap_or_default(), batch));
        let tasks = Queue::of(tasks.collect::<Vec<_>>().into_iter());
        together(|| tasks.drain(|(points, batch)| batch.solve(points, step)));
        drop(tasks);
        let mut work = Work::default();
        for batch in self.batches.iter() {
            batch.forces.iter().for_each(|&(node, force)| nodes.force[node as usize] += force);
            work.fracture += batch.work.fracture;
            work.friction += batch.work.friction;
            work.damping += batch.work.damping;
        }
        work
    }

    /// Each end of each face that is not yet spent gives half of that face's wear.
    pub fn wear(&self) -> impl Iterator<Item = FaceWear> {
        self.points.iter().filter(|point| point.handover.is_none()).flat_map(|point| {
            let [tension, shear] = point.wear.map(|wear| 0.5 * wear / point.total_wear().max(1.0));
            point.faces.map(|face| FaceWear { face, tension, shear })
        })
    }
}

fn stress_beside(triangles: &Triangles, faces: [EdgeId; 2]) -> Tensor {
    (triangles.stress(faces[0].element()) + triangles.stress(faces[1].element())) * 0.5
}

/// A face is at least as worn as the rock beside it, and feels the pressure along it there.
fn read_rock(point: &mut CohesivePoint, ground: &Ground, triangles: &Triangles) {
    let along = ground.meshed_span(point.faces[0]);
    point.lateral =
        (-stress_beside(triangles, point.faces).traction(along).dot(along) / along.length_squared()).max(0.0);
    for wear in point.faces.map(|face| triangles.history(face.element()).wear()) {
        point.wear = [point.wear[0].max(crack_wear_that_takes(wear[0])), point.wear[1].max(wear[1])];
    }
}
