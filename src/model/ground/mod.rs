//! The meshed material: its nodes, elements and regions, and how they are joined.
//!
//! Coordinates here are local: [`Ground::offset`] is added on the way out, so that a model drawn in
//! map coordinates loses no digits.

mod cells;
mod element;
mod fragments;
mod geometry;
mod initial_stress;
mod nodal_water;
mod nodes;
mod numbering;
mod pore_water;
mod reduction;
mod regions;
mod splitting;
mod topology;

pub use cells::{Cell, Cells};
pub use element::Element;
pub use fragments::{Fragment, Fragments};
pub use geometry::Ground;
pub use nodal_water::{NodalWater, PoreWater};
pub use nodes::Nodes;
pub use numbering::Renumbering;
pub use pore_water::level_at;
pub use regions::{Outline, Region};
pub use splitting::{Changes, Cut};
pub use topology::Fan;
