//! The stable time step, and the mass scaling that lengthens it.

mod mass_scaling;
mod stable_step;

pub use mass_scaling::scale_masses;
pub use stable_step::StableStep;
