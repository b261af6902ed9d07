//! The result files. All of this reads the model or its frames, and none of it knows a solver.

mod breakage;
mod fields;
pub mod files;
mod frame;
pub mod frames;
pub mod picture;
pub mod report;
pub mod shown;
mod summary;
pub mod tables;

pub use breakage::{Cave, Sizes, element_size};
pub use frame::Frame;
pub use summary::{StageSummary, Status, Summary, Timing};
