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
        .flat_map(|region| replaced(&outline(region).1, &layers))
        .chain(geostatic.map(outline))
        .map(|(region, sides)| (region, Outline::Meshed(sides)))
        .collect()
}

/// Cuts an outline into level bands, each with the layer that is nearest beside it. What stands above them all has replaced none.
fn replaced(sides: &[[DVec2; 2]], layers: &[(usize, Sides)]) -> Vec<(usize, Sides)> {
    let bounds = Bounds::around(sides.as_flattened().iter().copied());
    let limits = layers.iter().map(|(_, own)| Bounds::around(own.as_flattened().iter().copied()));
    let mut heights: Vec<f64> = (limits.flat_map(|own| [own.min.y, own.max.y]))
        .chain(sides.iter().map(|ends| ends[0].y))
        .filter(|height| (bounds.min.y..=bounds.max.y).contains(height))
        .collect();
    heights.sort_by(|a, b| b.total_cmp(a));
    heights.dedup();
    let nearest = |height: f64| {
        let distances = layers.iter().flat_map(|(layer, own)| {
            let crossings = own
                .iter()
                .filter_map(|[from, to]| Segment { from: from.yx(), to: to.yx() }.height_at(height));
            crossings.map(move |x| (*layer, (x - bounds.centre().x).abs()))
        });
        distances.min_by(|a, b| a.1.total_cmp(&b.1)).map(|own| own.0)
    };
    // Each with its bottom and its top. A gap between the layers goes with the one above.
    let mut bands: Vec<(usize, [f64; 2])> = Vec::new();
    for pair in heights.windows(2) {
        match (nearest(pair[0].midpoint(pair[1])), bands.last_mut()) {
            (layer, Some(last)) if layer.is_none_or(|own| own == last.0) => last.1[0] = pair[1],
            (layer, _) => bands.extend(layer.map(|own| (own, [pair[1], pair[0]]))),
        }
    }
    let part = |(layer, [bottom, top]): (usize, [f64; 2])| {
        (layer, sides.iter().map(|ends| ends.map(|end| end.with_y(end.y.clamp(bottom, top)))).collect())
    };
    bands.into_iter().map(part).collect()
}
