//! Water: the boundary conditions of its flow, its forces on the ground, and the level that it stands at.
//!
//! Stress is effective everywhere. No law knows of water, which acts on the nodes as a load does.

mod drains;
mod forces;
mod phreatic;

pub use drains::{Condition, Drains};
pub use forces::{forces, net_pressure, outer_faces, renew_forces, visit_coupling};
pub use phreatic::{meets_dry_ground, phreatic_line, saturated_share};
