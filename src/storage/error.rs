//! Why stored bytes cannot be read.

use std::fmt::Display;

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// The bytes are not what their own layout says.
    #[error("the bytes do not follow their layout")]
    Malformed,
    /// The bytes may be sound, but the type that is to take them has no place for them.
    #[error("{0}")]
    Mismatch(String),
}

impl serde::de::Error for Error {
    fn custom<T: Display>(message: T) -> Self {
        Self::Mismatch(message.to_string())
    }
}
