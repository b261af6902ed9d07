//! Pictures of frames and of curves. `draw` draws every frame; `panel` adds a colour bar and axes.

mod canvas;
mod chart;
mod diagram;
mod draw;
mod final_state;
mod layout;
mod panel;
mod plot;
pub mod scale;
mod smoothing;
mod view;

pub use chart::{Axis, Chart, Curve, Figure, rows_worth_drawing};
pub use final_state::FinalState;
pub use layout::Layout;
pub use panel::Panel;
pub use plot::DEFAULT_WIDTH;
pub use view::view;
