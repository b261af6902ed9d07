//! Finds the small pieces that have broken away, which shed their loads.

use rustc_hash::FxHashSet;

use crate::model::Ground;

/// A piece that breaks away sheds its loads if it has at most this many elements...
const SMALL_COUNT: usize = 200;
/// ...and at most this share of its body's.
const SMALL_SHARE: f64 = 0.05;

/// The elements, in rising order, of the small pieces that `severed` bonds have parted from a body.
///
/// A pressure meant for a rock mass would fire such a piece off like a bullet.
pub fn broken_away(ground: &Ground, severed: &[[usize; 2]]) -> Vec<usize> {
    let body = |element: usize| ground.region(&ground.elements[element]).body;
    let mut found = Vec::new();
    for (own, other) in severed.iter().flat_map(|&[first, second]| [(first, second), (second, first)]) {
        let Some(piece) = small_piece(ground, own, other) else { continue };
        let enough = (piece.len() as f64 / SMALL_SHARE) as usize;
        if ground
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
fn small_piece(ground: &Ground, element: usize, other: usize) -> Option<Vec<usize>> {
    let (mut piece, mut seen) = (vec![element], FxHashSet::from_iter([element]));
    for next in 0..SMALL_COUNT + 1 {
        let Some(&reached) = piece.get(next) else { return Some(piece) };
        if reached == other {
            break;
        }
        piece.extend(ground.neighbours(reached).filter(|&neighbour| seen.insert(neighbour)));
    }
    None
}
