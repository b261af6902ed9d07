//! The model as implicit stages see it: cells with integration points, tied by interfaces and
//! crossed by bars, under small strain. While there is one, it holds the state of the material,
//! and the triangles only cover its cells.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::{BarPoint, Model, Tie};
use crate::material::{Band, Point, Tensor};
use crate::mesh::{self, Bounds, Each, EdgeId, Form, centroid};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Structure {
    /// As meshed: the shape that strains and loads refer to.
    pub reference: Vec<DVec2>,
    /// In the order of their triangles.
    pub cells: Vec<Cell>,
    pub ties: Vec<Tie>,
    pub bars: Vec<BarPoint>,
    /// For the middle node of a side, its ends.
    between: Vec<Option<[u32; 2]>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Cell {
    pub form: Form,
    pub nodes: Vec<u32>,
    /// The first of the triangles that cover it.
    pub first: usize,
    pub band: Band,
    /// Along x and y.
    pub points: Vec<Point>,
    /// That each point stands for.
    pub volumes: Vec<f64>,
}

impl Cell {
    pub fn triangles(&self) -> std::ops::Range<usize> {
        self.first..self.first + self.form.triangles().len()
    }

    /// The natural coordinates of a point that is given by its `weights` in one of the triangles.
    pub fn natural(&self, triangle: usize, weights: [f64; 3]) -> DVec2 {
        let corners = self.form.triangles()[triangle - self.first];
        (0..3).map(|corner| weights[corner] * self.form.nodes()[corners[corner]]).sum()
    }

    /// The stress is interpolated; the history is that of the nearest integration point.
    pub fn point_at(&self, natural: DVec2) -> Point {
        let shares = self.form.point_weights(natural);
        let nearest = (0..shares.len()).max_by(|&a, &b| shares[a].total_cmp(&shares[b])).unwrap_or(0);
        let stress = self
            .points
            .iter()
            .zip(shares)
            .fold(Tensor::ZERO, |sum, (point, share)| sum + point.stress * share);
        Point { stress, history: self.points[nearest].history }
    }
}

impl Structure {
    /// The number of the cell that a triangle helps to cover.
    pub fn cell_of(&self, triangle: usize) -> usize {
        self.cells.partition_point(|cell| cell.first <= triangle) - 1
    }

    pub fn shape(&self, cell: &Cell) -> Each<DVec2> {
        cell.nodes.iter().map(|&node| self.reference[node as usize]).collect()
    }

    /// For a face that is half of a quadratic side: the part of the side that each of its `ends`
    /// stands for, as a vector along it. They are exact on a curved side too.
    pub fn spans(&self, ends: [u32; 2]) -> Option<[DVec2; 2]> {
        let at = |node: u32| self.reference[node as usize];
        let (middle, [from, to]) = match ends.map(|node| self.between[node as usize]) {
            [Some(side), None] => (0, side),
            [None, Some(side)] => (1, side),
            _ => return None,
        };
        let (span, bulge) = (at(ends[1]) - at(ends[0]), (2.0 * at(ends[middle]) - at(from) - at(to)) / 6.0);
        Some(if middle == 0 {
            [span * 2.0 / 3.0, span / 3.0 - bulge]
        } else {
            [span / 3.0 + bulge, span * 2.0 / 3.0]
        })
    }
}

impl Model {
    /// Gathers the triangles into `cells`. With none given, each triangle is a cell, and keeps its state.
    pub fn erect(&mut self, mut cells: Vec<mesh::Cell>) {
        if cells.is_empty() {
            let each = self.elements.iter().enumerate();
            cells.extend(each.map(|(first, element)| mesh::Cell {
                form: Form::T3,
                nodes: element.nodes.into(),
                first,
            }));
        }
        let reference: Vec<DVec2> = self.nodes.origin.clone();
        let mut between = vec![None; reference.len()];
        for mesh::Cell { nodes, .. } in cells.iter().filter(|cell| cell.form.is_quadratic()) {
            let sides = nodes.len() / 2;
            (0..sides).for_each(|side| {
                between[nodes[sides + side] as usize] = Some([nodes[side], nodes[(side + 1) % sides]])
            });
        }
        let cells = cells.into_iter().map(|cell| self.cell(cell, &reference)).collect();
        self.structure = Some(Structure { reference, cells, ties: Vec::new(), bars: Vec::new(), between });
    }

    fn cell(&self, mesh::Cell { form, nodes, first }: mesh::Cell, reference: &[DVec2]) -> Cell {
        let shape: Each<DVec2> = nodes.iter().map(|&node| reference[node as usize]).collect();
        let areas = form
            .points()
            .iter()
            .map(|&point| form.weight() * form.sample(&shape, point).jacobian.determinant());
        let (area, size): (f64, _) = (areas.clone().sum(), Bounds::around(shape.iter().copied()).size());
        let band = match form.is_quadrilateral() {
            true => Band { aspect: size.x / size.y, ..Band::even(area.sqrt()) },
            false => self.material(&self.elements[first]).law.band(area),
        };
        let band = Band { strength: self.elements[first].strength.into(), ..band };
        let volumes = areas
            .zip(form.points())
            .map(|(area, &point)| area * self.thickness_at(|| form.interpolate(&shape, point)))
            .collect();
        Cell {
            form,
            nodes,
            first,
            band,
            points: vec![self.elements[first].point(); form.points().len()],
            volumes,
        }
    }

    /// Hands the state of the material to the triangles, for an explicit stage.
    pub fn dismantle(&mut self) {
        for index in 0..self.elements.len() {
            let point = self.point(index);
            self.elements[index].set_point(point);
        }
        self.structure = None;
    }

    /// The state at the middle of a triangle, along x and y.
    pub fn point(&self, triangle: usize) -> Point {
        self.point_at(triangle, [1.0 / 3.0; 3])
    }

    /// The same at a point that is given by its `weights` in the triangle.
    pub fn point_at(&self, triangle: usize, weights: [f64; 3]) -> Point {
        match self.cell_over(triangle) {
            Some(cell) => cell.point_at(cell.natural(triangle, weights)),
            None => self.elements[triangle].point().rotated(self.turn(&self.elements[triangle])),
        }
    }

    /// How far that point has moved since its region arrived.
    pub fn displacement_at(&self, triangle: usize, weights: [f64; 3]) -> DVec2 {
        let moved = |corner: EdgeId| {
            self.position(self.node(corner)) - self.start(&self.elements[corner.element()])[corner.corner()]
        };
        let Some(cell) = self.cell_over(triangle) else {
            return (0..3).map(|corner| weights[corner] * moved(EdgeId::new(triangle, corner))).sum();
        };
        let mut nodal = [DVec2::ZERO; 8];
        for (corner, &node) in (3 * cell.first as u32..).zip(cell.form.triangles().as_flattened()) {
            nodal[node] = moved(EdgeId(corner));
        }
        cell.form.interpolate(&nodal, cell.natural(triangle, weights))
    }

    pub fn cell_over(&self, triangle: usize) -> Option<&Cell> {
        self.structure.as_ref().map(|structure| &structure.cells[structure.cell_of(triangle)])
    }

    /// The first triangle of each element that results speak of: a cell, or else a triangle.
    pub fn leading_triangles(&self) -> impl Iterator<Item = usize> {
        let count = self.structure.as_ref().map_or(self.elements.len(), |structure| structure.cells.len());
        (0..count)
            .map(|index| self.structure.as_ref().map_or(index, |structure| structure.cells[index].first))
    }

    /// The integration points of a triangle's element, along x and y, and their crack band.
    pub fn integration_points(&self, triangle: usize) -> (smallvec::SmallVec<[Point; 4]>, Band) {
        let element = &self.elements[triangle];
        match self.cell_over(triangle) {
            Some(cell) => (cell.points.iter().copied().collect(), cell.band),
            None => ([self.point(triangle)].into_iter().collect(), self.band(element)),
        }
    }

    /// Where those points now are.
    pub fn integration_places(&self, triangle: usize) -> Each<DVec2> {
        let Some(cell) = self.cell_over(triangle) else {
            return [centroid(self.corners(&self.elements[triangle]))].into_iter().collect();
        };
        let shape: Each<DVec2> = cell.nodes.iter().map(|&node| self.position(node)).collect();
        cell.form.points().iter().map(|&point| cell.form.interpolate(&shape, point)).collect()
    }
}
