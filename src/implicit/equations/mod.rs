//! The linear equations of an iteration: their numbering, assembly and solution.

mod cholesky;
mod dissection;
mod dofs;
mod front;
mod linear;
mod matrix;
mod stiffness;

pub use dofs::{Dofs, NO_EQUATION};
pub use linear::{Factors, dot};
pub use matrix::Pattern;
pub use stiffness::Stiffness;
