//! Runs a scenario's stages, decides when to write, and keeps a run safe on disk.

mod amend;
mod check;
mod checkpoint;
mod error;
pub mod folder;
mod mesh_check;
mod record;
mod resume;
mod run;
mod saved;
mod schedule;
mod solver;
mod state;

pub use check::{Check, Group};
pub use error::Error;
pub use folder::Folder;
pub use mesh_check::MeshCheck;
pub use run::{Options, Progress, Run};
pub use saved::Saved;
