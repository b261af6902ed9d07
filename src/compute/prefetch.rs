//! Asks for memory before it is needed. It changes no result.
//!
//! A large model does not fit in a core's cache, and the processor does not foresee the order in which a kernel reads
//! its blocks. Unasked, a step spends half of its time waiting for them.

/// The bytes in a line of the cache.
const LINE: usize = 64;

/// The line that it starts in.
#[inline(always)]
pub fn start_of<T>(_value: &T) {
    #[cfg(target_arch = "x86_64")]
    safe_arch::prefetch_t0(_value);
}

/// The start of one item, if it is there.
#[inline(always)]
pub fn item<T>(items: &[T], index: usize) {
    if let Some(item) = items.get(index) {
        start_of(item);
    }
}

/// Every line of items that are no longer than a line.
#[inline(always)]
pub fn all<T>(items: &[T]) {
    for item in items.iter().step_by((LINE / size_of::<T>()).max(1)) {
        start_of(item);
    }
}
