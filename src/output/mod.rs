//! The result files. All of this reads the model, and none of it knows a solver.

mod fields;
pub mod files;
pub mod frames;
pub mod picture;
mod summary;
pub mod tables;

pub use summary::{StageSummary, Status, Summary, Timing};
