//! A finished mesh: its nodes, its triangles, and what lies across each edge.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::mesh::element_types::ElementType;

#[derive(Clone, Debug, Default)]
pub struct Mesh {
    pub points: Vec<DVec2>,
    /// In an order that keeps neighbours close in memory.
    pub triangles: Vec<Triangle>,
    /// In the order of their triangles. Empty if each triangle is an element of its own.
    pub cells: Vec<Cell>,
}

/// An element of any form.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Cell {
    pub form: ElementType,
    pub nodes: Vec<u32>,
    /// The first of the triangles that cover it.
    pub first: usize,
}

/// Nodes run anticlockwise, and edge `k` goes from node `k` to the next.
#[derive(Clone, Copy, Debug)]
pub struct Triangle {
    pub nodes: [u32; 3],
    pub edges: [Edge; 3],
    pub region: u32,
}

/// One edge of one triangle. The same number names the corner where that edge starts.
#[derive(Clone, Copy, Debug, Hash, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct EdgeId(pub u32);

impl EdgeId {
    pub fn new(element: usize, corner: usize) -> Self {
        Self((3 * element + corner) as u32)
    }

    pub fn element(self) -> usize {
        self.0 as usize / 3
    }

    pub fn corner(self) -> usize {
        self.0 as usize % 3
    }

    /// The barycentric coordinates of this corner in its triangle.
    pub fn weights(self) -> [f64; 3] {
        glam::DVec3::AXES[self.corner()].into()
    }

    pub fn next(self) -> Self {
        Self::new(self.element(), (self.corner() + 1) % 3)
    }

    pub fn previous(self) -> Self {
        Self::new(self.element(), (self.corner() + 2) % 3)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Edge {
    pub neighbour: Neighbour,
    /// Whether it lies on the outline of its region's shape, as drawn.
    pub on_outline: bool,
    /// On a joint, which of the model's strengths it has. On an interface that follows a named
    /// line, 1 more than that line's group.
    pub tag: u16,
    /// On a crack: whether it was spent in shear more than in tension.
    #[serde(default)]
    pub in_shear: bool,
}

impl Edge {
    /// An edge that lies inside its region.
    pub fn inner(neighbour: Neighbour) -> Self {
        Self { neighbour, on_outline: false, tag: 0, in_shear: false }
    }
}

/// What lies on the far side of an edge.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Neighbour {
    /// An element that shares both nodes, and its name for this edge.
    Bonded(EdgeId),
    Outside,
    /// The region of this number, which is a hole.
    Hole(u32),
    Joint,
    Crack,
    /// An element with nodes of its own in the same places, and its name for this edge.
    Interface(EdgeId),
    /// A crack that is not yet spent, and the name of its other face.
    Cohesive(EdgeId),
}

impl Neighbour {
    /// The same edge in the neighbouring element, if the two are bonded or joined by an interface.
    pub fn twin(mut self) -> Option<EdgeId> {
        self.twin_mut().copied()
    }

    pub(super) fn twin_mut(&mut self) -> Option<&mut EdgeId> {
        if let Self::Bonded(twin) | Self::Interface(twin) = self { Some(twin) } else { None }
    }
}

impl Mesh {
    pub(in crate::mesh) fn node(&self, corner: EdgeId) -> u32 {
        self.triangles[corner.element()].nodes[corner.corner()]
    }

    pub(in crate::mesh) fn edge(&self, edge: EdgeId) -> Edge {
        self.triangles[edge.element()].edges[edge.corner()]
    }

    pub fn corners(&self, triangle: &Triangle) -> [DVec2; 3] {
        triangle.nodes.map(|node| self.points[node as usize])
    }
}
