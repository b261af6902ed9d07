//! Tells whether the model stands with its strengths reduced, by dynamic relaxation.
//!
//! The elastic stiffness serves as the mass, so every elastic mode has one frequency and one factorisation serves throughout.
//! Each iteration is committed, as in viscoplasticity, and has Nesterov's momentum, which is dropped when it runs uphill.
//! There is no tangent to go singular and no step to cut, so the verdict turns on no setting of the stage.

use serde::{Deserialize, Serialize};

use super::elements::Host;
use super::equations::dot;
use super::iteration::Increment;
use super::solver::Solver;
use crate::model::{Failure, Ground, MaterialState, Model};

/// The loads and the strengths change over this many iterations.
const RAMP: u64 = 16;
/// The model stands once its residual could move it by no more than this share of its strain, in the norm of energy.
const BALANCE: f64 = 1e-5;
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
/// The iterations in one step of the run.
const ROUND: u64 = 20;
/// A stiffness that changes with the state is factored again after this many.
const REFACTOR_EVERY: u64 = 5;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename = "ImplicitRelaxation")]
pub struct Relaxation {
    /// What the strengths are divided by over the ramp, and the share of the loads that it makes.
    factor: f64,
    loads: f64,
    iterations: u64,
    /// By equation. The next iteration moves by the correction, and by the momentum's share of the velocity.
    correction: Vec<f64>,
    velocity: Vec<f64>,
    /// The iterations since the momentum was last dropped.
    run: u64,
    /// The elastic forces of the velocity, which give its norm.
    impulse: Vec<f64>,
    /// The unbalance that was last half the one before, its iteration, and the distance since.
    halved: (f64, u64, f64),
    /// The most that any node can have moved since then.
    travel: f64,
}

impl Relaxation {
    fn momentum(&self) -> f64 {
        self.run as f64 / (self.run as f64 + 3.0)
    }

    /// The share of the changes that the next iteration makes. They start and end gently.
    fn ramp_share(&self) -> f64 {
        let made = |iterations: u64| {
            let time = iterations.min(RAMP) as f64 / RAMP as f64;
            time * time * (3.0 - 2.0 * time)
        };
        made(self.iterations + 1) - made(self.iterations)
    }

    /// Takes in a residual and its elastic `correction`, and tells whether the model stands if that is known. `energy` is
    /// twice that of its strain, and `of_moving` gives the same for the part that a correction moves.
    fn steer(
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

impl Solver {
    /// The strengths are to be divided by this `factor` once more, and the stage's changes completed.
    pub fn begin_trial(&mut self, model: &mut Model, factor: f64) {
        // Strength that is gained comes before the loads that need it.
        self.reduce_strength(model, factor.min(1.0));
        let zeros = vec![0.0; self.workspace.dofs.count()];
        self.relaxation = Some(Relaxation {
            factor: factor.max(1.0),
            loads: 1.0 - self.control.load_factor,
            correction: zeros.clone(),
            velocity: zeros.clone(),
            impulse: zeros,
            ..Relaxation::default()
        });
    }

    pub fn reduce_strength(&mut self, model: &mut Model, factor: f64) {
        if factor != 1.0 {
            // An interface's stiffness goes with its strength, and so does the energy that it holds.
            let stored = self.structure.interface_energy(&model.ground);
            model.ground.reduce_strength(factor);
            self.structure.reduce_strength(&model.ground, factor);
            self.account.ledger.external += self.structure.interface_energy(&model.ground) - stored;
        }
    }

    /// Goes on with the trial for one step. Returns whether the model stands, once that is known.
    pub fn advance_trial(&mut self, model: &mut Model) -> Result<Option<bool>, Failure> {
        if self.control.predictor.displacement.is_empty() {
            self.predict_elastically(model, BALANCE)?;
        }
        let mut relaxation = self.relaxation.take().expect("a trial has begun");
        let (steps, varies) = (self.account.steps, self.has_varying_stiffness(model));
        let (mut verdict, mut energy, stretch) = (None, 0.0, self.structure.strands.longest_stretch());
        for round in 0..ROUND {
            let (share, is_ramping) = (relaxation.ramp_share(), relaxation.iterations < RAMP);
            self.reduce_strength(model, libm::pow(relaxation.factor, share));
            let loaded = self.control.predictor.scaled(share * relaxation.loads);
            let mut system = self.system(&model.ground, BALANCE);
            let momentum = relaxation.momentum();
            let free: Vec<f64> = relaxation
                .correction
                .iter()
                .zip(&relaxation.velocity)
                .map(|(own, velocity)| own + momentum * velocity)
                .collect();
            let increment: Increment = system.increment(&free, 0.0).plus(1.0, &loaded);
            let trial = system.respond(increment, false);
            if !trial.residual_ratio.is_finite() {
                verdict = Some(false);
                break;
            }
            relaxation.travel += trial.increment.furthest().1;
            // The work of the residual is what moves the model on, and is lost.
            let before = trial.increment.work(&self.workspace.dofs.free_part(&model.ground.nodes.force));
            self.commit(&mut model.ground, &trial);
            self.account.ledger.damping += before
                .midpoint(trial.increment.work(&self.workspace.dofs.free_part(&model.ground.nodes.force)));
            self.control.load_factor += loaded.load_factor;
            (self.control.iterations, self.loading.scale) = (self.control.iterations + 1, trial.scale);
            if round == 0 || is_ramping {
                energy = self.energy_of_loads(model);
            }

            let mut system = self.system(&model.ground, BALANCE);
            if !system.workspace.has_elastic_factors
                || (varies && (is_ramping || round % REFACTOR_EVERY == 0))
            {
                system.factor_elastically();
            }
            let correction = system.solve_elastically(&trial.residual);
            let of_moving = |correction: &[f64]| self.energy_of_moving(&model.ground, correction);
            verdict = correction.map_or(Some(false), |correction| {
                relaxation.steer((&trial.residual, correction), energy, of_moving, stretch)
            });
            if verdict.is_some() {
                break;
            }
        }
        (self.account.steps, self.control.steps) = (steps + 1, self.control.steps + 1);
        if relaxation.iterations >= RAMP {
            (self.control.load_factor, self.control.peak_factor) = (1.0, 1.0);
        }
        self.relaxation = verdict.is_none().then_some(relaxation);
        Ok(verdict)
    }

    /// Twice the energy of the model's strain, and never 0.
    fn energy_of_loads(&self, Model { ground, .. }: &Model) -> f64 {
        let stored = self.structure.strain_energy(ground) + self.structure.interface_energy(ground);
        2.0 * stored + ground.energy_of_strain(crate::ledger::LEAST_STRAIN)
    }

    /// Twice the cells' energy, each by the square of its share of the furthest movement in a `correction`.
    fn energy_of_moving(&self, ground: &Ground, correction: &[f64]) -> f64 {
        let moves = self.workspace.dofs.scatter_displacements(correction);
        let each = ground.active_cells().map(|(index, cell)| {
            let (law, state) = (ground.law(cell.first), &self.structure.cells[index]);
            let points = state.points.iter().zip(&state.volumes);
            let stored: f64 =
                points.map(|(point, volume)| volume * law.stored_energy(point, state.band)).sum();
            (stored, cell.nodes.iter().map(|&node| moves[node as usize].length_squared()).fold(0.0, f64::max))
        });
        let (sum, furthest) = each.fold((0.0, f64::MIN_POSITIVE), |(sum, furthest), (stored, moved)| {
            (sum + stored * moved, moved.max(furthest))
        });
        2.0 * sum / furthest
    }

    fn has_varying_stiffness(&self, Model { ground, .. }: &Model) -> bool {
        let is_interface = |host: Host| matches!(host, Host::Interface(_));
        self.workspace.elements.points.iter().any(|point| is_interface(point.host))
            || ground.materials.iter().any(|material| material.law.is_clay() || material.law.has_damage())
    }
}
