//! `goaf sweep`.

use std::path::Path;
use std::sync::atomic::Ordering;
use std::time::Instant;

use goaf::{Scenario, Status, Sweep};

use super::arguments;
use super::console::{show, tell};
use super::refusal::{BAD_INPUT, FAILED, Refusal};
use super::run::Runner;

pub fn run(request: arguments::Sweep, quiet: bool) -> Result<u8, Refusal> {
    let (arguments::Sweep { input, vary, case, list, collect, out, sitting }, started) =
        (request, Instant::now());
    let scenario = Scenario::load(&input.scenario, &input.overrides())?;
    let folder = out.unwrap_or_else(|| Path::new("results").join(format!("{}-sweep", scenario.name())));
    let sweep = Sweep::new(scenario, &vary, &folder)?;
    let name = |case| sweep.overrides(case).join(" ").replace(char::is_control, " ");
    if list {
        sweep.cases().for_each(|case| show(format!("{case} {}", name(case))));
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
    let mut runner = Runner::new(&sitting, quiet)?;
    let mut run_all = || {
        for case in chosen.clone().filter(|_| !collect) {
            // The wall time is for the whole command, and the steps are for each case.
            runner.options.max_wall = sitting.max_wall.map(|most| most.saturating_sub(started.elapsed()));
            if runner.options.stop.load(Ordering::Relaxed)
                || runner.options.max_wall.is_some_and(|left| left.is_zero())
            {
                break;
            }
            let Some(run) = sweep.open(case)? else { continue };
            if !quiet {
                tell(format!("case {case} of {}: {}", sweep.cases().end(), name(case)));
            }
            runner
                .execute(run)?
                .failure
                .into_iter()
                .for_each(|failure| tell(format!("case {case}: {failure}")));
        }
        Ok::<_, Refusal>(())
    };
    // Whatever went wrong with one case, those before it are worth comparing.
    let outcome = run_all();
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
