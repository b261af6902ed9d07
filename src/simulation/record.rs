//! Writes a run's rows, frames and checkpoints as it goes.

use std::path::PathBuf;
use std::time::Instant;

use super::reader::Reader;
use super::run::Halt;
use super::schedule::Due;
use super::{Error, Run, audit, checkpoint, folder};
use crate::capture;
use crate::ledger::Energy;
use crate::output::tables::{self, Row};
use crate::output::{files, frames};

/// Frames of one time are listed this share of the run's duration apart, which no plot can show.
const TICK: f64 = 1e-7;
/// The frames' index is written again once it has grown by about one part in this many.
const INDEX_GROWTH: usize = 128;

impl Run {
    pub(super) fn reader(&mut self) -> Reader<'_> {
        Reader { scenario: &self.scenario, state: &self.state, probes: &mut self.probes }
    }

    pub(super) fn record_start(&mut self) -> Result<(), Error> {
        self.keep_extremes();
        self.timed(|run| run.add_row().and_then(|_| run.add_frame()))
    }

    pub(super) fn keep_extremes(&mut self) {
        let is_result = self.state.trial_factor().is_none_or(|_| self.state.steps() == 0);
        let Some(mut extremes) = self.state.record.extremes.take_if(|_| is_result) else { return };
        self.crew.show(&mut self.state, false);
        for (value, probe) in self.reader().read_probes().into_iter().zip(&self.scenario.plan.probes) {
            match extremes.get_mut(&probe.what.name) {
                Some([least, most]) => (*least, *most) = (least.min(value), most.max(value)),
                None => extremes.extend([(probe.what.name.clone(), [value; 2])]),
            }
        }
        self.state.record.extremes = Some(extremes);
    }

    pub(super) fn record(&mut self, Due { row, frame }: Due) -> Result<(), Halt> {
        if !row && !frame {
            return Ok(());
        }
        self.timed(|run| {
            run.crew.show(&mut run.state, frame);
            if row {
                let energy = run.add_row()?;
                run.state.solver.check_stability(
                    &run.state.model.ground,
                    &energy,
                    run.state.record.most_work,
                )?;
            }
            if run.state.solver.standing().stage_is_over {
                let summary = run.reader().stage_summary();
                run.state.record.stages.push(summary);
                let warnings = audit::warnings(&run.state, &run.scenario.plan);
                run.state.record.warn(warnings);
                let diagrams = capture::diagrams(run.state.solution(), &run.scenario.plan);
                run.state.record.diagrams.insert(run.state.stage(), diagrams);
                if let Some((place, _)) = run.scenario.plan.output.subsidence {
                    let profile = capture::subsidence(&run.state.model.ground, place);
                    run.state.record.subsidence.insert(run.state.stage(), profile);
                }
            }
            if frame {
                run.add_frame()?;
            }
            Ok(())
        })
    }

    pub(super) fn checkpoint(&mut self) -> Result<(), Error> {
        self.begin_checkpoint()?;
        self.wait_for_checkpoint()
    }

    pub(super) fn wait_for_checkpoint(&mut self) -> Result<(), Error> {
        let started = Instant::now();
        self.timed(|run| run.folder.wait_for_checkpoint())?;
        self.state.record.timing.checkpoint_seconds += started.elapsed().as_secs_f64();
        Ok(())
    }

    /// Writes it, and leaves another thread to flush it to the disk.
    pub(super) fn begin_checkpoint(&mut self) -> Result<(), Error> {
        let started = Instant::now();
        self.timed(|run| {
            run.crew.reunite(&mut run.state);
            run.folder.add_checkpoint(|file| checkpoint::write(file, &run.scenario.source, &run.state))
        })?;
        self.state.record.timing.checkpoint_seconds += started.elapsed().as_secs_f64();
        self.saved = (Instant::now(), self.state.steps(), self.state.begun);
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

    /// Does some output, and books its wall time.
    pub(super) fn timed<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let started = Instant::now();
        let outcome = write(self);
        self.state.record.timing.output_seconds += started.elapsed().as_secs_f64();
        outcome
    }

    pub(super) fn add_row(&mut self) -> Result<Energy, Error> {
        let probes = self.reader().read_probes();
        self.state.record.worst_shears = self.reader().worst_shears();
        let (plan, state) = (&self.scenario.plan, &mut self.state);
        let energy = state.solver.account(&state.model.ground).ledger;
        let row = Row { stage: state.stage(), step: state.steps(), time: state.time(plan), probes, energy };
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
    pub(super) fn write_frame(&mut self) -> Result<(), Error> {
        self.folder.wait()?;
        let time = self.state.time(&self.scenario.plan);
        let path =
            self.folder.path.join(folder::FRAMES).join(frames::name(self.state.record.frame_times.len()));
        let fill = frames::lay_out(self.reader().frame());
        self.state.record.frame_times.push(time);
        // A long index is written again only once it has grown by a share, and when the run ends.
        let count = self.state.record.frame_times.len();
        let series = count.is_multiple_of((count / INDEX_GROWTH).next_power_of_two()).then(|| self.series());
        self.folder.write_aside(move || {
            files::write_whole(&path, fill).map_err(Error::writing(&path))?;
            series.map_or(Ok(()), Series::write)
        })
    }

    pub(super) fn series(&self) -> Series {
        let plan = &self.scenario.plan;
        let duration =
            Some(plan.dynamic_time(plan.stages.len())).filter(|&time| time > 0.0).unwrap_or(plan.duration());
        Series {
            folder: self.folder.path.join(folder::FRAMES),
            times: self.state.record.frame_times.clone(),
            tick: if duration > 0.0 {
                (TICK * duration).max(4.0 * f64::EPSILON * plan.duration())
            } else {
                1.0
            },
        }
    }
}

/// What the frames' index is made from.
pub(super) struct Series {
    folder: PathBuf,
    times: Vec<f64>,
    tick: f64,
}

impl Series {
    pub(super) fn write(self) -> Result<(), Error> {
        if self.times.is_empty() {
            return Ok(());
        }
        let index = frames::series(&self.times, self.tick, |name| self.folder.join(name).exists());
        frames::SERIES.iter().try_for_each(|name| folder::write(&self.folder.join(name), Ok(index.clone())))
    }
}
