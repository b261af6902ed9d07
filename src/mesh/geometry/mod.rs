//! Plane geometry: boxes, segments, triangles and outlines.

pub mod bounds;
pub mod overlap;
pub mod segment;
pub mod shape;
pub mod triangle;
