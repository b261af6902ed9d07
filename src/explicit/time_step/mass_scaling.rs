//! Adds mass to the elements that would hold up the step for all the others.

use crate::explicit::contact::Limits;
use crate::explicit::triangles::Triangles;
use crate::model::{Fragments, Ground};

/// Unasked, no piece gains more than this share of its mass...
const USUAL_CAP: f64 = 1e-3;
/// ...in at most this share of all elements, or this many...
const FEW: (f64, usize) = (0.01, 4);
/// ...and only if that makes the step this many times as long.
const WORTH_IT: f64 = 2.0;
/// The step is sought by bisection, up to this many times the shortest, to a few parts in 1e8.
const LONGEST: f64 = 1e6;
const BISECTIONS: usize = 30;

/// `cap` is the share of its mass that each piece may gain, if the user chose one.
pub fn scale_masses(ground: &mut Ground, triangles: &Triangles, cap: Option<f64>) {
    if cap == Some(0.0) {
        return;
    }
    let limits = |index: usize| Limits::unstrained(ground, triangles, index);
    let mut steps: Vec<(f64, usize)> =
        (0..ground.elements.len()).map(|index| (limits(index).critical_step, index)).collect();
    let few = ((FEW.0 * steps.len() as f64) as usize).max(FEW.1);
    let count = cap.map_or(few, |_| usize::MAX).min(steps.len() / 2);
    let (small, &mut (longest, _), _) =
        steps.select_nth_unstable_by(count, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let shortest = small.iter().fold(longest, |shortest, small| shortest.min(small.0));
    let least = shortest * cap.map_or(WORTH_IT, |_| 1.0);
    if longest <= least {
        return;
    }
    small.sort_unstable_by_key(|small| small.1);

    // Each piece has its own allowance, or a pebble could be made as heavy as a boulder.
    let Fragments { labels, pieces } = Fragments::of(ground);
    let piece = |index: usize| match &ground.elements[index] {
        element if ground.is_active(element) => labels[index] as usize,
        absent => pieces.len() + absent.region as usize,
    };
    let mut allowances = vec![0.0; pieces.len() + ground.regions.len()];
    for (index, element) in ground.elements.iter().enumerate() {
        allowances[piece(index)] += cap.unwrap_or(USUAL_CAP) * ground.mass_of(element);
    }
    let small: Vec<(usize, Limits)> = small.iter().map(|&(_, index)| (index, limits(index))).collect();
    let is_allowed = |step: f64| {
        let mut left = allowances.clone();
        small.iter().all(|&(index, limits)| {
            left[piece(index)] -=
                (limits.mass_scale_for(step) - 1.0).max(0.0) * ground.mass_of(&ground.elements[index]);
            left[piece(index)] >= 0.0
        })
    };
    let mut range = [shortest, longest.min(LONGEST * shortest)];
    for _ in 0..BISECTIONS {
        let middle = (range[0] * range[1]).sqrt();
        range[usize::from(!is_allowed(middle))] = middle;
    }
    if range[0] >= least {
        for (index, limits) in small {
            ground.elements[index].mass_scale = (limits.mass_scale_for(range[0]) as f32).next_down().max(1.0);
        }
        ground.lump_masses();
    }
}
