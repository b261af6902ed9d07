//! The explicit solver's elements: three-node triangles, and the stress that they own.

mod borrowing;
mod homes;
mod kernel;
mod patch;
mod store;
mod yielding;

pub use store::Triangles;
