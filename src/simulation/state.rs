//! All that changes as a run goes on. A checkpoint is this, serialised whole.
//!
//! Whatever is added here, or to a type within, is saved unless it is declared a
//! [`Cache`](crate::compute::Cache).

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use super::solver::Solver;
use crate::model::Model;
use crate::output::tables::Row;
use crate::output::{StageSummary, Timing};
use crate::scenario::Plan;

#[derive(Debug, Serialize, Deserialize)]
pub struct State {
    pub model: Model,
    pub solver: Solver,
    /// How many stages have begun. The last of them is the present one, even once it is over.
    pub begun: usize,
    pub record: Record,
}

/// What has been written. It has no bearing on the solution.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Record {
    /// Kept here in full, so that `history.csv` can be written again whatever became of it.
    pub history: Vec<Row>,
    pub frame_times: Vec<f64>,
    /// How far the implicit stage had come at its last frame.
    pub way_at_frame: f64,
    /// The most work that the history shows done on the model.
    pub most_work: f64,
    /// Of the stages that are over.
    pub stages: Vec<StageSummary>,
    pub timing: Timing,
}

impl State {
    /// The number of the present stage; 0 before the first.
    pub fn stage(&self) -> usize {
        self.begun.saturating_sub(1)
    }

    pub fn is_between_stages(&self) -> bool {
        self.begun == 0 || self.solver.stage_is_over()
    }

    pub fn is_finished(&self, plan: &Plan) -> bool {
        self.is_between_stages() && self.begun == plan.stages.len()
    }

    /// The simulated time at which the present stage began.
    pub fn stage_start(&self, plan: &Plan) -> f64 {
        plan.stages[..self.stage()]
            .iter()
            .filter_map(|stage| stage.pace.duration)
            .fold(0.0, |sum, duration| sum + duration)
    }

    pub fn time(&self, plan: &Plan) -> f64 {
        let timed = plan.stages[self.stage()].pace.duration.zip(self.solver.explicit());
        self.stage_start(plan)
            + timed.map_or(
                0.0,
                |(duration, solver)| if solver.clock.is_over { duration } else { solver.clock.elapsed },
            )
    }

    /// Of the model and the solver, whose stresses must agree.
    pub fn hash(&self) -> String {
        let mut hasher = Hasher(Xxh3::new());
        bincode::serde::encode_into_writer(
            (&self.model, &self.solver),
            &mut hasher,
            bincode::config::standard(),
        )
        .expect("hashing cannot fail");
        format!("{:016x}", hasher.0.digest())
    }
}

struct Hasher(Xxh3);

impl bincode::enc::write::Writer for Hasher {
    fn write(&mut self, bytes: &[u8]) -> Result<(), bincode::error::EncodeError> {
        self.0.update(bytes);
        Ok(())
    }
}
