//! Whether a node has failed, and which way its crack runs.

use glam::DVec2;

use super::Stable;
use super::path::Path;
use crate::material::Axes;
use crate::mesh::{Beyond, EdgeId};
use crate::model::{Fan, Model};

/// The failure factor that a node next to a tip needs to start a crack of its own.
const BESIDE_A_TIP: f64 = 3.0;

pub struct Failure {
    /// The area-weighted mean around the node (Écsi and Élesztős, eq. 2.22).
    pub factor: f64,
    pub is_tip: bool,
    /// Along the crack, as meshed.
    direction: DVec2,
    fan: Fan,
}

impl Failure {
    /// `None` unless the node of this corner has failed.
    pub fn at(model: &Model, corner: EdgeId) -> Option<Self> {
        let fan = model.fan(corner);
        let (mut area, mut opening, mut doubled) = (0.0, 0.0, DVec2::ZERO);
        for element in fan.corners.iter().map(|corner| &model.elements[corner.element()]) {
            if model.material(element).law.splits() {
                let (factor, axes) = element.failure();
                area += element.area;
                opening += element.area * factor;
                // Eq. 2.23 on doubled angles, or 89 and -89 degrees would average to 0.
                doubled += element.area * factor * axes.0;
            }
        }
        if opening < area || area == 0.0 {
            return None;
        }
        let (factor, tip) = (opening / area, is_tip(model, &fan));
        let neighbours = fan.corners.iter().flat_map(|corner| [corner.next(), corner.previous()]);
        if !tip && factor < BESIDE_A_TIP && { neighbours }.any(|other| is_tip(model, &model.fan(other))) {
            return None;
        }
        Some(Self {
            factor,
            is_tip: tip,
            direction: Axes(doubled.normalize_or(DVec2::X)).first().perp(),
            fan,
        })
    }

    /// A crack leaves a whole node both ways, and a node on a face by the more open way.
    pub fn paths(&self, model: &Model, stable: Stable) -> Vec<DVec2> {
        let both = [self.direction, -self.direction];
        if self.fan.closed {
            return both.into();
        }
        let scored = both
            .into_iter()
            .filter_map(|way| Some((Path::from(model, self.fan.corners[0], way, stable)?.merit, way)));
        scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, way)| way).into_iter().collect()
    }
}

/// Whether a joint or a crack ends at this node: its two faces are one line.
pub fn is_tip(model: &Model, fan: &Fan) -> bool {
    let (first, last) = (fan.corners[0], fan.corners[fan.corners.len() - 1].previous());
    !fan.closed
        && matches!(model.edge(first).beyond, Beyond::Joint | Beyond::Crack)
        && model.meshed_span(first).normalize().dot(model.meshed_span(last).normalize()) < -0.999_999
}
