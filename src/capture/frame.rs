//! The nodes and cells of a frame.

use glam::{DVec2, Vec2};

use super::{fields, structures};
use crate::compute::{short_lived, team};
use crate::mesh::{EdgeId, Neighbour};
use crate::model::{Cell, FaceWear, Fragments, Ground, Nodes, Solution};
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
    let (cells, Nodes { motion, origin, mass, .. }) = (ground.active_cell_numbers(), &ground.nodes);
    let (mut nodes, mut numbers) = (ground.nodes.in_order_of_birth(), vec![0; mass.len()]);
    nodes.retain(|&node| mass[node] > 0.0);
    nodes.iter().zip(0..).for_each(|(&node, number): (_, i32)| numbers[node] = number);
    let labels = Fragments::labels(ground).0;
    let mesh = Frame {
        points: team::collect(&nodes, |&node| motion[node].position + ground.offset),
        displacement: team::collect(&nodes, |&node| motion[node].position - origin[node]),
        velocity: team::collect(&nodes, |&node| motion[node].velocity.as_vec2()),
        fragment: team::collect(&cells, |&cell| labels[ground.cell(cell as usize).first] as i32),
        ..topology(ground, &cells, &|node| numbers[node as usize], &|edge| ground.is_exposed(edge))
    };
    drop((nodes, numbers, labels));
    let fields = (fields::of(solution, &cells).into_iter())
        .chain(plan.has_water().then(|| fields::of_water(ground)).into_iter().flatten())
        .chain(wear.into_iter().flat_map(|wear| fields::of_faces(ground, &wear)));
    Frame { time, caption, lines: structures::lines(solution, plan), fields: fields.collect(), ..mesh }
}

/// Every region as meshed, active or not, with the model's own node numbers and no fields.
pub fn undeformed(ground: &Ground) -> Frame {
    let (origins, cells): (_, Vec<u32>) =
        (&ground.nodes.origin, (0..).take(ground.all_cells().count()).collect());
    Frame {
        points: origins.iter().map(|origin| origin + ground.offset).collect(),
        displacement: vec![DVec2::ZERO; origins.len()],
        velocity: vec![Vec2::ZERO; origins.len()],
        fragment: vec![0; cells.len()],
        ..topology(ground, &cells, &|node| node as i32, &|edge| ground.twin(edge).is_none())
    }
}

/// A frame with only its cells. `number` renumbers the nodes.
fn topology(
    ground: &Ground,
    cells: &[u32],
    number: &(dyn Fn(u32) -> i32 + Sync),
    is_face: &(dyn Fn(EdgeId) -> bool + Sync),
) -> Frame {
    let cell = |&index: &u32| ground.cell(index as usize);
    let connectivity = team::map(cells.chunks(team::LIGHT_ITEMS), |cells| {
        cells.iter().flat_map(|own| cell(own).nodes).map(|&node| number(node)).collect::<Vec<_>>()
    });
    Frame {
        connectivity: short_lived::concat(connectivity),
        forms: team::collect(cells, |own| cell(own).form),
        region: team::collect(cells, |own| ground.elements[cell(own).first].region as i32),
        faces: team::collect(cells, |own| face_bits(ground, cell(own), is_face)),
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
