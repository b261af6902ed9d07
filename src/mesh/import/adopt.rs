//! Makes a mesh of imported elements, with separate nodes across joints, interfaces and bodies.

use std::collections::BTreeMap;

use glam::DVec2;
use smallvec::SmallVec;

use super::imported::{Element, Group, Imported, Members};
use crate::mesh::element_types::ElementType;
use crate::mesh::geometry::triangle::triangle_area;
use crate::mesh::indices::{lies_between, rising, sorted};
use crate::mesh::layout::{Layout, MeshError};
use crate::mesh::topology::cells::cells_from_outlines;
use crate::mesh::topology::connectivity::{Edge, EdgeId, Mesh, Neighbour, Triangle};
use crate::mesh::topology::fan::{UNSET, assign_node};
use crate::mesh::topology::order;

/// A triangle with less area than this share of the square of its element's size is flat, within round-off.
const MIN_AREA: f64 = 1e-9;

/// An imported mesh, in metres, with its elements assigned to a scenario's regions.
#[derive(Clone, Debug, PartialEq)]
pub struct Adopted {
    pub file: Imported,
    /// The region of each element.
    pub owners: Vec<usize>,
    /// The groups of lines that are joints, and those that are interfaces.
    pub joints: Vec<usize>,
    pub interfaces: Vec<usize>,
}

impl Adopted {
    /// Of the `layout`, only the bodies and the interfaces count.
    pub fn mesh(&self, layout: &Layout, offset: DVec2) -> Result<Mesh, MeshError> {
        let point = |node: u32| self.file.points[node as usize] - offset;
        let (elements, body) = (&self.file.elements, |index: usize| layout.regions[self.owners[index]].body);
        let centres: Vec<DVec2> = elements
            .iter()
            .map(|element| point(element.nodes[0]).midpoint(point(element.nodes[2])))
            .collect();
        let mut mesh = Mesh::default();
        // For each side, as it runs: its element, and its edge unless that element is in a hole.
        let (mut sides, mut outlines, mut middles) = (BTreeMap::new(), Vec::new(), BTreeMap::new());
        for index in order::hilbert_order(&centres) {
            let (element, region) = (&elements[index], self.owners[index]);
            let fault = MeshError::Distorted { region, near: centres[index] };
            let mut edges = Vec::new();
            if body(index).is_some() {
                if !has_positive_jacobian(element, point) {
                    return Err(fault);
                }
                edges = cover(&mut mesh, element, region as u32);
                outlines.push(edges.clone());
            }
            for (side, (ends, middle)) in element.sides().enumerate() {
                if sides.insert(ends, (index, edges.get(side).copied())).is_some() {
                    return Err(fault);
                }
                middles.extend(edges.get(side).copied().zip(middle));
            }
        }
        let (joints, interfaces) = (self.sides_of(&self.joints), self.sides_of(&self.interfaces));
        for (&[from, to], &(index, edge)) in &sides {
            let tag = interfaces.get(&rising([from, to])).map_or(0, |&group| group as u16 + 1);
            let (Some(edge), region) = (edge, self.owners[index]) else { continue };
            let other = sides.get(&[to, from]).map(|&(other, twin)| (other, self.owners[other], twin));
            let neighbour = match other {
                Some((_, hole, None)) => Neighbour::Hole(hole as u32),
                Some((other, across, Some(twin))) if body(other) == body(index) => {
                    if joints.contains_key(&rising([from, to])) {
                        Neighbour::Joint
                    } else if tag > 0
                        || layout.interfaces.iter().any(|sides| lies_between(sides, [region, across]))
                    {
                        Neighbour::Interface(twin)
                    } else {
                        Neighbour::Bonded(twin)
                    }
                }
                _ => Neighbour::Outside,
            };
            mesh.triangles[edge.element()].edges[edge.corner()] = Edge {
                neighbour,
                on_outline: other.is_none_or(|other| other.1 != region),
                tag,
                in_shear: false,
            };
        }
        let corners: Vec<[u32; 3]> = mesh
            .triangles
            .iter_mut()
            .map(|triangle| std::mem::replace(&mut triangle.nodes, [UNSET; 3]))
            .collect();
        for (corner, &node) in (0..).map(EdgeId).zip(corners.as_flattened()) {
            if mesh.node(corner) == UNSET {
                assign_node(&mut mesh.triangles, corner, mesh.points.len() as u32);
                mesh.points.push(point(node));
            }
        }
        Ok(match layout.form {
            ElementType::T3 => mesh,
            form => cells_from_outlines(&mesh, form, outlines.into_iter(), |side| point(middles[&side])),
        })
    }

    /// The sides in these groups, each by its ends in rising order, with its group.
    fn sides_of(&self, groups: &[usize]) -> BTreeMap<[u32; 2], usize> {
        let lines = |&group: &usize| match &self.file.groups[group].members {
            Members::Lines(lines) => lines.iter().map(|&line| (line, group)).collect(),
            _ => Vec::new(),
        };
        groups.iter().flat_map(lines).collect()
    }

    /// The outline of a region's elements, with that of its holes.
    pub fn outline(&self, region: usize, offset: DVec2) -> Vec<[DVec2; 2]> {
        let own = self.file.elements.iter().zip(&self.owners).filter(|(_, owner)| **owner == region);
        let sides = sorted(own.flat_map(|(element, _)| element.sides().map(|side| side.0)));
        let outer = sides.iter().filter(|&&[from, to]| sides.binary_search(&[to, from]).is_err());
        outer.map(|ends| ends.map(|node| self.file.points[node as usize] - offset)).collect()
    }

    /// For each group of points or lines: the regions whose elements have them.
    pub fn trace_regions(&self) -> Vec<Vec<usize>> {
        let mut at_nodes = vec![SmallVec::<[usize; 2]>::new(); self.file.points.len()];
        for (element, region) in self.file.elements.iter().zip(&self.owners) {
            for &node in &element.nodes {
                let own = &mut at_nodes[node as usize];
                own.extend((!own.contains(region)).then_some(*region));
            }
        }
        let with_both = |[from, to]: [u32; 2]| {
            let at_nodes = &at_nodes;
            at_nodes[from as usize].iter().copied().filter(move |own| at_nodes[to as usize].contains(own))
        };
        let regions = |group: &Group| match &group.members {
            Members::Points(points) => sorted(points.iter().flat_map(|&point| with_both([point; 2]))),
            Members::Lines(lines) => sorted(lines.iter().copied().flat_map(with_both)),
            Members::Elements(_) => Vec::new(),
        };
        self.file.groups.iter().map(regions).collect()
    }

    /// Where each group of points or lines lies, in straight pieces. A point is one of no length.
    pub fn traces(&self, offset: DVec2) -> Vec<Vec<[DVec2; 2]>> {
        let sides = self.file.elements.iter().flat_map(Element::sides);
        let middles: BTreeMap<[u32; 2], u32> =
            sides.filter_map(|(ends, middle)| Some((rising(ends), middle?))).collect();
        let pieces = |members: &Members| match members {
            Members::Points(points) => points.iter().map(|&point| [point; 2]).collect(),
            Members::Lines(lines) => (lines.iter())
                .flat_map(|&[from, to]| {
                    middles
                        .get(&[from, to])
                        .map_or(vec![[from, to]], |&middle| vec![[from, middle], [middle, to]])
                })
                .collect(),
            Members::Elements(_) => Vec::new(),
        };
        let placed = |ends: [u32; 2]| ends.map(|node| self.file.points[node as usize] - offset);
        self.file
            .groups
            .iter()
            .map(|group| pieces(&group.members).into_iter().map(placed).collect())
            .collect()
    }
}

/// Whether it is nowhere inside out: as covered by triangles, or at its integration points.
fn has_positive_jacobian(element: &Element, point: impl Fn(u32) -> DVec2) -> bool {
    let (form, shape) = (element.form, element.nodes.iter().map(|&node| point(node)).collect::<Vec<_>>());
    let least = MIN_AREA * shape[0].distance_squared(shape[2]).max(shape[0].distance_squared(shape[1]));
    form.triangles().iter().all(|corners| triangle_area(corners.map(|corner| shape[corner])) > least)
        && form.points().iter().all(|&natural| form.sample(&shape, natural).jacobian.determinant() > 0.0)
}

/// Adds triangles between an element's corners, and returns the edges that are its sides.
fn cover(mesh: &mut Mesh, element: &Element, region: u32) -> Vec<EdgeId> {
    let first = mesh.triangles.len();
    let edge = |triangle: usize, corner: usize| EdgeId::new(first + triangle, corner);
    let mut add = |corners: [usize; 3], neighbour: Neighbour| {
        let nodes = corners.map(|corner| element.nodes[corner]);
        mesh.triangles.push(Triangle { nodes, edges: [Edge::inner(neighbour); 3], region });
    };
    if element.form.is_quadrilateral() {
        add([0, 1, 2], Neighbour::Bonded(edge(1, 0)));
        add([0, 2, 3], Neighbour::Bonded(edge(0, 2)));
        vec![edge(0, 0), edge(0, 1), edge(1, 1), edge(1, 2)]
    } else {
        add([0, 1, 2], Neighbour::Outside);
        vec![edge(0, 0), edge(0, 1), edge(0, 2)]
    }
}
