//! Makes quadratic and quadrilateral cells of a mesh of triangles.
//!
//! Each cell is then covered by three-node triangles again, so that whatever goes by edges and
//! corners (places, loads, pictures, the explicit solver) serves every form alike.

use glam::DVec2;

use super::{Beyond, Cell, Edge, EdgeId, Form, Layout, Mesh, Shape, Triangle, triangle_area};

/// A side is bent onto its circle only by up to this share of its triangles' heights.
const MOST_BULGE: f64 = 0.2;

/// `gridded` says of each region whether its triangles pair up into rectangles.
pub fn raise(old: &Mesh, layout: &Layout, gridded: &[bool]) -> Mesh {
    let outlines = outlines(old, |region| layout.form.is_quadrilateral() && gridded[region as usize]);
    raise_outlines(old, layout.form, outlines, |side| middle(old, layout, side))
}

/// Makes a cell within each of the `outlines`: of the `highest` form, or else its triangle.
pub fn raise_outlines(
    old: &Mesh,
    highest: Form,
    outlines: impl Iterator<Item = Vec<EdgeId>>,
    middle: impl Fn(EdgeId) -> DVec2,
) -> Mesh {
    let mut mesh = Mesh { points: old.points.clone(), ..Mesh::default() };
    let quadratic = highest.is_quadratic();
    // For each old edge: its middle node, and the new edges along it.
    let mut middles = vec![None; 3 * old.triangles.len()];
    let mut pieces = vec![[EdgeId(0); 2]; middles.len()];
    let mut links = Vec::new();
    for sides in outlines {
        let form = if sides.len() == 4 { highest } else { highest.triangle() };
        let mut nodes: Vec<u32> = sides.iter().map(|&side| old.node(side)).collect();
        for &side in sides.iter().filter(|_| quadratic) {
            let shared = if let Beyond::Bonded(twin) = old.edge(side).beyond {
                middles[twin.0 as usize]
            } else {
                None
            };
            nodes.push(*middles[side.0 as usize].insert(shared.unwrap_or_else(|| {
                mesh.points.push(middle(side));
                mesh.points.len() as u32 - 1
            })));
        }

        let (first, corners) = (mesh.triangles.len(), sides.len());
        let ends = |edge: usize| [edge, edge + 1].map(|corner| form.triangles()[edge / 3][corner % 3]);
        let mut edge = |own: usize| {
            let ([from, to], id) = (ends(own), EdgeId((3 * first + own) as u32));
            if let Some(back) = (0..3 * form.triangles().len()).find(|&other| ends(other) == [to, from]) {
                return Edge::inner(Beyond::Bonded(EdgeId((3 * first + back) as u32)));
            }
            let (side, part) = (sides[from % corners], from / corners);
            pieces[side.0 as usize][part] = id;
            links.push((id, usize::from(quadratic) - part));
            old.edge(side)
        };
        for (index, own) in form.triangles().iter().enumerate() {
            mesh.triangles.push(Triangle {
                nodes: own.map(|node| nodes[node]),
                edges: [0, 1, 2].map(|corner| edge(3 * index + corner)),
                region: old.triangles[sides[0].element()].region,
            });
        }
        mesh.cells.push(Cell { form, nodes, first });
    }
    for (edge, part) in links {
        if let Some(twin) = mesh.triangles[edge.element()].edges[edge.corner()].beyond.twin_mut() {
            *twin = pieces[twin.0 as usize][part];
        }
    }
    mesh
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
fn middle(mesh: &Mesh, layout: &Layout, side: EdgeId) -> DVec2 {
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
