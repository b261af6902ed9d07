//! What the start of a stage does to the model: regions come and go, supports and loads change.

mod actions;
mod balance;
mod joints;
mod launch;
mod regions;
mod rehearsal;
mod restraint;
mod submerging;
mod water;

pub use actions::apply_actions;
pub use launch::launch;
pub use regions::{arriving, exchange_regions, remove_drawn};
pub use rehearsal::rehearse;
pub use restraint::rigid_body_mode;
pub use water::change_water;
