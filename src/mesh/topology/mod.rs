//! How the elements of a mesh are connected and numbered.

pub mod cells;
pub mod connectivity;
pub mod fan;
pub mod order;
