//! `goaf sweep`.

use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::atomic::Ordering;
use std::sync::{Mutex, PoisonError};
use std::thread::ScopedJoinHandle;
use std::time::Instant;

use crate::{Error, Run, Scenario, Status, Sweep};

use super::arguments;
use super::console::{show, tell};
use super::refusal::{BAD_INPUT, FAILED, Refusal};
use super::run::Runner;

/// Cases of up to this many elements run side by side. Each then needs under 300 MB, and threads
/// lose less between cases than within one.
const SMALL_CASE: usize = 200_000;

pub fn run(request: arguments::Sweep, quiet: bool) -> Result<u8, Refusal> {
    let (arguments::Sweep { input, vary, seeds, case, list, collect, out, sitting }, started) =
        (request, Instant::now());
    let scenario = Scenario::load(&input.scenario, &input.overrides())?;
    let folder = out.unwrap_or_else(|| Path::new("results").join(format!("{}-sweep", scenario.name())));
    let mut sweep = Sweep::new(scenario, &vary, &folder)?;
    if let Some(count) = seeds {
        sweep = sweep.with_seeds(count)?;
    }
    sweep.warnings().iter().for_each(|warning| tell(format!("{warning}\n")));
    if list {
        sweep.cases().for_each(|case| show(format!("{case} {}", name(&sweep, case))));
        return Ok(0);
    }
    let chosen = case.map_or(sweep.cases(), |case| case..=case);
    if collect && !folder.is_dir() {
        let cure = "name the sweep's folder with --out, or leave out --collect to run it";
        return Err(Refusal(
            format!("error: there is no sweep in {}\n  help: {cure}", folder.display()),
            BAD_INPUT,
        ));
    }
    sweep.prepare(chosen.clone(), sitting.force && !collect)?;
    let runner = Runner::new(&sitting, quiet)?;
    let deadline = sitting.max_wall.and_then(|most| started.checked_add(most));
    let queue = Queue { sweep: &sweep, runner: &runner, cases: Mutex::new(chosen.clone()), deadline, quiet };
    // Whatever went wrong with one case, those before it are worth comparing.
    let outcome = if collect { Ok(()) } else { queue.run_all() };
    if outcome.is_ok() || sweep.cases().any(|case| sweep.summary(case).is_some()) {
        show(sweep.compare()?);
        show(format!("Results are in {}", folder.display()));
    }
    outcome?;
    let statuses: Vec<_> = chosen.map(|case| sweep.summary(case).map(|summary| summary.status)).collect();
    if statuses.iter().any(|status| matches!(status, None | Some(Status::Stopped))) {
        show("Carry on with the same command, without --force, --collect or --max-steps.");
    }
    Ok(match runner.signal() {
        0 if statuses.contains(&Some(Status::Failed)) => FAILED,
        signal => signal,
    })
}

fn name(sweep: &Sweep, case: usize) -> String {
    sweep.overrides(case).join(" ").replace(char::is_control, " ")
}

/// The cases that are still to be begun.
struct Queue<'a> {
    sweep: &'a Sweep,
    runner: &'a Runner,
    cases: Mutex<RangeInclusive<usize>>,
    /// The wall time is for the whole command, and the steps are for each case.
    deadline: Option<Instant>,
    quiet: bool,
}

impl Queue<'_> {
    fn run_all(&self) -> Result<(), Error> {
        while let Some((case, run)) = self.next()? {
            let cores = std::thread::available_parallelism().map_or(1, usize::from);
            let threads = self.runner.options.threads.unwrap_or(cores).min(cores);
            let left = self.cases.lock().unwrap_or_else(PoisonError::into_inner).clone().count();
            let workers = threads.min(1 + left);
            if workers == 1 || run.size() > SMALL_CASE || self.runner.options.profile {
                self.execute(case, run, None)?;
                continue;
            }
            let work = |mut first: Option<(usize, Run)>| {
                while let Some((case, run)) =
                    first.take().map_or_else(|| self.next(), |first| Ok(Some(first)))?
                {
                    self.execute(case, run, Some(threads / workers))?;
                }
                Ok::<_, Error>(())
            };
            std::thread::scope(|scope| {
                let others: Vec<_> = (1..workers).map(|_| scope.spawn(|| work(None))).collect();
                let joined = |worker: ScopedJoinHandle<_>| {
                    worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                };
                work(Some((case, run))).and(others.into_iter().try_for_each(joined))
            })?;
        }
        Ok(())
    }

    /// The next case that has neither finished nor failed, unless it is time to stop.
    fn next(&self) -> Result<Option<(usize, Run)>, Error> {
        let is_late = || self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        while !self.runner.options.stop.load(Ordering::Relaxed) && !is_late() {
            let Some(case) = self.cases.lock().unwrap_or_else(PoisonError::into_inner).next() else { break };
            if let Some(run) = self.sweep.open(case)? {
                return Ok(Some((case, run)));
            }
        }
        Ok(None)
    }

    /// With a `share` of the threads, it runs beside other cases.
    fn execute(&self, case: usize, run: Run, share: Option<usize>) -> Result<(), Error> {
        if !self.quiet {
            tell(format!("case {case} of {}: {}", self.sweep.cases().end(), name(self.sweep, case)));
        }
        let mut options = self.runner.options.clone();
        options.threads = share.or(options.threads);
        options.max_wall = self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        let summary = self.runner.execute(run, &options, share.map(|_| format!("case {case}, ")))?;
        summary.failure.into_iter().for_each(|failure| tell(format!("case {case}: {failure}")));
        Ok(())
    }
}
