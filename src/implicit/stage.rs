//! Begins a stage: what it changes becomes forces that are linear in one load factor.

use glam::DVec2;

use super::elements::{Host, Structure};
use super::iteration::{Loading, Workspace};
use super::solver::Solver;
use super::step_control::StepControl;
use crate::model::{Ground, Model, staging};
use crate::scenario::{Problems, Stage};

/// Round-off in a product of stiffness and displacement, as a share of it.
const ROUND_OFF: f64 = 1e-14;

impl Solver {
    /// Makes the stage's changes. It starts from the forces that hold the model as it is, so new
    /// weight, initial stress, and the forces of what leaves all come with the load factor.
    pub fn begin_stage(&mut self, model: &mut Model, stage: &Stage, is_first: bool) {
        let arriving = staging::arriving(&model.ground, stage, is_first);
        staging::exchange_regions(
            model,
            &mut self.structure,
            [&stage.deactivate, &arriving],
            &mut self.account.ledger,
        );
        // The rehearsal has already reported whatever could be wrong.
        staging::apply_actions(model, stage, &mut Problems::default());
        self.restore(model);

        let (Workspace { elements, dofs, .. }, nodes) = (&*self.workspace, &mut model.ground.nodes);
        let (internal, _) =
            elements.forces(nodes.mass.len(), |point| elements.points[point].host.stress(&self.structure));
        // Supports keep their reactions; all else starts in balance.
        let residual = dofs.free_part(&nodes.force);
        for ((force, residual), &mass) in nodes.force.iter_mut().zip(residual).zip(&nodes.mass) {
            *force = if mass > 0.0 { *force - residual } else { DVec2::ZERO };
        }
        let start: Vec<DVec2> =
            internal.iter().zip(&nodes.force).map(|(internal, force)| internal + force).collect();
        let end = external_forces(model, &self.structure);
        let change = end.iter().zip(&start).map(|(end, start)| end - start).collect();

        let ground = &model.ground;
        let stiffest =
            ground.materials.iter().map(|material| material.law.elastic().shear).fold(0.0, f64::max);
        let (round_off, extent) =
            (ROUND_OFF * stiffest * ground.thickness, ground.nodes.bounds().size().length());
        self.loading = Loading { start, change, scale: self.loading.scale, round_off, extent };
        self.control =
            StepControl::new(stage.stepping.and_then(|stepping| stepping.steps), self.is_linear(ground));
    }

    fn is_linear(&self, ground: &Ground) -> bool {
        self.workspace.elements.points.iter().all(|point| matches!(point.host, Host::Cell { .. }))
            && ground.active_elements().all(|(_, element)| ground.material(element).law.is_linear())
    }
}

/// The consistent nodal forces of the weight and the loads, at the end of the stage.
fn external_forces(Model { ground, loads, .. }: &Model, structure: &Structure) -> Vec<DVec2> {
    let mut forces = vec![DVec2::ZERO; ground.nodes.mass.len()];
    for (index, cell) in ground.active_cells() {
        let (weight, shape) = (
            ground.material(&ground.elements[cell.first]).density * ground.gravity,
            ground.meshed_shape(cell),
        );
        for (&point, volume) in cell.form.points().iter().zip(&structure.cells[index].volumes) {
            let shares = cell.form.sample(&shape, point).values;
            cell.nodes
                .iter()
                .zip(shares)
                .for_each(|(&node, share)| forces[node as usize] += share * volume * weight);
        }
    }
    loads.visit(ground, 1.0, |node| ground.origin(node), |node, force| forces[node] += force);
    forces
}
