//! The result files. All of this takes frames and other plain data, and knows no model or solver.

mod breakage;
pub mod files;
mod frame;
pub mod frames;
pub mod picture;
pub mod report;
pub mod scalars;
mod shear_check;
mod statistics;
mod summary;
pub mod tables;

pub use breakage::{Cave, Fragment, Sizes, element_size};
pub use frame::{Face, Field, Frame, Overlays, SmearedCrack};
pub use shear_check::ShearCheck;
pub use summary::{StageSummary, Status, Summary, Timing};
