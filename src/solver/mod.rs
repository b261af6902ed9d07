//! The one interface to both solvers, and the handover between them.
//!
//! The solver of the present stage owns the stress. A handover consumes it, so there is never a
//! second copy that could fall behind.

mod method;
mod safety;
mod sharing;
mod standing;

pub use crate::explicit::{Profile, StableStep};
pub use method::{Limit, Solver};
pub use safety::Search;
pub use standing::Clock;
