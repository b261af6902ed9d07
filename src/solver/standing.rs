//! How far a solver has come, as plain figures.

#[derive(Clone, Copy, Debug)]
pub struct Standing {
    /// Over all stages.
    pub steps: u64,
    pub stage_steps: u64,
    pub stage_is_over: bool,
    /// The share of the stage's changes that has been made.
    pub progress: f64,
    /// In a stage that steps through time.
    pub clock: Option<Clock>,
    /// In a stage that steps through a load factor, which is then its `progress`.
    pub loading: Option<LoadPath>,
}

#[derive(Clone, Copy, Debug)]
pub struct Clock {
    /// Seconds since the stage began, whether or not they count as simulated time.
    pub elapsed: f64,
    pub time_step: f64,
    /// The stable step of the undeformed mesh.
    pub stable_step: f64,
    /// In a stage that runs until equilibrium: the residual forces as a share of the loads.
    pub residual: Option<f64>,
    /// In such a stage: the drag of the damping on moving supports as a share of their static force, and how long they moved.
    pub drag: Option<[f64; 2]>,
}

#[derive(Clone, Copy, Debug)]
pub struct LoadPath {
    /// In a stage that consolidates: seconds since it began.
    pub elapsed: Option<f64>,
    pub peak_factor: f64,
    /// The summed lengths of the steps. It grows even while the load falls.
    pub path_length: f64,
    pub iterations: u64,
    /// The largest residual that a step has left, in tolerances.
    pub residual_ratio: f64,
    pub reached_goal: bool,
    /// Whether the model snapped through the goal, so that its state lies well beyond.
    pub overshot: bool,
    /// Whether cracks were still running under the whole load.
    pub is_unsettled: bool,
}
