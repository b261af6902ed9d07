//! Finds the equilibrium at a given load factor: Newton's method with a line search.
//!
//! Softening material has equilibria that it could not stay in, such as a bar that cracks all
//! along. Where the tangent is unstable it is blended with the elastic one, so that every iteration
//! goes downhill in energy, and ends in a stable state. The blend fades as they converge.

use super::linear::dot;
use super::system::{Increment, System, Trial};

const LEAST_BLEND: f64 = 1e-3;
const BLEND_GROWTH: f64 = 4.0;
/// The line search ends once the unbalance along it has fallen to this share.
const SLACK: f64 = 0.4;
const SEARCHES: usize = 10;
/// No iteration moves a node by more than this many times the step so far.
const REACH: f64 = 8.0;
/// Iterations that end unbalanced this many times further out than the guess have run away.
const RUNAWAY: f64 = 50.0;

/// Flow that dilates far less than its friction forms shear bands, among which Newton's method can
/// wander without end. After this many iterations, up to as many again go gently, at this blend...
const WANDERING: u64 = 12;
const MOST_WANDERINGS: u64 = 5;
const GENTLE_BLEND: f64 = 0.25;
/// ...and the step stands if they leave at most this unbalance, or this many tolerances if that is
/// less. It is the tolerance of Barros and di Prisco (4.7.2). The next step takes it up.
const LOOSEST: f64 = 1e-3;
const MOST_TOLERANCES: f64 = 1e3;

/// Why a step found no equilibrium, and the node that shows it best.
#[derive(Clone, Copy, Debug)]
pub enum Trouble {
    RanAway(usize),
    Stalled(usize),
}

impl System<'_> {
    pub fn equilibrate(&mut self, guess: Increment, most_iterations: u64) -> Result<Trial, Trouble> {
        let guessed = guess.furthest().1;
        let furthest = self.loading.extent.max(REACH * guessed);
        let (mut trial, mut blend) = (self.try_increment(guess), 0.0);
        for iteration in 0..most_iterations {
            // Beside the stress in the ground, a small load could pass for balanced without any.
            if trial.excess <= (if iteration == 0 { 1e-4 } else { 1.0 }) || !trial.excess.is_finite() {
                break;
            }
            if iteration > 0 && iteration.is_multiple_of(WANDERING) && self.is_skew() {
                trial = self.calm(trial);
                if self.is_near_enough(&trial) {
                    return Ok(trial);
                } else if iteration >= MOST_WANDERINGS * WANDERING {
                    break;
                }
            }
            let Some(direction) = self.downhill(&trial, &mut blend) else { break };
            let length;
            (trial, length) = self.search(trial, &direction);
            match length {
                ..0.25 => blend = (BLEND_GROWTH * blend).clamp(LEAST_BLEND, 1.0),
                0.75.. => blend = if blend > LEAST_BLEND { blend / BLEND_GROWTH } else { 0.0 },
                _ => {}
            }
            if let (node, distance) = trial.increment.furthest()
                && distance > furthest
            {
                return Err(Trouble::RanAway(node));
            }
        }
        match trial.increment.furthest() {
            _ if trial.excess <= 1.0 => Ok(trial),
            (node, distance) if distance > RUNAWAY * guessed && !self.workspace.moves_supports() => {
                Err(Trouble::RanAway(node))
            }
            _ => Err(self.stalled(&trial)),
        }
    }

    /// Takes whole corrections with a stiff tangent, for as long as they lower the unbalance.
    fn calm(&mut self, mut trial: Trial) -> Trial {
        for _ in 0..WANDERING {
            self.iterations += 1;
            let Some([direction]) = self.solve([&trial.unbalance], GENTLE_BLEND, false) else { break };
            let next = self.try_increment(trial.increment.plus(1.0, &self.increment(&direction, 0.0)));
            if next.excess.is_nan() || next.excess > 0.95 * trial.excess {
                return self.try_increment(trial.increment);
            }
            trial = next;
        }
        trial
    }

    /// A step may not leave its own load unbalanced, or short ones would creep on past collapse.
    fn is_near_enough(&self, trial: &Trial) -> bool {
        let load = trial.increment.factor
            * self.loading.change.iter().map(|force| force.length_squared()).sum::<f64>().sqrt();
        trial.excess <= (LOOSEST / self.tolerance).clamp(1.0, MOST_TOLERANCES)
            && (self.workspace.moves_supports() || dot(&trial.unbalance, &trial.unbalance).sqrt() <= load)
    }

    pub fn stalled(&self, trial: &Trial) -> Trouble {
        Trouble::Stalled(
            Increment { displacement: self.workspace.pattern.scatter(&trial.unbalance), factor: 0.0 }
                .furthest()
                .0,
        )
    }

    /// A correction that the unbalance does work on, with as little more `blend` as that takes.
    fn downhill(&mut self, trial: &Trial, blend: &mut f64) -> Option<Vec<f64>> {
        self.iterations += 1;
        loop {
            match self.solve([&trial.unbalance], *blend, true) {
                Some([direction]) if dot(&direction, &trial.unbalance) > 0.0 => return Some(direction),
                _ if *blend >= 1.0 => return None,
                _ => *blend = (BLEND_GROWTH * *blend).clamp(LEAST_BLEND, 1.0),
            }
        }
    }

    /// Goes along `direction` to about where the unbalance does no more work. Also says how far.
    fn search(&mut self, start: Trial, direction: &[f64]) -> (Trial, f64) {
        let (step, push) = (self.increment(direction, 0.0), dot(direction, &start.unbalance));
        let moved = start.increment.furthest().1;
        let longest = if moved > 0.0 { REACH * moved / step.furthest().1 } else { REACH };
        // Lengths, each with the share of the push that is left there.
        let (mut short, mut long) = ((0.0, 1.0), None);
        let mut length = longest.min(1.0);
        for tried in 1.. {
            let trial = self.try_increment(start.increment.plus(length, &step));
            let left = dot(direction, &trial.unbalance) / push;
            let at_the_limit = left > 0.0 && length >= longest;
            if left.abs() <= SLACK || trial.excess <= 1.0 || at_the_limit || tried == SEARCHES {
                return (trial, length);
            }
            if left > 0.0 {
                short = (length, left);
            } else {
                long = Some((length, if left.is_finite() { left } else { -1e3 }));
            }
            length = match long {
                None => longest.min(2.5 * length),
                Some(long) => short.0 + (long.0 - short.0) * (short.1 / (short.1 - long.1)).clamp(0.15, 0.7),
            };
        }
        unreachable!("the search ends by its count")
    }
}
