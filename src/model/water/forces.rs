//! The nodal forces of pore water and of free water, on the shape as meshed.
//!
//! They are in strong form: minus the gradient of pressure within each cell, and its jump across each face. Pressure is
//! continuous across joints and cracks, so those need a term only in material that has no pores.

use glam::DVec2;

use crate::mesh::{EdgeId, ElementType, GAUSS, Neighbour, sorted};
use crate::model::ground::{Cell, Ground};
use crate::model::supports::Supports;

/// By node. Empty while the ground is dry.
pub fn forces(ground: &Ground, supports: &Supports) -> Vec<DVec2> {
    let mut forces = vec![DVec2::ZERO; ground.water.nodes.len()];
    if !forces.is_empty() {
        let cells = ground.active_cells().map(|(_, cell)| cell);
        visit_forces(ground, supports, cells, |node, force| forces[node as usize] += force);
    }
    forces
}

/// Finds anew the `forces` on the nodes of these triangles, which have been split or cut.
pub fn renew_forces(ground: &Ground, supports: &Supports, touched: &[usize], forces: &mut Vec<DVec2>) {
    if forces.is_empty() {
        return;
    }
    forces.resize(ground.water.nodes.len(), DVec2::ZERO);
    let corners = || touched.iter().flat_map(|&triangle| (0..3).map(move |own| EdgeId::new(triangle, own)));
    let nodes = sorted(corners().map(|corner| ground.node(corner)));
    let around = sorted(corners().flat_map(|corner| ground.fan(corner).corners).map(EdgeId::element));
    nodes.iter().for_each(|&node| forces[node as usize] = DVec2::ZERO);
    let cells = around.iter().map(|&triangle| ground.cell_over(triangle));
    visit_forces(ground, supports, cells, |node, force| {
        if nodes.binary_search(&node).is_ok() {
            forces[node as usize] += force;
        }
    });
}

/// Passes on the parts that these active cells give to the forces on their nodes.
fn visit_forces<'a>(
    ground: &Ground,
    supports: &Supports,
    cells: impl Iterator<Item = Cell<'a>> + Clone,
    mut visit: impl FnMut(u32, DVec2),
) {
    let (water, is_outer) = (&ground.water.nodes, outer_faces(ground));
    visit_coupling_of(ground, cells.clone(), &is_outer, |node, source, force| {
        visit(node, water[source as usize].pressure * force)
    });

    let mut freedom = vec![DVec2::ONE; water.len()];
    supports.held().into_iter().for_each(|(node, axis, _)| freedom[node][axis] = 0.0);
    for face in edges_of(cells).filter(|&face| is_outer(face)) {
        let (ends, pressures) = (ground.ends(face), free_water(ground, face));
        // A face that is held stands for more ground, so its reaction is the total stress.
        let free = freedom[ends[0] as usize].max(freedom[ends[1] as usize]);
        for (node, areas) in ends.into_iter().zip(outward_areas(ground, face)) {
            visit(node, -free * (pressures[0] * areas[0] + pressures[1] * areas[1]));
        }
    }
}

/// Its pressure at each end of an outer face.
fn free_water(ground: &Ground, face: EdgeId) -> [f64; 2] {
    let [from, to] = ground.ends(face).map(|node| ground.water.nodes[node as usize]);
    from.under_head.zip(to.under_head).map_or([from.under_table, to.under_table], Into::into)
}

/// The mean pressure of the water beyond an exposed `face`, less that in the pores behind it.
pub fn net_pressure(ground: &Ground, face: EdgeId) -> f64 {
    if ground.water.is_dry() || is_sealed(ground, face) {
        return 0.0;
    }
    let mean = |[from, to]: [f64; 2]| from.midpoint(to);
    let pores = mean(ground.ends(face).map(|node| ground.water.nodes[node as usize].pressure));
    // Only a search of the whole mesh tells a joint that has been dug open, where both pressures are mostly the same.
    let is_outer = is_outer(ground, face, || false);
    let beyond = if is_outer { mean(free_water(ground, face)) } else { pores };
    beyond - pores * f64::from(ground.is_wet(face.element()))
}

/// Water enters a crack in material with no pores only once that is spent. Any sooner, the rock would be as strong as
/// its total stress says until a node split, and as its effective stress says from then on, so the mesh would decide.
fn is_sealed(ground: &Ground, face: EdgeId) -> bool {
    ground
        .cohesive_twin(face)
        .is_some_and(|twin| ![face, twin].iter().any(|own| ground.is_wet(own.element())))
}

/// Passes on each node, a source, and the force on the first of a unit of pore pressure at the second.
/// The same force times the node's displacement is the volume that the source gains.
pub fn visit_coupling(ground: &Ground, visit: impl FnMut(u32, u32, DVec2)) {
    visit_coupling_of(ground, ground.active_cells().map(|(_, cell)| cell), &outer_faces(ground), visit);
}

fn visit_coupling_of<'a>(
    ground: &Ground,
    cells: impl Iterator<Item = Cell<'a>> + Clone,
    is_outer: &impl Fn(EdgeId) -> bool,
    mut visit: impl FnMut(u32, u32, DVec2),
) {
    for cell in cells.clone().filter(|cell| ground.is_wet(cell.first)) {
        visit_cell(ground, cell, &mut visit);
    }
    let is_wet = |face: EdgeId| ground.is_present(face) && ground.is_wet(face.element());
    for face in edges_of(cells) {
        let own = f64::from(is_wet(face));
        let mut push = |sources: [u32; 2], share: f64| {
            for (node, areas) in ground.ends(face).into_iter().zip(outward_areas(ground, face)) {
                sources.into_iter().zip(areas).for_each(|(source, area)| visit(node, source, share * area));
            }
        };
        // The pressure within the cell, less that beyond its face.
        let jump = match ground.edge(face).neighbour {
            _ if is_outer(face) => own,
            Neighbour::Bonded(twin) => own * f64::from(!is_wet(twin)),
            Neighbour::Cohesive(_) if is_sealed(ground, face) => 0.0,
            // An interface has the mean pressure of its wet sides.
            Neighbour::Interface(twin) => {
                let other = 0.5 * (1.0 + f64::from(is_wet(twin)) - own);
                push([ground.node(twin.next()), ground.node(twin)], -other);
                own - (1.0 - other)
            }
            _ => own - 1.0,
        };
        if jump != 0.0 {
            push(ground.ends(face), jump);
        }
    }
}

fn edges_of<'a>(cells: impl Iterator<Item = Cell<'a>>) -> impl Iterator<Item = EdgeId> {
    let triangles = cells.flat_map(|cell| cell.triangles());
    triangles.flat_map(|triangle| (0..3).map(move |corner| EdgeId::new(triangle, corner)))
}

fn visit_cell(ground: &Ground, cell: Cell, visit: &mut impl FnMut(u32, u32, DVec2)) {
    let shape = ground.meshed_shape(cell);
    // One point would not integrate a ring exactly.
    let rule = if cell.form == ElementType::T3 { ElementType::T6 } else { cell.form };
    let mut terms = [[DVec2::ZERO; 8]; 8];
    for &point in rule.points() {
        let sample = cell.form.sample(&shape, point);
        let thickness = ground.thickness_at(|| cell.form.interpolate(&shape, point));
        let volume = rule.weight() * sample.jacobian.determinant() * thickness;
        for (row, value) in terms.iter_mut().zip(&sample.values) {
            row.iter_mut()
                .zip(&sample.gradients)
                .for_each(|(term, gradient)| *term -= volume * value * gradient);
        }
    }
    for (&node, row) in cell.nodes.iter().zip(terms) {
        cell.nodes.iter().zip(row).for_each(|(&source, term)| visit(node, source, term));
    }
}

/// Tells the active faces that have no ground beyond them.
pub fn outer_faces(ground: &Ground) -> impl Fn(EdgeId) -> bool {
    let is_dug = ground.dug_joints();
    move |face| is_outer(ground, face, || is_dug(face))
}

/// `is_dug` tells whether the other side of a joint is absent.
fn is_outer(ground: &Ground, face: EdgeId, is_dug: impl FnOnce() -> bool) -> bool {
    ground.is_present(face)
        && match ground.edge(face).neighbour {
            Neighbour::Bonded(twin) | Neighbour::Interface(twin) => !ground.is_present(twin),
            Neighbour::Outside | Neighbour::Hole(_) => true,
            Neighbour::Joint => is_dug(),
            Neighbour::Crack | Neighbour::Cohesive(_) => false,
        }
}

/// For each end of a face: the outward force on it of a unit of pressure at each end.
fn outward_areas(ground: &Ground, face: EdgeId) -> [[DVec2; 2]; 2] {
    if ground.cell_over(face.element()).form.is_quadratic() {
        let [from, to] = ground.face_areas(face, |node| ground.origin(node)).map(|area| -area.perp());
        return [[from, DVec2::ZERO], [DVec2::ZERO, to]];
    }
    let [from, to] = ground.ends(face).map(|node| ground.origin(node));
    let term = |end: usize, source: usize| {
        let at = |share: f64| {
            let values = [1.0 - share, share];
            values[end] * values[source] * ground.thickness_at(|| from.lerp(to, share))
        };
        (from - to).perp() * at(0.5 - 0.5 * GAUSS).midpoint(at(0.5 + 0.5 * GAUSS))
    };
    [0, 1].map(|end| [0, 1].map(|source| term(end, source)))
}
