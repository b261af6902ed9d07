//! goaf simulates rock, concrete and soil that deform, crack and fall apart.
//!
//! A [`Scenario`] is read from TOML. A [`Run`] solves it and fills a results folder. A [`Laboratory`]
//! tests a material on one point, and fits it to measurements.
//!
//! ```
//! use goaf::{Options, Run, Scenario, Status};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let folder = tempfile::tempdir()?;
//! let scenario = Scenario::load("sliding-block", &["contact.friction=20".into()])?;
//! let summary = Run::new(scenario, folder.path(), false)?.execute(&Options::default(), |_| {})?;
//! assert_eq!(summary.status, Status::Finished);
//! assert!(summary.probes["travel"] > 0.5);
//! # Ok(())
//! # }
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod capture;
mod cli;
mod compute;
mod explicit;
mod implicit;
mod lab;
mod ledger;
mod material;
mod mesh;
mod model;
mod output;
mod scenario;
mod showing;
mod simulation;
mod solver;
mod storage;
mod sweep;
#[cfg(test)]
mod testing;
mod text;
mod verify;

pub use cli::command;
pub use lab::{LabSummary, Laboratory, TestSummary};
pub use ledger::Energy;
pub use model::build::Snapping;
pub use output::{
    Cave, DrawpointSummary, Exchange, SafetyTrial, ShearCheck, Sizes, StageSummary, Status, Summary, Timing,
};
pub use scenario::{BUILTINS, Builtin, Fault, InputError, LABORATORY_BUILTINS, Scenario, schema};
pub use showing::{Rendering, report};
pub use simulation::{
    Check, DrawingCheck, DrawingLayer, Error, Group, Job, MeshCheck, Options, Progress, Run, TraceCheck,
};
pub use sweep::Sweep;
pub use verify::{Case, Verdict};
