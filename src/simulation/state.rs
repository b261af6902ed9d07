//! All that changes as a run goes on. A checkpoint is this, serialised whole.
//!
//! Whatever is added here, or to a type within, is saved unless it is declared a
//! [`Cache`](crate::compute::Cache). Give it a default, so that older checkpoints still open.

use std::collections::BTreeMap;
use std::io::{self, Write};

use glam::DVec2;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use crate::model::{Model, Solution};
use crate::output::lines::Diagram;
use crate::output::tables::Row;
use crate::output::{StageSummary, Timing};
use crate::scenario::Plan;
use crate::solver::{Search, Solver};
use crate::storage;

#[derive(Debug, Serialize, Deserialize)]
pub struct State {
    pub model: Model,
    pub solver: Solver,
    /// How many stages have begun. The last of them is the present one, even once it is over.
    pub begun: usize,
    pub record: Record,
    /// If the present stage finds the factor of safety.
    #[serde(default)]
    pub search: Option<Search>,
}

/// What has been written. It has no bearing on the solution.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Record {
    /// Kept here in full, so that `history.csv` can be written again whatever became of it.
    pub history: Vec<Row>,
    pub frame_times: Vec<f64>,
    /// The implicit stage's path length at its last frame.
    pub path_at_frame: f64,
    /// The most work that the history shows done on the model.
    pub most_work: f64,
    /// Of the stages that are over.
    pub stages: Vec<StageSummary>,
    /// At the end of each of those, by its number: x as meshed and the displacement of each node of `output.subsidence`.
    #[serde(default)]
    pub subsidence: BTreeMap<usize, Vec<[f64; 3]>>,
    /// Likewise: the forces along each member and liner.
    #[serde(default)]
    pub diagrams: BTreeMap<usize, Vec<Diagram>>,
    /// For each section that is checked in shear: its ends, its largest force so far, and the stage of that.
    #[serde(default)]
    pub worst_shears: Vec<([DVec2; 2], f64, usize)>,
    /// Of the checks before the run, and after each stage.
    #[serde(default)]
    pub warnings: Vec<String>,
    /// In a case of a sweep: the least and the most that each probe has read at any step, by name.
    #[serde(default)]
    pub extremes: Option<BTreeMap<String, [f64; 2]>>,
    pub timing: Timing,
}

impl Record {
    pub fn warn(&mut self, warnings: impl IntoIterator<Item = String>) {
        for warning in warnings {
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
    }
}

impl State {
    pub fn solution(&self) -> Solution<'_> {
        Solution { model: &self.model, material: self.solver.material() }
    }

    /// Over all stages.
    pub fn steps(&self) -> u64 {
        self.solver.standing().steps
    }

    /// The number of the present stage; 0 before the first.
    pub fn stage(&self) -> usize {
        self.begun.saturating_sub(1)
    }

    pub fn is_between_stages(&self) -> bool {
        self.begun == 0 || self.solver.standing().stage_is_over
    }

    /// The factor of the trial that is under way, whose state is no result.
    pub fn trial_factor(&self) -> Option<f64> {
        self.search.as_ref()?.present
    }

    pub fn is_finished(&self, plan: &Plan) -> bool {
        self.is_between_stages() && self.begun == plan.stages.len()
    }

    /// The simulated time at which the present stage began.
    pub fn stage_start(&self, plan: &Plan) -> f64 {
        plan.start_of(self.stage())
    }

    pub fn time(&self, plan: &Plan) -> f64 {
        let standing = self.solver.standing();
        let timed = plan.stages[self.stage()].time_control.duration.zip(standing.clock);
        self.stage_start(plan)
            + timed.map_or(
                standing.loading.and_then(|loading| loading.elapsed).unwrap_or(0.0),
                |(duration, clock)| if standing.stage_is_over { duration } else { clock.elapsed },
            )
    }

    /// A hash of the model, the solver and any search, which decide all that follows.
    pub fn hash(&self) -> String {
        let mut hasher = Hasher(Xxh3::new());
        let mut sink = storage::Sink::new(&mut hasher);
        storage::write(&(&self.model, &self.solver), &mut sink).expect("hashing cannot fail");
        self.search
            .iter()
            .try_for_each(|search| storage::write(search, &mut sink))
            .expect("hashing cannot fail");
        drop(sink);
        format!("{:016x}", hasher.0.digest())
    }
}

struct Hasher(Xxh3);

impl Write for Hasher {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
