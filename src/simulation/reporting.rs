//! Gathers what a run's report needs from its results folder.

use std::path::Path;

use super::reader::Reader;
use super::{Error, Saved, folder};
use crate::mesh::Bounds;
use crate::model::Probes;
use crate::output::report::{self, Course, RunReport, Scales};
use crate::output::tables::Table;
use crate::output::{Frame, Production, Status, Summary, frames};
use crate::scenario::{InputError, Scenario};

/// `present` is the last state, if no frame has it.
pub(super) fn report_page(
    results: &Path,
    scenario: &Scenario,
    (summary, production): (&Summary, &Production),
    course: Course,
    scales: Scales,
    present: Option<Frame>,
) -> Result<Vec<u8>, Error> {
    // An earlier release stored no warnings.
    let warnings = match &summary.warnings[..] {
        [] => [scenario.problems.clone().conclude(&scenario.source)?, summary.doubts()].concat(),
        stored => stored.to_vec(),
    };
    let history = Table::read(&results.join(folder::HISTORY)).ok();
    let report = RunReport {
        source: &scenario.source,
        plan: &scenario.plan,
        summary,
        production,
        course,
        warnings: &warnings,
        scales,
        history,
    };
    Ok(report.page(frames::list(&results.join(folder::FRAMES)), present).into_bytes())
}

/// Takes no lock, and changes nothing but the report.
pub fn report(results: &Path) -> Result<(), Error> {
    let Saved { source, state, .. } = Saved::read(results)?;
    let scenario = Scenario::stored(source)?;
    let mut reader = Reader { scenario: &scenario, state: &state, probes: &mut Probes::default() };
    let saved_at = state.steps();
    let (summary, course) = match folder::summary(results) {
        Some(summary) => (summary, Course::Closed),
        None => {
            let mut summary = reader.summary(Status::Stopped, None);
            catch_up(&mut summary, results);
            (
                summary,
                if folder::is_in_use(results) {
                    Course::Running { saved_at }
                } else {
                    Course::Interrupted { saved_at }
                },
            )
        }
    };
    let was_stopped = course == Course::Closed && summary.status == Status::Stopped;
    let present =
        (was_stopped || frames::list(&results.join(folder::FRAMES)).is_empty()).then(|| reader.frame());
    let (scales, production) = (reader.scales(), reader.production());
    drop(state);
    let page = report_page(results, &scenario, (&summary, &production), course, scales, present)?;
    folder::write(&results.join(report::NAME), Ok(page))
}

/// The history goes further than the last checkpoint.
fn catch_up(summary: &mut Summary, results: &Path) -> Option<()> {
    let table = Table::read(&results.join(folder::HISTORY)).ok()?;
    let last = |name: &str| table.numbers(name)?.pop();
    (summary.time, summary.steps, summary.energy.error) =
        (last("time")?, last("step")? as u64, last("error")?);
    summary.probes.iter_mut().try_for_each(|(name, value)| last(name).map(|latest| *value = latest))
}

/// The title of the run in a folder, and the window of its pictures.
pub fn heading(results: &Path) -> Result<(String, Option<Bounds>), InputError> {
    if let Some(Summary { title, window, .. }) = folder::summary(results) {
        return Ok((title, window.map(Bounds::from)));
    }
    let scenario = Scenario::stored(Saved::read(results)?.source)?;
    Ok((scenario.title().into(), scenario.plan.output.window))
}

/// The state of the newest checkpoint in a folder, as a frame.
pub fn last_saved(results: &Path) -> Result<Frame, InputError> {
    let Saved { source, state, .. } = Saved::read(results)?;
    Ok(Reader { scenario: &Scenario::stored(source)?, state: &state, probes: &mut Probes::default() }.frame())
}
