//! Begins a stage: what it changes becomes forces that are linear in one load factor.

use glam::DVec2;

use super::elements::{Host, Structure, mirror_bands};
use super::flow::{find_steady_flow, oedometer_moduli};
use super::iteration::{Loading, Workspace};
use super::solver::Solver;
use super::step_control::StepControl;
use super::time_steps::Consolidation;
use crate::model::structures::embed;
use crate::model::{Changes, Ground, MaterialState, Model, staging, water};
use crate::scenario::{Drainage, Part, Plan, Problems};

/// Round-off in a product of stiffness and displacement, as a share of it.
const ROUND_OFF: f64 = 1e-14;
/// A change of under this share of the loads is only the last stage's residual, and takes one step.
const NO_CHANGE: f64 = 1e-4;

impl Solver {
    /// Makes the stage's changes. It starts from the forces that hold the model as it is, so new
    /// weight, initial stress, and the forces of what leaves all come with the load factor.
    pub fn begin_stage(&mut self, model: &mut Model, plan: &Plan, index: usize) {
        let (stage, is_first) = (&plan.stages[index], index == 0);
        let free_water: Vec<f64> = model.ground.water.nodes.iter().map(|own| own.free_water()).collect();
        staging::change_water(model, plan, index, find_steady_flow);
        let arriving = staging::arriving(&model.ground, stage, is_first);
        staging::exchange_regions(
            model,
            &mut self.structure,
            [&stage.deactivate, &arriving],
            &mut self.account.ledger,
        );
        self.undo_hinges(model, plan, index);
        // The rehearsal has already reported whatever could be wrong.
        staging::apply_actions(model, stage, &mut Problems::default());
        self.exchange_structures(model, plan, index);
        mirror_bands(model, &mut self.structure);
        self.moduli = if stage.drainage.is_coupled() {
            oedometer_moduli(&model.ground, &self.structure)
        } else {
            Vec::new()
        };
        self.consolidation = match stage.drainage {
            Drainage::Consolidating { duration, ramp } => {
                Some(Consolidation::new(&model.ground, &self.moduli, duration, ramp))
            }
            _ => None,
        };
        self.restore(model);
        self.ramp_drains(&model.ground, &free_water);
        self.load_from_present_state(model, external_forces(model, &self.structure));
        self.control = match self.consolidation {
            // Its `steps` divide its time.
            Some(_) => StepControl::new(None, self.is_linear(&model.ground) || self.keeps_its_loads()),
            None => StepControl::new(
                stage.stepping.and_then(|stepping| stepping.steps),
                self.is_linear(&model.ground),
            ),
        };
    }

    fn keeps_its_loads(&self) -> bool {
        let squares =
            self.workspace.dofs.free_part(&self.loading.change).into_iter().map(DVec2::length_squared);
        squares.sum::<f64>().sqrt() <= NO_CHANGE * self.loading.scale
    }

    /// The two sides of a joint that ended on a dug region get nodes of their own.
    fn undo_hinges(&mut self, model: &mut Model, plan: &Plan, stage: usize) {
        if model.ground.is_format_1 {
            return;
        }
        let later = plan.stages[stage + 1..].iter().flat_map(|stage| &stage.activate);
        let (before, mut changes) = (self.structure.interface_energy(&model.ground), Changes::default());
        model.ground.undo_hinges(&later.copied().collect::<Vec<_>>(), &mut changes);
        model.follow(&changes);
        self.account.ledger.external += self.structure.interface_energy(&model.ground) - before;
    }

    /// Bars are embedded in the cells, and the other parts are strands.
    fn exchange_structures(&mut self, model: &Model, plan: &Plan, stage: usize) {
        let (ground, Structure { bars, strands, .. }) = (&model.ground, &mut self.structure);
        let parts = plan.parts_in(stage).filter(|part| !matches!(part, Part::Bar(_)));
        strands.begin_stage(model, (plan, stage), parts.collect(), &mut self.account.ledger);
        // Those of the first stage came with the solver.
        for (part, &arrives) in plan.stages[stage].parts.iter().filter(|_| stage > 0) {
            let Part::Bar(bar) = *part else { continue };
            for mut point in embed(ground, &plan.bars[bar], plan, &mut Problems::default()) {
                if arrives {
                    point.keep_to_active_side(ground);
                    bars.push(point);
                } else if let Some(gone) =
                    bars.iter().position(|own| own.is_like(&point)).map(|at| bars.remove(at))
                {
                    self.account.ledger.removed +=
                        if gone.is_active(ground) { gone.stored_energy() } else { 0.0 };
                }
            }
        }
    }

    /// Makes the loading go from the forces that hold the model as it is, to those at its `end`.
    pub(super) fn load_from_present_state(&mut self, model: &mut Model, mut end: Vec<DVec2>) {
        let (Workspace { elements, dofs, .. }, nodes) = (&*self.workspace, &mut model.ground.nodes);
        let (internal, _) = elements.forces(|point| elements.points[point].host.stress(&self.structure));
        // Supports keep their reactions; all else starts in balance.
        let residual = dofs.free_part(&nodes.force);
        for ((force, residual), &mass) in nodes.force.iter_mut().zip(residual).zip(&nodes.mass) {
            *force = if mass > 0.0 { *force - residual } else { DVec2::ZERO };
        }
        let start: Vec<DVec2> = internal
            .iter()
            .zip(nodes.force.iter().chain(std::iter::repeat(&DVec2::ZERO)))
            .map(|(internal, force)| internal + force)
            .collect();
        end.resize(start.len(), DVec2::ZERO);
        let change = end.iter().zip(&start).map(|(end, start)| end - start).collect();

        let ground = &model.ground;
        let stiffest =
            ground.materials.iter().map(|material| material.law.elastic().shear).fold(0.0, f64::max);
        let (round_off, extent) =
            (ROUND_OFF * stiffest * ground.thickness, ground.nodes.bounds().size().length());
        self.loading = Loading { start, change, scale: self.loading.scale, round_off, extent };
    }

    fn is_linear(&self, ground: &Ground) -> bool {
        self.workspace.elements.points.iter().all(|point| matches!(point.host, Host::Cell { .. }))
            && ground.active_elements().all(|(_, element)| ground.material(element).law.is_linear())
    }
}

/// The consistent nodal forces of the weight, the loads and the water, at the end of the stage.
pub(super) fn external_forces(
    Model { ground, loads, supports, .. }: &Model,
    structure: &Structure,
) -> Vec<DVec2> {
    let mut forces = water::forces(ground, supports);
    forces.resize(ground.nodes.mass.len(), DVec2::ZERO);
    for (index, cell) in ground.active_cells() {
        let (weight, shape) = (ground.cell_density(cell) * ground.gravity, ground.meshed_shape(cell));
        for (&point, volume) in cell.form.points().iter().zip(&structure.cells[index].volumes) {
            let shares = cell.form.sample(&shape, point).values;
            cell.nodes
                .iter()
                .zip(shares)
                .for_each(|(&node, share)| forces[node as usize] += share * volume * weight);
        }
    }
    structure.strands.visit_weights(ground, |node, weight| forces[node as usize] += weight);
    loads.visit(ground, 1.0, |node| ground.origin(node), |node, force| forces[node] += force);
    forces
}
