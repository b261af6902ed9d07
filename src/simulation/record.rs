//! Writes a run's rows, frames, checkpoints and last results.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Instant;

use super::run::Halt;
use super::schedule::Due;
use super::{Error, Run, checkpoint, folder};
use crate::explicit;
use crate::fracture::Fragments;
use crate::model::{Account, Energy, Failure};
use crate::output::tables::{self, Row};
use crate::output::{Frame, StageSummary, Status, Summary, files, frames, picture};
use crate::text::{self, brief, printable};

impl Run {
    pub(super) fn record_start(&mut self) -> Result<(), Error> {
        self.timed(|run| run.add_row().and_then(|_| run.add_frame()))
    }

    pub(super) fn record(&mut self, Due { row, frame }: Due) -> Result<(), Halt> {
        if !row && !frame {
            return Ok(());
        }
        self.timed(|run| {
            if row {
                let energy = run.add_row()?;
                if run.state.solver.explicit().is_some() {
                    explicit::Solver::check_energy(&run.state.model, &energy, run.state.record.most_work)?;
                }
            }
            if run.state.solver.stage_is_over() {
                let summary = run.stage_summary();
                run.state.record.stages.push(summary);
            }
            if frame {
                run.add_frame()?;
            }
            Ok(())
        })
    }

    pub(super) fn checkpoint(&mut self) -> Result<(), Error> {
        let started = Instant::now();
        self.timed(|run| {
            run.folder.add_checkpoint(|file| checkpoint::write(file, &run.scenario.source, &run.state))
        })?;
        self.state.record.timing.checkpoint_seconds += started.elapsed().as_secs_f64();
        self.saved = (Instant::now(), self.state.solver.steps(), self.state.begun);
        Ok(())
    }

    /// Makes the history and the frames' index say what the state's record does.
    pub(super) fn rewrite_record(&self) -> Result<(), Error> {
        let plan = &self.scenario.plan;
        self.folder.write(
            folder::HISTORY,
            Ok([tables::history_header(plan), tables::history_rows(plan, &self.state.record.history)]
                .concat()),
        )?;
        self.series().write()
    }

    /// Writes the last results. A row or frame that is added here comes after the checkpoint, so
    /// that resuming drops it.
    pub(super) fn close(&mut self, status: Status, failure: Option<Failure>) -> Result<Summary, Error> {
        self.timed(|run| {
            let steps = run.state.solver.steps();
            if run.state.record.history.last().is_none_or(|row| row.step != steps) {
                run.add_row()?;
            }
            if status == Status::Failed {
                run.write_frame()?;
            }
            run.folder.wait()?;
            run.series().write()?;
            let (model, time) = (&run.state.model, run.state.time(&run.scenario.plan));
            let when = match run.state.solver.implicit() {
                Some(solver) => format!("load factor {}", brief(solver.course.factor)),
                None => format!("{} s", brief(time)),
            };
            run.folder.write(folder::FRAGMENTS, Ok(tables::fragments(model, &Fragments::of(model))))?;
            run.folder.write(folder::PICTURE, picture::state(model, run.scenario.title(), &when))
        })?;
        let summary = self.summary(status, failure);
        let json = serde_json::to_string_pretty(&summary).map_err(std::io::Error::other);
        self.folder.write(folder::SUMMARY, json.map(|json| (json + "\n").into_bytes()))?;
        Ok(summary)
    }

    fn summary(&mut self, status: Status, failure: Option<Failure>) -> Summary {
        let present = self.stage_summary();
        let (state, time) = (&self.state, self.state.time(&self.scenario.plan));
        let failure = failure.map(|Failure { cause, place }| {
            let ((what, cure), stage, step) =
                (cause.explain(), printable(&present.name), state.solver.steps());
            let when = match state.solver.implicit().map(|solver| &solver.course) {
                Some(course) if course.peak_factor > course.factor => {
                    format!(
                        "in stage `{stage}`, at load factor {}, after a peak of {}",
                        brief(course.factor),
                        brief(course.peak_factor)
                    )
                }
                Some(course) => format!(
                    "in stage `{stage}`, beyond load factor {}, the last that converged",
                    brief(course.factor)
                ),
                None => format!("in stage `{stage}`, at step {step} and time {} s", brief(time)),
            };
            format!(
                "error: {what}\n  --> {when}, in the material meshed at {}\n  help: {cure}",
                text::point(place)
            )
        });
        let (model, Account { max_penetration, ledger, .. }) =
            (&state.model, state.solver.account(&state.model));
        let mut stages = state.record.stages.clone();
        stages.extend((stages.len() < state.begun).then(|| present.clone()));
        Summary {
            title: self.scenario.title().into(),
            version: env!("CARGO_PKG_VERSION").into(),
            status,
            failure,
            time,
            steps: state.solver.steps(),
            time_step: state.solver.explicit().map_or(0.0, |solver| solver.time_step),
            nodes: state.model.active_nodes(),
            elements: model
                .leading_triangles()
                .filter(|&first| model.is_active(&model.elements[first]))
                .count(),
            mass: present.mass,
            added_mass: model.added_mass(),
            fragments: Fragments::of(&state.model).pieces.len(),
            crack_length: state.model.crack_length,
            max_penetration,
            state_hash: state.hash(),
            probes: present.probes,
            stages,
            shear_checks: self
                .scenario
                .plan
                .shear_checks
                .iter()
                .map(|section| model.check_shear(section))
                .collect(),
            energy: ledger,
            timing: state.record.timing,
            profile: self.profile(),
        }
    }

    fn profile(&self) -> Vec<(String, f64)> {
        let (Some((profile, before)), now) = (&self.profile, self.state.record.timing) else {
            return Vec::new();
        };
        let mut parts: Vec<(&str, f64)> = profile.parts().filter(|part| part.1 > 0.0).collect();
        if self.scenario.plan.stages.iter().any(|stage| stage.stepping.is_some()) {
            let explicit: f64 = parts.iter().map(|part| part.1).sum();
            parts.push(("implicit stages", now.solve_seconds - before.solve_seconds - explicit));
        }
        parts.push(("output", now.output_seconds - before.output_seconds));
        parts.into_iter().map(|(work, seconds)| (work.into(), seconds)).collect()
    }

    /// Does some output, on a model whose stresses are up to date.
    fn timed<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let started = Instant::now();
        self.state.solver.write_stress(&mut self.state.model);
        let outcome = write(self);
        self.state.record.timing.output_seconds += started.elapsed().as_secs_f64();
        outcome
    }

    fn read_probes(&mut self) -> Vec<f64> {
        self.probes.read(
            &self.state.model,
            &self.scenario.plan.probes,
            self.state.begun,
            self.state.solver.progress(),
        )
    }

    fn stage_summary(&mut self) -> StageSummary {
        let values = self.read_probes();
        let (plan, state) = (&self.scenario.plan, &self.state);
        let probes: BTreeMap<String, f64> =
            plan.probes.iter().map(|probe| probe.what.name.clone()).zip(values).collect();
        let (stage, course) =
            (&plan.stages[state.stage()], state.solver.implicit().map(|solver| &solver.course));
        StageSummary {
            name: stage.name.clone(),
            steps: course
                .map(|course| course.steps)
                .or(state.solver.explicit().map(|solver| solver.clock.steps))
                .unwrap_or(0),
            iterations: course.map_or(0, |course| course.iterations),
            load_factor: course.map(|course| course.factor),
            unbalance: course
                .filter(|course| course.excess > 1.0)
                .map(|course| course.excess * stage.pace.tolerance),
            overshot: course.is_some_and(|course| course.overshot),
            reached: stage
                .stepping
                .and_then(|stepping| stepping.goal)
                .and(course.filter(|course| course.is_over))
                .map(|course| course.reached_goal),
            mass: state.model.mass() - state.model.added_mass(),
            probes,
        }
    }

    fn add_row(&mut self) -> Result<Energy, Error> {
        let probes = self.read_probes();
        let (plan, state) = (&self.scenario.plan, &mut self.state);
        let energy = state.solver.account(&state.model).ledger;
        let row =
            Row { stage: state.stage(), step: state.solver.steps(), time: state.time(plan), probes, energy };
        let path = self.folder.path.join(folder::HISTORY);
        files::append_whole(&path, &tables::history_rows(plan, std::slice::from_ref(&row)))
            .map_err(Error::writing(&path))?;
        state.record.most_work = state.record.most_work.max(energy.external.abs());
        state.record.history.push(row);
        Ok(energy)
    }

    fn add_frame(&mut self) -> Result<(), Error> {
        if self.scenario.plan.output.frames == 0 { Ok(()) } else { self.write_frame() }
    }

    /// The solver only waits for a copy of the state.
    fn write_frame(&mut self) -> Result<(), Error> {
        self.folder.wait()?;
        let time = self.state.time(&self.scenario.plan);
        let path =
            self.folder.path.join(folder::FRAMES).join(frames::name(self.state.record.frame_times.len()));
        let fill = frames::lay_out(Frame::of(&self.state.model, time));
        self.state.record.frame_times.push(time);
        // A long index is written again only once it has grown by a share, and when the run ends.
        let count = self.state.record.frame_times.len();
        let series = count.is_multiple_of((count / 128).next_power_of_two()).then(|| self.series());
        self.folder.write_aside(move || {
            files::write_whole(&path, fill).map_err(Error::writing(&path))?;
            series.map_or(Ok(()), Series::write)
        })
    }

    fn series(&self) -> Series {
        let duration = self.scenario.plan.duration();
        Series {
            folder: self.folder.path.join(folder::FRAMES),
            times: self.state.record.frame_times.clone(),
            tick: if duration > 0.0 { 1e-7 * duration } else { 1.0 },
        }
    }
}

/// What the frames' index is made from.
struct Series {
    folder: PathBuf,
    times: Vec<f64>,
    tick: f64,
}

impl Series {
    fn write(self) -> Result<(), Error> {
        if self.times.is_empty() {
            return Ok(());
        }
        let index = frames::series(&self.times, self.tick, |name| self.folder.join(name).exists());
        folder::write(&self.folder.join(frames::SERIES), Ok(index))
    }
}
