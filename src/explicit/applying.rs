//! The passes over the loads and the structures, in each step.

use super::integration::{Applied, Step};
use super::solver::Solver;
use crate::compute::team;
use crate::model::Model;

/// So many loaded faces or nodes are worth handing to a thread.
const TARGETS_PER_PIECE: usize = 256;

impl Solver {
    /// Finds the forces of the loads, and of what acts on the nodes as they do.
    pub(super) fn update_applied_forces(&mut self, model: &mut Model, step: Step) {
        self.update_loads(model, step);
        let work = self.structures.update_forces(&model.ground, step.duration, &mut self.boundary.found);
        self.ledger = work.added_to(self.ledger);
        self.settling.advance(step.duration);
    }

    pub(super) fn applied(&self) -> Applied<'_> {
        Applied { found: &self.boundary.found, water: &self.water, settling: &self.settling }
    }

    /// Books the loads' work by the midpoint rule, and finds their forces at the end of the step. Those act for half
    /// a step each way, so a table gives its mean over that time.
    fn update_loads(&mut self, Model { ground, loads, supports, .. }: &mut Model, step: Step) {
        let (ground, motion) = (&*ground, &ground.nodes.motion);
        let ago = |time: f64| {
            move |node: u32| motion[node as usize].position - time * motion[node as usize].velocity
        };
        let (end, half) = (step.start + step.duration, 0.5 * step.duration);
        let (of_work, of_force) = if ground.is_format_1 {
            ([step.start + half; 2], [end; 2])
        } else {
            ([(step.start - half).max(0.0), end + 0.5 * step.next], [end - half, end + 0.5 * step.next])
        };
        let (count, midway) = (loads.target_count(), 0.5 * (step.progress[0] + step.progress[1]));
        loads.set_clock(of_work);
        let power = team::sum_over(count, TARGETS_PER_PIECE, |targets| {
            let mut power = 0.0;
            loads.visit_some(targets, ground, midway, ago(half), |node, force| {
                power += force.dot(motion[node].velocity)
            });
            power
        });
        self.ledger.external += power * step.duration;

        loads.set_clock(of_force);
        let pieces = (0..count).step_by(TARGETS_PER_PIECE).map(|first| first..first + TARGETS_PER_PIECE);
        self.boundary.found.loads.find(pieces, |targets, buffer| {
            loads.visit_some(targets, ground, step.progress[1], ago(0.0), |node, force| {
                buffer.add(node as u32, force)
            });
        });
        loads.set_clock([end; 2]);
        if !ground.is_format_1 {
            supports.set_clock(end, [step.duration, step.next]);
        }
    }
}
