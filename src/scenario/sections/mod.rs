//! A reader for each section of a scenario. `top_level` calls the others.

mod contact;
mod drawn;
mod drawpoints;
mod imported_mesh;
mod interfaces;
mod joints;
pub mod materials;
mod mesh_limits;
mod names;
pub mod parameters;
mod places;
mod probes;
mod regions;
mod reinforcement;
mod shapes;
mod solver_limits;
mod stages;
mod structures;
mod supports_and_loads;
pub mod top_level;
mod water;
