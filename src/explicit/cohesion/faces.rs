//! The life of cohesive faces: their birth, and their handover to contact once they are spent.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use glam::DVec2;

use super::order::order;
use super::point::{Birth, CohesivePoint, HANDOVER_STEPS, TEARING_WEAR, stress_beside};
use super::rock::Spent;
use super::store::Cohesion;
use crate::compute::Cache;
use crate::compute::team::{PerPiece, for_each, map};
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
                span: Cache(span),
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
            point.read_rock(triangles, |_| true);
            self.insert(point);
        }
    }

    /// Renames the faces of the elements that these `cuts` have parted.
    pub fn follow_cuts(&mut self, ground: &Ground, cuts: &[Cut]) {
        let elements = cuts.iter().flat_map(|cut| [cut.edge.element(), cut.child]);
        let mut sites: Vec<DVec2> =
            elements.flat_map(|own| ground.meshed_corners(&ground.elements[own])).collect();
        sites.sort_by(|&one, &other| order(one, other));
        sites.dedup();
        for site in sites {
            // Only a face that is already spent can be cut.
            self.retain_at(site, |point| {
                cuts.iter().all(|cut| {
                    let faces = point.faces;
                    point.faces = faces.map(|face| cut.renamed(face));
                    !faces.contains(&cut.edge)
                })
            });
        }
    }

    /// Divides the strengths of the faces once more.
    pub fn reduce_strength(&mut self, ground: &Ground, factor: f64) {
        let points = self.batches.iter_mut().flat_map(|batch| batch.points_mut());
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
            self.retain_at(ground.origin(node), |point| {
                if point.faces.contains(&face) {
                    change(point);
                }
                true
            });
        }
    }

    /// Once a round: reads the rock beside each face, and makes cracks of the faces that are spent. Of the elements,
    /// only those that were `flagged` or cut in this round can have been worn.
    pub fn release_spent(
        &mut self,
        ground: &mut Ground,
        (triangles, flagged): (&Triangles, &[usize]),
        changes: &mut Changes,
    ) {
        if self.is_empty() {
            return;
        }
        let mut may_be_worn = FixedBitSet::with_capacity(ground.elements.len());
        may_be_worn.extend(flagged.iter().copied().chain(changes.cuts.iter().map(|cut| cut.child)));
        for_each(&mut self.batches, |batch| batch.read_rock(triangles, &may_be_worn));
        let ends = self.batches.iter().map(|batch| &batch.spent[..]).collect::<PerPiece<_>>().concat();
        let worn = spent_faces(&self.ranks.gather(ends), ground.elements.len());
        self.prepare_to_change(ground, &worn.iter().map(|own| own.0.element()).collect::<Vec<_>>());
        for (face, wear) in worn {
            ground.open_crack(face, wear[1] > wear[0], changes);
            self.change_ends(ground, face, |point| {
                if point.handover.is_none() {
                    let pressure = (-point.traction.y).max(0.0);
                    (point.handover, point.wear[0]) =
                        (Some([pressure, pressure / HANDOVER_STEPS]), point.wear[0] + 1.0);
                }
            });
        }
        let stale: Vec<_> = self.batches.iter_mut().filter(|batch| !batch.is_laid_out()).collect();
        for_each(stale, |batch| batch.points_mut().retain(|point| !point.is_done()));
    }

    /// Forgets the faces that have lost a side with its region. What is left of them is free surface.
    pub fn follow_regions(&mut self, ground: &mut Ground) {
        let mut lost = Vec::new();
        let is_lost = |point: &CohesivePoint| point.faces.iter().any(|&face| !ground.is_present(face));
        for batch in self.batches.iter_mut().filter(|batch| batch.listed().iter().any(is_lost)) {
            lost.extend(batch.points_mut().extract_if(.., |point| is_lost(point)).map(|point| point.faces));
        }
        for faces in self.ranks.gather(lost) {
            if matches!(ground.edge(faces[0]).neighbour, Neighbour::Cohesive(_)) {
                ground.set_neighbours(faces, Neighbour::Outside);
            }
        }
    }

    /// Each end of each face that is not yet spent gives half of that face's wear.
    pub fn wear(&self) -> Vec<FaceWear> {
        let mut each = map(&self.batches, |batch| {
            let unspent = batch.points().filter(|point| point.handover.is_none());
            let wear = unspent.flat_map(|point| {
                let [tension, shear] = point.wear.map(|wear| 0.5 * wear / point.total_wear().max(1.0));
                point.faces.map(|face| FaceWear { face, tension, shear })
            });
            wear.collect::<Vec<_>>()
        });
        each.push(self.remote_wear.clone());
        each.concat()
    }
}

/// The faces with both `ends` spent, or with one that tears, in rising order. Each has the wear of its spent ends.
fn spent_faces(ends: &[Spent], elements: usize) -> Vec<Spent> {
    // Most ends wait long for the other, and are not worth sorting.
    let (mut seen, mut due) = (FixedBitSet::with_capacity(3 * elements), BTreeMap::new());
    for &(face, wear) in ends {
        if seen.put(face.0 as usize) || wear[0] + wear[1] >= TEARING_WEAR {
            due.insert(face, [0.0; 2]);
        }
    }
    let is_due: FixedBitSet = due.keys().map(|face| face.0 as usize).collect();
    for &(face, wear) in ends.iter().filter(|end| is_due.contains(end.0.0 as usize)) {
        due.entry(face).and_modify(|sum| *sum = [sum[0] + wear[0], sum[1] + wear[1]]);
    }
    due.into_iter().collect()
}

#[test]
fn a_face_is_spent_at_both_ends_or_torn_at_one() {
    let [waiting, both, torn] = [EdgeId(4), EdgeId(8), EdgeId(1)];
    let ends = [(both, [1.0, 0.5]), (waiting, [2.0, 0.0]), (torn, [0.0, TEARING_WEAR]), (both, [0.25, 1.0])];
    assert_eq!(spent_faces(&ends, 3), [(torn, [0.0, TEARING_WEAR]), (both, [1.25, 1.5])]);
}
