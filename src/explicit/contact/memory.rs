//! Joints that remember their slip and opening: they weaken, dilate, or hold tension.

use super::facets::Facets;
use super::pairs::PairBlock;
use super::tally::Rare;
use super::zone::Zone;
use crate::compute::lanes::{Lanes, set_lanes};
use crate::compute::ranks::Ranks;

/// What each lane of a block did in one step, as the mean of its two ends.
pub struct Yielded {
    pub slip: Lanes,
    pub opening: Lanes,
    pub pressure: Lanes,
    /// The width of its faces' overlap.
    pub width: Lanes,
}

/// Weakens and dilates the `lanes`, and books the work of that.
#[inline(never)]
pub fn wear(block: &mut PairBlock, lanes: u8, yielded: &Yielded, facets: &Facets, rare: &mut Rare) {
    for lane in set_lanes(lanes) {
        let (pair, slip, opening, width) =
            (block.facets[lane], yielded.slip[lane], yielded.opening[lane], yielded.width[lane]);
        let law = facets.law(pair);
        let cohesion =
            (block.cohesion[lane] + block.friction[lane] * yielded.pressure[lane].min(0.0)).max(0.0);
        let in_cohesion = if law.weakening.is_some() { cohesion * slip * width } else { 0.0 };
        rare.fracture += in_cohesion + block.tension[lane] * opening * width;

        let before = block.slip[lane];
        block.slip[lane] += slip;
        block.travel[lane] += (slip * slip + opening * opening).sqrt();
        // Only faces that slide on each other ride up.
        let lift = facets.dilatancy(pair, before + slip) - facets.dilatancy(pair, before);
        block.preload_gap[lane] += lift;
        rare.not_friction += in_cohesion + yielded.pressure[lane].max(0.0) * lift * width;
        block.set_strength(lane, facets.strength(pair, block.travel[lane]));
    }
}

/// Faces slide from one facet on to the next, so each facet keeps the furthest travel of its pairs,
/// and a pair that is not pressing takes that of its facets.
pub fn share_wear(zones: &mut [Zone], facets: &mut Facets, ranks: Ranks) {
    let mut worn = Vec::new();
    for block in zones.iter().flat_map(|zone| &zone.near.blocks) {
        for lane in set_lanes(block.remembering & block.pressing) {
            let (travel, slip) = (block.travel[lane], block.slip[lane]);
            let lags = |&facet: &u32| {
                facets.list[facet as usize].travel < travel || facets.list[facet as usize].slip < slip
            };
            worn.extend(block.facets[lane].into_iter().filter(lags).map(|facet| (facet, travel, slip)));
        }
    }
    for (facet, travel, slip) in ranks.gather(worn) {
        let facet = &mut facets.list[facet as usize];
        (facet.travel, facet.slip) = (facet.travel.max(travel), facet.slip.max(slip));
    }
    for block in zones.iter_mut().flat_map(|zone| &mut zone.near.blocks) {
        for lane in set_lanes(block.remembering & !block.pressing) {
            let pair = block.facets[lane];
            if facets.travel(pair) > block.travel[lane] {
                (block.travel[lane], block.preload_gap[lane]) =
                    (facets.travel(pair), facets.preload_gap(pair));
                block.slip[lane] = facets.slip(pair);
                block.set_strength(lane, facets.strength(pair, block.travel[lane]));
            }
        }
    }
}
