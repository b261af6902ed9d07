//! The points of interfaces. They lie at the nodes: between them, a stiff interface would make
//! its tractions oscillate.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::{Model, Structure};
use crate::material::{Grip, InterfaceLaw};
use crate::mesh::{Beyond, EdgeId, lies_between};
use crate::scenario::{Plan, Problems};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tie {
    /// One on each side.
    pub corners: [EdgeId; 2],
    /// From the first side to the second.
    pub normal: DVec2,
    pub area: f64,
    pub law: InterfaceLaw,
    pub grip: Grip,
}

impl Model {
    pub(super) fn tie(&self, structure: &Structure, plan: &Plan, problems: &mut Problems) -> Vec<Tie> {
        let (mut ties, mut used) = (Vec::new(), vec![false; plan.interfaces.len()]);
        for face in self.edges() {
            let Beyond::Interface(twin) = self.edge(face).beyond else { continue };
            let regions = [face, twin].map(|edge| self.elements[edge.element()].region as usize);
            let group = usize::from(self.edge(face).tag).checked_sub(1);
            let found = plan.interfaces.iter().position(|interface| {
                interface.group == group && (group.is_some() || lies_between(&interface.sides, regions))
            });
            let Some(interface) = found.filter(|_| face < twin) else { continue };
            used[interface] = true;
            for (corners, span) in [[face, twin.next()], [face.next(), twin]]
                .into_iter()
                .zip(self.face_areas(face, |node| structure.reference[node as usize]))
            {
                let (normal, area) = (-span.perp().normalize_or_zero(), span.length());
                ties.push(Tie {
                    corners,
                    normal,
                    area,
                    law: plan.interfaces[interface].law,
                    grip: Grip::default(),
                });
            }
        }
        for (interface, _) in plan.interfaces.iter().zip(used).filter(|(_, used)| !used) {
            problems.refuse(
                interface.span,
                "the two sides of this interface do not meet",
                "name regions that share part of an outline, or a line inside one body",
            );
        }
        // At the end of an interface its sides may share a node, which cannot slip past itself.
        ties.retain(|tie| self.node(tie.corners[0]) != self.node(tie.corners[1]));
        ties
    }

    /// Whether both of its sides are there.
    pub fn is_tied(&self, tie: &Tie) -> bool {
        tie.corners.iter().all(|&corner| self.is_present(corner))
    }

    /// The state that a tie arrives in: bearing the traction of the less pressed of its sides.
    pub(super) fn first_grip(&self, tie: &Tie) -> Grip {
        let [one, other] = tie.corners.map(|corner| {
            let traction = self.point_at(corner.element(), corner.weights()).stress.traction(tie.normal);
            DVec2::new(traction.dot(tie.normal.perp()), traction.dot(tie.normal))
        });
        tie.law.bearing(if one.y > other.y { one } else { other })
    }
}
