//! Pictures of the model, of frames and of curves.

mod canvas;
mod chart;
mod frame;
mod layout;
mod plot;
pub mod scale;
mod state;

pub use chart::{Axis, Chart, Curve, Figure, rows_worth_drawing};
pub use frame::Staging;
pub use layout::{Markings, layout};
pub use state::state;
