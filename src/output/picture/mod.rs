//! Pictures of the model, as PNG.

mod canvas;
mod chart;
mod layout;
mod plot;
mod scale;
mod state;

pub use chart::{Axis, Chart, Curve, charts};
pub use layout::{Markings, layout};
pub use state::state;
