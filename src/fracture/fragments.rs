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

impl Fragment {
    /// The diameter of a circle of its area.
    pub fn size(&self) -> f64 {
        (4.0 * self.area / std::f64::consts::PI).sqrt()
    }
}

impl Fragments {
    pub fn of(model: &Model) -> Self {
        // Each element points to an earlier one of its piece, or to itself. Unlike a flood, this reads them in order.
        let mut labels: Vec<u32> = (0..model.elements.len() as u32).collect();
        for (index, _) in model.active_elements() {
            for earlier in neighbours(model, index).filter(|&neighbour| neighbour < index) {
                let [one, other] = [index, earlier].map(|element| first_of_piece(&mut labels, element));
                labels[one.max(other)] = one.min(other) as u32;
            }
        }
        let mut pieces: Vec<Fragment> = Vec::new();
        for (index, element) in model.active_elements() {
            labels[index] = match labels[index] as usize {
                earlier if earlier < index => labels[earlier],
                _ => {
                    pieces.push(Fragment::default());
                    pieces.len() as u32 - 1
                }
            };
            let (piece, mass) = (&mut pieces[labels[index] as usize], model.mass_of(element));
            piece.area += element.area;
            piece.mass += mass;
            piece.centre += mass * centroid(model.corners(element));
            piece.velocity += mass * model.velocity(element);
        }
        for piece in &mut pieces {
            (piece.centre, piece.velocity) = (piece.centre / piece.mass, piece.velocity / piece.mass);
        }
        Self { labels, pieces }
    }
}

fn first_of_piece(earlier: &mut [u32], mut element: usize) -> usize {
    while earlier[element] as usize != element {
        earlier[element] = earlier[earlier[element] as usize];
        element = earlier[element] as usize;
    }
    element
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
