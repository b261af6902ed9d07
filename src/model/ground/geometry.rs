//! The ground, and the shapes, sizes and masses of its parts.

use std::collections::BTreeMap;

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::cells::{Cell, Cells};
use super::element::Element;
use super::nodal_water::PoreWater;
use super::nodes::Nodes;
use super::regions::{Outline, Region};
use crate::compute::team;
use crate::material::FaceLaw;
use crate::material::{Analysis, Axes, Band, Law, Material, MohrCoulombRankine};
use crate::mesh::{Bounds, Each, EdgeId, centroid, sorted, triangle_area};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Ground {
    pub analysis: Analysis,
    /// 1 unless in plane stress. See [`Ground::thickness_at`].
    pub thickness: f64,
    pub gravity: DVec2,
    pub offset: DVec2,
    pub materials: Vec<Material>,
    pub regions: Vec<Region>,
    /// The laws of faces, by the tags of their edges. The first is that of `[contact]`.
    pub face_laws: Vec<FaceLaw>,
    /// The strengths between pairs of bodies that have one of their own.
    pub contact_pairs: BTreeMap<[usize; 2], FaceLaw>,
    /// The regions whose initial stress comes from their weight.
    pub geostatic: Vec<(usize, Outline)>,
    /// Where each group of an imported mesh lies, if it is of points or lines.
    pub traces: Vec<Vec<[DVec2; 2]>>,
    /// The regions that the file gives each of them to. Others only touch it.
    #[serde(default)]
    pub trace_regions: Vec<Vec<usize>>,
    pub nodes: Nodes,
    pub elements: Vec<Element>,
    #[serde(default)]
    pub cells: Cells,
    /// The length of new cracks, as meshed.
    pub crack_length: f64,
    /// The run began in format 1, and ends as it would have: tables are read at instants, and shares go by true mass.
    #[serde(default = "Ground::was_stored_in_format_1")]
    pub is_format_1: bool,
    #[serde(default)]
    pub water: PoreWater,
}

impl Ground {
    fn was_stored_in_format_1() -> bool {
        true
    }

    /// The mass by which an element shares in a force or a mean velocity.
    pub fn inertia_of(&self, element: &Element) -> f64 {
        if self.is_format_1 { self.mass_of(element) } else { self.scaled_mass_of(element) }
    }

    pub fn region(&self, element: &Element) -> &Region {
        &self.regions[element.region as usize]
    }

    pub fn is_active(&self, element: &Element) -> bool {
        self.region(element).active && !element.is_drawn
    }

    pub fn active_elements(&self) -> impl Iterator<Item = (usize, &Element)> + Clone {
        self.elements.iter().enumerate().filter(|(_, element)| self.is_active(element))
    }

    pub fn active_element_numbers(&self) -> Vec<u32> {
        team::filter(self.elements.len(), |index| self.is_active(&self.elements[index]))
    }

    pub fn material(&self, element: &Element) -> &Material {
        &self.materials[self.region(element).material]
    }

    pub fn law(&self, triangle: usize) -> &Law {
        &self.material(&self.elements[triangle]).law
    }

    pub fn splits_in_bands(&self) -> bool {
        self.materials.iter().any(|material| material.law.splits() && !material.law.splits_cohesively())
    }

    /// The law of an element that can split, with the strengths that it has.
    pub fn rock(&self, element: &Element) -> Option<MohrCoulombRankine> {
        let Law::MohrCoulombRankine(law) = &self.material(element).law else { return None };
        Some(law.scaled(element.strength_factor.into()))
    }

    /// The crack band of a triangle in an explicit stage.
    pub fn band(&self, element: &Element) -> Band {
        let law = &self.material(element).law;
        Band {
            strength: element.strength_factor.into(),
            has_faces: law.splits_cohesively(),
            depth: law.depth_at(|| centroid(self.meshed_corners(element)).y + self.offset.y),
            ..law.band(element.area)
        }
    }

    /// The nodes of each rigid body, in rising order, with those of absent regions.
    pub fn rigid_bodies(&self) -> Vec<Vec<u32>> {
        let mut bodies: BTreeMap<usize, Vec<u32>> = BTreeMap::new();
        if self.regions.iter().any(|region| region.rigid) {
            for element in self.elements.iter().filter(|element| self.region(element).rigid) {
                bodies.entry(self.region(element).body).or_default().extend(element.nodes);
            }
        }
        bodies.into_values().map(|nodes| sorted(nodes.into_iter())).collect()
    }

    pub fn mass_of(&self, element: &Element) -> f64 {
        self.material(element).density_at(element.saturation.into()) * self.volume_of(element)
    }

    pub(super) fn scaled_mass_of(&self, element: &Element) -> f64 {
        self.mass_of(element) * f64::from(element.mass_scale)
    }

    /// The mass that scaling has added to the active elements.
    pub fn added_mass(&self) -> f64 {
        let scaled = self.active_elements().filter(|(_, element)| element.mass_scale > 1.0);
        scaled.fold(0.0, |sum, (_, element)| sum + self.scaled_mass_of(element) - self.mass_of(element))
    }

    pub fn lump_masses(&mut self) {
        let mut masses = vec![0.0; self.nodes.motion.len()];
        for (_, element) in self.active_elements() {
            let third = self.scaled_mass_of(element) / 3.0;
            element.nodes.iter().for_each(|&node| masses[node as usize] += third);
        }
        self.nodes.mass = masses;
    }

    /// The volume as meshed.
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

    /// The tributary area at each end of a face, as a vector along the face. `at` gives a node's position.
    pub fn face_areas(&self, face: EdgeId, at: impl Fn(u32) -> DVec2) -> [DVec2; 2] {
        let ends = self.ends(face);
        let [from, to] = ends.map(at);
        match self.cells.tributary_spans(ends, &self.nodes.origin) {
            Some(spans) => [spans[0] * self.thickness_at(|| from), spans[1] * self.thickness_at(|| to)],
            None => {
                [1.0, 2.0].map(|thirds| 0.5 * (to - from) * self.thickness_at(|| from.lerp(to, thirds / 3.0)))
            }
        }
    }

    /// The tributary area at each end of a face, as meshed.
    pub fn meshed_areas(&self, face: EdgeId) -> [f64; 2] {
        self.face_areas(face, |node| self.origin(node)).map(DVec2::length)
    }

    pub fn position(&self, node: u32) -> DVec2 {
        self.nodes.motion[node as usize].position
    }

    pub fn origin(&self, node: u32) -> DVec2 {
        self.nodes.origin[node as usize]
    }

    pub fn corners(&self, element: &Element) -> [DVec2; 3] {
        element.nodes.map(|node| self.position(node))
    }

    pub fn unstrained_corners(&self, element: &Element) -> [DVec2; 3] {
        element.unstrained.as_deref().copied().unwrap_or_else(|| self.meshed_corners(element))
    }

    pub fn meshed_corners(&self, element: &Element) -> [DVec2; 3] {
        element.nodes.map(|node| self.origin(node))
    }

    /// The gradients of the second and third corners' shape functions, when unstrained.
    pub fn gradients(&self, element: &Element) -> [DVec2; 2] {
        let [a, b, c] = self.unstrained_corners(element);
        let doubled_area = 2.0 * triangle_area([a, b, c]);
        [(a - c).perp() / doubled_area, (b - a).perp() / doubled_area]
    }

    /// The polar rotation that takes an element's corotational frame to x and y.
    pub fn rotation(&self, element: &Element) -> Axes {
        let ([a, b, c], [second, third]) = (self.corners(element), self.gradients(element));
        let turn =
            DVec2::new(second.dot(b - a) + third.dot(c - a), second.perp_dot(b - a) + third.perp_dot(c - a));
        Axes(turn.rotate(turn).normalize_or(DVec2::X))
    }

    /// How far a corner has moved since its region arrived.
    pub fn displacement(&self, corner: EdgeId) -> DVec2 {
        let unstrained = self.unstrained_corners(&self.elements[corner.element()]);
        self.position(self.node(corner)) - unstrained[corner.corner()]
    }

    /// The mean of its corners' velocities, which is that of its centre of mass.
    pub fn velocity(&self, element: &Element) -> DVec2 {
        element.nodes.iter().map(|&node| self.nodes.motion[node as usize].velocity).sum::<DVec2>() / 3.0
    }

    pub fn node(&self, corner: EdgeId) -> u32 {
        self.elements[corner.element()].nodes[corner.corner()]
    }

    pub fn ends(&self, edge: EdgeId) -> [u32; 2] {
        [self.node(edge), self.node(edge.next())]
    }

    /// From the start of an edge to its end, as meshed.
    pub fn meshed_span(&self, edge: EdgeId) -> DVec2 {
        let [from, to] = self.ends(edge).map(|node| self.origin(node));
        to - from
    }

    /// The order of the energy that the whole model would hold at this strain.
    pub fn energy_of_strain(&self, strain: f64) -> f64 {
        let per_mass = self.materials.iter().map(|material| material.law.elastic().shear / material.density);
        strain * strain * per_mass.fold(0.0, f64::max) * self.nodes.total_mass()
    }
}

impl Ground {
    pub fn cell(&self, index: usize) -> Cell<'_> {
        self.cells.get(index, &self.elements)
    }

    pub fn cell_over(&self, triangle: usize) -> Cell<'_> {
        self.cell(self.cells.index_of(triangle))
    }

    pub fn all_cells(&self) -> impl Iterator<Item = Cell<'_>> + Clone {
        (0..self.cells.count(&self.elements)).map(|index| self.cell(index))
    }

    pub fn active_cells(&self) -> impl Iterator<Item = (usize, Cell<'_>)> + Clone {
        self.all_cells().enumerate().filter(|(_, cell)| self.is_active(&self.elements[cell.first]))
    }

    /// The numbers of those.
    pub fn active_cell_numbers(&self) -> Vec<u32> {
        team::filter(self.cells.count(&self.elements), |own| {
            self.is_active(&self.elements[self.cell(own).first])
        })
    }

    /// Where a cell's nodes were meshed.
    pub fn meshed_shape(&self, cell: Cell) -> Each<DVec2> {
        cell.nodes.iter().map(|&node| self.origin(node)).collect()
    }

    /// The volume that each integration point of a cell stands for.
    pub fn point_volumes(&self, cell: Cell) -> Each<f64> {
        let shape = self.meshed_shape(cell);
        let areas = cell.point_areas(&shape).into_iter().zip(cell.form.points());
        areas
            .map(|(area, &point)| area * self.thickness_at(|| cell.form.interpolate(&shape, point)))
            .collect()
    }

    /// With the water in its pores.
    pub fn cell_density(&self, cell: Cell) -> f64 {
        let parts = self.elements[cell.triangles()].iter();
        let wet: f64 = parts.clone().map(|part| f64::from(part.saturation) * part.area).sum();
        self.material(&self.elements[cell.first]).density_at(wet / parts.map(|part| part.area).sum::<f64>())
    }

    /// The crack band of a cell's integration points.
    pub fn cell_band(&self, cell: Cell) -> Band {
        let shape = self.meshed_shape(cell);
        let (area, size): (f64, _) = (cell.point_areas(&shape).iter().sum(), Bounds::around(shape).size());
        let band = match cell.form.is_quadrilateral() {
            true => Band { aspect: size.x / size.y, ..Band::even(area.sqrt()) },
            false => self.law(cell.first).band(area),
        };
        Band { strength: self.elements[cell.first].strength_factor.into(), ..band }
    }
}
