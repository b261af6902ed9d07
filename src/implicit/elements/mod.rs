//! The implicit solver's elements: cells, interfaces, joints, bars and strands, and the stress that they own.

mod bands;
mod discretisation;
mod response;
mod strain_gradient;
mod strains;
mod structure;

pub use bands::mirror_bands;
pub use discretisation::{Discretisation, Element, Host};
pub use response::Response;
pub use structure::Structure;
