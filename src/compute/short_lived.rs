//! Large lists that are soon dropped, such as those of a frame.
//!
//! The C library keeps freed blocks of up to 32 MB for later, and they seldom fit what comes next. A larger one goes back
//! to the system, and takes no memory where it is never written.

/// A list of fewer bytes is not worth mapping afresh.
const LARGE: usize = 1 << 21;
const RETURNED: usize = 33 << 20;

/// The capacity for so many items.
pub fn capacity<T>(count: usize) -> usize {
    if count * size_of::<T>() < LARGE { count } else { count.max(RETURNED / size_of::<T>()) }
}

pub fn zeros<T: Clone + Default>(count: usize) -> Vec<T> {
    let mut zeros = vec![T::default(); capacity::<T>(count)];
    zeros.truncate(count);
    zeros
}

pub fn concat<T: Copy>(parts: Vec<Vec<T>>) -> Vec<T> {
    let mut whole = Vec::with_capacity(capacity::<T>(parts.iter().map(Vec::len).sum()));
    parts.into_iter().for_each(|part| whole.extend(part));
    whole
}
