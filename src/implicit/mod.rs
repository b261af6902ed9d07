//! The implicit solver: quasi-static equilibrium under small strain, step by step.
//!
//! [`Solver::advance`] is the top of it.

mod acceptance;
mod collapse;
mod consolidation;
mod elements;
mod equations;
mod flow;
mod handover;
mod iteration;
mod momentum;
mod relaxation;
mod small_strain;
mod solver;
mod stage;
mod step_control;
#[cfg(test)]
mod tests;
mod time_steps;

pub use solver::{Attempt, Solver};
