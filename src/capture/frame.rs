//! The nodes and cells of a frame.

use glam::{DVec2, Vec2};

use super::fields;
use crate::fracture::Fragments;
use crate::mesh::{Beyond, EdgeId, Form};
use crate::model::Model;
use crate::output::{Face, Frame};

/// The active elements as they now are, with their fields.
pub fn frame(model: &Model, time: f64, caption: String) -> Frame {
    let nodes = || (0..model.nodes.mass.len()).filter(|&node| model.nodes.mass[node] > 0.0);
    let mut numbers = vec![0; model.nodes.mass.len()];
    nodes().zip(0..).for_each(|(node, number): (_, i32)| numbers[node] = number);
    let (motion, labels) = (&model.nodes.motion, Fragments::of(model).labels);
    Frame {
        time,
        caption,
        points: nodes().map(|node| motion[node].position + model.offset).collect(),
        displacement: nodes().map(|node| motion[node].position - model.nodes.origin[node]).collect(),
        velocity: nodes().map(|node| motion[node].velocity.as_vec2()).collect(),
        fragment: active_cells(model).map(|first| labels[first] as i32).collect(),
        fields: fields::of(model, active_cells(model)),
        ..topology(
            model,
            || active_cells(model),
            |node| numbers[node as usize],
            |edge| model.is_exposed(edge),
        )
    }
}

/// Every region as meshed, active or not, with the model's own node numbers and no fields.
pub fn undeformed(model: &Model) -> Frame {
    let origins = &model.nodes.origin;
    Frame {
        points: origins.iter().map(|origin| origin + model.offset).collect(),
        displacement: vec![DVec2::ZERO; origins.len()],
        velocity: vec![Vec2::ZERO; origins.len()],
        fragment: model.leading_triangles().map(|_| 0).collect(),
        ..topology(model, || model.leading_triangles(), |node| node as i32, |edge| model.twin(edge).is_none())
    }
}

/// The first triangle of each active cell, in the order of a frame's cells.
pub fn active_cells(model: &Model) -> impl Iterator<Item = usize> {
    model.leading_triangles().filter(|&first| model.is_active(&model.elements[first]))
}

/// A frame with only its cells, each given by its first triangle. `number` renumbers the nodes.
fn topology<Cells: Iterator<Item = usize>>(
    model: &Model,
    cells: impl Fn() -> Cells,
    number: impl Fn(u32) -> i32,
    is_face: impl Fn(EdgeId) -> bool,
) -> Frame {
    Frame {
        forms: cells().map(|first| model.cell_over(first).map_or(Form::T3, |cell| cell.form)).collect(),
        connectivity: cells().flat_map(|first| cell_nodes(model, first)).map(|&node| number(node)).collect(),
        region: cells().map(|first| model.elements[first].region as i32).collect(),
        faces: cells().map(|first| face_bits(model, first, &is_face)).collect(),
        ..Frame::default()
    }
}

fn cell_nodes(model: &Model, first: usize) -> &[u32] {
    model.cell_over(first).map_or(&model.elements[first].nodes[..], |cell| &cell.nodes)
}

/// One cell's entry in [`Frame::faces`].
fn face_bits(model: &Model, first: usize, is_face: impl Fn(EdgeId) -> bool) -> u8 {
    let triangles = model.cell_over(first).map_or(first..first + 1, |cell| cell.triangles());
    let nodes = cell_nodes(model, first);
    let corners = if nodes.len().is_multiple_of(3) { &nodes[..3] } else { &nodes[..4] };
    let edges = (3 * triangles.start as u32..3 * triangles.end as u32).map(EdgeId);
    edges.filter(|&edge| is_face(edge)).fold(0, |bits, edge| {
        let face = match model.edge(edge).beyond {
            Beyond::Crack => Face::Crack,
            Beyond::Joint | Beyond::Interface(_) => Face::Joint,
            _ => Face::Outline,
        };
        let side = corners.iter().position(|&corner| corner == model.node(edge));
        side.map_or(bits, |side| bits | face.on_side(side))
    })
}
