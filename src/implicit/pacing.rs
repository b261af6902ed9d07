//! How far the present stage has come, and how long its next step is.
//!
//! A step's length is its change of the load factor. Along an arc it is that or the relative change
//! of the displacements, whichever is more.

use serde::{Deserialize, Serialize};

use super::system::Increment;

/// The longest step of a stage that does not give its `steps`, unless all is linear.
const DEFAULT_STEP: f64 = 0.05;
/// The shortest, as a share of the way so far: a collapse load is found this closely.
const SHORTEST: f64 = 5e-4;
const SHORTEST_OF_ALL: f64 = 1e-8;
/// A step that takes no more iterations than this is followed by a longer one.
const EASY: u64 = 8;
/// A step has this many iterations, and more once cutting it has not helped: a structure that snaps
/// has as far to go however short the step.
const ITERATIONS: [u64; 2] = [40, 400];
/// A step that moves this many times as fast as the last was a snap, and no guide to the next.
const SNAP: f64 = 5.0;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Course {
    /// That have converged.
    pub steps: u64,
    pub iterations: u64,
    pub factor: f64,
    /// The highest so far.
    pub peak_factor: f64,
    /// The summed lengths of the steps.
    pub way: f64,
    /// The most that a step has left, in tolerances.
    pub excess: f64,
    pub is_over: bool,
    /// Whether it ended because its probe reached the goal.
    pub reached_goal: bool,
    /// Whether it could only snap past it.
    pub overshot: bool,
    /// The increment of a unit step, as last seen. Empty before the first.
    pub(super) heading: Increment,
    /// The displacements since the stage began.
    pub(super) moved: Increment,
    /// The size that they would have at the end if nothing yielded.
    pub(super) elastic_size: f64,
    /// Whether anything yielded in the last step.
    pub(super) yielded: bool,
    /// What the goal's probe read at the start, and last.
    pub(super) readings: [f64; 2],
    length: f64,
    longest: f64,
    /// How many the stage is made in, if it says, and how many of those are done.
    parts: Option<(u64, u64)>,
    /// Since the last step that converged.
    cuts: u32,
    pub(super) detour: Detour,
}

/// A stage whose model would snap past its goal follows an arc to it instead.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) enum Detour {
    #[default]
    Open,
    Taken,
    Failed,
}

impl Course {
    pub(super) fn new(steps: Option<u64>, is_linear: bool) -> Self {
        let longest = steps.map_or(if is_linear { 1.0 } else { DEFAULT_STEP }, |steps| 1.0 / steps as f64);
        Self { length: longest, longest, parts: steps.map(|steps| (steps, 0)), ..Self::default() }
    }

    /// The load factor at which the present part ends.
    fn milestone(&self) -> f64 {
        self.parts.map_or(1.0, |(count, done)| (done + 1) as f64 / count as f64)
    }

    /// Of the next step under load control: never one that leaves a sliver of its part.
    pub(super) fn load_step(&self) -> f64 {
        let left = self.milestone() - self.factor;
        left / (left / self.length - 1e-6).ceil().max(1.0)
    }

    pub(super) fn arc_step(&self) -> f64 {
        self.length
    }

    pub(super) fn most_iterations(&self, length: f64) -> u64 {
        ITERATIONS[usize::from(self.detour != Detour::Taken && (self.cuts >= 2 || self.is_shortest(length)))]
    }

    fn is_shortest(&self, length: f64) -> bool {
        length <= (SHORTEST * self.way).max(SHORTEST_OF_ALL)
    }

    /// Whether a step is so short already that it is not cut for accuracy.
    pub(super) fn is_fine(&self, length: f64) -> bool {
        length < self.longest / 12.0
    }

    /// Makes the next step this `share` of the `length` that was tried. Fails at the shortest.
    pub(super) fn cut(&mut self, length: f64, share: f64) -> bool {
        let may = !self.is_shortest(length);
        if may {
            (self.length, self.cuts) = (share * length, self.cuts + 1);
        }
        may
    }

    /// Returns whether it was open.
    pub(super) fn take_detour(&mut self) -> bool {
        let is_open = self.detour == Detour::Open;
        if is_open {
            (self.detour, self.parts, self.cuts) = (Detour::Taken, None, 0);
        }
        is_open
    }

    /// Sets out again under load control. Returns whether there was a detour.
    pub(super) fn give_up_detour(&mut self) -> bool {
        let was_taken = self.detour == Detour::Taken;
        if was_taken {
            (self.detour, self.heading, self.length) = (Detour::Failed, Increment::default(), self.longest);
        }
        was_taken
    }

    /// Moves on by a converged step. Returns whether that completes one of the stage's parts.
    pub(super) fn take(&mut self, increment: &Increment, iterations: u64, along_arc: bool) -> bool {
        self.moved = self.moved.plus(1.0, increment);
        let reference = self.elastic_size.max(size(&self.moved));
        let relative = if along_arc && reference > 0.0 { size(increment) / reference } else { 0.0 };
        let length = increment.factor.abs().max(relative);
        let snapped =
            !along_arc && iterations > EASY && size(increment) > SNAP * length * size(&self.heading);
        if length > 0.0 && !snapped {
            self.heading = increment.scaled(1.0 / length);
        }
        if snapped || (iterations <= EASY && self.cuts == 0) {
            self.length = (2.0 * self.length).min(self.longest);
        }
        (self.steps, self.cuts, self.way, self.factor) =
            (self.steps + 1, 0, self.way + length, self.factor + increment.factor);

        let milestone = if along_arc { 1.0 } else { self.milestone() };
        let arrived = self.factor >= milestone - 1e-12;
        if arrived {
            (self.factor, self.is_over) = (milestone, milestone == 1.0);
            self.parts = self.parts.map(|(count, done)| (count, done + 1));
        }
        self.peak_factor = self.peak_factor.max(self.factor);
        arrived || along_arc || self.parts.is_none()
    }
}

pub fn size(increment: &Increment) -> f64 {
    increment.work(&increment.displacement).sqrt()
}
