//! The threads that a process steps with.

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::scenario::InputError;

/// Waking a thread costs more than this many elements do.
const ELEMENTS_PER_THREAD: usize = 500;

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// With as many of the threads that were `asked` for as are of use. A thread without a core holds up the rest.
pub fn pool(asked: Option<usize>, elements: usize) -> Result<ThreadPool, InputError> {
    let useful = asked.unwrap_or(usize::MAX).min(cores()).min(elements / ELEMENTS_PER_THREAD).max(1);
    ThreadPoolBuilder::new().num_threads(useful).build().map_err(|error| {
        InputError::plain(format!("cannot start {useful} threads: {error}"), "ask for fewer with --threads")
    })
}
