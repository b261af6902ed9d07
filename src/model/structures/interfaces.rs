//! The integration points of interfaces. They lie at the nodes: between them, a stiff interface
//! would make its tractions oscillate.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::material::{InterfaceLaw, InterfaceState, Tensor};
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

    pub fn reduce_strength(&mut self, ground: &Ground, factor: f64) {
        if !ground.is_exempt(self.corners) {
            self.law = self.law.reduced(factor);
        }
    }

    /// It arrives bearing the traction of the less pressed of its sides. `stress` gives that at a corner.
    pub fn arrive(&mut self, stress: impl Fn(EdgeId) -> Tensor) {
        self.state = self.law.bearing(lesser_traction(self.corners.map(stress), self.normal));
    }
}

/// Along a face, then across it.
pub fn lesser_traction(stresses: [Tensor; 2], normal: DVec2) -> DVec2 {
    let [one, other] = stresses.map(|stress| {
        let traction = stress.traction(normal);
        DVec2::new(traction.dot(normal.perp()), traction.dot(normal))
    });
    if one.y > other.y { one } else { other }
}

/// At each end of two faces that lie against each other: a corner on each side, the first one's outward normal, and the tributary area.
pub fn ends_of(ground: &Ground, [face, twin]: [EdgeId; 2]) -> [([EdgeId; 2], DVec2, f64); 2] {
    let (corners, spans) =
        ([[face, twin.next()], [face.next(), twin]], ground.face_areas(face, |node| ground.origin(node)));
    [0, 1].map(|end| (corners[end], -spans[end].perp().normalize_or_zero(), spans[end].length()))
}

/// The two faces of the interface at these corners, and which end of the first they are at.
pub fn faces_and_end(ground: &Ground, [first, second]: [EdgeId; 2]) -> ([EdgeId; 2], usize) {
    if ground.edge(first).neighbour == Neighbour::Interface(second.previous()) {
        ([first, second.previous()], 0)
    } else {
        ([first.previous(), second], 1)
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
        for (corners, normal, area) in ends_of(ground, [face, twin]) {
            let law = plan.interfaces[interface].law;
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
