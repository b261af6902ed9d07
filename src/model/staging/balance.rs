//! Whether the first stage's loads and supports bear the initial stress. A hole is dug on purpose, and does not count.

use std::collections::{BTreeMap, BTreeSet};

use glam::DVec2;

use crate::material::{Analysis, Tensor};
use crate::mesh::{Bounds, EdgeId, Neighbour, centroid};
use crate::model::ground::{Element, Ground};
use crate::model::shared::Model;
use crate::scenario::{InitialStress, Plan, Problems};
use crate::text;

/// The unbalanced forces may add up to this share of the force that the mean initial stress puts across the model.
/// A wall that is a little heavier than its soil stays under it, and a slope of 1 in 10 does not.
const MOST_UNBALANCED: f64 = 0.03;
/// The stress is differenced over this share of an element, in up to this many elements.
const DIFFERENCE: f64 = 1e-3;
const SAMPLES: usize = 5000;

/// An unbalanced force, by its size and its element.
type Force = (f64, usize);

pub(super) fn check(model: &Model, plan: &Plan, problems: &mut Problems) {
    let ground = &model.ground;
    let stressed: Vec<(usize, &Element)> =
        ground.active_elements().filter(|(_, element)| is_stressed(ground, element)).collect();
    if stressed.is_empty() {
        return;
    }
    let stride = stressed.len().div_ceil(SAMPLES);
    let sample = stressed.iter().step_by(stride);
    let (area, stress) = sample.clone().fold((0.0, 0.0), |(area, sum), (_, element)| {
        let size = ground.initial_point(element).stress.principal().0.abs().max_element();
        (area + element.area, sum + size * ground.volume_of(element))
    });
    let scale = stress / area * (area * stride as f64).sqrt();
    let within: Vec<Force> =
        sample.map(|&(index, element)| (stride as f64 * within(ground, element), index)).collect();
    let on_faces = on_faces(model);
    let total = |forces: &[Force]| forces.iter().map(|force| force.0).sum::<f64>();
    let (forces, cure) = if total(&within) > total(&on_faces) {
        (&within, "`k0` suits level ground: dig a slope out of that, or let the weight make the stress")
    } else {
        (&on_faces, "hold or press every side that it acts on, and give neighbouring regions the same stress")
    };
    let worst = forces.iter().max_by(|a, b| a.0.total_cmp(&b.0));
    if let Some(&(_, worst)) = worst.filter(|_| total(&within) + total(&on_faces) > MOST_UNBALANCED * scale) {
        let element = &ground.elements[worst];
        let at = text::point(centroid(ground.meshed_corners(element)) + ground.offset);
        let cause = format!(
            "the initial stress is out of balance, most of all near {at}, so the ground will move at once"
        );
        problems.warn(plan.regions[element.region as usize].span, cause, cure);
    }
}

fn is_stressed(ground: &Ground, element: &Element) -> bool {
    let region = ground.region(element);
    !region.rigid && region.initial_stress != InitialStress::Uniform(Tensor::ZERO)
}

/// The divergence of the stress, with the weight.
fn within(ground: &Ground, element: &Element) -> f64 {
    let (centre, step) = (centroid(ground.meshed_corners(element)), DIFFERENCE * element.area.sqrt());
    let stress = |shift: DVec2| ground.initial_point_at(element, centre + shift).stress;
    let here = stress(DVec2::ZERO);
    let slopes = DVec2::AXES.map(|axis| (stress(step * axis) - here).traction(axis) / step);
    let mut force = slopes[0] + slopes[1] + ground.material(element).density * ground.gravity;
    if ground.analysis == Analysis::Axisymmetric {
        force += DVec2::new(here.xx - here.zz, here.xy) / (centre.x + ground.offset.x);
    }
    force.length() * ground.volume_of(element)
}

/// The jumps in traction between regions, and the traction that nothing bears on the outline.
fn on_faces(Model { ground, supports, loads, .. }: &Model) -> Vec<Force> {
    let mut pressures: BTreeMap<EdgeId, f64> = BTreeMap::new();
    for load in &loads.pressures {
        load.targets.iter().for_each(|target| *pressures.entry(target.0).or_default() += load.to);
    }
    let mut pushes: BTreeMap<u32, f64> = BTreeMap::new();
    for load in &loads.forces {
        for &(corner, share) in &load.targets {
            *pushes.entry(ground.node(corner)).or_default() += share * load.to.length();
        }
    }
    let voids = around_voids(ground);
    let mut bodies: BTreeMap<usize, Bounds> = BTreeMap::new();
    for (_, element) in ground.active_elements() {
        let bounds = bodies.entry(ground.region(element).body).or_insert(Bounds::EMPTY);
        *bounds = bounds.union(Bounds::around(ground.meshed_corners(element)));
    }
    let unbalanced = |face: EdgeId| {
        let (element, ends) = (&ground.elements[face.element()], ground.ends(face));
        let (span, middle) =
            (ground.meshed_span(face), ground.origin(ends[0]).midpoint(ground.origin(ends[1])));
        let normal = -span.normalize().perp();
        // Each side's stress is taken just inside it.
        let traction = |element: &Element| {
            let inside = middle.lerp(centroid(ground.meshed_corners(element)), DIFFERENCE);
            ground.initial_point_at(element, inside).stress.traction(normal)
        };
        let force = match ground.edge(face).neighbour {
            Neighbour::Bonded(twin) | Neighbour::Interface(twin) => {
                let other = &ground.elements[twin.element()];
                (other.region > element.region && ground.is_active(other))
                    .then(|| traction(element) - traction(other))?
            }
            Neighbour::Outside if is_stressed(ground, element) => {
                let may_touch = |(&body, bounds): (&usize, &Bounds)| {
                    body != ground.region(element).body && bounds.grown(span.length()).contains(middle)
                };
                if bodies.iter().any(may_touch) || voids.contains(&face) {
                    return None;
                }
                // A pressure beyond what the stress needs is a load like any other.
                let (own, pressure) = (traction(element), pressures.get(&face).copied().unwrap_or(0.0));
                let needed = -own.dot(normal);
                own + pressure.clamp(needed.min(0.0), needed.max(0.0)) * normal
            }
            _ => return None,
        };
        let is_free = |axis| f64::from(ends.iter().any(|&node| supports.decider(node, axis).is_none()));
        let area: f64 = ground.meshed_areas(face).iter().sum();
        let pushed: f64 = ends.iter().filter_map(|node| pushes.get(node)).sum();
        Some((
            ((force * DVec2::new(is_free(0), is_free(1))).length() * area - pushed).max(0.0),
            face.element(),
        ))
    };
    ground.edges().filter(|&face| ground.is_present(face)).filter_map(unbalanced).collect()
}

/// The faces of the holes that a mesh came with. Their outlines run clockwise.
fn around_voids(ground: &Ground) -> BTreeSet<EdgeId> {
    let key = |node: u32| ground.origin_key(node);
    let outside = ground.edges().filter(|&face| matches!(ground.edge(face).neighbour, Neighbour::Outside));
    let mut left: BTreeMap<_, EdgeId> = outside.map(|face| (key(ground.ends(face)[0]), face)).collect();
    let mut voids = BTreeSet::new();
    while let Some((start, first)) = left.pop_first() {
        let end = |face: &EdgeId| key(ground.ends(*face)[1]);
        let outline: Vec<EdgeId> =
            std::iter::successors(Some(first), |face| left.remove(&end(face))).collect();
        let area: f64 = outline
            .iter()
            .map(|&face| ground.origin(ground.node(face)).perp_dot(ground.meshed_span(face)))
            .sum();
        if outline.last().map(end) == Some(start) && area < 0.0 {
            voids.extend(outline);
        }
    }
    voids
}
