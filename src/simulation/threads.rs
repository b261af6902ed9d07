//! The threads that a process steps with.

use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

use crate::scenario::InputError;

/// Waking a thread costs more than this many elements do.
const ELEMENTS_PER_THREAD: usize = 500;
/// As much as a program's first thread has.
const STACK: usize = 8 << 20;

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

/// Does the `work` on a thread of its own, which has ended when this returns.
///
/// The C library keeps a heap for each thread, and passes it on once that has ended. So the solver's thread can use
/// again what meshing has freed, which lowers a large model's peak memory by a tenth. It is a pool of one, since the
/// threads of the global pool are lost when a program forks.
pub fn aside<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, ThreadPoolBuildError> {
    let builder = ThreadPoolBuilder::new().num_threads(1).stack_size(STACK);
    builder.build_scoped(ThreadBuilder::run, |pool| pool.install(work))
}
