//! The last results of a run that has finished, stopped or failed.

use std::time::Instant;

use super::error::Error;
use super::folder;
use super::reporting::report_page;
use super::run::Run;
use crate::capture;
use crate::compute::ranks::Traffic;
use crate::compute::team;
use crate::output::report::{self, Course};
use crate::output::{Exchange, Frame, Status, Summary, lines, tables};

impl Run {
    /// A row or frame that is added here comes after the checkpoint, so that resuming drops it.
    pub(super) fn close(mut self) -> Result<Summary, Error> {
        let failure = self.failure;
        let status = match failure {
            Some(_) => Status::Failed,
            None if self.is_over() => Status::Finished,
            None => Status::Stopped,
        };
        self.crew.reunite(&mut self.state);
        let (production, shared_before) = (self.reader().production(), team::time_shared());
        self.timed(|run| {
            let steps = run.state.steps();
            if run.state.record.history.last().is_none_or(|row| row.step != steps) {
                run.add_row()?;
            }
            if status == Status::Failed {
                run.write_frame()?;
            }
            run.folder.wait()?;
            run.series().write()?;
            let (moment, frame, state) = (run.reader().moment(), run.reader().frame(), &run.state);
            // The report reads neither the fragments' table nor the picture, and is made meanwhile.
            let (path, fragments) =
                (run.folder.path.join(folder::FRAGMENTS), capture::fragments(&state.model));
            run.folder.write_aside(move || folder::write(&path, Ok(tables::fragments(&fragments))))?;
            let plan = &run.scenario.plan;
            if !plan.drawpoints.is_empty() {
                run.folder.write(folder::DRAW, Ok(production.draw_table(plan)))?;
            }
            if plan.output.subsidence.is_some() {
                run.folder.write(folder::SUBSIDENCE, Ok(production.subsidence_table(plan)))?;
            }
            if !(plan.members.is_empty() && plan.liners.is_empty()) {
                // A failure keeps the forces of the last sound state.
                let mut diagrams = state.record.diagrams.clone();
                diagrams.extend(failure.map(|_| (state.stage(), capture::diagrams(state.solution(), plan))));
                run.folder.write(folder::MEMBERS, Ok(lines::members_table(plan, &diagrams)))?;
            }
            let is_implicit = state.solver.standing().loading.is_some();
            let frame = Frame { caption: moment, ..frame };
            let picture = capture::final_state(state.solution(), frame, is_implicit)
                .draw(run.scenario.title(), plan.output.window);
            let path = run.folder.path.join(folder::PICTURE);
            run.folder.write_aside(move || folder::write(&path, picture()))
        })?;
        let started = Instant::now();
        let mut summary = self.reader().summary(status, failure);
        let has_frame = status != Status::Stopped && !self.state.record.frame_times.is_empty();
        let (present, scales) = ((!has_frame).then(|| self.reader().frame()), self.reader().scales());
        summary.profile = self.profile();
        let (Traffic { bytes, messages }, steps) = self.crew.traffic;
        summary.exchange = (self.profiled_from.is_some() && steps > 0).then(|| Exchange {
            bytes: bytes as f64 / steps as f64,
            messages: messages as f64 / steps as f64,
        });
        // The report needs room of its own.
        drop(self.state);
        let page = report_page(
            &self.folder.path,
            &self.scenario,
            (&summary, &production),
            Course::Closed,
            scales,
            present,
        );
        // It tells how the run ended, so it is written only once the results are safe.
        self.folder.wait()?;
        self.folder.write(report::NAME, Ok(page?))?;
        let seconds = started.elapsed().as_secs_f64();
        summary.timing.output_seconds += seconds;
        summary.profile.last_mut().into_iter().for_each(|output| output.1 += seconds);
        // The implicit solver shares its work by other means, which are not timed.
        if self.profile.parts().any(|part| part.1 > 0.0) {
            let shared = (self.shared + (team::time_shared() - shared_before)).as_secs_f64();
            summary.serial_share = Some(1.0 - shared / summary.seconds_outside_implicit_stages());
        }
        let json = serde_json::to_string_pretty(&summary).map_err(std::io::Error::other);
        self.folder.write(folder::SUMMARY, json.map(|json| (json + "\n").into_bytes()))?;
        Ok(summary)
    }

    fn profile(&self) -> Vec<(String, f64)> {
        let (Some(before), now) = (self.profiled_from, self.state.record.timing) else { return Vec::new() };
        let mut parts: Vec<(&str, f64)> = self.profile.parts().filter(|part| part.1 > 0.0).collect();
        if self.scenario.plan.stages.iter().any(|stage| stage.stepping.is_some()) {
            let explicit: f64 = parts.iter().map(|part| part.1).sum();
            parts.push((Summary::IMPLICIT_STAGES, now.solve_seconds - before.solve_seconds - explicit));
        }
        parts.push(("output", now.output_seconds - before.output_seconds));
        parts.into_iter().map(|(work, seconds)| (work.into(), seconds)).collect()
    }
}
