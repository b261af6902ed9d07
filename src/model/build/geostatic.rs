//! The outlines from which the weight above a point is found.

use glam::{DVec2, Vec2Swizzles};

use crate::mesh::{Bounds, Segment};
use crate::model::ground::Outline;
use crate::scenario::{InitialStress, Plan};

type Sides = Vec<[DVec2; 2]>;

/// Each with the region whose ground it holds. A later one cuts into those before it.
pub fn outlines(plan: &Plan, offset: DVec2) -> Vec<(usize, Outline)> {
    let all = 0..plan.regions.len();
    let geostatic = all
        .clone()
        .filter(|&region| matches!(plan.regions[region].initial_stress, InitialStress::Geostatic { .. }));
    let Some(adopted) = &plan.adopted else {
        return geostatic
            .map(|region| (region, Outline::Drawn(plan.regions[region].shape.moved(-offset))))
            .collect();
    };
    // A mesh has no shape as drawn, so a pit, a tunnel or a wall counts as the ground beside it.
    let ground: Vec<usize> = geostatic
        .clone()
        .filter(|region| plan.starts_active(*region) && !plan.stages[0].deactivate.contains(region))
        .collect();
    let outline = |region: usize| (region, adopted.outline(region, offset));
    let layers: Vec<_> = ground.iter().copied().map(outline).collect();
    let others = all.filter(|&region| {
        !ground.contains(&region) && (plan.regions[region].material.is_none() || plan.starts_active(region))
    });
    others
        .flat_map(|region| {
            replaced(&outline(region).1, plan.regions[region].material.map(|_| region), &layers)
        })
        .chain(geostatic.map(outline))
        .map(|(region, sides)| (region, Outline::Meshed(sides)))
        .collect()
}

/// Cuts an outline into level bands, each with the layer beside it. What stands above them all has replaced none.
/// A seam that has no layer beside it is its `own`, if it has a weight.
fn replaced(sides: &[[DVec2; 2]], own: Option<usize>, layers: &[(usize, Sides)]) -> Vec<(usize, Sides)> {
    let heights_of = |sides: &[[DVec2; 2]]| {
        let bounds = Bounds::around(sides.as_flattened().iter().copied());
        [bounds.min.y, bounds.max.y]
    };
    let limits: Vec<f64> =
        layers.iter().flat_map(|(_, sides)| heights_of(sides)).filter(|own| own.is_finite()).collect();
    let [bottom, top] = heights_of(sides);
    let top = top.min(limits.iter().copied().fold(f64::MIN, f64::max));
    let mut heights: Vec<f64> = sides.iter().map(|ends| ends[0].y).chain(limits).collect();
    heights.retain(|height| (bottom..=top).contains(height));
    heights.sort_by(|a, b| b.total_cmp(a));
    heights.dedup();
    // Each with its bottom and its top. A void between the layers goes with the one above.
    let mut bands: Vec<(usize, [f64; 2])> = Vec::new();
    for pair in heights.windows(2) {
        match (layer_beside(sides, layers, pair[0].midpoint(pair[1])).or(own), bands.last_mut()) {
            (layer, Some(last)) if layer.is_none_or(|own| own == last.0) => last.1[0] = pair[1],
            (layer, _) => bands.extend(layer.map(|own| (own, [pair[1], pair[0]]))),
        }
    }
    let part = |(layer, [bottom, top]): (usize, [f64; 2])| {
        (layer, sides.iter().map(|ends| ends.map(|end| end.with_y(end.y.clamp(bottom, top)))).collect())
    };
    bands.into_iter().map(part).collect()
}

/// The layer at this `height` that is nearest to the walls of an outline. One that is narrower than it may be its lining, so counts last.
fn layer_beside(sides: &[[DVec2; 2]], layers: &[(usize, Sides)], height: f64) -> Option<usize> {
    let crossings = |sides: &[[DVec2; 2]]| {
        let turned = sides.iter().map(|[from, to]| Segment { from: from.yx(), to: to.yx() });
        let mut crossings: Vec<f64> = turned.filter_map(|side| side.height_at(height)).collect();
        crossings.sort_by(f64::total_cmp);
        crossings
    };
    let width = |crossings: &[f64]| crossings.chunks_exact(2).map(|pair| pair[1] - pair[0]).sum::<f64>();
    let walls = crossings(sides);
    let rank = |(layer, sides): &(usize, Sides)| {
        let own = Some(crossings(sides)).filter(|own| !own.is_empty())?;
        let distances =
            walls.iter().map(|wall| own.iter().map(|x| (x - wall).abs()).fold(f64::MAX, f64::min));
        Some((*layer, [(width(&walls) - width(&own)).max(0.0), distances.sum(), -width(&own)]))
    };
    let ranks = layers.iter().filter_map(rank);
    ranks.reduce(|best, own| if own.1 < best.1 { own } else { best }).map(|best| best.0)
}
