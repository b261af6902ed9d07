//! Supports: prescribed displacements along x or y.

mod prescribing;
mod restraint;
mod support;

pub use prescribing::prescribe;
pub use restraint::rigid_body_mode;
pub use support::{Support, Supports};
