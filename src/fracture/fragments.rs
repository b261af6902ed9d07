//! Fragments: sets of elements that are bonded to each other.

use glam::DVec2;
use rustc_hash::FxHashMap;

use crate::mesh::{EdgeId, centroid};
use crate::model::Model;

/// A piece that breaks away sheds its loads if it has at most this many elements...
const SMALL_COUNT: usize = 200;
/// ...and at most this share of the model's.
const SMALL_SHARE: f64 = 0.05;

/// Numbered in the order of their first elements.
pub struct Fragments {
    /// For each element; has no meaning for an absent one.
    pub labels: Vec<u32>,
    pub pieces: Vec<Fragment>,
}

#[derive(Clone, Copy, Default)]
pub struct Fragment {
    /// As meshed.
    pub area: f64,
    pub mass: f64,
    pub centre: DVec2,
    pub velocity: DVec2,
}

impl Fragments {
    pub fn of(model: &Model) -> Self {
        const UNSET: u32 = u32::MAX;
        let mut fragments = Self { labels: vec![UNSET; model.elements.len()], pieces: Vec::new() };
        let mut reached = Vec::new();
        for (first, _) in model.active_elements() {
            let mut piece = Fragment::default();
            reached.push(first);
            while let Some(index) = reached.pop() {
                if fragments.labels[index] == UNSET {
                    fragments.labels[index] = fragments.pieces.len() as u32;
                    let element = &model.elements[index];
                    let mass = model.mass_of(element);
                    piece.area += element.area;
                    piece.mass += mass;
                    piece.centre += mass * centroid(model.corners(element));
                    piece.velocity += mass * model.velocity(element);
                    reached.extend(neighbours(model, index));
                }
            }
            if piece.mass > 0.0 {
                fragments.pieces.push(Fragment {
                    centre: piece.centre / piece.mass,
                    velocity: piece.velocity / piece.mass,
                    ..piece
                });
            }
        }
        fragments
    }
}

fn neighbours(model: &Model, element: usize) -> impl Iterator<Item = usize> {
    (0..3).filter_map(move |corner| model.active_twin(EdgeId::new(element, corner))).map(EdgeId::element)
}

/// The elements, in rising order, of the small fragments that any of `touched` belong to.
///
/// A pressure meant for a rock mass would fire such a piece off like a bullet.
pub fn broken_away(model: &Model, touched: &[usize]) -> Vec<usize> {
    let small = SMALL_COUNT.min((SMALL_SHARE * model.elements.len() as f64) as usize);
    let mut found = Vec::new();
    // The search that reached each element. One that runs into an earlier search is in a large piece.
    let mut seen: FxHashMap<usize, usize> = FxHashMap::default();
    for &first in touched {
        if *seen.entry(first).or_insert(first) != first {
            continue;
        }
        let (mut piece, mut next, mut large) = (vec![first], 0, false);
        while next < piece.len() && !large {
            for other in neighbours(model, piece[next]) {
                let search = *seen.entry(other).or_insert_with(|| {
                    piece.push(other);
                    first
                });
                large |= search != first;
            }
            large |= piece.len() > small;
            next += 1;
        }
        if !large {
            found.append(&mut piece);
        }
    }
    found.sort_unstable();
    found
}
