//! The motion of a dynamic relaxation, and its verdict. It has Nesterov's momentum, which is dropped when it runs uphill.

use serde::{Deserialize, Serialize};

use super::equations::dot;

/// The loads and the strengths change over this many iterations.
pub const RAMP: u64 = 16;
/// The model stands once its residual could move it by no more than this share of its strain, in the norm of energy.
pub const BALANCE: f64 = 1e-5;
/// So that a small failure cannot hide in a large model, the same holds of the part that moves, to this share...
const LOCAL_BALANCE: f64 = 1e-4;
/// ...unless all that is left is round-off.
const ROUND_OFF: f64 = 1e-10;
/// It fails once it has moved this many times as far as its strain, in the same norm, without halving its residual...
const RUNAWAY: f64 = 2.0;
/// ...or has not halved it in this many iterations.
const PATIENCE: u64 = 400;
/// A bolt may be 100,000 times softer than its rock. It gets this many times as long, and room to stretch.
const PATIENCE_WITH_BOLTS: u64 = 8;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename = "ImplicitRelaxation")]
pub struct Relaxation {
    /// What the strengths are divided by over the ramp, and the share of the loads that it makes.
    pub factor: f64,
    pub loads: f64,
    pub iterations: u64,
    /// By equation. The next iteration moves by the correction, and by the momentum's share of the velocity.
    pub correction: Vec<f64>,
    pub velocity: Vec<f64>,
    /// The iterations since the momentum was last dropped.
    run: u64,
    /// The elastic forces of the velocity, which give its norm.
    impulse: Vec<f64>,
    /// The unbalance that was last half the one before, its iteration, and the distance since.
    halved: (f64, u64, f64),
    /// The most that any node can have moved since then.
    pub travel: f64,
}

impl Relaxation {
    /// From rest, with so many equations.
    pub fn new(factor: f64, loads: f64, count: usize) -> Self {
        let [correction, velocity, impulse] = [(); 3].map(|()| vec![0.0; count]);
        Self { factor, loads, correction, velocity, impulse, ..Self::default() }
    }

    pub fn momentum(&self) -> f64 {
        self.run as f64 / (self.run as f64 + 3.0)
    }

    /// The share of the changes that the next iteration makes. They start and end gently.
    pub fn ramp_share(&self) -> f64 {
        let made = |iterations: u64| {
            let time = iterations.min(RAMP) as f64 / RAMP as f64;
            time * time * (3.0 - 2.0 * time)
        };
        made(self.iterations + 1) - made(self.iterations)
    }

    /// Takes in a residual and its elastic `correction`, and tells whether the model stands if that is known. `energy` is
    /// twice that of its strain, and `of_moving` gives the same for the part that a correction moves.
    pub fn steer(
        &mut self,
        (residual, correction): (&[f64], Vec<f64>),
        energy: f64,
        of_moving: impl FnOnce(&[f64]) -> f64,
        stretch: f64,
    ) -> Option<bool> {
        let is_uphill = dot(residual, &self.velocity) < 0.0;
        let kept = if is_uphill { 0.0 } else { self.momentum() };
        self.run = if is_uphill { 0 } else { self.run + 1 };
        self.velocity.iter_mut().zip(&correction).for_each(|(own, new)| *own = kept * *own + new);
        self.impulse.iter_mut().zip(residual).for_each(|(own, new)| *own = kept * *own + new);
        let norm = |forces: &[f64], motion: &[f64]| (dot(forces, motion).abs() / energy).sqrt();
        let (unbalance, speed) = (norm(residual, &correction), norm(&self.impulse, &self.velocity));
        let stands = unbalance <= ROUND_OFF
            || (unbalance <= BALANCE
                && dot(residual, &correction).abs()
                    <= LOCAL_BALANCE * LOCAL_BALANCE * of_moving(&correction));
        (self.correction, self.iterations) = (correction, self.iterations + 1);

        self.halved.2 += speed;
        if self.iterations <= RAMP || unbalance < 0.5 * self.halved.0 {
            (self.halved, self.travel) = ((unbalance, self.iterations, 0.0), 0.0);
        }
        let patience = if stretch > 0.0 { PATIENCE_WITH_BOLTS * PATIENCE } else { PATIENCE };
        let fails = !unbalance.is_finite()
            || (self.halved.2 > RUNAWAY && self.travel >= stretch)
            || self.iterations - self.halved.1 > patience;
        (self.iterations >= RAMP && (fails || stands)).then_some(!fails)
    }
}
