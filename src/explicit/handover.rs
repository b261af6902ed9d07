//! Takes a model over from an implicit stage, and hands it to one.

use glam::DVec2;

use super::contact::joints;
use super::integration::Settling;
use super::solver::Solver;
use super::structures::Structures;
use super::time_step::StableStep;
use super::triangles::Triangles;
use crate::model::structures::{Handover, JointPoint};
use crate::model::{Ground, Model, water};
use crate::scenario::{ContactLaw, Stage};

impl Solver {
    /// The points of the joints for an implicit first stage, with the stiffness that they would have in this solver.
    pub fn unstressed_joints(ground: &Ground, law: ContactLaw) -> Vec<JointPoint> {
        if ground.joint_faces().is_empty() {
            return Vec::new();
        }
        let triangles = Triangles::unstressed(ground);
        joints::unstressed(ground, &triangles, law, StableStep::of(ground, &triangles, law).step)
    }

    /// Before the changes of its first `stage`.
    pub fn take_over(model: &mut Model, handover: Handover, law: ContactLaw, stage: &Stage) -> Self {
        let (Handover { triangles, interfaces, joints, strands, account }, ground) =
            (handover, &mut model.ground);
        let structures = Structures::new(ground, strands, interfaces);
        let mut solver = Self::with(ground, (Triangles::of(triangles.into_iter()), structures), law, account);
        solver.clock.gravity_datum = ground.nodes.work_of(ground.gravity);
        if ground.is_format_1 {
            return solver;
        }
        let mut before = ground.nodes.force.clone();
        solver.follow_regions(model, |_| true).share_out(&model.ground, &mut before);
        solver.water = water::forces(&model.ground, &model.supports);
        solver.boundary.lay_out(model);
        joints::take_wear(&mut solver.contact.facets, &joints);
        joints::take_preload(&mut solver.contact.facets, &model.ground, &joints);
        solver.search_for_contact(&mut model.ground);
        joints::take_tractions(&mut solver.contact.zones, &solver.contact.facets, &joints);
        solver.find_forces(model, 1.0, 0.0);
        // A stage that runs until equilibrium cancels the difference by itself.
        let nodes = &mut model.ground.nodes;
        if stage.time_control.duration.is_some() {
            let each = before.iter().zip(&nodes.force).zip(&solver.boundary.inverse_mass);
            let forces: Vec<DVec2> = each
                .map(|((before, after), free)| {
                    DVec2::select(free.cmpgt(DVec2::ZERO), before - after, DVec2::ZERO)
                })
                .collect();
            before = nodes.force.iter().zip(&forces).map(|(after, settling)| after + settling).collect();
            solver.settling = Settling::new(&model.ground, forces);
        }
        model.ground.nodes.force = before;
        solver
    }

    pub fn hand_over(&self, ground: &Ground) -> Handover {
        let mut joints = joints::unstressed(ground, &self.triangles, self.contact.law, self.stable.step);
        joints::read(&self.contact.zones, &self.contact.facets, ground, &mut joints);
        Handover {
            triangles: (0..ground.elements.len()).map(|triangle| self.triangles.point(triangle)).collect(),
            interfaces: self.structures.interfaces.points().cloned().collect(),
            joints,
            strands: self.structures.strands.clone(),
            account: self.account(ground),
        }
    }
}
