//! The active elements at one moment, apart from the model: what a frame's file holds.

use glam::{DVec2, Vec2};

use super::fields::{self, Field};
use crate::fracture::Fragments;
use crate::mesh::{Beyond, EdgeId, Form};
use crate::model::Model;

pub struct Frame {
    pub time: f64,
    /// Where the nodes are, in the user's coordinates.
    pub points: Vec<DVec2>,
    pub displacement: Vec<DVec2>,
    pub velocity: Vec<Vec2>,
    pub forms: Vec<Form>,
    /// The nodes of one cell after another.
    pub connectivity: Vec<i32>,
    pub region: Vec<i32>,
    pub fragment: Vec<i32>,
    /// Two bits for each side of a cell, from its first corner on: a [`Face`].
    pub faces: Vec<u8>,
    pub fields: Vec<Field>,
}

/// 0 stands for a side that is bonded.
#[derive(Clone, Copy, PartialEq)]
pub enum Face {
    Outline = 1,
    /// Or an interface.
    Joint,
    Crack,
}

impl Frame {
    pub fn of(model: &Model, time: f64) -> Self {
        let nodes = || (0..model.nodes.mass.len()).filter(|&node| model.nodes.mass[node] > 0.0);
        let mut numbers = vec![0; model.nodes.mass.len()];
        nodes().zip(0..).for_each(|(node, number): (_, i32)| numbers[node] = number);
        let elements = || model.leading_triangles().filter(|&first| model.is_active(&model.elements[first]));
        let own_nodes = |first: usize| {
            model.cell_over(first).map_or(&model.elements[first].nodes[..], |cell| &cell.nodes)
        };
        let (motion, labels) = (&model.nodes.motion, Fragments::of(model).labels);
        Self {
            time,
            points: nodes().map(|node| motion[node].position + model.offset).collect(),
            displacement: nodes().map(|node| motion[node].position - model.nodes.origin[node]).collect(),
            velocity: nodes().map(|node| motion[node].velocity.as_vec2()).collect(),
            forms: elements()
                .map(|first| model.cell_over(first).map_or(Form::T3, |cell| cell.form))
                .collect(),
            connectivity: elements().flat_map(own_nodes).map(|&node| numbers[node as usize]).collect(),
            region: elements().map(|first| model.elements[first].region as i32).collect(),
            fragment: elements().map(|first| labels[first] as i32).collect(),
            faces: elements().map(|first| faces(model, first, own_nodes(first))).collect(),
            fields: fields::of(model, elements()),
        }
    }
}

fn faces(model: &Model, first: usize, nodes: &[u32]) -> u8 {
    let triangles = model.cell_over(first).map_or(first..first + 1, |cell| cell.triangles());
    let corners = if nodes.len().is_multiple_of(3) { &nodes[..3] } else { &nodes[..4] };
    let edges = (3 * triangles.start as u32..3 * triangles.end as u32).map(EdgeId);
    edges.filter(|&edge| model.is_exposed(edge)).fold(0, |bits, edge| {
        let face = match model.edge(edge).beyond {
            Beyond::Crack => Face::Crack,
            Beyond::Joint | Beyond::Interface(_) => Face::Joint,
            _ => Face::Outline,
        };
        let side = corners.iter().position(|&corner| corner == model.node(edge));
        side.map_or(bits, |side| bits | (face as u8) << (2 * side))
    })
}
