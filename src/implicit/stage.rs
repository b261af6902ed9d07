//! Begins a stage: what it changes becomes forces that are linear in one load factor.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::pacing::Course;
use super::system::Workspace;
use super::{Solver, structure};
use crate::model::Model;
use crate::scenario::{Problems, Stage};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Loading {
    /// The applied forces at a load factor of 0, and what they gain up to 1.
    start: Vec<DVec2>,
    pub change: Vec<DVec2>,
    /// The largest size that the loads and reactions have had.
    pub scale: f64,
    /// The unbalance that round-off leaves, per displacement.
    pub noise: f64,
    /// The model's size.
    pub extent: f64,
}

impl Loading {
    pub fn at(&self, factor: f64) -> impl Iterator<Item = DVec2> {
        self.start.iter().zip(&self.change).map(move |(start, change)| start + factor * change)
    }
}

impl Solver {
    /// Makes the stage's changes. It starts from the forces that hold the model as it is, so new
    /// weight, initial stress, and the forces of what leaves all come with the load factor.
    pub fn begin_stage(&mut self, model: &mut Model, stage: &Stage, is_first: bool) {
        model.exchange(&stage.deactivate, &model.arriving(stage, is_first), &mut self.account.ledger);
        // The rehearsal has already reported whatever could be wrong.
        model.load(stage, &mut Problems::default());
        self.restore(model);

        let Workspace { members, pattern, .. } = &*self.workspace;
        let (internal, _) = members.forces(model.nodes.mass.len(), |station| {
            members.stations[station].host.stress(structure(model))
        });
        // Supports keep their reactions; all else starts in balance.
        let unbalance = pattern.scatter(&pattern.gather(&model.nodes.force));
        for ((force, unbalance), &mass) in model.nodes.force.iter_mut().zip(unbalance).zip(&model.nodes.mass)
        {
            *force = if mass > 0.0 { *force - unbalance } else { DVec2::ZERO };
        }
        let start: Vec<DVec2> =
            internal.iter().zip(&model.nodes.force).map(|(internal, force)| internal + force).collect();
        let change = applied_forces(model).iter().zip(&start).map(|(end, start)| end - start).collect();

        let stiffest =
            model.materials.iter().map(|material| material.law.elastic().shear).fold(0.0, f64::max);
        let (noise, extent) = (1e-14 * stiffest * model.thickness, model.bounds().size().length());
        self.loading = Loading { start, change, scale: self.loading.scale, noise, extent };
        self.course = Course::new(stage.stepping.and_then(|stepping| stepping.steps), self.is_linear(model));
    }

    fn is_linear(&self, model: &Model) -> bool {
        let (mut active, Workspace { members, .. }) = (model.active_elements(), &*self.workspace);
        members.stations.iter().all(|station| matches!(station.host, super::members::Host::Cell { .. }))
            && active.all(|(_, element)| model.material(element).law.is_linear())
    }
}

/// Weight and loads, at the end of the stage.
fn applied_forces(model: &Model) -> Vec<DVec2> {
    let (structure, mut forces) = (structure(model), vec![DVec2::ZERO; model.nodes.mass.len()]);
    for cell in structure.cells.iter().filter(|cell| model.is_active(&model.elements[cell.first])) {
        let (weight, shape) =
            (model.material(&model.elements[cell.first]).density * model.gravity, structure.shape(cell));
        for (&point, volume) in cell.form.points().iter().zip(&cell.volumes) {
            let shares = cell.form.sample(&shape, point).values;
            cell.nodes
                .iter()
                .zip(shares)
                .for_each(|(&node, share)| forces[node as usize] += share * volume * weight);
        }
    }
    model.visit_loads(1.0, 0.0, |node, force| forces[node] += force);
    forces
}
