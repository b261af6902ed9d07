//! The flow of pore water: steady seepage, and the terms that couple it to strain.

mod coupling;
mod delaunay;
mod network;
mod seepage;
mod ties;

pub use coupling::{Coupling, oedometer_moduli};
pub use seepage::find_steady_flow;
