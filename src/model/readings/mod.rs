//! Reads a solution, whichever solver holds it.

mod probes;
mod solution;

pub use probes::Probes;
pub use solution::{FaceWear, MaterialState, Solution};
