//! Finds the equilibrium at a given load factor: Newton's method with a line search.
//!
//! Softening material has equilibria that it could not stay in, such as a bar that cracks all
//! along. Where the tangent is unstable it is blended with the elastic one, so that every iteration
//! goes downhill in energy, and ends in a stable state. The blend fades as they converge.

use super::increment::Increment;
use super::system::{System, Trial};
use crate::implicit::equations::dot;

/// The elastic tangent's share in the blend starts at this, and grows or shrinks by this factor.
const LEAST_ELASTIC_SHARE: f64 = 1e-3;
const ELASTIC_SHARE_GROWTH: f64 = 4.0;
/// It grows after a line search that took under the first of these lengths, and shrinks from the second.
const SHORT_STEP: f64 = 0.25;
const FULL_STEP: f64 = 0.75;
/// A predictor stands without any iteration only if it is this far within the tolerance.
const PREDICTOR_TOLERANCE: f64 = 1e-4;
/// The line search ends once the residual along it has fallen to this share.
const LINE_SEARCH_TOLERANCE: f64 = 0.4;
const MOST_LINE_SEARCHES: usize = 10;
/// It lengthens a step that is too short by this factor, and interpolates within these shares of a bracket.
const EXTRAPOLATION: f64 = 2.5;
const INTERPOLATION: [f64; 2] = [0.15, 0.7];
/// A length at which the forces overflow counts as leaving this residual, so that the search backs far off.
const OVERFLOW: f64 = -1e3;
/// No iteration moves a node by more than this many times the step so far.
const MAX_CORRECTION_RATIO: f64 = 8.0;
/// Iterations that end unbalanced this many times further out than the predictor have run away.
const RUNAWAY: f64 = 50.0;

/// Flow that dilates far less than its friction forms shear bands, among which Newton's method can
/// wander without end. After this many iterations, up to as many again use this elastic
/// share, while each cuts the residual to `LEAST_PROGRESS` of the last...
const ITERATIONS_BEFORE_RETRY: u64 = 12;
const MOST_RETRIES: u64 = 5;
const DAMPED_ELASTIC_SHARE: f64 = 0.25;
const LEAST_PROGRESS: f64 = 0.95;
/// ...and the step stands if they leave at most this residual, or this many tolerances if that is
/// less. It is the tolerance of Barros and di Prisco (4.7.2). The next step takes it up.
const MAX_ACCEPTED_RESIDUAL: f64 = 1e-3;
const MOST_TOLERANCES: f64 = 1e3;

/// Why a step found no equilibrium, and the node that shows it best.
#[derive(Clone, Copy, Debug)]
pub enum Divergence {
    RanAway(usize),
    Stalled(usize),
}

impl System<'_> {
    pub fn equilibrate(&mut self, predictor: Increment, most_iterations: u64) -> Result<Trial, Divergence> {
        let predicted = predictor.furthest().1;
        let furthest = self.loading.extent.max(MAX_CORRECTION_RATIO * predicted);
        let (mut trial, mut elastic_share) = (self.try_increment(predictor), 0.0);
        for iteration in 0..most_iterations {
            // Beside the stress in the ground, a small load could pass for balanced without any iteration.
            if trial.residual_ratio <= (if iteration == 0 { PREDICTOR_TOLERANCE } else { 1.0 })
                || !trial.residual_ratio.is_finite()
            {
                break;
            }
            if iteration > 0 && iteration.is_multiple_of(ITERATIONS_BEFORE_RETRY) && self.is_unsymmetric() {
                trial = self.iterate_with_stiff_tangent(trial);
                if self.is_near_enough(&trial) {
                    return Ok(trial);
                } else if iteration >= MOST_RETRIES * ITERATIONS_BEFORE_RETRY {
                    break;
                }
            }
            let Some(direction) = self.descent_direction(&trial, &mut elastic_share) else { break };
            let length;
            (trial, length) = self.line_search(trial, &direction);
            match length {
                ..SHORT_STEP => {
                    elastic_share = (ELASTIC_SHARE_GROWTH * elastic_share).clamp(LEAST_ELASTIC_SHARE, 1.0)
                }
                FULL_STEP.. => {
                    elastic_share = if elastic_share > LEAST_ELASTIC_SHARE {
                        elastic_share / ELASTIC_SHARE_GROWTH
                    } else {
                        0.0
                    }
                }
                _ => {}
            }
            if let (node, distance) = trial.increment.furthest()
                && distance > furthest
            {
                return Err(Divergence::RanAway(node));
            }
        }
        match trial.increment.furthest() {
            _ if trial.residual_ratio <= 1.0 => Ok(trial),
            (node, distance) if distance > RUNAWAY * predicted && !self.workspace.moves_supports() => {
                Err(Divergence::RanAway(node))
            }
            _ => Err(self.stalled(&trial)),
        }
    }

    /// Takes whole corrections with a stiff tangent, for as long as they lower the residual.
    fn iterate_with_stiff_tangent(&mut self, mut trial: Trial) -> Trial {
        for _ in 0..ITERATIONS_BEFORE_RETRY {
            self.iterations += 1;
            let Some([direction]) = self.solve([&trial.residual], DAMPED_ELASTIC_SHARE, false) else { break };
            let next = self.try_increment(trial.increment.plus(1.0, &self.increment(&direction, 0.0)));
            if next.residual_ratio.is_nan() || next.residual_ratio > LEAST_PROGRESS * trial.residual_ratio {
                return self.try_increment(trial.increment);
            }
            trial = next;
        }
        trial
    }

    /// A step may not leave its own load unbalanced, or short ones would creep on past collapse.
    fn is_near_enough(&self, trial: &Trial) -> bool {
        let load = trial.increment.load_factor
            * self.loading.change.iter().map(|force| force.length_squared()).sum::<f64>().sqrt();
        trial.residual_ratio <= (MAX_ACCEPTED_RESIDUAL / self.tolerance).clamp(1.0, MOST_TOLERANCES)
            && (self.workspace.moves_supports() || dot(&trial.residual, &trial.residual).sqrt() <= load)
    }

    pub fn stalled(&self, trial: &Trial) -> Divergence {
        Divergence::Stalled(self.increment(&trial.residual, 0.0).furthest().0)
    }

    /// A correction that the residual does work on, with as little more `elastic_share` as that takes.
    fn descent_direction(&mut self, trial: &Trial, elastic_share: &mut f64) -> Option<Vec<f64>> {
        self.iterations += 1;
        loop {
            match self.solve([&trial.residual], *elastic_share, true) {
                Some([direction]) if dot(&direction, &trial.residual) > 0.0 => return Some(direction),
                _ if *elastic_share >= 1.0 => return None,
                _ => *elastic_share = (ELASTIC_SHARE_GROWTH * *elastic_share).clamp(LEAST_ELASTIC_SHARE, 1.0),
            }
        }
    }

    /// Goes along `direction` to about where the residual does no more work. Also says how far.
    fn line_search(&mut self, start: Trial, direction: &[f64]) -> (Trial, f64) {
        let (step, slope) = (self.increment(direction, 0.0), dot(direction, &start.residual));
        let moved = start.increment.furthest().1;
        let longest =
            if moved > 0.0 { MAX_CORRECTION_RATIO * moved / step.furthest().1 } else { MAX_CORRECTION_RATIO };
        // Lengths, each with the share of the slope that is left there.
        let (mut short, mut long) = ((0.0, 1.0), None);
        let mut length = longest.min(1.0);
        for tried in 1.. {
            let trial = self.try_increment(start.increment.plus(length, &step));
            let left = dot(direction, &trial.residual) / slope;
            let at_the_limit = left > 0.0 && length >= longest;
            if left.abs() <= LINE_SEARCH_TOLERANCE
                || trial.residual_ratio <= 1.0
                || at_the_limit
                || tried == MOST_LINE_SEARCHES
            {
                return (trial, length);
            }
            if left > 0.0 {
                short = (length, left);
            } else {
                long = Some((length, if left.is_finite() { left } else { OVERFLOW }));
            }
            length = match long {
                None => longest.min(EXTRAPOLATION * length),
                Some(long) => {
                    short.0
                        + (long.0 - short.0)
                            * (short.1 / (short.1 - long.1)).clamp(INTERPOLATION[0], INTERPOLATION[1])
                }
            };
        }
        unreachable!("the search ends by its count")
    }
}
