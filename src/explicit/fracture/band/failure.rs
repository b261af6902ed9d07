//! Whether a node has failed, and which way its crack runs.

use glam::DVec2;

use super::path::Path;
use crate::explicit::fracture::cutting::Rock;
use crate::material::{Axes, Law};
use crate::mesh::{EdgeId, Neighbour};
use crate::model::{Fan, Ground};

/// The band ahead of a tip takes up only part of its node's elements, so a tip runs on at this factor...
const TIP_FACTOR: f64 = 0.5;
/// ...counted against this share of the material's `split_strain`.
const TIP_SHARE: f64 = 0.6;
/// A node next to a tip starts a crack of its own only this far beyond failure.
const BESIDE_A_TIP: f64 = 3.0;
/// Two faces are one line if the cosine of the angle between them is over this. It covers round-off.
const COLLINEAR: f64 = 0.999_999;

pub struct FailedNode {
    /// The area-weighted mean around the node (Écsi and Élesztős, eq. 2.22).
    pub factor: f64,
    pub is_tip: bool,
    /// The ways that its crack leaves it, as meshed.
    pub directions: Vec<DVec2>,
}

impl FailedNode {
    /// `None` unless the node of this corner has failed, and a crack can leave it.
    pub fn at(rock: Rock, corner: EdgeId) -> Option<Self> {
        let ground = rock.ground;
        let fan = ground.fan(corner);
        let tip = is_tip(ground, &fan);
        let (mut area, mut opening, mut doubled) = (0.0, 0.0, DVec2::ZERO);
        for index in fan.corners.iter().map(|corner| corner.element()) {
            if let Some((factor, axes)) = splitting_factor(rock, index, tip) {
                let element = &ground.elements[index];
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
        let paths = [line, -line].map(|way| Some((Path::from(rock, corner, way)?.merit, way)));
        let mut paths: Vec<(f64, DVec2)> = paths.into_iter().flatten().collect();
        // A crack leaves a whole node both ways, and a node on a face by the more open way.
        paths.sort_by(|a, b| b.0.total_cmp(&a.0));
        paths.truncate(if fan.closed { 2 } else { 1 });

        let mut neighbours = fan.corners.iter().flat_map(|corner| [corner.next(), corner.previous()]);
        let mut beside_a_tip = || neighbours.any(|other| is_tip(ground, &ground.fan(other)));
        if paths.is_empty() || (!tip && factor < BESIDE_A_TIP && beside_a_tip()) {
            return None;
        }
        Some(Self { factor, is_tip: tip, directions: paths.into_iter().map(|(_, way)| way).collect() })
    }
}

/// An element's failure factor, counted against the material's `split_strain` where that is more
/// than the critical strain. `None` if it cannot split.
pub fn splitting_factor(rock: Rock, index: usize, at_tip: bool) -> Option<(f64, Axes)> {
    let law = Some(rock.ground.law(index)).filter(|law| !law.splits_cohesively())?;
    let ([_, critical_strain], (factor, axes)) = (rock.softening(index)?, rock.failure_factor(index));
    let split_strain = if let Law::MohrCoulombRankine(law) = law { law.split_strain } else { 0.0 };
    let least_strain = split_strain * if at_tip { TIP_SHARE } else { 1.0 };
    Some((factor / (least_strain / critical_strain).max(1.0), axes))
}

/// Whether a joint or a crack ends at this node: its two faces are one line.
pub fn is_tip(ground: &Ground, fan: &Fan) -> bool {
    let [first, last] = fan.faces();
    !fan.closed
        && matches!(ground.edge(first).neighbour, Neighbour::Joint | Neighbour::Crack)
        && ground.meshed_span(first).normalize().dot(ground.meshed_span(last).normalize()) < -COLLINEAR
}
