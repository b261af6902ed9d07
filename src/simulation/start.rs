//! Meshes a scenario, and gives its run a results folder.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::folder::Folder;
use super::state::State;
use super::{Error, Run, check, threads};
use crate::scenario::{InputError, Scenario};

/// A run that has no folder yet.
struct Meshed {
    scenario: Scenario,
    state: State,
    warnings: Vec<String>,
    started: Instant,
}

impl Meshed {
    fn of(scenario: Scenario) -> Result<Self, InputError> {
        let started = Instant::now();
        let (mut state, warnings) =
            threads::aside(|| check::prepare(&scenario, |_| {})).map_err(|error| {
                InputError::plain(format!("cannot start a thread: {error}"), "free some memory")
            })??;
        state.record.warn(warnings.clone());
        Ok(Self { scenario, state, warnings, started })
    }

    fn into_run(self, folder: &Path, force: bool) -> Result<Run, Error> {
        let Self { scenario, state, warnings, started } = self;
        let mut run = Run::assemble(scenario, state, Folder::create(folder, force)?, warnings, started);
        run.checkpoint()?;
        Ok(run)
    }
}

impl Run {
    /// Meshes and checks a scenario, then takes `folder` for its results. Earlier results there are
    /// an error, unless `force` is set: then the files that goaf wrote are removed.
    pub fn new(scenario: Scenario, folder: impl AsRef<Path>, force: bool) -> Result<Self, Error> {
        Self::start(scenario, folder.as_ref(), force, false)
    }

    /// As [`Run::new`], but if `stop` is set by the time that it has meshed, it leaves the `folder` alone.
    pub fn new_unless(
        stop: &AtomicBool,
        scenario: Scenario,
        folder: impl AsRef<Path>,
        force: bool,
    ) -> Result<Option<Self>, Error> {
        let meshed = Meshed::of(scenario)?;
        (!stop.load(Ordering::Relaxed)).then(|| meshed.into_run(folder.as_ref(), force)).transpose()
    }

    /// A run that keeps its probes' extremes reads them at every step, which takes time.
    pub(crate) fn start(
        scenario: Scenario,
        folder: &Path,
        force: bool,
        keeps_extremes: bool,
    ) -> Result<Self, Error> {
        let mut meshed = Meshed::of(scenario)?;
        meshed.state.record.extremes = keeps_extremes.then(Default::default);
        meshed.into_run(folder, force)
    }
}
