//! When a run writes rows and frames. That depends on steps, simulated time and load factors alone,
//! so that a resumed run writes just what an unbroken one does.

use super::Run;
use super::solver::Solver;
use super::state::State;
use crate::explicit;
use crate::implicit::Attempt;
use crate::model::{Failure, Model};
use crate::scenario::Plan;

const DEFAULT_ROWS: f64 = 1000.0;
/// A row reads every element, so by default it comes at most once in a step for each this many.
const ELEMENTS_PER_STEP: f64 = 800.0;
/// Steps between the rows of a stage of unknown length.
const SETTLING_ROW_STEPS: u64 = 100;

/// What is to be written.
#[derive(Clone, Copy)]
pub struct Due {
    pub row: bool,
    pub frame: bool,
}

impl Run {
    /// Steps on, by at most `allowed` steps, and no further than the next row or frame.
    pub(super) fn advance(&mut self, allowed: u64) -> Result<Due, Failure> {
        let (plan, stage) = (&self.scenario.plan, self.state.stage());
        let (until, State { model, solver, record, .. }) = (self.next_frame(), &mut self.state);
        let mut due = match solver {
            Solver::Explicit(solver) => {
                let (pace, every) = (&plan.stages[stage].pace, row_interval(plan, stage, model, solver));
                let mut advance = |solver: &mut explicit::Solver| {
                    solver.advance(model, pace, allowed.min(every - solver.steps % every), until)
                };
                match &mut self.profile {
                    Some((profile, _)) => solver.profiled(profile, advance),
                    None => advance(solver),
                }?;
                let settled = solver.clock.is_over && solver.clock.relaxation.is_some();
                let row = solver.clock.is_over || solver.steps.is_multiple_of(every);
                Due { row, frame: solver.clock.elapsed >= until || settled }
            }
            Solver::Implicit(solver) => {
                let (row, course) = (solver.advance(model, plan, stage)? == Attempt::Whole, &solver.course);
                // Each stage has an equal share of the frames, spread evenly over a load factor of 1.
                let passed =
                    |way: f64| (way * (plan.output.frames / plan.stages.len() as u64) as f64 + 1e-6).floor();
                let frame = row && (course.is_over || passed(course.way) > passed(record.way_at_frame));
                if frame {
                    record.way_at_frame = if course.is_over { 0.0 } else { course.way };
                }
                Due { row, frame }
            }
        };
        due.frame |= self.state.is_finished(plan);
        Ok(due)
    }

    /// The explicit stage's time at the next frame.
    fn next_frame(&self) -> f64 {
        let (plan, state) = (&self.scenario.plan, &self.state);
        let timed = plan.stages[state.stage()].pace.duration.is_some();
        let interval = plan.duration() / plan.output.frames as f64;
        match state.record.frame_times.last() {
            _ if !timed || plan.output.frames == 0 => f64::INFINITY,
            Some(last) => {
                ((last / interval + 2e-6).floor() + 1.0 - 1e-6) * interval - state.stage_start(plan)
            }
            None => 0.0,
        }
    }
}

fn row_interval(plan: &Plan, stage: usize, model: &Model, solver: &explicit::Solver) -> u64 {
    let pace = plan.stages[stage].pace;
    plan.output.history_every.unwrap_or_else(|| {
        if pace.duration.is_none() {
            return SETTLING_ROW_STEPS;
        }
        let steps = plan.duration() / pace.time_step.unwrap_or(solver.stable.step);
        let least = (steps / DEFAULT_ROWS).max((model.elements.len() as f64 / ELEMENTS_PER_STEP).min(50.0));
        let mut round = (0..15).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_u64.pow(power)));
        round.find(|&steps| steps as f64 >= least - 1e-6).unwrap_or(u64::MAX)
    })
}
