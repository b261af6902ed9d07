//! Laboratory files: tests on one material point, and what to fit to their data.

mod data;
mod fitted;
mod free;
mod programme;
mod test;

pub use data::{Column, Data, Measure};
pub use free::Free;
pub use programme::Programme;
pub use test::{KINDS, Kind, Path, Test};
