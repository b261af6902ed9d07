//! Runs a scenario's stages, decides when to write, and keeps a run safe on disk.

mod amend;
mod audit;
mod check;
mod checkpoint;
mod closing;
mod drawing_check;
mod error;
pub mod folder;
mod job;
mod mesh_check;
mod progress;
mod reader;
mod record;
mod reporting;
mod resume;
mod run;
mod saved;
mod schedule;
mod start;
mod state;
mod threads;
mod trace_check;

pub use check::{Check, Group};
pub use drawing_check::{DrawingCheck, DrawingLayer};
pub use error::Error;
pub use folder::Folder;
pub use job::Job;
pub use mesh_check::MeshCheck;
pub use progress::Progress;
pub use reporting::{heading, last_saved, report};
pub use run::{Options, Run};
pub use saved::Saved;
pub use trace_check::TraceCheck;
