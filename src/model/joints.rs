//! The joints of a plan, and the faces that meshing has made of them.

use glam::DVec2;

use super::Model;
use crate::mesh::{Beyond, Bounds, Joint, JointSet, Segment, segment_tree};
use crate::scenario::{Plan, Problems, Strength};

/// Those that are not lines of an imported mesh.
pub fn drawn(plan: &Plan, offset: DVec2) -> impl Iterator<Item = (Joint, Strength)> {
    let singles = (plan.joints.iter().filter(|joint| joint.group.is_none())).map(move |joint| {
        (Joint::single(joint.from - offset, joint.to - offset, joint.region), joint.strength)
    });
    singles.chain(plan.joint_sets.iter().flat_map(move |&(set, strength, _)| {
        let bounds = plan.regions[set.region].shape.moved(-offset).bounds();
        let joints = JointSet { origin: set.origin - offset, ..set }.joints(bounds);
        joints.into_iter().map(move |joint| (joint, strength))
    }))
}

impl Model {
    /// Gives each face of a joint the strength of the joint that it lies closest along. Meshing
    /// may have moved it by part of an element.
    pub(super) fn tag_joints(&mut self, plan: &Plan, problems: &mut Problems) {
        let singles = plan.joints.iter().map(|joint| (joint.strength, joint.span));
        for (strength, span) in singles.chain(plan.joint_sets.iter().map(|set| (set.1, set.2))) {
            if !self.strengths.contains(&strength) {
                self.strengths.push(strength);
            }
            if self.strengths.len() > u16::MAX.into() {
                return problems.refuse(
                    span,
                    "the joints have over 65,000 different strengths",
                    "round them",
                );
            }
        }
        if self.strengths.len() == 1 {
            return;
        }
        let meshed =
            plan.joints.iter().filter_map(|joint| Some((&self.traces[joint.group?], joint.strength)));
        let mut lines: Vec<(Segment, Strength)> = meshed
            .flat_map(|(pieces, strength)| {
                pieces.iter().map(move |&[from, to]| (Segment { from, to }, strength))
            })
            .collect();
        lines.extend(
            drawn(plan, self.offset)
                .map(|(Joint { from, to, .. }, strength)| (Segment { from, to }, strength)),
        );
        let tree = segment_tree(lines.iter().map(|line| line.0));
        for face in self.edges() {
            if self.edge(face).beyond != Beyond::Joint {
                continue;
            }
            let [from, to] = self.ends(face).map(|node| self.nodes.origin[node as usize]);
            let misfit = |index: &usize| lines[*index].0.distance(from) + lines[*index].0.distance(to);
            let near = tree.nearest_neighbor_iter(from.midpoint(to).into()).take(8).map(|entry| entry.data);
            let best = near.min_by(|a, b| misfit(a).total_cmp(&misfit(b)).then(b.cmp(a)));
            let tag = best.and_then(|best| self.strengths.iter().position(|&known| known == lines[best].1));
            self.elements[face.element()].edges[face.corner()].tag = tag.unwrap_or(0) as u16;
        }
    }

    pub(super) fn check_joints(&self, plan: &Plan, problems: &mut Problems) {
        if plan.joints.is_empty() {
            return;
        }
        let faces = self.edges().filter(|&edge| self.edge(edge).beyond == Beyond::Joint);
        let tree = rstar::RTree::bulk_load(
            faces.map(|edge| self.nodes.origin[self.node(edge) as usize].to_array()).collect(),
        );
        for joint in &plan.joints {
            let reach = Bounds::around([joint.from, joint.to]).grown(0.1 * joint.from.distance(joint.to));
            if tree.locate_in_envelope(reach.moved(-self.offset).envelope()).next().is_none() {
                problems.refuse(
                    joint.span,
                    "this joint cuts nothing",
                    "put it inside a region that has a material",
                );
            }
        }
    }
}
