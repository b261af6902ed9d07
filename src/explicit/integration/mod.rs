//! Time integration: moving the nodes, and pacing a stage.

mod boundary;
mod central_differences;
mod clock;
mod relaxation;
mod settling;

pub use boundary::{Boundary, drive};
pub use central_differences::{Forces, Gathering, Step};
pub use clock::StageClock;
pub use relaxation::{Reading, Relaxation};
pub use settling::Settling;
