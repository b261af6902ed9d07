//! Copies what the result files need out of the model, as the plain data that `output` takes.

mod fields;
mod final_state;
mod fragments;
mod frame;
mod layout;
mod production;
mod shear_check;
mod structures;

pub use fields::mechanism;
pub use final_state::final_state;
pub use fragments::{cave, caved_drop, element_size, fragments};
pub use frame::frame;
pub use layout::BoundaryConditions;
pub use production::{production, subsidence};
pub use shear_check::shear_check;
pub use structures::diagrams;
