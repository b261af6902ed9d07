//! The state of the simulated ground: nodes, elements, supports and loads.
//!
//! Coordinates here are local: [`Model::offset`] is added on the way out, so that a model drawn in
//! map coordinates loses no digits.

mod absorbers;
mod arrival;
mod bars;
mod build;
mod element;
mod energy;
mod failure;
mod joints;
mod loads;
mod places;
mod probes;
mod restraint;
mod scatter;
mod shear_check;
mod staging;
mod structure;
mod supports;
mod ties;
mod topology;
mod traces;

use std::collections::BTreeMap;

use glam::DVec2;
use serde::{Deserialize, Serialize};

pub use bars::BarPoint;
pub use element::Element;
pub use energy::{Account, Energy};
pub use failure::{Cause, Failure};
pub use loads::Loads;
pub use probes::Probes;
pub use shear_check::ShearCheck;
pub use structure::{Cell, Structure};
pub use supports::Supports;
pub use ties::Tie;
pub use topology::{Changes, Cut, Fan};

use crate::compute::lanes::Motion;
use crate::material::{Analysis, Axes, Band, Law, Material, MohrCoulombRankine};
use crate::mesh::{EdgeId, centroid, triangle_area};
use crate::scenario::{InitialStress, Strength};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Model {
    pub analysis: Analysis,
    /// 1 unless in plane stress. See [`Model::thickness_at`].
    pub thickness: f64,
    pub gravity: DVec2,
    pub offset: DVec2,
    pub materials: Vec<Material>,
    pub regions: Vec<Region>,
    /// Of faces, by the tags of their edges. The first is the usual one.
    pub strengths: Vec<Strength>,
    /// Of the pairs of bodies that have one of their own.
    pub contact_pairs: BTreeMap<[usize; 2], Strength>,
    /// The geostatic regions.
    ground: Vec<(usize, arrival::Ground)>,
    /// Where each group of an imported mesh lies, if it is of points or lines.
    traces: Vec<Vec<[DVec2; 2]>>,
    pub nodes: Nodes,
    pub elements: Vec<Element>,
    /// In implicit stages.
    pub structure: Option<Structure>,
    pub supports: Supports,
    pub loads: Loads,
    /// Of new cracks, as meshed.
    pub crack_length: f64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Region {
    /// Has no meaning for a hole, which has no elements and is never active.
    pub material: usize,
    pub body: usize,
    /// Whether its body moves as one, without turning.
    pub rigid: bool,
    pub active: bool,
    /// Higher for regions that became active later.
    pub arrival: u32,
    pub initial_stress: InitialStress,
}

/// A node is a fan of element corners that are bonded to each other. It splits when the fan does.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Nodes {
    pub motion: Vec<Motion>,
    /// Where each was meshed.
    pub origin: Vec<DVec2>,
    /// Lumped from active elements; 0 for a node that has none.
    pub mass: Vec<f64>,
    /// Every force but those of supports and drag.
    pub force: Vec<DVec2>,
}

impl Model {
    pub fn is_active(&self, element: &Element) -> bool {
        self.regions[element.region as usize].active
    }

    pub fn arrival(&self, element: &Element) -> u32 {
        self.regions[element.region as usize].arrival
    }

    pub fn active_elements(&self) -> impl Iterator<Item = (usize, &Element)> + Clone {
        self.elements.iter().enumerate().filter(|(_, element)| self.is_active(element))
    }

    pub fn material(&self, element: &Element) -> &Material {
        &self.materials[self.regions[element.region as usize].material]
    }

    /// The law of an element that can split, with the strengths that it has.
    pub fn rock(&self, element: &Element) -> Option<MohrCoulombRankine> {
        let Law::MohrCoulombRankine(law) = &self.material(element).law else { return None };
        Some(law.scaled(element.strength.into()))
    }

    pub fn band(&self, element: &Element) -> Band {
        Band { strength: element.strength.into(), ..self.material(element).law.band(element.area) }
    }

    pub fn is_rigid(&self, element: &Element) -> bool {
        self.regions[element.region as usize].rigid
    }

    /// The nodes of each rigid body, in rising order, with those of absent regions.
    pub fn rigid_bodies(&self) -> Vec<Vec<u32>> {
        let mut bodies: BTreeMap<usize, Vec<u32>> = BTreeMap::new();
        if self.regions.iter().any(|region| region.rigid) {
            for element in self.elements.iter().filter(|element| self.is_rigid(element)) {
                bodies.entry(self.regions[element.region as usize].body).or_default().extend(element.nodes);
            }
        }
        bodies.into_values().map(|nodes| crate::mesh::sorted(nodes.into_iter())).collect()
    }

    pub fn mass_of(&self, element: &Element) -> f64 {
        self.material(element).density * self.volume_of(element)
    }

    /// With any mass that was added.
    fn inertia_of(&self, element: &Element) -> f64 {
        self.mass_of(element) * f64::from(element.heaviness)
    }

    pub fn added_mass(&self) -> f64 {
        let heavy = self.active_elements().filter(|(_, element)| element.heaviness > 1.0);
        heavy.fold(0.0, |sum, (_, element)| sum + self.inertia_of(element) - self.mass_of(element))
    }

    /// As meshed.
    pub fn volume_of(&self, element: &Element) -> f64 {
        element.area * self.thickness_at(|| centroid(self.meshed_corners(element)))
    }

    /// In an axisymmetric model, the length of the ring through a point.
    pub fn thickness_at(&self, point: impl FnOnce() -> DVec2) -> f64 {
        if self.analysis == Analysis::Axisymmetric {
            std::f64::consts::TAU * point().x
        } else {
            self.thickness
        }
    }

    /// For each end of a face, the part of it that the node stands for: a vector along it, as long
    /// as that part's area. `at` gives a node's position, unless the stage is implicit.
    pub fn face_areas(&self, face: EdgeId, at: impl Fn(u32) -> DVec2) -> [DVec2; 2] {
        let ends = self.ends(face);
        let at =
            |node: u32| if self.structure.is_some() { self.nodes.origin[node as usize] } else { at(node) };
        let [from, to] = ends.map(at);
        match self.structure.as_ref().and_then(|structure| structure.spans(ends)) {
            // Simpson's rule is exact on a straight quadratic side.
            Some(spans) => [spans[0] * self.thickness_at(|| from), spans[1] * self.thickness_at(|| to)],
            None => {
                [1.0, 2.0].map(|thirds| 0.5 * (to - from) * self.thickness_at(|| from.lerp(to, thirds / 3.0)))
            }
        }
    }

    pub fn position(&self, node: u32) -> DVec2 {
        self.nodes.motion[node as usize].position
    }

    pub fn corners(&self, element: &Element) -> [DVec2; 3] {
        element.nodes.map(|node| self.position(node))
    }

    /// An element's unstrained shape.
    pub fn start(&self, element: &Element) -> [DVec2; 3] {
        element.start.as_deref().copied().unwrap_or_else(|| self.meshed_corners(element))
    }

    /// The gradients of the second and third corners' shape functions, when unstrained.
    pub fn gradients(&self, element: &Element) -> [DVec2; 2] {
        let [a, b, c] = self.start(element);
        let doubled_area = 2.0 * triangle_area([a, b, c]);
        [(a - c).perp() / doubled_area, (b - a).perp() / doubled_area]
    }

    pub fn meshed_corners(&self, element: &Element) -> [DVec2; 3] {
        element.nodes.map(|node| self.nodes.origin[node as usize])
    }

    pub fn node(&self, corner: EdgeId) -> u32 {
        self.elements[corner.element()].nodes[corner.corner()]
    }

    pub fn ends(&self, edge: EdgeId) -> [u32; 2] {
        [self.node(edge), self.node(edge.next())]
    }

    /// From the start of an edge to its end, as meshed.
    pub fn meshed_span(&self, edge: EdgeId) -> DVec2 {
        let [from, to] = self.ends(edge).map(|node| self.nodes.origin[node as usize]);
        to - from
    }

    /// The polar rotation that takes an element's own frame to x and y.
    fn turn(&self, element: &Element) -> Axes {
        let ([a, b, c], [second, third]) = (self.corners(element), self.gradients(element));
        let turn =
            DVec2::new(second.dot(b - a) + third.dot(c - a), second.perp_dot(b - a) + third.perp_dot(c - a));
        Axes(turn.rotate(turn).normalize_or(DVec2::X))
    }

    /// The mean of its corners' velocities, which is that of its centre of mass.
    pub fn velocity(&self, element: &Element) -> DVec2 {
        element.nodes.iter().map(|&node| self.nodes.motion[node as usize].velocity).sum::<DVec2>() / 3.0
    }

    /// With any that was added.
    pub fn mass(&self) -> f64 {
        self.nodes.mass.iter().fold(0.0, |sum, mass| sum + mass)
    }

    pub fn active_nodes(&self) -> usize {
        self.nodes.mass.iter().filter(|&&mass| mass > 0.0).count()
    }

    /// The box around the active nodes, where they now are.
    pub fn bounds(&self) -> crate::mesh::Bounds {
        let active = self.nodes.motion.iter().zip(&self.nodes.mass).filter(|(_, mass)| **mass > 0.0);
        crate::mesh::Bounds::around(active.map(|(motion, _)| motion.position))
    }

    pub fn lump_masses(&mut self) {
        let mut masses = vec![0.0; self.nodes.motion.len()];
        for (_, element) in self.active_elements() {
            element.nodes.iter().for_each(|&node| masses[node as usize] += self.inertia_of(element) / 3.0);
        }
        self.nodes.mass = masses;
    }
}
