//! Takes a run up again from a checkpoint, in its own folder or as a branch.

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::folder::{self, Folder};
use super::saved::{Saved, candidates};
use super::state::State;
use super::{Error, Run, amend, check};
use crate::output::{Status, frames};
use crate::scenario::{InputError, Problems, Scenario, Source};
use crate::text::printable;

/// A checkpoint that has been read, checked against `--set`, and made ready to step.
struct Loaded {
    scenario: Scenario,
    state: State,
    /// The results folder that it belongs to.
    folder: PathBuf,
    /// The checkpoints there that are newer, and damaged.
    later: Vec<PathBuf>,
    notes: Vec<String>,
}

impl Run {
    /// Carries on in `folder` from its newest sound checkpoint. Each of `overrides` is a
    /// `KEY=VALUE` that may change only what lies ahead.
    pub fn resume(folder: impl AsRef<Path>, overrides: &[String]) -> Result<Self, Error> {
        let (folder, started) = (folder.as_ref(), Instant::now());
        if folder.is_file() {
            let cure = "name the results folder, or add --out to branch from this very checkpoint";
            return Err(InputError::plain(
                format!("{} is a file, not a results folder", folder.display()),
                cure,
            )
            .into());
        }
        candidates(folder)?;
        let locked = Folder::lock(folder)?;
        let Loaded { scenario, state, later, notes, .. } = load(folder, overrides)?;
        let mut run = Self::assemble(scenario, state, locked, notes, started);
        run.finished = folder::summary(folder)
            .filter(|summary| summary.status == Status::Finished && overrides.is_empty());
        if run.finished.is_none() {
            run.folder.trim(run.state.record.frame_times.len(), later)?;
            if !overrides.is_empty() {
                run.checkpoint()?;
            }
        }
        Ok(run)
    }

    /// As [`Run::resume`], but into the new `folder`, leaving the original as it is. `from` is a
    /// results folder or one of its checkpoint files. With `force`, results in `folder` are replaced.
    pub fn branch(
        from: impl AsRef<Path>,
        overrides: &[String],
        folder: impl AsRef<Path>,
        force: bool,
    ) -> Result<Self, Error> {
        let (folder, started) = (folder.as_ref(), Instant::now());
        let loaded = load(from.as_ref(), overrides)?;
        if folder
            .canonicalize()
            .is_ok_and(|folder| loaded.folder.canonicalize().is_ok_and(|original| original == folder))
        {
            return Err(InputError::plain(
                "a branch cannot go in the folder that it comes from",
                "name another folder, or leave out --out",
            )
            .into());
        }
        let mut run = Self::assemble(
            loaded.scenario,
            loaded.state,
            Folder::create(folder, force)?,
            loaded.notes,
            started,
        );
        for index in 0..run.state.record.frame_times.len() {
            let name = Path::new(folder::FRAMES).join(frames::name(index));
            if loaded.folder.join(&name).exists() {
                run.folder.write(&name, std::fs::read(loaded.folder.join(&name)))?;
            }
        }
        run.checkpoint()?;
        Ok(run)
    }
}

fn load(from: &Path, overrides: &[String]) -> Result<Loaded, InputError> {
    let Saved { source, mut state, folder, damaged } = Saved::read(from)?;
    let (scenario, warnings) = amended(source, &mut state, overrides)?;
    state.solver.restore(&state.model);
    state.record.warn(warnings.clone());
    let (later, reasons): (Vec<PathBuf>, Vec<String>) = damaged.into_iter().unzip();
    let skipped =
        reasons.iter().map(|why| format!("warning: skipped the damaged checkpoint {}", printable(why)));
    Ok(Loaded { scenario, state, folder, later, notes: skipped.chain(warnings).collect() })
}

fn amended(
    mut source: Source,
    state: &mut State,
    overrides: &[String],
) -> Result<(Scenario, Vec<String>), InputError> {
    let old = Scenario::stored(source.clone())?;
    if overrides.is_empty() {
        return Ok((old, Vec::new()));
    }
    source.overrides.extend_from_slice(overrides);
    let new = Scenario::from_source(source, old.problems.of_amendment())?;
    if let Some(objection) = amend::objection(&old.plan, &new.plan, state) {
        let cure = "only later stages, the present stage's duration, the title and [output] can change; for the rest, start a new run";
        return Err(InputError::plain(format!("--set cannot change the past: {objection}"), cure));
    }
    let mut known = Problems::of_stored();
    check::look_ahead(state, &old.plan, &mut known, |_| {});
    let mut problems = known.of_amendment();
    check::look_ahead(state, &new.plan, &mut problems, |_| {});
    let mut warnings = problems.conclude(&new.source)?;
    warnings.extend(amend::late_shear_checks(&old.plan, &new.plan, state));
    let stage = state.stage();
    if state.begun > 0 && old.plan.stages[stage] != new.plan.stages[stage] && state.solver.extend_stage() {
        state.record.stages.pop();
        state.record.subsidence.remove(&stage);
    }
    Ok((new, warnings))
}
