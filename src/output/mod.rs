//! The result files. All of this reads the model, and none of it knows a solver.

mod fields;
pub mod files;
mod frame;
pub mod frames;
pub mod picture;
mod summary;
pub mod tables;

pub use frame::Frame;
pub use summary::{StageSummary, Status, Summary, Timing};
