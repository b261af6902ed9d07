//! The life of cohesive faces: their birth, and their handover to contact once they are spent.

use std::collections::BTreeMap;

use glam::DVec2;

use super::point::{Birth, CohesivePoint, HANDOVER_STEPS, TEARING_WEAR, stress_beside};
use super::store::Cohesion;
use crate::compute::team::{for_each, map};
use crate::explicit::triangles::Triangles;
use crate::mesh::{EdgeId, Neighbour};
use crate::model::{Changes, Cut, FaceWear, Ground};

impl Cohesion {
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
        let (span, along) = (ground.meshed_span(edge), ground.meshed_span(edge).normalize());
        let traction = stress_beside(triangles, [edge, twin]).traction(-along.perp());
        let traction = DVec2::new(traction.dot(along), traction.perp_dot(along));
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
            point.read_rock(span, triangles);
            self.insert(point);
        }
    }

    /// Renames the faces of the elements that these `cuts` have parted.
    pub fn follow_cuts(&mut self, ground: &Ground, cuts: &[Cut]) {
        for batch in self.batches_on(ground, cuts.iter().flat_map(|cut| [cut.edge.element(), cut.child])) {
            for cut in cuts {
                // Only a face that is already spent can be cut.
                batch.points.retain_mut(|point| {
                    let faces = point.faces;
                    point.faces = faces.map(|face| cut.renamed(face));
                    !faces.contains(&cut.edge)
                });
            }
        }
    }

    /// Divides the strengths of the faces once more.
    pub fn reduce_strength(&mut self, ground: &Ground, factor: f64) {
        let points = self.batches.iter_mut().flat_map(|batch| &mut batch.points);
        for point in points.filter(|point| !ground.is_exempt(point.faces)) {
            (point.strength, point.weakening) =
                (point.strength.reduced(factor), point.weakening.reduced(factor));
        }
        self.lay_out(ground);
    }

    /// Spends a cohesive face at once.
    pub fn tear(&mut self, ground: &Ground, face: EdgeId) {
        self.change_ends(ground, face, |point| point.wear[0] += TEARING_WEAR);
    }

    fn change_ends(&mut self, ground: &Ground, face: EdgeId, change: impl Fn(&mut CohesivePoint)) {
        for node in ground.ends(face) {
            let points = self.points_at(ground.origin(node)).iter_mut();
            points.filter(|point| point.faces.contains(&face)).for_each(&change);
        }
    }

    /// Once a round: reads the rock beside each face, and makes cracks of the faces that are spent.
    pub fn release_spent(&mut self, ground: &mut Ground, triangles: &Triangles, changes: &mut Changes) {
        let spent = map(&mut self.batches, |batch| {
            batch.read_rock(ground, triangles);
            let points = batch.spent.iter().map(|&index| &batch.points[index]);
            points.map(|point| (point.faces[0], point.wear)).collect::<Vec<_>>()
        });
        // By face: how many of its ends are spent, and their wear.
        let mut worn: BTreeMap<EdgeId, (usize, [f64; 2])> = BTreeMap::new();
        for (face, own) in self.ranks.gather(spent.concat()) {
            let (ends, wear) = worn.entry(face).or_default();
            (*ends, *wear) = (*ends + 1, [wear[0] + own[0], wear[1] + own[1]]);
        }
        worn.retain(|_, (ends, wear)| *ends == 2 || wear[0] + wear[1] >= TEARING_WEAR);
        for (face, (_, wear)) in worn {
            ground.open_crack(face, wear[1] > wear[0], changes);
            self.change_ends(ground, face, |point| {
                if point.handover.is_none() {
                    let pressure = (-point.traction.y).max(0.0);
                    (point.handover, point.wear[0]) =
                        (Some([pressure, pressure / HANDOVER_STEPS]), point.wear[0] + 1.0);
                }
            });
        }
        let stale: Vec<_> = self.batches.iter_mut().filter(|batch| batch.is_stale).collect();
        for_each(stale, |batch| batch.points.retain(|point| !point.is_done()));
    }

    /// Forgets the faces that have lost a side with its region. What is left of them is free surface.
    pub fn follow_regions(&mut self, ground: &mut Ground) {
        let mut lost = Vec::new();
        for batch in &mut self.batches {
            let is_lost =
                |point: &mut CohesivePoint| point.faces.iter().any(|&face| !ground.is_present(face));
            let before = lost.len();
            lost.extend(batch.points.extract_if(.., is_lost).map(|point| point.faces));
            batch.is_stale |= lost.len() > before;
        }
        for faces in self.ranks.gather(lost) {
            if matches!(ground.edge(faces[0]).neighbour, Neighbour::Cohesive(_)) {
                ground.set_neighbours(faces, Neighbour::Outside);
            }
        }
    }

    /// Each end of each face that is not yet spent gives half of that face's wear.
    pub fn wear(&self) -> impl Iterator<Item = FaceWear> {
        let own = self.points().filter(|point| point.handover.is_none()).flat_map(|point| {
            let [tension, shear] = point.wear.map(|wear| 0.5 * wear / point.total_wear().max(1.0));
            point.faces.map(|face| FaceWear { face, tension, shear })
        });
        own.chain(self.remote_wear.iter().copied())
    }
}
