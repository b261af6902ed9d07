//! The joints of a plan, and the faces that meshing has made of them.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use glam::DVec2;

use crate::material::FaceLaw;
use crate::mesh::{Bounds, EdgeId, Joint, JointSet, Neighbour, Segment, segment_tree};
use crate::model::ground::Ground;
use crate::scenario::{Plan, Problems};

/// A face is matched against this many of the joints nearest to it. Few meet at one point.
const NEAREST: usize = 8;
/// Joints within this share of a face's length of each other lie on one line, and the weaker decides.
const COINCIDENT: f64 = 0.02;
/// A joint cuts something if a face lies within this share of its length, since meshing may move it.
const REACH: f64 = 0.1;

/// The joints that are not lines of an imported mesh.
pub fn drawn(plan: &Plan, offset: DVec2) -> impl Iterator<Item = (Joint, FaceLaw)> {
    let singles = (plan.joints.iter().filter(|joint| joint.group.is_none())).map(move |joint| {
        (Joint::single(joint.from - offset, joint.to - offset, joint.region), joint.strength)
    });
    let mapped = plan.joint_traces.iter().flat_map(move |map| {
        let segments = map.traces.iter().flat_map(|trace| trace.windows(2));
        segments
            .map(move |ends| (Joint::mapped(ends[0] - offset, ends[1] - offset, map.region), map.strength))
    });
    singles.chain(mapped).chain(plan.joint_sets.iter().flat_map(move |&(set, strength, _)| {
        let bounds = plan.regions[set.region].shape.moved(-offset).bounds();
        let joints = JointSet { origin: set.origin - offset, ..set }.joints(bounds);
        joints.into_iter().map(move |joint| (joint, strength))
    }))
}

/// Gives each region whose rock has a `residual_friction` a face law for its cracks.
pub fn tag_cracks(ground: &mut Ground, plan: &Plan) {
    for region in &mut ground.regions {
        if let Some(friction) = plan.materials[region.material].residual_friction {
            let law = FaceLaw { friction, ..plan.contact.strength };
            let known = ground.face_laws.iter().position(|known| *known == law);
            region.crack_tag = known.unwrap_or(ground.face_laws.len()) as u16;
            ground.face_laws.extend(known.is_none().then_some(law));
        }
    }
}

/// Gives each face of a joint the strength of the joint that it lies closest along. Meshing
/// may have moved it by part of an element.
pub fn tag(ground: &mut Ground, plan: &Plan, problems: &mut Problems) {
    let singles = plan.joints.iter().map(|joint| (joint.strength, joint.span));
    let mapped = plan.joint_traces.iter().map(|map| (map.strength, map.span));
    for (strength, span) in singles.chain(mapped).chain(plan.joint_sets.iter().map(|set| (set.1, set.2))) {
        if !ground.face_laws.contains(&strength) {
            ground.face_laws.push(strength);
        }
        if ground.face_laws.len() > u16::MAX.into() {
            return problems.refuse(span, "the joints have over 65,000 different strengths", "round them");
        }
    }
    if ground.face_laws.len() == 1 {
        return;
    }
    let meshed = plan.joints.iter().filter_map(|joint| Some((&ground.traces[joint.group?], joint.strength)));
    let mut lines: Vec<(Segment, FaceLaw, Option<usize>)> = meshed
        .flat_map(|(pieces, strength)| {
            pieces.iter().map(move |&[from, to]| (Segment { from, to }, strength, None))
        })
        .collect();
    lines.extend(
        drawn(plan, ground.offset)
            .map(|(Joint { from, to, region, .. }, strength)| (Segment { from, to }, strength, region)),
    );
    let tree = segment_tree(lines.iter().map(|line| line.0));
    let faces: Vec<EdgeId> =
        ground.edges().filter(|&face| ground.edge(face).neighbour == Neighbour::Joint).collect();
    let ends = |face: EdgeId| {
        let [from, to] = ground.ends(face).map(|node| ground.origin_key(node));
        [from.min(to), from.max(to)]
    };
    // The regions on the two sides of each face.
    let mut sides: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    faces.iter().for_each(|&face| {
        sides.entry(ends(face)).or_default().push(ground.elements[face.element()].region as usize)
    });
    let mut tags = Vec::new();
    for &face in &faces {
        let [from, to] = ground.ends(face).map(|node| ground.origin(node));
        let misfit = |index: &usize| lines[*index].0.distance(from) + lines[*index].0.distance(to);
        let mut near: Vec<usize> = tree
            .nearest_neighbor_iter(from.midpoint(to).into())
            .take(NEAREST)
            .map(|entry| entry.data)
            .collect();
        let may_cut =
            |index: &usize| lines[*index].2.is_none_or(|region| sides[&ends(face)].contains(&region));
        if near.iter().any(may_cut) {
            near.retain(may_cut);
        }
        let least = near.iter().map(misfit).fold(f64::INFINITY, f64::min) + COINCIDENT * from.distance(to);
        let strength = |law: &FaceLaw| {
            [
                law.friction,
                law.cohesion,
                law.tensile_strength,
                law.normal_stiffness.unwrap_or(f64::MAX),
                law.shear_stiffness.unwrap_or(f64::MAX),
                law.dilation,
            ]
        };
        let laws = near.iter().filter(|index| misfit(index) <= least).map(|&index| lines[index].1);
        let weakest = laws.min_by(|a, b| strength(a).partial_cmp(&strength(b)).unwrap_or(Ordering::Equal));
        let tag = weakest.and_then(|law| ground.face_laws.iter().position(|&known| known == law));
        tags.push(tag.unwrap_or(0) as u16);
    }
    faces
        .into_iter()
        .zip(tags)
        .for_each(|(face, tag)| ground.elements[face.element()].edges[face.corner()].tag = tag);
}

/// Where the nodes of all joints were meshed.
pub fn joint_nodes(ground: &Ground) -> rstar::RTree<[f64; 2]> {
    let faces = ground.edges().filter(|&edge| ground.edge(edge).neighbour == Neighbour::Joint);
    rstar::RTree::bulk_load(faces.map(|edge| ground.origin(ground.node(edge)).to_array()).collect())
}

pub fn check(ground: &Ground, plan: &Plan, problems: &mut Problems) {
    if plan.joints.is_empty() {
        return;
    }
    let tree = joint_nodes(ground);
    for joint in &plan.joints {
        let reach = Bounds::around([joint.from, joint.to]).grown(REACH * joint.from.distance(joint.to));
        if tree.locate_in_envelope(reach.moved(-ground.offset).envelope()).next().is_none() {
            problems.refuse(
                joint.span,
                "this joint cuts nothing",
                "put it inside a region that has a material",
            );
        }
    }
}
