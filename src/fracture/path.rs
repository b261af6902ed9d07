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
/// The share of its opening strain, as elastic stress, that a crack may release besides.
const RELEASE: f64 = 0.02;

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
            let (twin, span) = (model.active_twin(edge)?, model.meshed_span(edge));
            let (opening, cosine) = (factor(edge).max(factor(twin)), span.normalize().dot(direction));
            let allowed = cosine > ASKEW && opening >= LEAST_FACTOR && is_slack(model, [edge, twin], span);
            allowed.then_some((edge, cosine, opening))
        });
        // Of two edges, the one that leads further along the spent band.
        let promise = |&(edge, cosine, _): &(EdgeId, f64, f64)| {
            let far = model.fan(edge.next()).corners;
            cosine * far.iter().map(|&corner| factor(corner)).sum::<f64>() / far.len() as f64
        };
        let nearest = along.max_by(|a, b| promise(a).total_cmp(&promise(b)));
        let through = || {
            let corner = *fan.corners.iter().find(|&&corner| {
                model.meshed_span(corner).perp_dot(direction) > 0.0
                    && model.meshed_span(corner.previous()).perp_dot(direction) > 0.0
            })?;
            let share = model.meshed_span(corner).perp_dot(direction)
                / direction.perp_dot(model.meshed_span(corner.next()));
            let allowed = factor(corner) >= LEAST_FACTOR
                && is_slack(model, [corner; 2], direction)
                && can_divide(model, corner.next(), share, stable);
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

/// Whether a crack along `line`, in the elements of these corners, would release little stress.
///
/// An edge that is askew to a strong compression still carries shear. Cutting it would set off
/// cracks all around that the rock would never have had, so the band stays smeared until it is
/// unloaded or wide open.
fn is_slack(model: &Model, corners: [EdgeId; 2], line: DVec2) -> bool {
    let elements = corners.map(|corner| &model.elements[corner.element()]);
    let stress = (elements[0].stress + elements[1].stress) * 0.5;
    let traction = stress.traction(line.perp().normalize()).length();
    elements.into_iter().any(|element| {
        let Some(law) = model.rock(element) else { return false };
        let opening = element.failure().0 * law.tension.critical_strain(element.band_width());
        traction <= law.tension.tensile_strength + RELEASE * law.elastic.young() * opening
    })
}
