//! Pressures, forces and absorbing faces. They sit on faces and corners of elements, so they follow a split.

mod absorbers;
mod applying;
mod load;
mod loss;
mod nodal;
mod shedding;

pub use absorbers::{absorb, check_absorber, dashpots, match_stiffness, yield_to_supports};
pub use applying::{apply_force, apply_pressure};
pub use load::Loads;
