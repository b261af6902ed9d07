//! Turns shapes and joints, or another program's mesh, into elements. Nothing here knows of materials.

mod distribution;
mod element_types;
mod generator;
mod geometry;
pub mod import;
mod indices;
mod joint;
mod layout;
#[cfg(test)]
mod tests;
mod topology;

pub use distribution::Distribution;
pub use element_types::{Each, ElementType, GAUSS};
pub use geometry::bounds::Bounds;
pub use geometry::overlap::first_overlap;
pub use geometry::segment::{Segment, segment_tree, sides};
pub use geometry::shape::{Shape, signed_area};
pub use geometry::triangle::{centroid, least_sine, triangle_area};
pub use import::adopt::Adopted;
pub use indices::{groups, lies_between, rising, sorted};
pub use joint::{Joint, JointSet, Scatter};
pub use layout::{Layout, MAX_ELEMENTS, MeshError, Region};
pub use topology::connectivity::{Cell, Edge, EdgeId, Mesh, Neighbour, Triangle};
