//! The detail that `final.png` shows beyond an ordinary frame.

use glam::DVec2;

use crate::compute::team;
use crate::material::Law;
use crate::mesh::Each;
use crate::model::{Cell, Ground, MaterialState, Solution};
use crate::output::picture::FinalState;
use crate::output::{Frame, Overlays, SmearedCrack};

/// The `frame` is that of the same state, with the time or the load factor as its caption.
pub fn final_state(solution: Solution, frame: Frame, is_implicit: bool) -> FinalState {
    let (ground, material) = (&solution.model.ground, solution.material);
    let active = ground.active_element_numbers();
    let point = |&triangle: &u32| material.point_at_centroid(ground, triangle as usize);
    let stress = team::collect(&active, |triangle| point(triangle).stress);
    let plastic_strain = team::collect(&active, |triangle| point(triangle).history.plastic_strain());
    let overlays = Overlays {
        stress: Some(stress),
        plastic_strain: Some(plastic_strain),
        smeared_cracks: Some(smeared_cracks(ground, material, is_implicit)),
    };
    let is_concrete = |(_, cell): (usize, Cell)| matches!(ground.law(cell.first), Law::SmearedCrack(_));
    FinalState {
        frame: Frame { overlays, ..frame },
        is_implicit,
        is_concrete: ground.active_cells().map(is_concrete).collect(),
    }
}

/// The open cracks at each integration point, except in rock that is about to split along them.
fn smeared_cracks(ground: &Ground, material: &dyn MaterialState, is_implicit: bool) -> Vec<SmearedCrack> {
    let mut cracks = Vec::new();
    for (_, cell) in ground.active_cells() {
        let law = ground.law(cell.first);
        if law.widest_band().is_none() || (law.is_rock() && !is_implicit) {
            continue;
        }
        let points = material.integration_points(ground, cell.first);
        for (&(point, band), &natural) in points.iter().zip(cell.form.points()) {
            for (normal, width) in law.cracks(&point.history, band).filter(|crack| crack.1 > 0.0) {
                let length = ground.cell_band(cell).across(normal.perp()) / (points.len() as f64).sqrt();
                cracks.push(SmearedCrack::through(
                    position(ground, cell, natural),
                    length * normal.perp(),
                    width,
                ));
            }
        }
    }
    cracks
}

/// Where a point of a cell now is, in the user's coordinates.
fn position(ground: &Ground, cell: Cell, natural: DVec2) -> DVec2 {
    let shape: Each<DVec2> = cell.nodes.iter().map(|&node| ground.position(node)).collect();
    cell.form.interpolate(&shape, natural) + ground.offset
}
