//! How elements are joined: across edges, and around nodes.

use std::collections::{BTreeMap, BTreeSet};

use smallvec::SmallVec;

use super::geometry::Ground;
use crate::compute::team;
use crate::mesh::{Edge, EdgeId, Neighbour};

/// The corners around a node, anticlockwise.
#[derive(Clone, Debug)]
pub struct Fan {
    pub corners: SmallVec<[EdgeId; 12]>,
    /// Whether they go all the way round.
    pub closed: bool,
}

impl Fan {
    /// The edge that leaves the node before the first corner, and the one that reaches it after the last.
    pub fn faces(&self) -> [EdgeId; 2] {
        [self.corners[0], self.corners[self.corners.len() - 1].previous()]
    }
}

impl Ground {
    pub fn edges(&self) -> impl Iterator<Item = EdgeId> + Clone + use<> {
        (0..3 * self.elements.len() as u32).map(EdgeId)
    }

    pub fn edge(&self, edge: EdgeId) -> Edge {
        self.elements[edge.element()].edges[edge.corner()]
    }

    /// Whether this edge or corner is on an active element.
    pub fn is_present(&self, edge: EdgeId) -> bool {
        self.is_active(&self.elements[edge.element()])
    }

    /// The same edge in the element that it is bonded to, active or not.
    pub fn twin(&self, edge: EdgeId) -> Option<EdgeId> {
        if let Neighbour::Bonded(twin) = self.edge(edge).neighbour { Some(twin) } else { None }
    }

    pub fn active_twin(&self, edge: EdgeId) -> Option<EdgeId> {
        self.twin(edge).filter(|&twin| self.is_present(twin))
    }

    /// An edge, or its twin if only that one is there to take a load.
    pub fn active_side(&self, edge: EdgeId) -> EdgeId {
        let twin = self.edge(edge).neighbour.twin();
        twin.filter(|&twin| self.is_present(twin) && !self.is_present(edge)).unwrap_or(edge)
    }

    /// Whether this is a face: an edge of an active element with none bonded beyond it.
    pub fn is_exposed(&self, edge: EdgeId) -> bool {
        self.is_present(edge) && self.active_twin(edge).is_none()
    }

    /// The corners of active elements that can be reached from `corner` around its node.
    pub fn fan(&self, corner: EdgeId) -> Fan {
        self.fan_by(corner, Self::active_twin)
    }

    /// As [`Self::fan`], with the corners of absent elements too.
    pub(super) fn whole_fan(&self, corner: EdgeId) -> Fan {
        self.fan_by(corner, Self::twin)
    }

    /// The faces before and after a face, along the outline.
    pub fn faces_beside(&self, face: EdgeId) -> [EdgeId; 2] {
        [
            self.fan(face).corners.last().map_or(face, |corner| corner.previous()),
            self.fan(face.next()).corners[0],
        ]
    }

    fn fan_by(&self, corner: EdgeId, twin: impl Fn(&Self, EdgeId) -> Option<EdgeId>) -> Fan {
        let mut corners = SmallVec::new();
        let mut next = Some(corner);
        while let Some(here) = next {
            corners.push(here);
            next = twin(self, here).map(EdgeId::next);
            if next == Some(corner) {
                corners.reverse();
                return Fan { corners, closed: true };
            }
        }
        corners.reverse();
        corners
            .extend(std::iter::successors(twin(self, corner.previous()), |here| twin(self, here.previous())));
        Fan { corners, closed: false }
    }

    /// Each pair of faces of a joint.
    pub fn joint_faces(&self) -> Vec<[EdgeId; 2]> {
        let (mut waiting, mut pairs) = (BTreeMap::new(), Vec::new());
        for face in self.edges().filter(|&face| self.edge(face).neighbour == Neighbour::Joint) {
            let [from, to] = self.ends(face).map(|node| self.origin_key(node));
            match waiting.remove(&[to, from]) {
                Some(first) => pairs.push([first, face]),
                None => _ = waiting.insert([from, to], face),
            }
        }
        pairs
    }

    /// The same for all nodes that were meshed at one point.
    pub fn origin_key(&self, node: u32) -> [u64; 2] {
        self.origin(node).to_array().map(f64::to_bits)
    }

    /// Tells the faces of joints whose other side is absent.
    pub fn dug_joints(&self) -> impl Fn(EdgeId) -> bool {
        let place = |face: EdgeId| self.ends(face).map(|node| self.origin_key(node));
        let absent = team::filter(self.elements.len(), |index| !self.is_active(&self.elements[index]));
        let faces = absent
            .into_iter()
            .flat_map(|index| (0..3).map(move |corner| EdgeId::new(index as usize, corner)));
        let joints = faces.filter(|&face| self.edge(face).neighbour == Neighbour::Joint);
        let dug: BTreeSet<_> = joints.map(place).map(|[from, to]| [to, from]).collect();
        move |face| dug.contains(&place(face))
    }

    /// The other face of a crack that is not yet spent.
    pub fn cohesive_twin(&self, face: EdgeId) -> Option<EdgeId> {
        if let Neighbour::Cohesive(twin) = self.edge(face).neighbour { Some(twin) } else { None }
    }

    /// The active elements that hold on to this one, by a bond or by a crack that is not yet spent.
    pub fn neighbours(&self, element: usize) -> impl Iterator<Item = usize> {
        let edges = (0..3).map(move |corner| EdgeId::new(element, corner));
        edges.filter_map(|edge| self.active_twin(edge).or(self.cohesive_twin(edge))).map(EdgeId::element)
    }
}
