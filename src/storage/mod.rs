//! Stores any serde type so that it can be read after the type has changed. No mechanics here.
//!
//! Values are packed in bincode, which names nothing. A [`Layout`] beside them names each field
//! and variant once, and reading goes by those names. So a field can be added anywhere, even to
//! the items of a long list, if it has a default. Anything else takes a migration of the [`Value`].

mod bytes;
mod error;
mod layout;
mod reader;
#[cfg(test)]
pub mod tests;
mod tracer;
mod value;

pub use bytes::{Sink, append, write};
pub use error::Error;
pub use layout::Layout;
pub use tracer::layout_of;
pub use value::{Record, Value};
