//! Shows the results that a folder already holds.

mod render;
mod report;
mod results;

pub use render::Rendering;
pub use report::report;
