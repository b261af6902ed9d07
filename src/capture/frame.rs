//! The nodes and cells of a frame.

use glam::{DVec2, Vec2};

use super::{fields, structures};
use crate::mesh::{EdgeId, Neighbour};
use crate::model::{Cell, FaceWear, Fragments, Ground, Solution};
use crate::output::{Face, Frame};
use crate::scenario::Plan;

/// The active elements as they now are, with their fields.
pub fn frame(
    solution: Solution,
    plan: &Plan,
    wear: Option<Vec<FaceWear>>,
    time: f64,
    caption: String,
) -> Frame {
    let ground = &solution.model.ground;
    let cells = ground.active_cells().map(|(_, cell)| cell);
    let mut active = ground.nodes.in_order_of_birth();
    active.retain(|&node| ground.nodes.mass[node] > 0.0);
    let nodes = || active.iter().copied();
    let mut numbers = vec![0; ground.nodes.mass.len()];
    nodes().zip(0..).for_each(|(node, number): (_, i32)| numbers[node] = number);
    let (motion, labels) = (&ground.nodes.motion, Fragments::of(ground).labels);
    Frame {
        time,
        caption,
        points: nodes().map(|node| motion[node].position + ground.offset).collect(),
        displacement: nodes().map(|node| motion[node].position - ground.nodes.origin[node]).collect(),
        velocity: nodes().map(|node| motion[node].velocity.as_vec2()).collect(),
        fragment: cells.clone().map(|cell| labels[cell.first] as i32).collect(),
        lines: structures::lines(solution, plan),
        fields: fields::of(solution)
            .into_iter()
            .chain(plan.has_water().then(|| fields::of_water(ground)).into_iter().flatten())
            .chain(wear.into_iter().flat_map(|wear| fields::of_faces(ground, &wear)))
            .collect(),
        ..topology(ground, cells, |node| numbers[node as usize], |edge| ground.is_exposed(edge))
    }
}

/// Every region as meshed, active or not, with the model's own node numbers and no fields.
pub fn undeformed(ground: &Ground) -> Frame {
    let origins = &ground.nodes.origin;
    Frame {
        points: origins.iter().map(|origin| origin + ground.offset).collect(),
        displacement: vec![DVec2::ZERO; origins.len()],
        velocity: vec![Vec2::ZERO; origins.len()],
        fragment: ground.all_cells().map(|_| 0).collect(),
        ..topology(ground, ground.all_cells(), |node| node as i32, |edge| ground.twin(edge).is_none())
    }
}

/// A frame with only its cells. `number` renumbers the nodes.
fn topology<'a>(
    ground: &Ground,
    cells: impl Iterator<Item = Cell<'a>> + Clone,
    number: impl Fn(u32) -> i32,
    is_face: impl Fn(EdgeId) -> bool,
) -> Frame {
    Frame {
        forms: cells.clone().map(|cell| cell.form).collect(),
        connectivity: cells.clone().flat_map(|cell| cell.nodes).map(|&node| number(node)).collect(),
        region: cells.clone().map(|cell| ground.elements[cell.first].region as i32).collect(),
        faces: cells.map(|cell| face_bits(ground, cell, &is_face)).collect(),
        ..Frame::default()
    }
}

/// One cell's entry in [`Frame::faces`].
fn face_bits(ground: &Ground, cell: Cell, is_face: impl Fn(EdgeId) -> bool) -> u8 {
    let (triangles, corners) =
        (cell.triangles(), &cell.nodes[..if cell.form.is_quadrilateral() { 4 } else { 3 }]);
    let edges = (3 * triangles.start as u32..3 * triangles.end as u32).map(EdgeId);
    edges.filter(|&edge| is_face(edge)).fold(0, |bits, edge| {
        let face = match ground.edge(edge).neighbour {
            Neighbour::Crack => Face::Crack,
            Neighbour::Joint | Neighbour::Interface(_) => Face::Joint,
            Neighbour::Cohesive(_) => Face::Bonded,
            _ => Face::Outline,
        };
        let side = corners.iter().position(|&corner| corner == ground.node(edge));
        side.map_or(bits, |side| bits | face.on_side(side))
    })
}
