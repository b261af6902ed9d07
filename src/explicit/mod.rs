//! The explicit solver: central differences on triangles that crack and collide.
//!
//! [`Solver::advance`] is the top of it.

mod applying;
mod cohesion;
mod contact;
mod datum;
mod draw;
mod fracture;
mod handover;
mod integration;
mod internal_forces;
mod journal;
mod links;
mod profile;
mod reading;
mod round;
mod sharing;
mod solver;
mod stage;
mod structures;
#[cfg(test)]
mod tests;
mod time_step;
mod trial;
mod triangles;
mod work;

pub use profile::Profile;
pub use solver::Solver;
pub use time_step::StableStep;
