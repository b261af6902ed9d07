//! How far the present stage has come, and how long its next step is.
//!
//! A step's length is its change of the load factor. Along an arc it is that or the relative change
//! of the displacements, whichever is more.

use serde::{Deserialize, Serialize};

use super::iteration::Increment;

/// The longest step of a stage that does not give its `steps`, unless all is linear.
const DEFAULT_STEP: f64 = 0.05;
/// The shortest, as a share of the path so far: a collapse load is found this closely.
const SHORTEST: f64 = 5e-4;
const SHORTEST_OF_ALL: f64 = 1e-8;
/// A step that takes no more iterations than this is followed by a longer one.
const EASY: u64 = 8;
/// A step has this many iterations, and more once cutting it has not helped: a structure that snaps
/// has as far to go however short the step.
const ITERATIONS: [u64; 2] = [40, 400];
/// A step that moves this many times as fast as the last was a snap, and no guide to the next.
const SNAP: f64 = 5.0;
/// A step under this fraction of the longest is not cut for the sake of accuracy.
const FINE_STEPS: f64 = 12.0;
/// The load is held for at most this many steps, and until one moves by under this share of all the stage's.
const MOST_HOLDS: u32 = 50;
const SETTLED: f64 = 1e-4;
/// Round-off in a count of steps, and in a load factor.
const COUNT_TOLERANCE: f64 = 1e-6;
const FACTOR_TOLERANCE: f64 = 1e-12;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct StepControl {
    /// The steps that have converged.
    pub steps: u64,
    pub iterations: u64,
    /// The load factor: the share of the stage's changes that has been made.
    pub load_factor: f64,
    pub peak_factor: f64,
    /// The summed lengths of the steps.
    pub path_length: f64,
    /// The largest residual that a step has left, in tolerances.
    pub residual_ratio: f64,
    pub is_over: bool,
    /// Whether it ended because its probe reached the goal.
    pub reached_goal: bool,
    /// Whether the model snapped through the goal, so that its state lies well beyond.
    pub overshot: bool,
    /// The increment of a unit step, as last seen. Empty before the first.
    pub(super) predictor: Increment,
    /// The displacements since the stage began.
    pub(super) total: Increment,
    /// The norm that the displacements would have at the stage's end if nothing yielded.
    pub(super) elastic_norm: f64,
    /// The distortion of the latest steps that took hardly any more load.
    #[serde(default)]
    pub(super) runaway: f64,
    /// Whether anything yielded in the last step.
    pub(super) yielded: bool,
    /// What the goal's probe read at the start, and last.
    pub(super) goal_readings: [f64; 2],
    /// The length of the next step, and the longest allowed.
    length: f64,
    longest: f64,
    /// The stage's `steps`, if it gives them, and how many of those are done.
    parts: Option<(u64, u64)>,
    /// The cutbacks since the last step that converged.
    cutbacks: u32,
    pub(super) arc_fallback: ArcFallback,
    /// The steps for which the whole load has been held.
    #[serde(default)]
    holds: u32,
    /// Whether that ended with cracks still running.
    #[serde(default)]
    pub is_unsettled: bool,
}

/// A stage whose model would snap past its goal follows an arc to it instead.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) enum ArcFallback {
    #[default]
    Untried,
    Taken,
    Failed,
}

impl StepControl {
    pub(super) fn new(steps: Option<u64>, is_linear: bool) -> Self {
        let longest = steps.map_or(if is_linear { 1.0 } else { DEFAULT_STEP }, |steps| 1.0 / steps as f64);
        Self { length: longest, longest, parts: steps.map(|steps| (steps, 0)), ..Self::default() }
    }

    /// The load factor at which the present part ends.
    fn next_output_factor(&self) -> f64 {
        self.parts.map_or(1.0, |(count, done)| (done + 1) as f64 / count as f64)
    }

    /// The length of the next step under load control: never one that leaves a sliver of its part.
    pub(super) fn load_step(&self) -> f64 {
        let left = self.next_output_factor() - self.load_factor;
        left / (left / self.length - COUNT_TOLERANCE).ceil().max(1.0)
    }

    pub(super) fn arc_step(&self) -> f64 {
        self.length
    }

    pub(super) fn most_iterations(&self, length: f64) -> u64 {
        ITERATIONS[usize::from(
            self.arc_fallback != ArcFallback::Taken && (self.cutbacks >= 2 || self.is_shortest(length)),
        )]
    }

    fn is_shortest(&self, length: f64) -> bool {
        length <= (SHORTEST * self.path_length).max(SHORTEST_OF_ALL)
    }

    /// Whether a step is so short already that it is not cut for accuracy.
    pub(super) fn is_fine(&self, length: f64) -> bool {
        length < self.longest / FINE_STEPS
    }

    /// Makes the next step this `share` of the `length` that was tried. Fails at the shortest.
    pub(super) fn cut_back(&mut self, length: f64, share: f64) -> bool {
        let may = !self.is_shortest(length);
        if may {
            (self.length, self.cutbacks) = (share * length, self.cutbacks + 1);
        }
        may
    }

    /// Goes over to arc-length control. Returns `false` if that has been tried already.
    pub(super) fn fall_back_on_arc(&mut self) -> bool {
        let is_untried = self.arc_fallback == ArcFallback::Untried;
        if is_untried {
            (self.arc_fallback, self.parts, self.cutbacks) = (ArcFallback::Taken, None, 0);
        }
        is_untried
    }

    /// Sets out again under load control. Returns whether it had fallen back on an arc.
    pub(super) fn give_up_arc(&mut self) -> bool {
        let was_taken = self.arc_fallback == ArcFallback::Taken;
        if was_taken {
            (self.arc_fallback, self.predictor, self.length) =
                (ArcFallback::Failed, Increment::default(), self.longest);
        }
        was_taken
    }

    /// Goes on at the whole load with a step of no length, unless the `last` one moved next to nothing. Returns whether it does.
    pub(super) fn hold(&mut self, last: &Increment) -> bool {
        let is_moving = last.norm() > SETTLED * self.total.norm();
        self.is_unsettled = is_moving && self.holds >= MOST_HOLDS;
        if is_moving && !self.is_unsettled {
            (self.is_over, self.parts, self.holds) = (false, None, self.holds + 1);
        }
        !self.is_over
    }

    pub(super) fn is_holding(&self) -> bool {
        self.holds > 0
    }

    /// Such a step cannot be cut back. If one goes wrong, the stage ends in the state before it.
    pub(super) fn give_up_holding(&mut self) {
        (self.is_over, self.is_unsettled) = (true, true);
    }

    /// Moves on by a converged step. Returns whether that completes one of the stage's parts.
    pub(super) fn take(&mut self, increment: &Increment, iterations: u64, along_arc: bool) -> bool {
        self.total = self.total.plus(1.0, increment);
        let reference = self.elastic_norm.max(self.total.norm());
        let relative = if along_arc && reference > 0.0 { increment.norm() / reference } else { 0.0 };
        let length = increment.load_factor.abs().max(relative);
        let snapped =
            !along_arc && iterations > EASY && increment.norm() > SNAP * length * self.predictor.norm();
        if length > 0.0 && !snapped {
            self.predictor = increment.scaled(1.0 / length);
        }
        if snapped || (iterations <= EASY && self.cutbacks == 0) {
            self.length = (2.0 * self.length).min(self.longest);
        }
        (self.steps, self.cutbacks, self.path_length, self.load_factor) =
            (self.steps + 1, 0, self.path_length + length, self.load_factor + increment.load_factor);

        let next_output_factor = if along_arc { 1.0 } else { self.next_output_factor() };
        let arrived = self.load_factor >= next_output_factor - FACTOR_TOLERANCE;
        if arrived {
            (self.load_factor, self.is_over) = (next_output_factor, next_output_factor == 1.0);
            self.parts = self.parts.map(|(count, done)| (count, done + 1));
        }
        self.peak_factor = self.peak_factor.max(self.load_factor);
        arrived || along_arc || self.parts.is_none()
    }
}
