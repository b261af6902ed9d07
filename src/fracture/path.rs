//! The way that a crack takes from a node: between elements or through one (Figure 2).

use glam::DVec2;

use super::Stable;
use crate::mesh::{EdgeId, least_sine};
use crate::model::{Changes, Model};

/// An edge within 15 degrees of the crack is as good as a cut.
const ALIGNED: f64 = 0.966;
/// An edge over 50 degrees off is no way at all.
const ASKEW: f64 = 0.643;
/// A cut may leave no angle under 20 degrees.
const LEAST_SINE: f64 = 0.342;
/// A crack enters no element that is further than this from failing.
const LEAST_FACTOR: f64 = 0.5;

pub struct Path {
    way: Way,
    /// How open the material along it is, and how true it runs.
    pub merit: f64,
}

enum Way {
    Along(EdgeId),
    /// To this share of the edge opposite.
    Through(EdgeId, f64),
}

impl Path {
    /// The best path from the node of `corner` in a `direction`, if there is one.
    pub fn from(model: &Model, corner: EdgeId, direction: DVec2, stable: Stable) -> Option<Self> {
        let fan = model.fan(corner);
        let factor = |edge: EdgeId| model.elements[edge.element()].failure().0;
        let along = fan.corners.iter().filter_map(|&edge| {
            let opening = factor(edge).max(factor(model.active_twin(edge)?));
            let cosine = model.meshed_span(edge).normalize().dot(direction);
            (cosine > ASKEW && opening >= LEAST_FACTOR).then_some((edge, cosine, opening))
        });
        let nearest = along.max_by(|a, b| a.1.total_cmp(&b.1));
        let through = || {
            let corner = *fan.corners.iter().find(|&&corner| {
                model.meshed_span(corner).perp_dot(direction) > 0.0
                    && model.meshed_span(corner.previous()).perp_dot(direction) > 0.0
            })?;
            let share = model.meshed_span(corner).perp_dot(direction)
                / direction.perp_dot(model.meshed_span(corner.next()));
            let allowed = factor(corner) >= LEAST_FACTOR && can_divide(model, corner.next(), share, stable);
            allowed.then(|| Self { way: Way::Through(corner.next(), share), merit: factor(corner) })
        };
        let cut = nearest.is_none_or(|(_, cosine, _)| cosine < ALIGNED).then(through).flatten();
        cut.or(nearest.map(|(edge, cosine, opening)| Self { way: Way::Along(edge), merit: cosine * opening }))
    }

    /// Makes the crack, and returns one of its faces.
    pub fn open(self, model: &mut Model, changes: &mut Changes) -> EdgeId {
        let edge = match self.way {
            Way::Along(edge) => edge,
            Way::Through(opposite, share) => model.divide(opposite, share, changes),
        };
        model.sever(edge, changes);
        edge
    }
}

/// Whether a node on this edge leaves every part of the elements beside it well shaped.
fn can_divide(model: &Model, edge: EdgeId, share: f64, stable: Stable) -> bool {
    let sides = [(edge, share)].into_iter().chain(model.twin(edge).map(|twin| (twin, 1.0 - share)));
    { sides }.all(|(edge, share)| {
        let element = &model.elements[edge.element()];
        let [from, to, far] =
            [edge, edge.next(), edge.previous()].map(|corner| model.position(model.node(corner)));
        let parts = [[from, from.lerp(to, share), far], [from.lerp(to, share), to, far]];
        model.is_active(element)
            && parts.into_iter().all(|part| least_sine(part) >= LEAST_SINE && stable(model, element, part))
    })
}
