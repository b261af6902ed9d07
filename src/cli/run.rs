//! `goaf run` and `goaf resume`: progress, signals, and what a run ends with.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::{Error, Job, Options, Run, Status, Summary};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::arguments::{Command, Sitting};
use super::console::{quoted, show, tell};
use super::progress::Display;
use super::refusal::{FAILED, Refusal};

pub struct Runner {
    pub options: Options,
    signal: Arc<AtomicUsize>,
    quiet: bool,
}

impl Runner {
    pub fn new(sitting: &Sitting, quiet: bool) -> Result<Self, Refusal> {
        let Sitting { max_steps, max_wall, profile, .. } = *sitting;
        let threads = sitting.threads.map(usize::from);
        let options = Options { threads, max_steps, max_wall, profile, ..Options::default() };
        let signal = catch_signals(&options)
            .map_err(|error| Refusal(format!("error: cannot catch signals: {error}"), FAILED))?;
        Ok(Self { options, signal, quiet })
    }

    /// A run that has a `label` shares the terminal with others.
    pub fn execute(&self, run: Run, options: &Options, label: Option<String>) -> Result<Summary, Error> {
        let told = run.warnings().to_vec();
        told.iter().for_each(|warning| tell(format!("{warning}\n")));
        let mut display = (!self.quiet).then(|| Display::new(label));
        let summary =
            run.execute(options, |progress| display.iter_mut().for_each(|display| display.update(progress)))?;
        drop(display);
        summary
            .warnings
            .iter()
            .filter(|warning| !told.contains(warning))
            .for_each(|warning| tell(format!("{warning}\n")));
        Ok(summary)
    }

    /// The exit status of the signal that was caught, or 0.
    pub fn signal(&self) -> u8 {
        self.signal.load(Ordering::Relaxed) as u8
    }
}

pub fn execute(
    sitting: &Sitting,
    quiet: bool,
    job: Option<Job>,
    open: impl FnOnce() -> Result<(Run, PathBuf), Error>,
) -> Result<u8, Refusal> {
    if job.is_none() && Job::launched() > 1 {
        tell(
            "warning: each process that mpirun or srun has started runs by itself, as goaf does when it is built without MPI\n  \
             help: start one, or install it with `cargo install --locked --path . --features mpi`\n",
        );
    }
    let mut runner = Runner::new(sitting, quiet)?;
    runner.options.job = job;
    let (run, folder) = open()?;
    let was_finished = run.was_finished();
    let summary = runner.execute(run, &runner.options, None)?;
    if was_finished {
        show(format!("The run in {} has already finished; nothing to do.", folder.display()));
        return Ok(0);
    }
    show(&summary);
    show(format!("Results are in {}, with report.html to open", folder.display()));
    match summary.status {
        Status::Failed => Err(Refusal(
            format!(
                "{}\n  The last state is in final.png and the last frame.",
                summary.failure.unwrap_or_default()
            ),
            FAILED,
        )),
        Status::Stopped => {
            show(format!("Carry on with: goaf resume {}", quoted(&folder)));
            if runner.options.job.is_some() {
                show("Start that under mpirun, to share it among ranks again.");
            }
            Ok(runner.signal())
        }
        _ => Ok(0),
    }
}

/// What every process of a `job` but the first does. Only the first speaks, but any may catch a signal.
pub fn serve(job: &Job, command: Option<Command>) -> Result<u8, Refusal> {
    let Some(Command::Run { sitting, .. } | Command::Resume { sitting, .. }) = command else {
        job.serve(None, &Options::default().stop)?;
        return Ok(0);
    };
    let runner = Runner::new(&sitting, true)?;
    job.serve(runner.options.threads, &runner.options.stop)?;
    Ok(runner.signal())
}

/// Makes SIGINT and SIGTERM stop the run. Returns where their exit status will be.
fn catch_signals(options: &Options) -> io::Result<Arc<AtomicUsize>> {
    let status = Arc::new(AtomicUsize::new(0));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_usize(signal, Arc::clone(&status), 128 + signal as usize)?;
        signal_hook::flag::register(signal, Arc::clone(&options.stop))?;
    }
    // Caught, a limit on file size is an error like a full disk, and not the end of the process.
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
    Ok(status)
}
