//! The implicit solver's elements: cells, interfaces and bars, and the stress that they own.

mod discretisation;
mod response;
mod structure;

pub use discretisation::{Discretisation, Host};
pub use response::Response;
pub use structure::Structure;
