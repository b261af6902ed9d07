//! Text DXF drawings: the regions that their layers enclose, and the fractures drawn on them.
//!
//! `records` parses the text, and `reader` sorts its `entities` into `layers`. For regions, `network` joins
//! the lines, `faces` and `loose_ends` find what they enclose, and `chords` divides the curves for the mesh.

mod chords;
mod curve;
mod enclosure;
mod entities;
mod faces;
mod file;
mod fractures;
mod hatch;
mod layers;
mod linework;
mod loose_ends;
mod network;
mod outlines;
mod reader;
mod records;
mod spline;

pub use enclosure::Enclosure;
pub use file::{is_drawing, text_of};
pub use fractures::Fractures;
pub use layers::{Drawing, Layer};
pub use linework::in_metres;
pub use network::Network;
pub use outlines::Outlines;
pub use reader::read;
