//! Does the library's work on other threads, while the caller's hears signals and passes progress on.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use goaf::Progress;
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;

use crate::errors::exception;

/// Between looks for Ctrl-C. Nobody notices this long a wait.
const LOOK_EVERY: Duration = Duration::from_millis(50);
/// As much as the command's first thread has.
const STACK: usize = 8 << 20;

pub struct Worker {
    /// By default one, since a run starts its own. `None` is one for each core.
    pub threads: Option<usize>,
    /// Called with each line of progress.
    pub observer: Option<Py<PyAny>>,
}

/// The work's way to the caller.
pub struct Link<T> {
    /// Set when the caller is interrupted.
    pub stop: Arc<AtomicBool>,
    news: Sender<News<T>>,
}

enum News<T> {
    Progress(String),
    Ended(std::thread::Result<Result<T, goaf::Error>>),
}

impl<T> Link<T> {
    pub fn tell(&self, progress: Progress) {
        // A caller that has given up no longer listens.
        _ = self.news.send(News::Progress(progress.to_string()));
    }
}

impl Default for Worker {
    fn default() -> Self {
        Self { threads: Some(1), observer: None }
    }
}

impl Worker {
    /// A first interruption asks the `work` to stop, and is raised once it has. A second leaves it to end by itself.
    pub fn run<T: Send + 'static>(
        self,
        python: Python,
        work: impl FnOnce(&Link<T>) -> Result<T, goaf::Error> + Send + 'static,
    ) -> PyResult<T> {
        // The global pool would not do: its threads are lost when `multiprocessing` forks.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0)).stack_size(STACK);
        let pool =
            pool.build().map_err(|error| PyOSError::new_err(format!("cannot start a thread: {error}")))?;
        let ((news, inbox), stop) = (channel(), Arc::new(AtomicBool::new(false)));
        let (link, inbox) = (Link { stop: Arc::clone(&stop), news }, Mutex::new(inbox));
        pool.spawn(move || _ = link.news.send(News::Ended(catch_unwind(AssertUnwindSafe(|| work(&link))))));
        let mut interruption = None;
        loop {
            let heard = match python.detach(|| inbox.lock().ok()?.recv_timeout(LOOK_EVERY).ok()) {
                Some(News::Ended(outcome)) => {
                    let value = outcome.unwrap_or_else(|panic| resume_unwind(panic)).map_err(exception)?;
                    return interruption.map_or(Ok(value), Err);
                }
                Some(News::Progress(line)) if interruption.is_none() => {
                    self.observer.iter().try_for_each(|observer| observer.call1(python, (&line,)).map(drop))
                }
                _ => Ok(()),
            };
            if let Err(error) = heard.and_then(|()| python.check_signals()) {
                if stop.swap(true, Ordering::Relaxed) {
                    return Err(error);
                }
                interruption = Some(error);
            }
        }
    }
}
