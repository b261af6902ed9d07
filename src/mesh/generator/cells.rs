//! Pairs triangles into quadrilaterals, and places the midside nodes of quadratic elements.

use glam::DVec2;

use crate::mesh::geometry::shape::Shape;
use crate::mesh::geometry::triangle::triangle_area;
use crate::mesh::layout::Layout;
use crate::mesh::topology::cells::cells_from_outlines;
use crate::mesh::topology::connectivity::{EdgeId, Mesh, Neighbour};

/// A side is bent onto its circle only by up to this share of its triangles' heights.
const MAX_BULGE: f64 = 0.2;
/// An edge within this many radians of an axis runs along it.
const AXIS_TOLERANCE: f64 = 1e-4;
/// Edges along the axes meet at a sine of 0, 1 or -1, so this picks out the left turns of a rectangle.
const MIN_CORNER_SINE: f64 = 0.5;
/// A node within this share of its side's length of a circle lies on it.
const ON_CIRCLE_TOLERANCE: f64 = 1e-5;
/// In radii. A circle has 32 sides or more, so a longer chord is not one of them.
const MAX_CHORD: f64 = 0.2;

/// `gridded` says of each region whether its triangles pair up into rectangles.
pub fn build_cells(old: &Mesh, layout: &Layout, gridded: &[bool]) -> Mesh {
    let outlines = outlines(old, |region| layout.form.is_quadrilateral() && gridded[region as usize]);
    cells_from_outlines(old, layout.form, outlines, |side| midside_position(old, layout, side))
}

/// The sides of each cell, anticlockwise.
fn outlines(mesh: &Mesh, pairs_up: impl Fn(u32) -> bool) -> impl Iterator<Item = Vec<EdgeId>> {
    let span =
        |edge: EdgeId| mesh.points[mesh.node(edge.next()) as usize] - mesh.points[mesh.node(edge) as usize];
    let is_axis_aligned =
        move |edge: EdgeId| span(edge).abs().min_element() <= AXIS_TOLERANCE * span(edge).abs().max_element();
    mesh.triangles.iter().enumerate().filter_map(move |(index, triangle)| {
        let own = [0, 1, 2].map(|corner| EdgeId::new(index, corner));
        let rectangle = |diagonal: EdgeId| {
            let Neighbour::Bonded(twin) = mesh.edge(diagonal).neighbour else { return None };
            let sides = [diagonal.next(), diagonal.previous(), twin.next(), twin.previous()];
            let turns = |side: usize| {
                span(sides[side]).normalize().perp_dot(span(sides[(side + 1) % 4]).normalize())
                    > MIN_CORNER_SINE
            };
            (mesh.triangles[twin.element()].region == triangle.region
                && sides.into_iter().all(is_axis_aligned)
                && (0..4).all(turns))
            .then_some(sides)
        };
        match own.into_iter().filter(|_| pairs_up(triangle.region)).find_map(rectangle) {
            Some(sides) => (sides[2].element() > index).then(|| sides.to_vec()),
            None => Some(own.to_vec()),
        }
    })
}

/// The middle of a side: on the arc, if the side is a chord of a circle's outline.
pub fn midside_position(mesh: &Mesh, layout: &Layout, side: EdgeId) -> DVec2 {
    let [from, to] = [side, side.next()].map(|corner| mesh.points[mesh.node(corner) as usize]);
    let (straight, length) = (0.5 * (from + to), from.distance(to));
    let [own, other] =
        [side, mesh.edge(side).neighbour.twin().unwrap_or(side)].map(|edge| &mesh.triangles[edge.element()]);
    if own.region == other.region && mesh.edge(side).neighbour.twin().is_some() {
        return straight;
    }
    let height = 2.0 * triangle_area(mesh.corners(own)).min(triangle_area(mesh.corners(other))) / length;
    let on_arc = layout.regions.iter().find_map(|region| {
        let Shape::Circle { centre, radius } = region.shape else { return None };
        let is_on = |end: DVec2| (end.distance(centre) - radius).abs() <= ON_CIRCLE_TOLERANCE * length;
        (is_on(from) && is_on(to) && length < MAX_CHORD * radius)
            .then(|| centre + radius * (straight - centre).normalize())
    });
    on_arc.filter(|point| point.distance(straight) < MAX_BULGE * height).unwrap_or(straight)
}
