//! Cohesive cracks: faces that have split, and still carry a traction until they are spent.
//!
//! They are rigid until they yield. Each step finds the forces that would keep the copies of a node
//! together over the next one, and limits them by the face law. So a face that has not yielded
//! changes nothing, stores no energy, and has no bearing on the time step.

mod faces;
mod point;
mod sites;

pub use faces::Cohesion;
pub use point::Birth;
