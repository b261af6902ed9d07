//! Finds the nodes, faces and elements of a place.
//!
//! Places go by where things were meshed, so they hold the same material however far it has moved
//! and however it has broken.

use glam::DVec2;

use super::{Element, Model};
use crate::mesh::{Beyond, Bounds, EdgeId, sorted, triangle_area};
use crate::scenario::{Place, Side};

#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// In rising order, with those of absent regions.
    pub nodes: Vec<u32>,
    /// Each from the active side, if only one side is.
    pub faces: Vec<EdgeId>,
    /// Whether it is made of its faces alone.
    pub is_line: bool,
    /// The region that it is the whole of.
    region: Option<u32>,
}

impl Model {
    pub fn select(&self, place: Place) -> Selection {
        match place {
            Place::Region(region) => self.select_region(region as u32),
            Place::Boundary(region) => self.line(self.outline(region as u32, true)),
            Place::Side(region, side) => self.line(self.side(region as u32, side)),
            Place::Box(bounds) => self.select_box(bounds.moved(-self.offset)),
            Place::Point(point) => self.select_point(point - self.offset),
            Place::Group(group) => self.select_trace(group),
        }
    }

    /// The corners of active elements that make up a selection, each with the share that it stands
    /// for: of the area of a line, or else of the sum of `weight`.
    pub fn shares(&self, selection: &Selection, weight: impl Fn(&Element) -> f64) -> Vec<(EdgeId, f64)> {
        let mut shares: Vec<(EdgeId, f64)> = if selection.is_line {
            let faces = selection.faces.iter().filter(|&&face| self.is_present(face));
            faces.flat_map(|&face| [face, face.next()].into_iter().zip(self.meshed_areas(face))).collect()
        } else {
            let mut member = vec![None; self.nodes.origin.len()];
            selection.nodes.iter().for_each(|&node| member[node as usize] = Some(u32::MAX));
            // A node counts with the regions that have had it longest, so its displacement has one datum.
            for (_, element) in self.active_elements() {
                for node in element.nodes {
                    member[node as usize] = member[node as usize].min(Some(self.arrival(element)));
                }
            }
            (self.active_elements())
                .filter(|(_, element)| selection.region.is_none_or(|region| region == element.region))
                .flat_map(|(index, element)| (0..3).map(move |corner| (EdgeId::new(index, corner), element)))
                .filter(|&(corner, element)| {
                    selection.region.is_some()
                        || member[self.node(corner) as usize] == Some(self.arrival(element))
                })
                .map(|(corner, element)| (corner, weight(element)))
                .collect()
        };
        // A line along the axis of symmetry has no area, so its nodes count alike.
        if shares.iter().all(|share| share.1 == 0.0) {
            shares.iter_mut().for_each(|share| share.1 = 1.0);
        }
        let total: f64 = shares.iter().map(|share| share.1).sum();
        shares.iter_mut().for_each(|share| share.1 /= total);
        shares
    }

    /// The area that each end of a face stands for.
    pub fn meshed_areas(&self, face: EdgeId) -> [f64; 2] {
        self.face_areas(face, |node| self.nodes.origin[node as usize]).map(DVec2::length)
    }

    /// The element that was meshed over a point, by preference the one longest active, and the point's
    /// barycentric coordinates in it. A point just off a curved outline takes the nearest element.
    pub fn locate(&self, point: DVec2) -> Option<(usize, [f64; 3])> {
        let mut best = None;
        let mut best_depth = f64::NEG_INFINITY;
        for (index, element) in self.elements.iter().enumerate() {
            let weights = self.weights(index, point);
            let least = weights[0].min(weights[1]).min(weights[2]);
            let depth = least.min(0.0)
                - if self.is_active(element) { 1e-9 * f64::from(self.arrival(element)) } else { 1e-4 };
            if least > -0.1 && depth > best_depth {
                (best, best_depth) = (Some((index, weights)), depth);
            }
        }
        best
    }

    /// The barycentric coordinates of a point in a triangle, as meshed.
    pub fn weights(&self, triangle: usize, point: DVec2) -> [f64; 3] {
        let [a, b, c] = self.meshed_corners(&self.elements[triangle]);
        [[point, b, c], [a, point, c], [a, b, point]]
            .map(|part| triangle_area(part) / triangle_area([a, b, c]))
    }

    /// How much further the straight outlines of active `faces` run within a box.
    pub fn length_missed(&self, bounds: Bounds, faces: &[EdgeId]) -> f64 {
        let bounds = bounds.moved(-self.offset);
        let beyond = |face: EdgeId, corner: EdgeId, other: EdgeId, sign: f64| {
            let (along, step) = (self.meshed_span(face).normalize(), sign * self.meshed_span(other));
            let start = self.nodes.origin[self.node(corner) as usize];
            let inside = (1..=20)
                .filter(|&part| {
                    bounds.grown(1e-6 * step.length()).contains(start + 0.05 * f64::from(part) * step)
                })
                .count();
            if inside < 20 && sign * along.dot(step.normalize()) > 0.9 {
                0.05 * inside as f64 * step.length()
            } else {
                0.0
            }
        };
        let both_ways = |&face: &EdgeId| {
            let [before, after] = self.faces_beside(face);
            beyond(face, face, before, -1.0) + beyond(face, face.next(), after, 1.0)
        };
        faces.iter().map(both_ways).sum()
    }

    /// An edge, or its twin if only that one is there to take a load.
    pub fn acting(&self, edge: EdgeId) -> EdgeId {
        self.edge(edge)
            .beyond
            .twin()
            .filter(|&twin| self.is_present(twin) && !self.is_present(edge))
            .unwrap_or(edge)
    }

    fn line(&self, edges: Vec<EdgeId>) -> Selection {
        let nodes = sorted(edges.iter().flat_map(|&edge| self.ends(edge)));
        Selection {
            nodes,
            faces: edges.into_iter().map(|edge| self.acting(edge)).collect(),
            is_line: true,
            region: None,
        }
    }

    /// The edges around what is left of a region or a hole: all, or those on its shape as drawn.
    fn outline(&self, region: u32, as_drawn: bool) -> Vec<EdgeId> {
        let belongs = |edge: EdgeId| self.elements[edge.element()].region == region;
        let bounds_it = |&id: &EdgeId| {
            let edge = self.edge(id);
            let last = || match edge.beyond {
                Beyond::Bonded(twin) => !belongs(twin),
                beyond => matches!(beyond, Beyond::Hole(_) | Beyond::Interface(_)),
            };
            if belongs(id) {
                edge.on_outline || (!as_drawn && last())
            } else {
                edge.beyond == Beyond::Hole(region)
            }
        };
        self.edges().filter(bounds_it).collect()
    }

    fn side(&self, region: u32, side: Side) -> Vec<EdgeId> {
        let mut edges = self.outline(region, false);
        let origins = |edge: EdgeId| self.ends(edge).map(|node| self.nodes.origin[node as usize]);
        let bounds = Bounds::around(edges.iter().flat_map(|&edge| origins(edge)));
        let (axis, level) = match side {
            Side::Left => (0, bounds.min.x),
            Side::Right => (0, bounds.max.x),
            Side::Bottom => (1, bounds.min.y),
            Side::Top => (1, bounds.max.y),
        };
        let tolerance = 1e-7 * bounds.size().length();
        edges.retain(|&edge| origins(edge).iter().all(|end| (end[axis] - level).abs() <= tolerance));
        edges
    }

    fn select_region(&self, region: u32) -> Selection {
        let outline = self.line(self.outline(region, true));
        let nodes = sorted(
            self.elements.iter().filter(|element| element.region == region).flat_map(|element| element.nodes),
        );
        if nodes.is_empty() {
            outline
        } else {
            Selection { nodes, is_line: false, region: Some(region), ..outline }
        }
    }

    fn select_box(&self, bounds: Bounds) -> Selection {
        let bounds = bounds.grown(1e-8 * Bounds::around(self.nodes.origin.iter().copied()).size().length());
        self.select_where(|node| bounds.contains(self.nodes.origin[*node as usize]))
    }

    /// The nodes that are `inside`, and the outer faces between them.
    pub(super) fn select_where(&self, inside: impl Fn(&u32) -> bool + Copy) -> Selection {
        let outer = |&edge: &EdgeId| match self.edge(edge).beyond {
            Beyond::Interface(twin) => !self.is_present(twin),
            beyond => !matches!(beyond, Beyond::Joint | Beyond::Crack),
        };
        let faces: Vec<EdgeId> = self
            .edges()
            .filter(|&edge| self.ends(edge).iter().all(inside) && self.is_exposed(edge))
            .filter(outer)
            .collect();
        let has_area = self.active_elements().any(|(_, element)| element.nodes.iter().all(inside));
        let nodes = (0..self.nodes.origin.len() as u32).filter(inside).collect();
        Selection { nodes, is_line: !faces.is_empty() && !has_area, faces, region: None }
    }

    /// The nearest node, with all its copies.
    fn select_point(&self, point: DVec2) -> Selection {
        let Some((element, _)) = self.locate(point) else { return Selection::default() };
        let corners = self.meshed_corners(&self.elements[element]).into_iter();
        let nearest = corners
            .min_by(|a, b| a.distance_squared(point).total_cmp(&b.distance_squared(point)))
            .unwrap_or(point);
        let nodes =
            (0..self.nodes.origin.len() as u32).filter(|&node| self.nodes.origin[node as usize] == nearest);
        Selection { nodes: nodes.collect(), ..Selection::default() }
    }
}
