//! Regions that arrive and leave, rock that is drawn, and the energy that they carry.

use glam::DVec2;

use super::joints;
use crate::ledger::Energy;
use crate::model::ground::{Ground, Region};
use crate::model::readings::MaterialState;
use crate::model::shared::Model;
use crate::scenario::Stage;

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
    joints::meet_ground(ground, arrival);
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
