//! Regions that arrive and leave, rock that is drawn, and the energy that they carry.

use glam::DVec2;

use crate::ledger::Energy;
use crate::mesh::EdgeId;
use crate::model::ground::{Ground, Region};
use crate::model::readings::MaterialState;
use crate::model::shared::Model;
use crate::scenario::Stage;

/// Ground that has moved by over this share of a face has slid or fallen away, and nothing is built against it.
const FURTHEST_TO_CLOSE: f64 = 0.2;

/// The regions that a stage brings in: for the first, all that are there.
pub fn arriving(ground: &Ground, stage: &Stage, is_first: bool) -> Vec<usize> {
    let stays =
        |region: &usize| is_first && ground.regions[*region].active && !stage.deactivate.contains(region);
    stage.activate.iter().copied().chain((0..ground.regions.len()).filter(stays)).collect()
}

/// Makes regions leave and arrive, and books the energy that they carry.
pub fn exchange_regions(
    model: &mut Model,
    material: &mut dyn MaterialState,
    [leaving, arriving]: [&[usize]; 2],
    ledger: &mut Energy,
) {
    let before = carried(&model.ground, material);
    leaving.iter().for_each(|&region| model.ground.regions[region].active = false);
    follow_departure(model);
    let between = carried(&model.ground, material);
    let arrival = activate(&mut model.ground, arriving);
    material.initialise(&model.ground, arrival);
    ledger.removed += before - between;
    ledger.external += carried(&model.ground, material) - between;
}

/// Makes elements leave for good, and books the energy that they carry. They are in rising order.
pub fn remove_drawn(
    model: &mut Model,
    material: &dyn MaterialState,
    elements: &[usize],
    ledger: &mut Energy,
) {
    let before = carried(&model.ground, material);
    elements.iter().for_each(|&element| model.ground.elements[element].is_drawn = true);
    model.loads.remove_from(elements);
    follow_departure(model);
    ledger.removed += before - carried(&model.ground, material);
}

fn carried(ground: &Ground, material: &dyn MaterialState) -> f64 {
    ground.nodes.kinetic_energy() + material.strain_energy(ground) + material.interface_energy(ground)
}

fn follow_departure(Model { ground, loads, .. }: &mut Model) {
    ground.lump_masses();
    loads.move_to_active_faces(ground);
    for (motion, _) in
        ground.nodes.motion.iter_mut().zip(&ground.nodes.mass).filter(|(_, mass)| **mass == 0.0)
    {
        motion.velocity = DVec2::ZERO;
    }
}

/// Brings regions in, unstrained in the shape that their nodes now give them. Returns their arrival.
fn activate(ground: &mut Ground, regions: &[usize]) -> u32 {
    let arrival = 1 + ground.regions.iter().map(|region| region.arrival).max().unwrap_or(0);
    for &region in regions {
        ground.regions[region] = Region { active: true, arrival, ..ground.regions[region] };
    }
    close_joints(ground, arrival);
    for index in 0..ground.elements.len() {
        let element = &ground.elements[index];
        if ground.region(element).arrival == arrival {
            let moved =
                Some(ground.corners(element)).filter(|&corners| corners != ground.meshed_corners(element));
            ground.elements[index].unstrained = moved.map(Box::new);
        }
    }
    ground.lump_masses();
    arrival
}

/// Puts the faces of an `arrival` against the ground across each joint, wherever that has settled to. A gap would let
/// it drop, and an overlap would squeeze it.
fn close_joints(ground: &mut Ground, arrival: u32) {
    let is_new =
        |ground: &Ground, face: EdgeId| ground.region(&ground.elements[face.element()]).arrival == arrival;
    if !ground.active_elements().any(|(_, element)| ground.region(element).arrival != arrival) {
        return;
    }
    for [face, mate] in ground.joint_faces().into_iter().flat_map(|[one, other]| [[one, other], [other, one]])
    {
        if !is_new(ground, face) || is_new(ground, mate) || !ground.is_present(mate) {
            continue;
        }
        let furthest = FURTHEST_TO_CLOSE * ground.meshed_span(face).length();
        for (node, opposite) in ground.ends(face).into_iter().zip(ground.ends(mate).into_iter().rev()) {
            // One with a mass is on ground that was there before.
            let position = ground.position(opposite);
            if ground.nodes.mass[node as usize] == 0.0 && position.distance(ground.position(node)) < furthest
            {
                ground.nodes.motion[node as usize].position = position;
            }
        }
    }
}
