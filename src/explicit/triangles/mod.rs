//! The explicit solver's elements: three-node triangles, and the stress that they own.

mod borrowing;
mod kernel;
mod patch;
mod store;
mod yielding;

pub use patch::TriangleState;
pub use store::Triangles;
