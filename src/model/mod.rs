//! What both solvers share: the ground, and the supports and loads on it.
//!
//! No stress is kept here. The solver of the present stage owns it, and shows it as a [`MaterialState`].

pub mod build;
pub mod draw;
mod failure;
mod ground;
pub mod loads;
pub mod places;
mod readings;
mod shared;
pub mod staging;
pub mod structures;
pub mod supports;
pub mod water;

pub use failure::{Cause, Failure};
pub use ground::{Cell, Changes, Cut, Element, Fan, Fragments, Ground, Nodes, Renumbering};
pub use readings::{Distortion, FaceWear, MaterialState, Probes, Sections, Solution, Station, stations};
pub use shared::Model;
