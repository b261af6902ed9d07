//! Time integration: moving the nodes, and pacing a stage.

mod applied;
mod boundary;
mod cancelling;
mod central_differences;
mod clock;
mod drag;
mod relaxation;
mod settling;

pub use applied::{Applied, Found};
pub use boundary::{Boundary, drive};
pub use cancelling::Cancelling;
pub use central_differences::{Forces, Step};
pub use clock::StageClock;
pub use relaxation::{Reading, Relaxation};
pub use settling::Settling;
