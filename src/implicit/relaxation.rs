//! Tells whether the model stands with its strengths reduced, by dynamic relaxation.
//!
//! The elastic stiffness serves as the mass, so every elastic mode has one frequency and one factorisation serves throughout.
//! Each iteration is committed, as in viscoplasticity.
//! There is no tangent to go singular and no step to cut, so the verdict turns on no setting of the stage.

use super::elements::Host;
use super::iteration::Increment;
use super::momentum::{BALANCE, RAMP, Relaxation};
use super::solver::Solver;
use crate::model::{Failure, Ground, MaterialState, Model};

/// The iterations in one step of the run.
const ROUND: u64 = 20;
/// A stiffness that changes with the state is factored again after this many.
const REFACTOR_EVERY: u64 = 5;

impl Solver {
    /// The strengths are to be divided by this `factor` once more, and the stage's changes completed.
    pub fn begin_trial(&mut self, model: &mut Model, factor: f64) {
        // Strength that is gained comes before the loads that need it.
        self.reduce_strength(model, factor.min(1.0));
        let (loads, count) = (1.0 - self.control.load_factor, self.workspace.dofs.count());
        self.relaxation = Some(Relaxation::new(factor.max(1.0), loads, count));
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
