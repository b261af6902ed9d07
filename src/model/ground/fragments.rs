//! Fragments: sets of elements that are bonded to each other.

use glam::DVec2;

use super::geometry::Ground;
use crate::compute::team::{self, LIGHT_ITEMS};
use crate::mesh::centroid;

const ABSENT: u32 = u32::MAX;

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
    pub is_rigid: bool,
}

impl Fragment {
    /// The diameter of a circle of its area.
    pub fn size(&self) -> f64 {
        (4.0 * self.area / std::f64::consts::PI).sqrt()
    }
}

impl Fragments {
    /// The `labels` alone, and the number of pieces.
    pub fn labels(ground: &Ground) -> (Vec<u32>, usize) {
        // Each element points to an earlier one of its piece, or to itself. Unlike a flood, this reads them in order.
        let mut labels = vec![0; ground.elements.len()];
        let borders = team::map(labels.chunks_mut(LIGHT_ITEMS).enumerate(), |(part, labels)| {
            let (first, mut border) = (part * LIGHT_ITEMS, Vec::new());
            for index in first..first + labels.len() {
                let is_active = ground.is_active(&ground.elements[index]);
                labels[index - first] = if is_active { (index - first) as u32 } else { ABSENT };
                for earlier in ground.neighbours(index).filter(|&neighbour| is_active && neighbour < index) {
                    match earlier.checked_sub(first) {
                        Some(within) => join(labels, [index - first, within]),
                        None => border.push([index, earlier]),
                    }
                }
            }
            labels.iter_mut().filter(|label| **label != ABSENT).for_each(|label| *label += first as u32);
            border
        });
        borders.into_iter().flatten().for_each(|pair| join(&mut labels, pair));
        let mut count = 0;
        for index in 0..labels.len() {
            match labels[index] {
                ABSENT => {}
                earlier if (earlier as usize) < index => labels[index] = labels[earlier as usize],
                _ => (labels[index], count) = (count, count + 1),
            }
        }
        (labels, count as usize)
    }

    pub fn of(ground: &Ground) -> Self {
        let (labels, count) = Self::labels(ground);
        let mut pieces = vec![Fragment::default(); count];
        for (index, element) in ground.active_elements() {
            let (piece, mass) = (&mut pieces[labels[index] as usize], ground.mass_of(element));
            piece.area += element.area;
            piece.mass += mass;
            piece.is_rigid |= ground.region(element).rigid;
            piece.centre += mass * centroid(ground.corners(element));
            piece.velocity += mass * ground.velocity(element);
        }
        for piece in &mut pieces {
            (piece.centre, piece.velocity) = (piece.centre / piece.mass, piece.velocity / piece.mass);
        }
        Self { labels, pieces }
    }
}

fn join(earlier: &mut [u32], elements: [usize; 2]) {
    let [one, other] = elements.map(|element| first_of_piece(earlier, element));
    earlier[one.max(other)] = one.min(other) as u32;
}

fn first_of_piece(earlier: &mut [u32], mut element: usize) -> usize {
    while earlier[element] as usize != element {
        earlier[element] = earlier[earlier[element] as usize];
        element = earlier[element] as usize;
    }
    element
}
