//! Turns shapes and joints into elements. Nothing here knows of materials.
//!
//! Each body is meshed on its own: its outlines and joints become a graph of lines that meet only
//! at their ends, the lines are divided, and the space between them is filled.

mod adopt;
mod body;
mod cells;
mod connect;
mod form;
mod graph;
mod grid;
pub mod import;
mod joint;
mod lattice;
mod order;
mod overlap;
mod shape;
mod sizing;
mod snap;
#[cfg(test)]
mod tests;
mod triangulate;

use glam::DVec2;
use serde::{Deserialize, Serialize};

pub use adopt::Adopted;
pub use form::{Each, Form, GAUSS};
pub use graph::{Segment, segment_tree};
pub use joint::{Joint, JointSet, Scatter};
pub use overlap::first_overlap;
pub use shape::{Bounds, Shape};

/// The most elements that a mesh may have.
pub const MAX_ELEMENTS: usize = 20_000_000;

/// What is to be meshed.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// Later regions cut into earlier ones of their body.
    pub regions: Vec<Region>,
    pub joints: Vec<Joint>,
    /// Points that should get a node, and boxes whose borders should get one on each outline.
    pub marks: Vec<Bounds>,
    /// Triangles stand in for quadrilaterals where those do not fit.
    pub form: Form,
    /// Pairs of sets of regions that meet without sharing nodes.
    pub interfaces: Vec<[Vec<usize>; 2]>,
}

#[derive(Clone, Debug)]
pub struct Region {
    pub shape: Shape,
    /// `None` for a hole, which cuts into every body.
    pub body: Option<usize>,
    /// The target edge length.
    pub size: f64,
    /// Regular cells along x and y, over the shape's bounds.
    pub grid: Option<[usize; 2]>,
}

#[derive(Clone, Debug, Default)]
pub struct Mesh {
    pub points: Vec<DVec2>,
    /// In an order that keeps neighbours close in memory.
    pub triangles: Vec<Triangle>,
    /// In the order of their triangles. Empty if each triangle is an element of its own.
    pub cells: Vec<Cell>,
}

/// An element of any form.
#[derive(Clone, Debug)]
pub struct Cell {
    pub form: Form,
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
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
    pub beyond: Beyond,
    /// Whether it lies on the outline of its region's shape, as drawn.
    pub on_outline: bool,
    /// On a joint, which of the model's strengths it has. On an interface that follows a named
    /// line, 1 more than that line's group.
    pub tag: u16,
}

impl Edge {
    /// One that is inside its region.
    pub fn inner(beyond: Beyond) -> Self {
        Self { beyond, on_outline: false, tag: 0 }
    }
}

/// What lies on the far side of an edge.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Beyond {
    /// An element that shares both nodes, and its name for this edge.
    Bonded(EdgeId),
    Outside,
    /// The region of this number, which is a hole.
    Hole(u32),
    Joint,
    Crack,
    /// An element with nodes of its own in the same places, and its name for this edge.
    Interface(EdgeId),
}

impl Beyond {
    /// The same edge in the element beyond, if that lies against it for good.
    pub fn twin(mut self) -> Option<EdgeId> {
        self.twin_mut().copied()
    }

    fn twin_mut(&mut self) -> Option<&mut EdgeId> {
        if let Self::Bonded(twin) | Self::Interface(twin) = self { Some(twin) } else { None }
    }
}

/// The two ends of a line, the same whichever way it runs.
pub fn rising<T: Ord + Copy>([one, other]: [T; 2]) -> [T; 2] {
    [one.min(other), one.max(other)]
}

/// In rising order, each once.
pub fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.sort_unstable();
    items.dedup();
    items
}

/// Whether one of two regions is on each side.
pub fn lies_between([first, second]: &[Vec<usize>; 2], [one, other]: [usize; 2]) -> bool {
    (first.contains(&one) && second.contains(&other)) || (first.contains(&other) && second.contains(&one))
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MeshError {
    /// Lines of this region's body meet too closely near a point.
    Tangled { region: usize, near: DVec2 },
    /// An imported element of this region is inside out, or lies over another.
    Distorted { region: usize, near: DVec2 },
    /// This region's body needs more than [`MAX_ELEMENTS`].
    TooLarge { region: usize },
}

impl Layout {
    pub fn mesh(&self) -> Result<Mesh, MeshError> {
        let mut mesh = Mesh::default();
        let mut gridded = vec![false; self.regions.len()];
        let room = MAX_ELEMENTS / self.form.triangle().triangles().len();
        for body in body::Body::all(self) {
            let lines = body.lines(&self.joints, &self.marks)?;
            let filled = triangulate::fill(&body, &lines, room.saturating_sub(mesh.triangles.len()))?;
            connect::append(&mut mesh, &body, &lines, &filled, &self.interfaces);
            body.grids.keys().for_each(|&region| gridded[region] = true);
        }
        let mesh = order::for_locality(mesh);
        Ok(if self.form == Form::T3 { mesh } else { cells::raise(&mesh, self, &gridded) })
    }
}

impl Mesh {
    fn node(&self, corner: EdgeId) -> u32 {
        self.triangles[corner.element()].nodes[corner.corner()]
    }

    fn edge(&self, edge: EdgeId) -> Edge {
        self.triangles[edge.element()].edges[edge.corner()]
    }

    pub fn corners(&self, triangle: &Triangle) -> [DVec2; 3] {
        triangle.nodes.map(|node| self.points[node as usize])
    }
}

/// Positive when the corners run anticlockwise.
pub fn triangle_area([a, b, c]: [DVec2; 3]) -> f64 {
    0.5 * (b - a).perp_dot(c - a)
}

pub fn centroid([a, b, c]: [DVec2; 3]) -> DVec2 {
    (a + b + c) / 3.0
}

/// The sine of a triangle's smallest angle; negative if it is inverted.
pub fn least_sine([a, b, c]: [DVec2; 3]) -> f64 {
    let [ab, bc, ca] = [a.distance_squared(b), b.distance_squared(c), c.distance_squared(a)];
    2.0 * triangle_area([a, b, c]) / (ab * bc).max(bc * ca).max(ca * ab).sqrt()
}
