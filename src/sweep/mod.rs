//! Parameter studies: one scenario, run for every combination of some keys' values.

mod cases;
mod comparison;
mod variation;

pub use cases::{Sweep, TABLE};
