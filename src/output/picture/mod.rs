//! Pictures of the model, as PNG.

mod canvas;
mod layout;
mod plot;
mod stress;

pub use layout::{Markings, layout};
pub use stress::stress;
