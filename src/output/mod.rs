//! The result files. All of this takes frames and other plain data, and knows no model or solver.

mod breakage;
mod cave;
pub mod files;
mod frame;
pub mod frames;
pub mod lines;
mod muck_pile;
pub mod picture;
mod production;
pub mod report;
pub mod scalars;
mod shear_check;
mod statistics;
mod status;
mod summary;
pub mod tables;

pub use breakage::{Fragment, Sizes, element_size};
pub use cave::{Cave, caved_drop};
pub use frame::{Face, Field, Frame, Overlays, SmearedCrack};
pub use muck_pile::MuckPile;
pub use production::{DrawnFragment, DrawpointSummary, Production};
pub use shear_check::ShearCheck;
pub use status::Status;
pub use summary::{Exchange, SafetyTrial, StageSummary, Summary, Timing};
