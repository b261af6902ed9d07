//! The one way to keep a field out of a checkpoint.

use std::ops::{Deref, DerefMut};

/// Data that its owner rebuilds from saved state without changing any result.
///
/// Such a field is marked for serde to skip, and is loaded as `T::default()`. A test lets no other
/// field be skipped, so a new field is either saved or visibly declared a cache.
#[derive(Clone, Debug, Default)]
pub struct Cache<T>(pub T);

impl<T> Deref for Cache<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Cache<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}
