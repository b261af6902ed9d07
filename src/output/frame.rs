//! The active elements at one moment, apart from the model: what a frame's file holds.

use glam::{DVec2, Vec2};

use super::fields::{self, Field};
use super::picture::scale::quantiles;
use crate::fracture::Fragments;
use crate::mesh::{Beyond, Bounds, EdgeId, Form, triangle_area};
use crate::model::Model;

pub struct Frame {
    pub time: f64,
    /// Its stage, and its time or load factor, in words.
    pub caption: String,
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

/// One of those that cover a cell.
#[derive(Clone, Copy)]
pub struct Triangle {
    pub cell: usize,
    pub nodes: [usize; 3],
    /// As [`Frame::faces`].
    pub faces: u8,
}

impl Triangle {
    pub fn sides(self, face: Face) -> impl Iterator<Item = [usize; 2]> {
        let sides = (0..3).filter(move |side| self.faces >> (2 * side) & 3 == face as u8);
        sides.map(move |side| [self.nodes[side], self.nodes[(side + 1) % 3]])
    }
}

impl Frame {
    pub fn of(model: &Model, time: f64, caption: String) -> Self {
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
            caption,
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

    pub fn field(&self, name: &str) -> Option<&[f32]> {
        self.fields.iter().find(|field| field.name == name).map(|field| &field.values[..])
    }

    pub fn triangles(&self) -> impl Iterator<Item = Triangle> + Clone {
        let starts =
            self.forms.iter().scan(0, |end, form| Some(std::mem::replace(end, *end + form.nodes().len())));
        self.forms.iter().zip(starts).enumerate().flat_map(move |(cell, (form, start))| {
            let corners = if form.is_quadrilateral() { 4 } else { 3 };
            // A side runs from its corner, through any middle node, to the next corner.
            let face = move |from: usize, to: usize| {
                let side = from % corners;
                let is_along = to == (side + 1) % corners || to == corners + side;
                if is_along { self.faces[cell] >> (2 * side) & 3 } else { 0 }
            };
            form.triangles().iter().map(move |&[a, b, c]| Triangle {
                cell,
                nodes: [a, b, c].map(|node| self.connectivity[start + node] as usize),
                faces: face(a, b) | face(b, c) << 2 | face(c, a) << 4,
            })
        })
    }

    /// Where a node is if displacements are `magnify` times their size: with 0, as meshed.
    pub fn place(&self, node: usize, magnify: f64) -> DVec2 {
        self.points[node] + (magnify - 1.0) * self.displacement[node]
    }

    pub fn meshed_bounds(&self) -> Bounds {
        Bounds::around((0..self.points.len()).map(|node| self.place(node, 0.0)))
    }

    pub fn meshed_area(&self, triangle: Triangle) -> f64 {
        triangle_area(triangle.nodes.map(|node| self.place(node, 0.0)))
    }

    /// The model, less the few pieces that have been thrown far.
    pub fn view(&self, magnify: f64) -> Bounds {
        let places = || {
            (0..self.points.len())
                .step_by(1 + self.points.len() / 20_000)
                .map(|node| self.place(node, magnify))
        };
        let [x, y] = [0, 1].map(|axis| quantiles(places().map(|place| place[axis]).collect(), 0.002));
        let meshed = self.meshed_bounds();
        let reach = meshed.grown(3.0 * meshed.size().max_element());
        meshed.union(Bounds {
            min: DVec2::new(x.0, y.0).max(reach.min),
            max: DVec2::new(x.1, y.1).min(reach.max),
        })
    }

    /// The direction of each cell's smeared crack, if it has one that will never have faces.
    pub fn hatching(&self) -> Option<impl Fn(usize) -> Option<DVec2>> {
        let (widths, normals) = self.field("crack_width").zip(self.field("crack_normal"))?;
        self.field("failure_factor").is_none().then_some(move |cell: usize| {
            (widths[cell] > 0.0).then(|| Vec2::from_slice(&normals[3 * cell..]).as_dvec2().perp())
        })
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
