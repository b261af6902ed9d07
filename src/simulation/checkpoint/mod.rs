//! Checkpoints: a run's scenario and its state, in a file that every later release can read.

mod contents;
mod file;
mod format_1;
#[cfg(test)]
mod tests;

pub use contents::{Checkpoint, VERSION};
pub use file::{Unusable, read, write};
