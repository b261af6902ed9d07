//! The product as its users meet it: scenario text in, result files out.

mod architecture;
mod axisymmetry;
mod boundaries;
mod caving;
mod cohesive;
mod commands;
mod common;
mod concrete;
mod construction;
mod contact;
mod continuum;
mod damaged_checkpoints;
mod draw;
mod drawings;
mod faces;
mod failures;
mod faults;
mod fitting;
mod folders;
mod fracture;
mod handover;
mod implicit;
mod implicit_errors;
mod input_errors;
mod input_forms;
mod invariance;
mod jointed_rock;
mod laboratory;
mod meshes;
mod parameters;
mod released_api;
mod released_runs;
mod reports;
mod restart;
#[cfg(unix)]
mod signals;
mod soil;
mod speed;
mod stages;
mod structures;
mod sweeps;
mod traces;
#[cfg(unix)]
mod tutorials;
mod verification;
