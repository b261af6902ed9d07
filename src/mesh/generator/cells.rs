//! Pairs triangles into quadrilaterals, and places the midside nodes of quadratic elements.

use glam::DVec2;

use crate::mesh::geometry::shape::Shape;
use crate::mesh::geometry::triangle::triangle_area;
use crate::mesh::layout::Layout;
use crate::mesh::topology::cells::raise_outlines;
use crate::mesh::topology::connectivity::{Beyond, EdgeId, Mesh};

/// A side is bent onto its circle only by up to this share of its triangles' heights.
const MOST_BULGE: f64 = 0.2;

/// `gridded` says of each region whether its triangles pair up into rectangles.
pub fn raise(old: &Mesh, layout: &Layout, gridded: &[bool]) -> Mesh {
    let outlines = outlines(old, |region| layout.form.is_quadrilateral() && gridded[region as usize]);
    raise_outlines(old, layout.form, outlines, |side| middle(old, layout, side))
}

/// The sides of each cell, anticlockwise.
fn outlines(mesh: &Mesh, pairs_up: impl Fn(u32) -> bool) -> impl Iterator<Item = Vec<EdgeId>> {
    let span =
        |edge: EdgeId| mesh.points[mesh.node(edge.next()) as usize] - mesh.points[mesh.node(edge) as usize];
    let is_upright =
        move |edge: EdgeId| span(edge).abs().min_element() <= 1e-4 * span(edge).abs().max_element();
    mesh.triangles.iter().enumerate().filter_map(move |(index, triangle)| {
        let own = [0, 1, 2].map(|corner| EdgeId::new(index, corner));
        let rectangle = |diagonal: EdgeId| {
            let Beyond::Bonded(twin) = mesh.edge(diagonal).beyond else { return None };
            let sides = [diagonal.next(), diagonal.previous(), twin.next(), twin.previous()];
            let turns = |side: usize| {
                span(sides[side]).normalize().perp_dot(span(sides[(side + 1) % 4]).normalize()) > 0.5
            };
            (mesh.triangles[twin.element()].region == triangle.region
                && sides.into_iter().all(is_upright)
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
pub fn middle(mesh: &Mesh, layout: &Layout, side: EdgeId) -> DVec2 {
    let [from, to] = [side, side.next()].map(|corner| mesh.points[mesh.node(corner) as usize]);
    let (straight, length) = (0.5 * (from + to), from.distance(to));
    let [own, other] =
        [side, mesh.edge(side).beyond.twin().unwrap_or(side)].map(|edge| &mesh.triangles[edge.element()]);
    if own.region == other.region && mesh.edge(side).beyond.twin().is_some() {
        return straight;
    }
    let height = 2.0 * triangle_area(mesh.corners(own)).min(triangle_area(mesh.corners(other))) / length;
    let on_arc = layout.regions.iter().find_map(|region| {
        let Shape::Circle { centre, radius } = region.shape else { return None };
        let is_on = |end: DVec2| (end.distance(centre) - radius).abs() <= 1e-5 * length;
        (is_on(from) && is_on(to) && length < 0.2 * radius)
            .then(|| centre + radius * (straight - centre).normalize())
    });
    on_arc.filter(|point| point.distance(straight) < MOST_BULGE * height).unwrap_or(straight)
}
