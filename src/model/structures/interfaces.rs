//! The integration points of interfaces. They lie at the nodes: between them, a stiff interface
//! would make its tractions oscillate.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::material::{InterfaceLaw, InterfaceState};
use crate::mesh::{EdgeId, Neighbour, lies_between};
use crate::model::ground::Ground;
use crate::scenario::{Plan, Problems};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct InterfacePoint {
    /// One on each side.
    pub corners: [EdgeId; 2],
    /// From the first side to the second.
    pub normal: DVec2,
    pub area: f64,
    pub law: InterfaceLaw,
    pub state: InterfaceState,
}

impl InterfacePoint {
    /// Whether both of its sides are there.
    pub fn is_active(&self, ground: &Ground) -> bool {
        self.corners.iter().all(|&corner| ground.is_present(corner))
    }
}

pub fn interface_points(ground: &Ground, plan: &Plan, problems: &mut Problems) -> Vec<InterfacePoint> {
    let (mut points, mut used) = (Vec::new(), vec![false; plan.interfaces.len()]);
    for face in ground.edges() {
        let Neighbour::Interface(twin) = ground.edge(face).neighbour else { continue };
        let regions = [face, twin].map(|edge| ground.elements[edge.element()].region as usize);
        let group = usize::from(ground.edge(face).tag).checked_sub(1);
        let found = plan.interfaces.iter().position(|interface| {
            interface.group == group && (group.is_some() || lies_between(&interface.sides, regions))
        });
        let Some(interface) = found.filter(|_| face < twin) else { continue };
        used[interface] = true;
        let spans = ground.face_areas(face, |node| ground.origin(node));
        for (corners, span) in [[face, twin.next()], [face.next(), twin]].into_iter().zip(spans) {
            let (normal, area, law) =
                (-span.perp().normalize_or_zero(), span.length(), plan.interfaces[interface].law);
            points.push(InterfacePoint { corners, normal, area, law, state: InterfaceState::default() });
        }
    }
    for (interface, _) in plan.interfaces.iter().zip(used).filter(|(_, used)| !used) {
        let cure = "name regions that share part of an outline, or a line inside one body";
        problems.refuse(interface.span, "the two sides of this interface do not meet", cure);
    }
    // At the end of an interface its sides may share a node, which cannot slip past itself.
    points.retain(|point| ground.node(point.corners[0]) != ground.node(point.corners[1]));
    points
}
