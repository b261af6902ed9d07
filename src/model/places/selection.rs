//! The nodes and faces that a place selects, and the share of a load or a mean that each takes.

use std::cell::LazyCell;
use std::collections::BTreeMap;

use glam::DVec2;

use super::points::locate;
use super::traces::Trace;
use crate::compute::team;
use crate::mesh::{Bounds, EdgeId, Neighbour, sorted};
use crate::model::ground::{Element, Ground};
use crate::scenario::{Place, Problems, Side, Span};
use crate::text;

/// A node this near to a side of a region, as a share of the region's size, is on it.
const SIDE_TOLERANCE: f64 = 1e-7;
/// So is a whole run of edges this near, if each has at most this slope: a file may have rounded their ends.
const ROUNDED_SIDE: f64 = 1e-4;
const ROUNDED_SLOPE: f64 = 1e-3;
/// A node this near to a box, as a share of the model's size, is in it.
const BOX_TOLERANCE: f64 = 1e-8;
/// Two faces carry on one straight outline if the cosine of the angle between them is over this.
const STRAIGHT: f64 = 0.9;
/// The part of a face that lies in a box is found from this many points along it. A warning needs no more.
const SAMPLES: u32 = 20;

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

impl Selection {
    pub fn of(ground: &Ground, place: Place) -> Self {
        match place {
            Place::Region(region) => Self::region(ground, region as u32),
            Place::Boundary(region) => Self::line(ground, outline(ground, region as u32, true)),
            Place::Side(region, side) => Self::line(ground, side_edges(ground, region as u32, side)),
            Place::Box(bounds) => Self::in_box(ground, bounds.moved(-ground.offset), |_| true),
            Place::BoxOf(bounds, region) => {
                let own = Self::region(ground, region as u32).nodes;
                Self::in_box(ground, bounds.moved(-ground.offset), |node| own.binary_search(node).is_ok())
            }
            Place::PointOf(point, region) => {
                Self::nearest_of_region(ground, point - ground.offset, region as u32)
            }
            Place::Point(point) => Self::nearest_node(ground, point - ground.offset),
            Place::Group(group) => Self::on_trace(ground, group),
        }
    }

    /// The corners of active elements that make it up, each with its share: of the area of a line,
    /// or else of the sum of `weight`.
    pub fn shares(&self, ground: &Ground, weight: impl Fn(&Element) -> f64) -> Vec<(EdgeId, f64)> {
        let mut shares: Vec<(EdgeId, f64)> = if self.is_line {
            let faces = self.faces.iter().filter(|&&face| ground.is_present(face));
            faces.flat_map(|&face| [face, face.next()].into_iter().zip(ground.meshed_areas(face))).collect()
        } else {
            let mut earliest = vec![None; ground.nodes.origin.len()];
            self.nodes.iter().for_each(|&node| earliest[node as usize] = Some(u32::MAX));
            // A node counts with the regions that have had it longest, so its displacement has one datum.
            let is_met =
                |element: &Element| element.nodes.iter().any(|&node| earliest[node as usize].is_some());
            let met = active_where(ground, is_met);
            for (_, element) in &met {
                for node in element.nodes {
                    earliest[node as usize] =
                        earliest[node as usize].min(Some(ground.region(element).arrival));
                }
            }
            (met.into_iter())
                .filter(|(_, element)| self.region.is_none_or(|region| region == element.region))
                .flat_map(|(index, element)| (0..3).map(move |corner| (EdgeId::new(index, corner), element)))
                .filter(|&(corner, element)| {
                    self.region.is_some()
                        || earliest[ground.node(corner) as usize] == Some(ground.region(element).arrival)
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

    /// The ends of its edges, if it has any. A box that ends on a wall has the nodes of both sides, but the edges of one.
    pub fn joined_nodes(&self, ground: &Ground) -> Vec<u32> {
        let is_inside = |node: &u32| self.nodes.binary_search(node).is_ok();
        let edges = ground.edges().map(|edge| ground.ends(edge)).filter(|ends| ends.iter().all(is_inside));
        Some(sorted(edges.flatten())).filter(|nodes| !nodes.is_empty()).unwrap_or_else(|| self.nodes.clone())
    }

    /// If it is a line within the material: the same by its edges, so that a force on it is spread as on a face.
    pub fn along_inner_line(&self, ground: &Ground, place: Place) -> Option<Self> {
        let inside = |node: &u32| self.nodes.binary_search(node).is_ok();
        let trace = match place {
            _ if ground.is_format_1 => return None,
            Place::Box(_) | Place::BoxOf(..)
                if !ground.elements.iter().any(|element| element.nodes.iter().all(inside)) =>
            {
                None
            }
            Place::Group(group) => Some(Some(Trace::of(ground, group)).filter(|trace| !trace.is_points)?),
            _ => return None,
        };
        let is_on_line = |&edge: &EdgeId| {
            let [from, to] = ground.ends(edge);
            let is_first = ground.active_twin(edge).is_none_or(|twin| edge < twin);
            ground.is_present(edge)
                && inside(&from)
                && inside(&to)
                && is_first
                && trace
                    .as_ref()
                    .is_none_or(|trace| trace.contains(ground.origin(from).midpoint(ground.origin(to))))
        };
        let faces: Vec<EdgeId> = ground.edges().filter(is_on_line).collect();
        (faces.len() > self.faces.len()).then(|| Self { faces, is_line: true, ..self.clone() })
    }

    /// Warns if a line of a mesh runs in part within the ground, where it has no faces to take `what` is put on it.
    pub fn check_is_exposed(
        &self,
        ground: &Ground,
        (place, span): (Place, Span),
        what: &str,
        problems: &mut Problems,
    ) {
        if matches!(place, Place::Group(_))
            && !self.faces.is_empty()
            && self.along_inner_line(ground, place).is_some()
        {
            let cause = format!("part of this line lies within the ground, and takes no {what}");
            problems.warn(
                span,
                cause,
                "name a side or the `.boundary` of a region, which takes one even where it is buried",
            );
        }
    }

    fn line(ground: &Ground, edges: Vec<EdgeId>) -> Self {
        let nodes = sorted(edges.iter().flat_map(|&edge| ground.ends(edge)));
        let mut faces: Vec<EdgeId> = edges.into_iter().map(|edge| ground.active_side(edge)).collect();
        // Where a joint runs along the outline of an absent region, the face that is left is its other one.
        let is_lost =
            |face: &EdgeId| !ground.is_present(*face) && ground.edge(*face).neighbour == Neighbour::Joint;
        if faces.iter().any(is_lost) && !ground.is_format_1 {
            let mates: BTreeMap<EdgeId, EdgeId> = ground
                .joint_faces()
                .into_iter()
                .flat_map(|[one, other]| [(one, other), (other, one)])
                .collect();
            for face in faces.iter_mut().filter(|face| is_lost(face)) {
                *face = mates.get(face).copied().filter(|&mate| ground.is_present(mate)).unwrap_or(*face);
            }
        }
        Self { nodes, faces, is_line: true, region: None }
    }

    fn region(ground: &Ground, region: u32) -> Self {
        let outline = Self::line(ground, outline(ground, region, true));
        let own = ground.elements.iter().filter(|element| element.region == region);
        let nodes = sorted(own.flat_map(|element| element.nodes));
        if nodes.is_empty() {
            outline
        } else {
            Self { nodes, is_line: false, region: Some(region), ..outline }
        }
    }

    fn in_box(ground: &Ground, bounds: Bounds, is_wanted: impl Fn(&u32) -> bool + Sync) -> Self {
        let bounds = bounds.grown(BOX_TOLERANCE * ground.nodes.meshed_bounds().size().length());
        Self::of_nodes(ground, |node| bounds.contains(ground.origin(*node)) && is_wanted(node))
    }

    fn on_trace(ground: &Ground, group: usize) -> Self {
        let (trace, regions) = (Trace::of(ground, group), ground.trace_regions.get(group));
        let mut inside = vec![false; ground.nodes.origin.len()];
        let is_own = |element: &&Element| regions.is_none_or(|own| own.contains(&(element.region as usize)));
        ground
            .elements
            .iter()
            .filter(is_own)
            .flat_map(|own| own.nodes)
            .for_each(|node| inside[node as usize] = true);
        inside.iter_mut().zip(&ground.nodes.origin).for_each(|(own, &at)| *own = *own && trace.contains(at));
        let mut selection = Self::of_nodes(ground, |node| inside[*node as usize]);
        if !trace.is_points {
            let middle = |[from, to]: [u32; 2]| ground.origin(from).midpoint(ground.origin(to));
            selection.faces.retain(|&face| trace.contains(middle(ground.ends(face))));
            selection.is_line = !selection.faces.is_empty();
        }
        selection
    }

    /// The nodes that are `inside`, and the outer faces between them.
    fn of_nodes(ground: &Ground, inside: impl Fn(&u32) -> bool + Sync) -> Self {
        let is_dug = LazyCell::new(|| ground.dug_joints());
        let outer = |&edge: &EdgeId| match ground.edge(edge).neighbour {
            Neighbour::Joint => !ground.is_format_1 && is_dug(edge),
            Neighbour::Interface(twin) => !ground.is_present(twin),
            other => !matches!(other, Neighbour::Crack | Neighbour::Cohesive(_)),
        };
        let nodes = team::filter(ground.nodes.origin.len(), |node| inside(&(node as u32)));
        let mut is_inside = vec![false; ground.nodes.origin.len()];
        nodes.iter().for_each(|&node| is_inside[node as usize] = true);
        let corners = |element: &Element| element.nodes.map(|node| is_inside[node as usize]);
        let (mut faces, mut has_area) = (Vec::new(), false);
        for (index, element) in active_where(ground, |element| corners(element) != [false; 3]) {
            let corners = corners(element);
            let within = (0..3).filter(|&corner| corners[corner] && corners[(corner + 1) % 3]);
            let edges = within.map(|corner| EdgeId::new(index, corner));
            faces.extend(edges.filter(|&edge| ground.is_exposed(edge)).filter(outer));
            has_area |= corners == [true; 3];
        }
        Self { nodes, is_line: !faces.is_empty() && !has_area, faces, region: None }
    }

    /// With the region's copies of that node, if it is within two elements of the point.
    fn nearest_of_region(ground: &Ground, point: DVec2, region: u32) -> Self {
        let mut nodes = Self::region(ground, region).nodes;
        let nearest = nodes
            .iter()
            .map(|&node| ground.origin(node))
            .min_by(|a, b| a.distance_squared(point).total_cmp(&b.distance_squared(point)));
        let sides = ground.edges().filter(|&edge| Some(ground.origin(ground.node(edge))) == nearest);
        let reach = 2.0 * sides.map(|edge| ground.meshed_span(edge).length()).fold(0.0, f64::max);
        nodes.retain(|&node| Some(ground.origin(node)) == nearest.filter(|at| at.distance(point) <= reach));
        Self { nodes, ..Self::default() }
    }

    /// With all the copies of that node.
    fn nearest_node(ground: &Ground, point: DVec2) -> Self {
        let Some((element, _)) = locate(ground, point) else { return Self::default() };
        let corners = ground.meshed_corners(&ground.elements[element]).into_iter();
        let nearest = corners
            .min_by(|a, b| a.distance_squared(point).total_cmp(&b.distance_squared(point)))
            .unwrap_or(point);
        let nodes = (0..ground.nodes.origin.len() as u32).filter(|&node| ground.origin(node) == nearest);
        Self { nodes: nodes.collect(), ..Self::default() }
    }
}

/// The active elements that are `wanted`, with their numbers.
fn active_where(ground: &Ground, wanted: impl Fn(&Element) -> bool + Sync) -> Vec<(usize, &Element)> {
    let found = team::filter(ground.elements.len(), |index| {
        wanted(&ground.elements[index]) && ground.is_active(&ground.elements[index])
    });
    found.into_iter().map(|index| (index as usize, &ground.elements[index as usize])).collect()
}

/// The edges around what is left of a region or a hole: all, or those on its shape as drawn.
fn outline(ground: &Ground, region: u32, as_drawn: bool) -> Vec<EdgeId> {
    let belongs = |edge: EdgeId| ground.elements[edge.element()].region == region;
    let bounds_it = |&id: &EdgeId| {
        let edge = ground.edge(id);
        let is_last = || match edge.neighbour {
            Neighbour::Bonded(twin) => !belongs(twin),
            other => matches!(other, Neighbour::Hole(_) | Neighbour::Interface(_)),
        };
        if belongs(id) {
            edge.on_outline || (!as_drawn && is_last())
        } else {
            edge.neighbour == Neighbour::Hole(region)
        }
    };
    ground.edges().filter(bounds_it).collect()
}

fn side_edges(ground: &Ground, region: u32, side: Side) -> Vec<EdgeId> {
    let mut edges = outline(ground, region, false);
    let origins = |edge: EdgeId| ground.ends(edge).map(|node| ground.origin(node));
    let bounds = Bounds::around(edges.iter().flat_map(|&edge| origins(edge)));
    let (axis, level) = match side {
        Side::Left => (0, bounds.min.x),
        Side::Right => (0, bounds.max.x),
        Side::Bottom => (1, bounds.min.y),
        Side::Top => (1, bounds.max.y),
    };
    let is_within = |at: DVec2, share: f64| (at[axis] - level).abs() <= share * bounds.size().length();
    let is_parallel = |[from, to]: [DVec2; 2]| (to - from)[axis].abs() <= ROUNDED_SLOPE * from.distance(to);
    // Only a mesh file has groups.
    let may_be_rounded = !ground.is_format_1 && !ground.traces.is_empty();
    let parallel: Vec<EdgeId> =
        edges.iter().copied().filter(|&edge| may_be_rounded && is_parallel(origins(edge))).collect();
    let is_rounded = |run: &Vec<EdgeId>| {
        let ends = || run.iter().flat_map(|&edge| origins(edge));
        ends().any(|end| is_within(end, SIDE_TOLERANCE)) && ends().all(|end| is_within(end, ROUNDED_SIDE))
    };
    let rounded = sorted(runs(ground, &parallel).into_iter().filter(is_rounded).flatten());
    edges.retain(|&edge| {
        origins(edge).iter().all(|&end| is_within(end, SIDE_TOLERANCE))
            || rounded.binary_search(&edge).is_ok()
    });
    edges
}

/// Those of these `edges` that follow on from each other, as they were meshed. A closed ring is left out.
fn runs(ground: &Ground, edges: &[EdgeId]) -> Vec<Vec<EdgeId>> {
    let place = |edge: EdgeId, end: usize| ground.origin_key(ground.ends(edge)[end]);
    let mut by_start: BTreeMap<_, EdgeId> = edges.iter().map(|&edge| (place(edge, 0), edge)).collect();
    let ends = sorted(edges.iter().map(|&edge| place(edge, 1)));
    let firsts = edges.iter().copied().filter(|&edge| ends.binary_search(&place(edge, 0)).is_err());
    firsts
        .map(|first| std::iter::successors(Some(first), |&last| by_start.remove(&place(last, 1))).collect())
        .collect()
}

/// How much further the straight outlines of active `faces` run within a box.
pub fn length_missed(ground: &Ground, bounds: Bounds, faces: &[EdgeId]) -> f64 {
    let bounds = bounds.moved(-ground.offset);
    let beyond = |face: EdgeId, corner: EdgeId, other: EdgeId, sign: f64| {
        let (along, step) = (ground.meshed_span(face).normalize(), sign * ground.meshed_span(other));
        let (start, bounds) =
            (ground.origin(ground.node(corner)), bounds.grown(SIDE_TOLERANCE * step.length()));
        let inside = (1..=SAMPLES)
            .filter(|&part| bounds.contains(start + f64::from(part) / f64::from(SAMPLES) * step))
            .count();
        let ends_here = inside < SAMPLES as usize && sign * along.dot(step.normalize()) > STRAIGHT;
        if ends_here { inside as f64 / f64::from(SAMPLES) * step.length() } else { 0.0 }
    };
    let both_ways = |&face: &EdgeId| {
        let [before, after] = ground.faces_beside(face);
        beyond(face, face, before, -1.0) + beyond(face, face.next(), after, 1.0)
    };
    faces.iter().map(both_ways).sum()
}

/// The nodes of the rigid bodies that have any of these `nodes`, which are in rising order.
pub fn rigid_nodes_with(ground: &Ground, nodes: &[u32]) -> impl Iterator<Item = u32> {
    let is_met = |body: &Vec<u32>| body.iter().any(|node| nodes.binary_search(node).is_ok());
    ground.rigid_bodies().into_iter().filter(is_met).flatten()
}

/// What moves one node of a rigid body moves them all.
pub fn with_rigid_bodies(ground: &Ground, nodes: &[u32]) -> Vec<u32> {
    sorted(nodes.iter().copied().chain(rigid_nodes_with(ground, nodes)))
}

/// The likely reason that a place selects no node.
pub fn why_empty(ground: &Ground, place: Place) -> String {
    let bounds = ground.nodes.meshed_bounds().moved(ground.offset);
    let extent = format!("the mesh reaches from {} to {}", text::point(bounds.min), text::point(bounds.max));
    match place {
        Place::Region(_) | Place::Boundary(_) => "later regions cover it, or it is a hole that cuts nothing".into(),
        Place::Side(..) => "no straight edge of the region lies on that side of its bounding box; use `.boundary`, a box or a point".into(),
        Place::Group(_) => "this group is in a hole, or is empty, as all are in Gmsh's format 2.2 with Mesh.SaveAll".into(),
        Place::Box(_) => format!("no node lies in the box; {extent}"),
        Place::BoxOf(..) | Place::PointOf(..) => "no node of that region lies there".into(),
Place::Point(_) => format!("the point is in no material; {extent}"),
    }
}
