//! When a run writes rows and frames. That depends on steps, simulated time and load factors alone,
//! so that a resumed run writes just what an unbroken one does.

use super::run::Run;
use super::state::State;
use crate::model::Failure;
use crate::scenario::Plan;
use crate::solver::{Clock, Limit};

/// The rows that a run has by default, at most.
const DEFAULT_ROWS: f64 = 1000.0;
/// A row reads every element, so by default it comes at most once in a step for each this many.
const ELEMENTS_PER_STEP: f64 = 800.0;
/// However large the model, that leaves no more than this many steps between rows.
const LONGEST_FOR_SIZE: f64 = 50.0;
/// Round-off in a count of frames or steps.
const COUNT_TOLERANCE: f64 = 1e-6;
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
    pub(super) fn step_to_next_record(&mut self, allowed: u64) -> Result<Due, Failure> {
        let (plan, stage) = (&self.scenario.plan, self.state.stage());
        let (standing, elements) = (self.state.solver.standing(), self.state.model.ground.elements.len());
        let every = standing.clock.map_or(1, |clock| row_interval(plan, stage, elements, clock));
        let allowed =
            if self.state.record.extremes.is_some() && !plan.probes.is_empty() { 1 } else { allowed };
        let limit = Limit { steps: allowed.min(every - standing.steps % every), time: self.next_frame() };
        if self.profiled_from.is_some() {
            self.profile.start();
        }
        if let State { model, solver, search: Some(search), .. } = &mut self.state {
            search.advance(model, solver, plan, limit, &mut self.profile)?;
            return Ok(Due { row: search.present.is_none(), frame: search.present.is_none() });
        }
        let is_recordable =
            self.crew.step_together(&mut self.state, limit, |State { model, solver, .. }| {
                solver.advance(model, (plan, stage), limit, &mut self.profile)
            })?;

        let (standing, record) = (self.state.solver.standing(), &mut self.state.record);
        let row = is_recordable && (standing.stage_is_over || standing.steps.is_multiple_of(every));
        let has_settled = standing.stage_is_over && plan.stages[stage].time_control.duration.is_none();
        let mut frame = has_settled || standing.clock.is_some_and(|clock| clock.elapsed >= limit.time);
        if let Some(loading) = standing.loading {
            // Each stage has an equal share of the frames, spread evenly over a load factor of 1.
            let share = (plan.output.frames / plan.stages.len() as u64) as f64;
            let passed = |path_length: f64| (path_length * share + COUNT_TOLERANCE).floor();
            frame = row && (has_settled || passed(loading.path_length) > passed(record.path_at_frame));
            if frame {
                record.path_at_frame = if has_settled { 0.0 } else { loading.path_length };
            }
        }
        Ok(Due { row, frame: frame || self.state.is_finished(plan) })
    }

    /// The explicit stage's time at the next frame.
    fn next_frame(&self) -> f64 {
        let (plan, state) = (&self.scenario.plan, &self.state);
        let timed = plan.stages[state.stage()].time_control.duration.is_some();
        let interval = plan.dynamic_time(plan.stages.len()) / plan.output.frames as f64;
        let start = plan.dynamic_time(state.stage());
        let consolidated = state.stage_start(plan) - start;
        match state.record.frame_times.last() {
            _ if !timed || plan.output.frames == 0 => f64::INFINITY,
            Some(last) => {
                (((last - consolidated) / interval + 2.0 * COUNT_TOLERANCE).floor() + 1.0 - COUNT_TOLERANCE)
                    * interval
                    - start
            }
            None => 0.0,
        }
    }
}

fn row_interval(plan: &Plan, stage: usize, elements: usize, clock: Clock) -> u64 {
    let time_control = plan.stages[stage].time_control;
    plan.output.history_every.unwrap_or_else(|| {
        if time_control.duration.is_none() {
            return SETTLING_ROW_STEPS;
        }
        let steps =
            plan.dynamic_time(plan.stages.len()) / time_control.time_step.unwrap_or(clock.stable_step);
        let least = (steps / DEFAULT_ROWS).max((elements as f64 / ELEMENTS_PER_STEP).min(LONGEST_FOR_SIZE));
        let mut round = (0..15).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_u64.pow(power)));
        round.find(|&steps| steps as f64 >= least - COUNT_TOLERANCE).unwrap_or(u64::MAX)
    })
}
