//! Meshes that other programs made: Gmsh's `.msh`, and the `.inp` of Abaqus and CalculiX.

mod abaqus;
pub mod adopt;
mod deck;
mod draft;
mod fault;
mod gmsh;
mod imported;
mod stream;

pub use abaqus::read as read_abaqus;
pub use gmsh::read as read_gmsh;
pub use imported::{Imported, Members};
