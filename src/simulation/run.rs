//! The loop that takes a run through its stages.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rayon::ThreadPool;

use super::folder::Folder;
use super::job::{Crew, Job};
use super::progress::Progress;
use super::state::State;
use super::{Error, audit, threads};
use crate::compute::team;
use crate::model::{Failure, Fragments, Probes};
use crate::output::{Summary, Timing};
use crate::scenario::{InputError, Scenario};
use crate::solver::{Profile, Search};

const PROGRESS_EVERY: Duration = Duration::from_millis(250);
/// Counting the fragments for that may take one part in this many of the time.
const COUNTING_COST: u32 = 1000;

/// A simulation and its results folder, which is locked until this is dropped.
#[derive(Debug)]
pub struct Run {
    pub(super) scenario: Scenario,
    pub(super) state: State,
    pub(super) folder: Folder,
    pub(super) probes: Probes,
    /// The summary of a run that was over before it was resumed.
    pub(super) finished: Option<Summary>,
    /// When the last checkpoint was written, and at which step and stage.
    pub(super) saved: (Instant, u64, usize),
    pub(super) profile: Profile,
    /// If a profile is wanted: the timing of earlier sittings.
    pub(super) profiled_from: Option<Timing>,
    /// The time that its steps have spent on work which threads can share.
    pub(super) shared: Duration,
    pub(super) crew: Crew,
    /// Whether it has been advanced since it was set up or resumed.
    is_under_way: bool,
    pub(super) failure: Option<Failure>,
    warnings: Vec<String>,
    started: Instant,
}

/// How to execute a run. None of it changes the results.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Default: one for each core.
    pub threads: Option<usize>,
    /// Stop once the run has taken this many steps in all.
    pub max_steps: Option<u64>,
    /// Stop this long after the run was set up or resumed.
    pub max_wall: Option<Duration>,
    /// Fill in [`Summary::profile`].
    pub profile: bool,
    /// Set this, from any thread or a signal handler, to stop with a checkpoint.
    pub stop: Arc<AtomicBool>,
    /// Share explicit stages among its processes. It takes one run at a time.
    pub job: Option<Job>,
}

/// Why the stepping ended early.
pub(super) enum Halt {
    Failed(Failure),
    Error(Error),
}

impl From<Failure> for Halt {
    fn from(failure: Failure) -> Self {
        Self::Failed(failure)
    }
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

impl Run {
    pub(super) fn assemble(
        scenario: Scenario,
        mut state: State,
        folder: Folder,
        warnings: Vec<String>,
        started: Instant,
    ) -> Self {
        state.record.timing.setup_seconds += started.elapsed().as_secs_f64();
        let saved = (Instant::now(), state.steps(), state.begun);
        Self {
            scenario,
            state,
            folder,
            probes: Probes::default(),
            finished: None,
            saved,
            profile: Profile::default(),
            profiled_from: None,
            shared: Duration::ZERO,
            crew: Crew::default(),
            is_under_way: false,
            failure: None,
            warnings,
            started,
        }
    }

    /// Likely slips in the scenario, and checkpoints that had to be skipped.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The number of its triangles, active or not: a measure of its memory, and of the cost of a step.
    pub fn size(&self) -> usize {
        self.state.model.ground.elements.len()
    }

    /// Whether this is a resumed run that had already finished, so that executing it writes nothing.
    pub fn was_finished(&self) -> bool {
        self.finished.is_some()
    }

    /// The present stage's name.
    pub fn stage(&self) -> &str {
        &self.scenario.plan.stages[self.state.stage()].name
    }

    /// Simulated so far, in seconds.
    pub fn time(&self) -> f64 {
        self.state.time(&self.scenario.plan)
    }

    /// Taken so far, over all stages.
    pub fn steps(&self) -> u64 {
        self.state.steps()
    }

    /// Whether it has finished or failed, so that only its results are left to write.
    pub fn is_over(&self) -> bool {
        self.failure.is_some() || self.state.is_finished(&self.scenario.plan)
    }

    /// The present value of each probe.
    pub fn probes(&mut self) -> BTreeMap<String, f64> {
        self.crew.show(&mut self.state, false);
        self.reader().probes_by_name()
    }

    /// Runs to the end, a limit or a failure, and writes the results. `observe` is called up
    /// to four times a second.
    pub fn execute(
        mut self,
        options: &Options,
        mut observe: impl FnMut(Progress) + Send,
    ) -> Result<Summary, Error> {
        if let Some(summary) = self.finished {
            return Ok(summary);
        }
        self.pool(options)?.install(move || {
            self.go_on(options, &mut observe)?;
            self.save_progress()?;
            self.close()
        })
    }

    /// Runs as far as [`execute`](Self::execute) would, but stays open, to be read and advanced again.
    /// That changes no bit of the results, which `execute` writes in the end.
    pub fn advance(
        mut self,
        options: &Options,
        mut observe: impl FnMut(Progress) + Send,
    ) -> Result<Self, Error> {
        if self.finished.is_none() {
            self.pool(options)?.install(|| {
                self.go_on(options, &mut observe)?;
                if options.stop.load(Ordering::Relaxed) { self.save_progress() } else { Ok(()) }
            })?;
        }
        Ok(self)
    }

    fn pool(&self, options: &Options) -> Result<ThreadPool, InputError> {
        threads::pool(options.threads, self.size())
    }

    fn go_on(&mut self, options: &Options, observe: &mut (impl FnMut(Progress) + Send)) -> Result<(), Error> {
        if !std::mem::replace(&mut self.is_under_way, true) {
            if let Some(job) = &options.job {
                self.crew = Crew::of(job, &self.scenario, &options.stop);
                self.state.record.warn(audit::unshared(&self.state.model, &self.scenario.plan));
            }
            self.profiled_from = options.profile.then_some(self.state.record.timing);
            self.rewrite_record()?;
        }
        let timing = &mut self.state.record.timing;
        (timing.threads, timing.ranks) = (options.threads.unwrap_or_else(threads::cores), self.crew.size());
        match team::lead(|| self.step_until_halted(options, observe)) {
            Ok(()) => {}
            Err(Halt::Failed(failure)) => self.failure = Some(failure),
            Err(Halt::Error(error)) => return Err(error),
        }
        self.wait_for_checkpoint()
    }

    /// Writes a checkpoint, unless the last one is of this very state or the state has failed.
    fn save_progress(&mut self) -> Result<(), Error> {
        let is_saved = (self.saved.1, self.saved.2) == (self.state.steps(), self.state.begun);
        if is_saved || self.failure.is_some() { Ok(()) } else { self.checkpoint() }
    }

    fn step_until_halted(
        &mut self,
        options: &Options,
        observe: &mut impl FnMut(Progress),
    ) -> Result<(), Halt> {
        let mut next_look = Instant::now() + PROGRESS_EVERY;
        let (mut fragments, mut next_count) = (0, next_look);
        if self.state.begun == 0 {
            self.begin_stage();
            self.record_start()?;
        }
        while !self.is_over() {
            let allowed = options.max_steps.unwrap_or(u64::MAX).saturating_sub(self.state.steps());
            let out_of_time = options.max_wall.is_some_and(|most| self.started.elapsed() >= most);
            if allowed == 0 || out_of_time || options.stop.load(Ordering::Relaxed) {
                break;
            }
            if self.state.is_between_stages() {
                self.begin_stage();
            }
            let (started, shared_before) = (Instant::now(), team::time_shared());
            let outcome = self.step_to_next_record(allowed);
            self.state.record.timing.solve_seconds += started.elapsed().as_secs_f64();
            // The time of implicit steps is no part of the serial share.
            let is_implicit = self.state.solver.standing().loading.is_some();
            let shared_before = if is_implicit { team::time_shared() } else { shared_before };
            // An implicit stage fails in its last converged state, which is worth keeping.
            if outcome.is_err() && is_implicit {
                self.checkpoint()?;
            }
            let due = outcome?;
            self.keep_extremes();
            self.record(due)?;
            self.shared += team::time_shared() - shared_before;
            let is_due = self.saved.0.elapsed().as_secs_f64() >= self.scenario.plan.output.checkpoint_every;
            if is_due || self.state.is_between_stages() {
                self.begin_checkpoint()?;
            }
            if Instant::now() >= next_look {
                let started = Instant::now();
                if started >= next_count {
                    fragments = Fragments::labels(&self.state.model.ground).1;
                    next_count = started + COUNTING_COST * started.elapsed();
                }
                observe(self.progress(fragments));
                next_look = Instant::now() + PROGRESS_EVERY;
            }
        }
        Ok(())
    }

    fn begin_stage(&mut self) {
        let (State { model, solver, begun, record, search }, started) = (&mut self.state, Instant::now());
        let (plan, stage) = (&self.scenario.plan, &self.scenario.plan.stages[*begun]);
        if *begun > 0 && stage.time_control.duration.is_none() {
            record.warn(audit::fallen(solver.remove_fallen(model, plan), stage));
        }
        solver.begin_stage(model, plan, *begun);
        *search = stage.safety.as_ref().map(|exempt| Search::new(model, solver, exempt));
        *begun += 1;
        record.timing.setup_seconds += started.elapsed().as_secs_f64();
    }

    fn progress(&self, fragments: usize) -> Progress<'_> {
        let (plan, state, standing) = (&self.scenario.plan, &self.state, self.state.solver.standing());
        Progress {
            stage: self.stage(),
            steps: state.steps(),
            time: self.time(),
            duration: plan.duration(),
            fragments,
            unbalance: standing.clock.and_then(|clock| clock.residual),
            load_factor: standing.loading.map(|_| standing.progress),
            iterations: standing.loading.map_or(0, |loading| loading.iterations),
            trial_factor: state.trial_factor(),
        }
    }
}
