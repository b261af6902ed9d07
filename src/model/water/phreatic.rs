//! Where the pore pressure falls to zero.

use glam::DVec2;

use crate::model::ground::Ground;

/// The points of a phreatic line. The geostatic stress takes only the weight of pore water from it, so few do.
const LINE_POINTS: usize = 400;

/// The share of a triangle in which a pressure is not negative, from its values at the corners.
pub fn saturated_share(mut pressures: [f64; 3]) -> f64 {
    pressures.sort_by(f64::total_cmp);
    match pressures {
        [least, ..] if least >= 0.0 => 1.0,
        [.., most] if most <= 0.0 => 0.0,
        [least, middle, most] if middle <= 0.0 => most * most / ((most - middle) * (most - least)),
        [least, middle, most] => 1.0 - least * least / ((middle - least) * (most - least)),
    }
}

/// For each node, whether it lies above the phreatic surface, or on ground whose pores are empty.
pub fn meets_dry_ground(ground: &Ground) -> Vec<bool> {
    let mut meets: Vec<bool> = ground.water.nodes.iter().map(|water| water.suction < 0.0).collect();
    for (index, element) in ground.active_elements() {
        if ground.material(element).is_porous() && !ground.is_wet(index) {
            element.nodes.iter().for_each(|&node| meets[node as usize] = true);
        }
    }
    meets
}

/// The top of the water in the active ground, or over it, from left to right.
pub fn phreatic_line(ground: &Ground) -> Vec<DVec2> {
    let (bounds, water) = (ground.nodes.meshed_bounds(), &ground.water.nodes);
    let spacing = bounds.size().x / LINE_POINTS as f64;
    let x = |index: usize| bounds.min.x + (index as f64 + 0.5) * spacing;
    // On each vertical: the highest point that is saturated, the level there, and whether that is of free water.
    let mut tops = vec![(f64::NEG_INFINITY, bounds.min.y, false); LINE_POINTS];
    let mut surface = vec![bounds.min.y; LINE_POINTS];
    for edge in ground.edges().filter(|&edge| ground.is_present(edge)) {
        let ([from, to], ends) = (
            ground.ends(edge).map(|node| ground.origin(node)),
            ground.ends(edge).map(|node| water[node as usize]),
        );
        let heads = ends[0].under_head.zip(ends[1].under_head).filter(|heads| heads.0 + heads.1 > 0.0);
        let pressures = heads.map_or(ends.map(|end| end.pressure + end.suction), Into::into);
        let first = ((from.x.min(to.x) - bounds.min.x) / spacing - 0.5).ceil() as usize;
        for index in (first..LINE_POINTS).take_while(|&index| x(index) < from.x.max(to.x)) {
            let share = (x(index) - from.x) / (to.x - from.x);
            let (y, pressure) =
                (from.lerp(to, share).y, pressures[0] + share * (pressures[1] - pressures[0]));
            surface[index] = surface[index].max(y);
            if (heads.is_some() || ground.is_wet(edge.element())) && pressure >= 0.0 && y > tops[index].0 {
                tops[index] = (y, y + pressure / ground.water_weight(), heads.is_some());
            }
        }
    }
    // Artesian water does not stand above the ground that seals it in.
    let level = |(_, level, is_free): (f64, f64, bool), surface: f64| {
        if is_free { level } else { level.min(surface) }
    };
    (0..LINE_POINTS).map(|index| DVec2::new(x(index), level(tops[index], surface[index]))).collect()
}
