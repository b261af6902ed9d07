//! Interfaces, as springs between the nodes that were meshed against each other. Faces that have moved apart go over to contact.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::compute::{ForceBuffer, SparseForces};
use crate::material::FaceLaw;
use crate::mesh::{EdgeId, Neighbour, sorted};
use crate::model::structures::{InterfacePoint, faces_and_end};
use crate::model::{Changes, Cut, Ground};

/// Nodes no longer lie against each other once they have slipped or parted by this share of their face.
const PARTED: f64 = 0.2;
/// So many are worth handing to a thread.
const SPRINGS_PER_PIECE: usize = 64;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Springs {
    list: Vec<Spring>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Spring {
    point: InterfacePoint,
    faces: [EdgeId; 2],
    /// Whether it lies at the start of the first.
    is_start: bool,
    /// Which of the face laws its faces have in contact.
    tag: u16,
}

impl Spring {
    /// Returns the work of friction.
    fn update_force(&mut self, ground: &Ground, elapsed: f64, buffer: &mut ForceBuffer) -> f64 {
        let Self { point, faces, .. } = self;
        let ([from, to], meshed) =
            (ground.ends(faces[0]).map(|node| ground.position(node)), ground.meshed_span(faces[0]));
        let normal =
            (meshed * DVec2::new(1.0, -1.0)).rotate(to - from).normalize_or(DVec2::X).rotate(point.normal);
        let nodes = point.corners.map(|corner| ground.node(corner));
        let [first, second] = nodes.map(|node| ground.nodes.motion[node as usize].velocity);
        let moved = elapsed * (second - first);
        let work;
        (point.state, _, work) =
            point.law.update(point.state, DVec2::new(moved.dot(normal.perp()), moved.dot(normal)));
        let traction = point.law.traction(point.state);
        let force = point.area * (traction.x * normal.perp() + traction.y * normal);
        buffer.add(nodes[0], force);
        buffer.add(nodes[1], -force);
        point.area * work
    }
}

impl Springs {
    pub fn new(ground: &mut Ground, points: Vec<InterfacePoint>) -> Self {
        let spring = |point: InterfacePoint| {
            let ((faces, end), law) =
                (faces_and_end(ground, point.corners), FaceLaw::coulomb(point.law.friction, 0.0));
            let known = ground.face_laws.iter().position(|known| *known == law);
            let tag = known.unwrap_or(ground.face_laws.len()) as u16;
            ground.face_laws.extend(known.is_none().then_some(law));
            Spring { point, faces, is_start: end == 0, tag }
        };
        Self { list: points.into_iter().map(spring).collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub fn points(&self) -> impl Iterator<Item = &InterfacePoint> {
        self.list.iter().map(|spring| &spring.point)
    }

    pub fn elements(&self) -> impl Iterator<Item = usize> {
        self.list.iter().flat_map(|spring| spring.faces.map(EdgeId::element))
    }

    pub fn points_mut(&mut self) -> impl Iterator<Item = &mut InterfacePoint> {
        self.list.iter_mut().map(|spring| &mut spring.point)
    }

    pub fn rename(&mut self, cut: Cut) {
        for Spring { point, faces, is_start, .. } in &mut self.list {
            *faces = faces.map(|face| cut.renamed(face));
            point.corners = if *is_start { [faces[0], faces[1].next()] } else { [faces[0].next(), faces[1]] };
        }
    }

    /// Returns the work of friction.
    pub fn update_forces(&mut self, ground: &Ground, elapsed: f64, forces: &mut SparseForces) -> f64 {
        let works = forces.find(self.list.chunks_mut(SPRINGS_PER_PIECE), |springs, buffer| {
            let active = springs.iter_mut().filter(|spring| spring.point.is_active(ground));
            active.fold(0.0, |work, spring| work + spring.update_force(ground, elapsed, buffer))
        });
        works.into_iter().fold(0.0, |sum, work| sum + work)
    }

    /// By node: the sum of the sizes of its row of the stiffness.
    pub fn stiffness(&self, ground: &Ground) -> impl Iterator<Item = (u32, f64)> {
        self.points().filter(|point| point.is_active(ground)).flat_map(|point| {
            let stiffness = 2.0 * point.area * point.law.stiffness(point.state).max_element();
            point.corners.map(|corner| (ground.node(corner), stiffness))
        })
    }

    /// Makes joints of the faces that have moved too far. Returns the energy that their springs held.
    pub fn release_parted(&mut self, ground: &mut Ground, changes: &mut Changes) -> f64 {
        let has_parted = |Spring { point, faces, .. }: &&Spring| {
            point.is_active(ground)
                && point.state.plastic_slip + point.state.opening.max(0.0)
                    > PARTED * ground.meshed_span(faces[0]).length()
        };
        let (parted, mut energy) =
            (sorted(self.list.iter().filter(has_parted).map(|spring| spring.faces[0])), 0.0);
        for Spring { point, faces, tag, .. } in
            self.list.extract_if(.., |spring| parted.binary_search(&spring.faces[0]).is_ok())
        {
            energy += point.area * point.law.stored_energy(point.state);
            ground.set_neighbours(faces, Neighbour::Joint);
            for face in faces {
                ground.elements[face.element()].edges[face.corner()].tag = tag;
                changes.touched.push(face.element());
            }
        }
        energy
    }
}
