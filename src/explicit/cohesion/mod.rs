//! Cohesive cracks: faces that have split, and still carry a traction until they are spent.
//!
//! They are rigid until they yield. Each step finds the forces that would keep the copies of a node
//! together over the next one, and limits them by the face law. So a face that has not yielded
//! changes nothing, stores no energy, and has no bearing on the time step.
//!
//! A *site* is a meshed node, with all of its copies and the points between them. Sites are independent,
//! so several are solved at a time.

mod batch;
mod faces;
mod order;
mod point;
mod rock;
mod row;
mod sharing;
mod sites;
mod store;

pub use point::{Birth, CohesivePoint};
pub use store::Cohesion;
