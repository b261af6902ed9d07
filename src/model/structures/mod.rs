//! Bars and interfaces: where their integration points lie in the mesh.

mod bars;
mod interfaces;

pub use bars::{BarPoint, embed};
pub use interfaces::{InterfacePoint, interface_points};
