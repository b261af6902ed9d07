//! A run that Python holds open.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use goaf::Options;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use serde_json::json;

use crate::input::{self, Input};
use crate::worker::{Link, Worker};

#[pyclass(frozen, module = "goaf._native")]
pub struct Run {
    #[pyo3(get)]
    folder: PathBuf,
    #[pyo3(get)]
    warnings: Vec<String>,
    /// Empty once it is closed. The worker puts it back, so that it outlives an interruption.
    open: Arc<Mutex<Option<goaf::Run>>>,
}

/// `goaf._input.Limits`.
#[derive(FromPyObject)]
struct Limits {
    threads: Option<usize>,
    max_steps: Option<u64>,
    max_wall: Option<f64>,
    profile: bool,
}

impl Limits {
    fn options<T>(self, link: &Link<T>) -> Options {
        let mut options = Options::default();
        (options.threads, options.max_steps, options.profile) = (self.threads, self.max_steps, self.profile);
        options.max_wall = self.max_wall.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        options.stop = Arc::clone(&link.stop);
        options
    }
}

#[pymethods]
impl Run {
    #[staticmethod]
    fn start(python: Python, input: Input, out: Option<PathBuf>, force: bool) -> PyResult<Option<Self>> {
        // It is `None` only after an interruption, which is raised in its place.
        Worker::default().run(python, move |link| {
            let scenario = input.scenario()?;
            let folder = input::folder(out, scenario.name());
            let run = goaf::Run::new_unless(&link.stop, scenario, absolute(&folder), force)?;
            Ok(run.map(|run| Self::of(run, folder)))
        })
    }

    #[staticmethod]
    fn resume(
        python: Python,
        folder: PathBuf,
        overrides: Vec<String>,
        out: Option<PathBuf>,
        force: bool,
    ) -> PyResult<Self> {
        Worker::default().run(python, move |_| {
            Ok(match out {
                Some(out) => Self::of(goaf::Run::branch(folder, &overrides, absolute(&out), force)?, out),
                None => Self::of(goaf::Run::resume(absolute(&folder), &overrides)?, folder),
            })
        })
    }

    /// Goes on until it has taken `steps` more. Returns where it then stands, as JSON.
    fn advance(
        &self,
        python: Python,
        steps: u64,
        limits: Limits,
        observer: Option<Py<PyAny>>,
    ) -> PyResult<String> {
        let (run, slot) = (self.take()?, Arc::clone(&self.open));
        Worker { observer, ..Worker::default() }.run(python, move |link| {
            let mut options = limits.options(link);
            options.max_steps = Some(run.steps().saturating_add(steps));
            let mut run = run.advance(&options, |progress| link.tell(progress))?;
            let standing = json!({
                "stage": run.stage(),
                "steps": run.steps(),
                "time": run.time(),
                "probes": run.probes(),
                "is_over": run.is_over(),
            });
            if let Ok(mut slot) = slot.lock() {
                *slot = Some(run);
            }
            Ok(standing.to_string())
        })
    }

    /// Goes on to its end or a limit, writes the results, and closes.
    fn execute(&self, python: Python, limits: Limits, observer: Option<Py<PyAny>>) -> PyResult<()> {
        let run = self.take()?;
        Worker { observer, ..Worker::default() }.run(python, move |link| {
            run.execute(&limits.options(link), |progress| link.tell(progress)).map(drop)
        })
    }

    /// Closes, and writes nothing more.
    fn release(&self) -> PyResult<()> {
        self.take().map(drop)
    }

    #[getter]
    fn is_open(&self) -> bool {
        self.slot().is_ok_and(|slot| slot.is_some())
    }
}

impl Run {
    fn of(run: goaf::Run, folder: PathBuf) -> Self {
        Self {
            folder: absolute(&folder),
            warnings: run.warnings().to_vec(),
            open: Arc::new(Mutex::new(Some(run))),
        }
    }

    fn slot(&self) -> PyResult<MutexGuard<'_, Option<goaf::Run>>> {
        self.open.lock().map_err(|error| PyRuntimeError::new_err(error.to_string()))
    }

    fn take(&self) -> PyResult<goaf::Run> {
        self.slot()?
            .take()
            .ok_or_else(|| PyValueError::new_err("the simulation is closed, or busy on another thread"))
    }
}

/// A script may change its working folder while a run is open.
fn absolute(folder: &std::path::Path) -> PathBuf {
    std::path::absolute(folder).unwrap_or_else(|_| folder.into())
}
