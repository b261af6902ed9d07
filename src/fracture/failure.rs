//! Whether a node has failed, and which way its crack runs.

use glam::DVec2;

use super::Stable;
use super::path::Path;
use crate::material::Axes;
use crate::mesh::{Beyond, EdgeId};
use crate::model::{Element, Fan, Model};

/// The band ahead of a tip takes up only part of its node's elements, so a tip runs on at this factor...
const TIP_FACTOR: f64 = 0.5;
/// ...counted against this share of the material's `split_strain`.
const TIP_SHARE: f64 = 0.6;
/// A node next to a tip starts a crack of its own only this far beyond failure.
const BESIDE_A_TIP: f64 = 3.0;

pub struct Failure {
    /// The area-weighted mean around the node (Écsi and Élesztős, eq. 2.22).
    pub factor: f64,
    pub is_tip: bool,
    /// The ways that its crack leaves it, as meshed.
    pub directions: Vec<DVec2>,
}

impl Failure {
    /// `None` unless the node of this corner has failed, and a crack can leave it.
    pub fn at(model: &Model, corner: EdgeId, stable: Stable) -> Option<Self> {
        let fan = model.fan(corner);
        let tip = is_tip(model, &fan);
        let (mut area, mut opening, mut doubled) = (0.0, 0.0, DVec2::ZERO);
        for element in fan.corners.iter().map(|corner| &model.elements[corner.element()]) {
            if let Some((factor, axes)) = ripeness(model, element, tip) {
                area += element.area;
                opening += element.area * factor;
                // Eq. 2.23 on doubled angles, or 89 and -89 degrees would average to 0.
                doubled += element.area * factor * axes.0;
            }
        }
        if opening < area * if tip { TIP_FACTOR } else { 1.0 } || area == 0.0 {
            return None;
        }
        let factor = opening / area;
        let line = Axes(doubled.normalize_or(DVec2::X)).first().perp();
        let paths = [line, -line].map(|way| Some((Path::from(model, corner, way, stable)?.merit, way)));
        let mut paths: Vec<(f64, DVec2)> = paths.into_iter().flatten().collect();
        // A crack leaves a whole node both ways, and a node on a face by the more open way.
        paths.sort_by(|a, b| b.0.total_cmp(&a.0));
        paths.truncate(if fan.closed { 2 } else { 1 });

        let mut neighbours = fan.corners.iter().flat_map(|corner| [corner.next(), corner.previous()]);
        let mut beside_a_tip = || neighbours.any(|other| is_tip(model, &model.fan(other)));
        if paths.is_empty() || (!tip && factor < BESIDE_A_TIP && beside_a_tip()) {
            return None;
        }
        Some(Self { factor, is_tip: tip, directions: paths.into_iter().map(|(_, way)| way).collect() })
    }
}

/// An element's failure factor, counted against the material's `split_strain` where that is more
/// than the critical strain. `None` if it cannot split.
pub fn ripeness(model: &Model, element: &Element, at_tip: bool) -> Option<(f64, Axes)> {
    let law = model.rock(element)?;
    let (factor, axes) = element.failure();
    let least_strain = law.split_strain * if at_tip { TIP_SHARE } else { 1.0 };
    Some((factor / (least_strain / law.tension.critical_strain(element.band_width())).max(1.0), axes))
}

/// Whether a joint or a crack ends at this node: its two faces are one line.
pub fn is_tip(model: &Model, fan: &Fan) -> bool {
    let (first, last) = (fan.corners[0], fan.corners[fan.corners.len() - 1].previous());
    !fan.closed
        && matches!(model.edge(first).beyond, Beyond::Joint | Beyond::Crack)
        && model.meshed_span(first).normalize().dot(model.meshed_span(last).normalize()) < -0.999_999
}
