//! Time integration: moving the nodes, and pacing a stage.

mod boundary;
mod cancelling;
mod central_differences;
mod clock;
mod drag;
mod relaxation;
mod settling;

pub use boundary::{Boundary, apply, drive};
pub use cancelling::Cancelling;
pub use central_differences::{Forces, Step};
pub use clock::StageClock;
pub use relaxation::{Reading, Relaxation};
pub use settling::Settling;
