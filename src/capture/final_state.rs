//! The detail that `final.png` shows beyond an ordinary frame.

use glam::DVec2;

use super::frame::active_cells;
use crate::material::Law;
use crate::model::Model;
use crate::output::picture::FinalState;
use crate::output::{Frame, Overlays, SmearedCrack};

/// A bar is drawn this share of an integration point's length to each side of it. Gauss points lie
/// off the middle of the lengths that they stand for, so a half would leave gaps.
const BAR_HALF_LENGTH: f64 = 0.6;

/// `moment` is the time or the load factor, in words.
pub fn final_state(model: &Model, time: f64, moment: String) -> FinalState {
    let points = model.active_elements().map(|(triangle, _)| model.point(triangle));
    let (stress, plastic_strain) = points.map(|point| (point.stress, point.history.plastic_strain())).unzip();
    let overlays = Overlays {
        stress: Some(stress),
        plastic_strain: Some(plastic_strain),
        smeared_cracks: Some(smeared_cracks(model)),
        bars: bars(model),
    };
    let is_concrete =
        |first: usize| matches!(model.material(&model.elements[first]).law, Law::SmearedCrack(_));
    FinalState {
        frame: Frame { overlays, ..super::frame::frame(model, time, moment) },
        is_implicit: model.structure.is_some(),
        is_concrete: active_cells(model).map(is_concrete).collect(),
    }
}

/// The open cracks at each integration point, except in rock that is about to split along them.
fn smeared_cracks(model: &Model) -> Vec<SmearedCrack> {
    let mut cracks = Vec::new();
    for first in active_cells(model) {
        let law = &model.material(&model.elements[first]).law;
        if law.widest_band().is_none() || (law.splits() && model.structure.is_none()) {
            continue;
        }
        let (points, band) = model.integration_points(first);
        for (point, position) in points.iter().zip(model.integration_places(first)) {
            for (normal, width) in law.cracks(&point.history, band).filter(|crack| crack.1 > 0.0) {
                let length = band.across(normal.perp()) / (points.len() as f64).sqrt();
                cracks.push(SmearedCrack::through(position + model.offset, length * normal.perp(), width));
            }
        }
    }
    cracks
}

/// A short line through each integration point of the bars in active cells.
fn bars(model: &Model) -> Vec<[DVec2; 2]> {
    let Some(structure) = &model.structure else { return Vec::new() };
    let points = structure.bars.iter().map(|bar| (bar, &structure.cells[bar.cell]));
    let active = points.filter(|(_, cell)| model.is_active(&model.elements[cell.first]));
    let lines = active.map(|(bar, cell)| {
        let shape: Vec<DVec2> = cell.nodes.iter().map(|&node| model.position(node)).collect();
        let centre = cell.form.interpolate(&shape, bar.natural) + model.offset;
        [centre - BAR_HALF_LENGTH * bar.span, centre + BAR_HALF_LENGTH * bar.span]
    });
    lines.collect()
}
