//! Shares a run among the processes of an MPI job.
//!
//! Every rank calls each of these at the same point of a run. A rank that is alone exchanges nothing.

mod halo;
mod messages;
mod owners;
mod plain;
mod spill;
mod stream;
mod transport;

pub use halo::Halo;
pub use messages::Ranks;
pub use owners::Owners;
pub use spill::Spill;
pub use transport::{Traffic, World};
