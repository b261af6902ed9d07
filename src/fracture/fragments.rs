//! Fragments: sets of elements that are bonded to each other.

use glam::DVec2;
use rustc_hash::FxHashSet;

use crate::mesh::{EdgeId, centroid};
use crate::model::Model;

/// A piece that breaks away sheds its loads if it has at most this many elements...
const SMALL_COUNT: usize = 200;
/// ...and at most this share of its body's.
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

/// The elements, in rising order, of the small pieces that `severed` bonds have parted from a body.
///
/// A pressure meant for a rock mass would fire such a piece off like a bullet.
pub fn broken_away(model: &Model, severed: &[[usize; 2]]) -> Vec<usize> {
    let body = |element: usize| model.regions[model.elements[element].region as usize].body;
    let mut found = Vec::new();
    for (own, other) in severed.iter().flat_map(|&[first, second]| [(first, second), (second, first)]) {
        let Some(piece) = small_piece(model, own, other) else { continue };
        let enough = (piece.len() as f64 / SMALL_SHARE) as usize;
        if model
            .active_elements()
            .filter(|&(element, _)| body(element) == body(own))
            .nth(enough - 1)
            .is_some()
        {
            found.extend(piece);
        }
    }
    found.sort_unstable();
    found.dedup();
    found
}

/// The fragment of an element, unless it is large or holds `other` too.
fn small_piece(model: &Model, element: usize, other: usize) -> Option<Vec<usize>> {
    let (mut piece, mut seen) = (vec![element], FxHashSet::from_iter([element]));
    for next in 0..SMALL_COUNT + 1 {
        let Some(&reached) = piece.get(next) else { return Some(piece) };
        if reached == other {
            break;
        }
        piece.extend(neighbours(model, reached).filter(|&neighbour| seen.insert(neighbour)));
    }
    None
}
