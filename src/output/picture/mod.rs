//! Pictures of the model, as PNG.

mod canvas;
mod layout;
mod plot;
mod scale;
mod state;

pub use layout::{Markings, layout};
pub use state::state;
