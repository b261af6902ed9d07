//! Finds the equilibrium of one step: by Newton's method under load control, or along an arc.

mod arc_length;
mod increment;
mod loading;
mod newton;
mod system;

pub use increment::Increment;
pub use loading::Loading;
pub use newton::Divergence;
pub use system::{System, Trial, Workspace};
