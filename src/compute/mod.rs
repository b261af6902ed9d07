//! The means of computing fast and repeatably. No mechanics here.

mod assembly;
mod cache;
mod dice;
pub mod lanes;
pub mod prefetch;
pub mod ranks;
mod real;
pub mod short_lived;
mod sparse_forces;
pub mod team;
#[cfg(test)]
mod tests;
mod vectors;

pub use assembly::{Assembly, ForceBuffer, NODES_PER_CHUNK};
pub use cache::Cache;
pub use dice::Dice;
pub use real::{Abreast, Real};
pub use sparse_forces::SparseForces;
pub use vectors::{Gathered, Vectors};
