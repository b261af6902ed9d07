//! Lays out a liner: a thin shell with no rotations of its own, which bends by the angles between its chords.
//!
//! It has two sections to a chord, one at each end.

use std::collections::BTreeMap;

use glam::DVec2;

use super::section::{Role, Section};
use super::strand::{Strand, Vertex};
use crate::material::SteelState;
use crate::mesh::{EdgeId, GAUSS, sorted};
use crate::model::ground::Ground;
use crate::model::places::Selection;
use crate::model::shared::Model;
use crate::scenario::{Liner, Part, Stage};

/// A liner that can yield has this many layers, which give its plastic moment within 0.2 %. An elastic one needs two.
const LAYERS: usize = 16;
/// An outline has a corner where the cosine of its turn is under this: 30 degrees.
const CORNER: f64 = 0.866;
/// A face lies along an axis if the sine of the angle between them is under this.
const ALIGNED: f64 = 1e-6;

/// A strand for each unbroken length of its faces. `later` are the stages after the one that installs it.
pub fn liner(model: &Model, part: Part, liner: &Liner, later: &[Stage]) -> Vec<Strand> {
    let ground = &model.ground;
    let leaves = |face: EdgeId| {
        later
            .iter()
            .any(|stage| stage.deactivate.contains(&(ground.elements[face.element()].region as usize)))
    };
    // Before a tunnel is dug, its liner belongs to the ground that will stay.
    let mates: BTreeMap<EdgeId, EdgeId> =
        ground.joint_faces().into_iter().flat_map(|[one, other]| [(one, other), (other, one)]).collect();
    let across = |face: EdgeId| ground.edge(face).neighbour.twin().or(mates.get(&face).copied());
    let staying = |face: EdgeId| {
        across(face).filter(|&twin| ground.is_present(twin) && leaves(face) && !leaves(twin)).unwrap_or(face)
    };
    let faces = Selection::of(ground, liner.place).faces.into_iter().map(staying);
    let faces =
        sorted(faces.filter(|&face| ground.is_present(face) && !(leaves(face) && is_held(model, face))));
    chains(ground, &faces).into_iter().map(|faces| strand(model, part, liner, &faces)).collect()
}

/// Whether supports hold a face along its normal, as on a plane of symmetry.
fn is_held(Model { ground, supports, .. }: &Model, face: EdgeId) -> bool {
    let normal = ground.meshed_span(face).normalize().perp().abs();
    let holds = |axis: usize| ground.ends(face).iter().all(|&node| supports.decider(node, axis).is_some());
    (0..2).all(|axis| normal[axis] < ALIGNED || holds(axis))
}

/// Faces go on from each other where they meet as meshed, so across the mouth of a joint too.
fn chains(ground: &Ground, faces: &[EdgeId]) -> Vec<Vec<EdgeId>> {
    let key = |corner: EdgeId| ground.origin_key(ground.node(corner));
    let mut left: BTreeMap<_, EdgeId> = faces.iter().map(|&face| (key(face), face)).collect();
    let ends = sorted(faces.iter().map(|face| key(face.next())));
    let mut starts = faces.to_vec();
    // An open chain is taken from its first face, and a ring from its highest.
    let height = |face: &EdgeId| ground.origin(ground.node(*face)).y;
    starts.sort_by(|a, b| {
        ends.binary_search(&key(*a))
            .is_ok()
            .cmp(&ends.binary_search(&key(*b)).is_ok())
            .then(height(b).total_cmp(&height(a)))
    });
    let chain = |start: EdgeId| {
        std::iter::successors(left.remove(&key(start)), |face| left.remove(&key(face.next()))).collect()
    };
    starts.into_iter().map(chain).filter(|chain: &Vec<EdgeId>| !chain.is_empty()).collect()
}

fn strand(model: &Model, part: Part, liner: &Liner, faces: &[EdgeId]) -> Strand {
    let (ground, [first, last]) = (&model.ground, [faces[0], faces[faces.len() - 1]]);
    let node = |corner: EdgeId| Vertex::new(ground.origin(ground.node(corner)), Some(corner.element()));
    let is_ring = node(first).at == node(last.next()).at;
    let mut vertices = Vec::new();
    for (index, &face) in faces.iter().enumerate() {
        let before = (index > 0 || is_ring).then(|| faces[(index + faces.len() - 1) % faces.len()]);
        let direction = |face: EdgeId| ground.meshed_span(face).normalize();
        let (is_smooth, inner) = (
            before.is_some_and(|before| direction(before).dot(direction(face)) > CORNER),
            gauss_point(ground, face),
        );
        vertices.extend((!is_smooth || inner.is_none()).then(|| node(face)).into_iter().chain(inner));
    }
    vertices.extend((!is_ring).then(|| node(last.next())));

    let count = vertices.len();
    let chords: Vec<[usize; 2]> =
        (0..count - usize::from(!is_ring)).map(|from| [from, (from + 1) % count]).collect();
    let lengths: Vec<f64> =
        chords.iter().map(|&[from, to]| vertices[from].at.distance(vertices[to].at)).collect();
    let is_clamped =
        [is_held(model, ground.faces_beside(first)[0]), is_held(model, ground.faces_beside(last)[1])];
    let curvature = |vertex: usize| {
        let sides = [
            (vertex > 0 || is_ring).then(|| ((vertex + count - 1) % count, -1.0)),
            (vertex < chords.len()).then_some((vertex, 1.0)),
        ];
        let is_free = (0..2).any(|end| sides[end].is_none() && !is_clamped[end]);
        let length: f64 = sides.iter().flatten().map(|side| 0.5 * lengths[side.0]).sum();
        sides
            .into_iter()
            .flatten()
            .filter(|_| !is_free)
            .map(|(chord, sign)| (Strand::rotation(chord), sign / length))
            .collect()
    };
    let (fibre, area) = (liner.fibre, liner.thickness * ground.thickness);
    let is_elastic = fibre.yield_strength.min(fibre.compressive_strength.unwrap_or(0.0)) == f64::INFINITY
        && fibre.rupture_strain.is_none();
    let mut sections = Vec::new();
    for (chord, (&ends, &length)) in chords.iter().zip(&lengths).enumerate() {
        for vertex in ends {
            vertices[vertex].mass += 0.5 * liner.density * area * length;
            sections.push(Section {
                fibres: vec![SteelState::default(); if is_elastic { 2 } else { LAYERS }],
                thickness: liner.thickness,
                terms: [vec![(Strand::extension(chord), 1.0 / length)], curvature(vertex)],
                ..Section::new(fibre, Role::Material, 0.5 * area * length)
            });
        }
    }
    Strand { part, vertices, chords, sections, area }
}

/// Of a face that is half of a quadratic side. Equal forces there are consistent with an even pressure, which those at the nodes are not.
fn gauss_point(ground: &Ground, face: EdgeId) -> Option<Vertex> {
    let cell = Some(ground.cell_over(face.element())).filter(|cell| cell.form.is_quadratic())?;
    let ends = [face, face.next()].map(|corner| cell.natural(face.element(), corner.weights()));
    let starts_at_corner = cell.nodes[..cell.nodes.len() / 2].contains(&ground.node(face));
    let natural: DVec2 =
        if starts_at_corner { ends[1].lerp(ends[0], GAUSS) } else { ends[0].lerp(ends[1], GAUSS) };
    Some(Vertex::new(cell.form.interpolate(&ground.meshed_shape(cell), natural), Some(face.element())))
}

/// Takes away what lay on ground that has gone. The rest ends in a hinge there.
pub fn trim(strand: &mut Strand) {
    let is_gone: Vec<bool> = strand
        .chords
        .iter()
        .map(|ends| ends.iter().any(|&end| strand.vertices[end].host.is_none()))
        .collect();
    for section in &mut strand.sections {
        for terms in section.terms.iter_mut().filter(|terms| terms.iter().any(|term| is_gone[term.0 / 2])) {
            terms.clear();
        }
        if !section.is_active() {
            section.fibres.fill(SteelState::default());
        }
    }
}
