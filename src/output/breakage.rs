//! The sizes of fragments, and the rock that has caved.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::fracture::Fragments;
use crate::mesh::centroid;
use crate::model::Model;

/// Rock has caved once it has dropped by this share of an element's size.
const DROP: f64 = 0.25;

/// The sizes of some fragments, by mass. A size is the diameter of a circle of the same area.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sizes {
    /// `loose` for the fragments that no support holds, `caved` for those that have dropped, or `all`.
    pub of: String,
    /// How many those are.
    pub count: usize,
    /// The least size that 20 % of their mass does not exceed.
    pub p20: f64,
    /// Likewise.
    pub p50: f64,
    /// Likewise.
    pub p80: f64,
    /// The share of their mass in fragments that are larger than `[output] oversize`.
    pub oversize: f64,
    /// The same sizes for 0 %, 2 % and so on, up to 100 %.
    pub percentiles: Vec<f64>,
}

impl Sizes {
    /// Each piece by its size and mass.
    fn new(of: &str, mut pieces: Vec<[f64; 2]>, oversize: f64) -> Option<Self> {
        pieces.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let passing: Vec<f64> =
            pieces.iter().scan(0.0, |sum, piece| Some(*sum + piece[1]).inspect(|&new| *sum = new)).collect();
        let total = *passing.last()?;
        let size = |percent: u32| {
            pieces[passing.partition_point(|&mass| mass < (0.01 * f64::from(percent) - 1e-9) * total)][0]
        };
        Some(Self {
            of: of.into(),
            count: pieces.len(),
            p20: size(20),
            p50: size(50),
            p80: size(80),
            oversize: pieces
                .iter()
                .filter(|piece| piece[0] > oversize)
                .fold(0.0, |sum, piece| sum + piece[1])
                / total,
            percentiles: (0..=100).step_by(2).map(size).collect(),
        })
    }

    /// Each group that has any fragments. Rigid bodies are in none.
    pub(crate) fn of_groups(
        model: &Model,
        Fragments { labels, pieces }: &Fragments,
        oversize: f64,
    ) -> Vec<Self> {
        let mut held = vec![false; model.nodes.mass.len()];
        let supports = model.supports.0.iter().filter(|support| !support.is_symmetry());
        supports.flat_map(|support| &support.nodes).for_each(|&node| held[node as usize] = true);
        let (mut is_held, mut is_rigid, mut drops) =
            (vec![false; pieces.len()], vec![false; pieces.len()], vec![0.0; pieces.len()]);
        for (index, element) in model.active_elements() {
            let piece = labels[index] as usize;
            is_held[piece] |= element.nodes.iter().any(|&node| held[node as usize]);
            is_rigid[piece] |= model.is_rigid(element);
            let moved = centroid(model.corners(element)) - centroid(model.meshed_corners(element));
            drops[piece] += moved.dot(model.gravity.normalize_or_zero()) * element.area / pieces[piece].area;
        }
        let least_drop = DROP * element_size(model.active_elements().map(|(_, element)| element.area));
        let group = |name: &str, has: &dyn Fn(usize) -> bool| {
            let members = (0..pieces.len()).filter(|&piece| !is_rigid[piece] && has(piece));
            Self::new(
                name,
                members.map(|piece| [pieces[piece].size(), pieces[piece].mass]).collect(),
                oversize,
            )
        };
        let loose = group("loose", &|piece| !is_held[piece]);
        let caved = group("caved", &|piece| !is_held[piece] && drops[piece] > least_drop);
        // In a mine, joints leave many blocks loose that are still in place.
        let [first, second] = if model.crack_length > 0.0 { [caved, loose] } else { [loose, caved] };
        [first, second, group("all", &|_| true)].into_iter().flatten().collect()
    }
}

/// The side of an equilateral triangle of the mean of these areas.
pub fn element_size(areas: impl Iterator<Item = f64>) -> f64 {
    let (count, area) = areas.fold((0.0, 0.0), |(count, sum), area| (count + 1.0, sum + area));
    (4.0 / 3.0_f64.sqrt() * area / f64::max(count, 1.0)).sqrt()
}

/// The rock that has dropped, as it was meshed.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cave {
    /// In square metres.
    pub area: f64,
    /// From its lowest point to its highest.
    pub height: f64,
}

impl Cave {
    /// Each triangle by its corners as meshed, and how far it has moved. `None` without gravity.
    pub(crate) fn of(
        triangles: impl Iterator<Item = ([DVec2; 3], DVec2)> + Clone,
        gravity: DVec2,
    ) -> Option<Self> {
        let down = gravity.try_normalize()?;
        let least_drop =
            DROP * element_size(triangles.clone().map(|(corners, _)| crate::mesh::triangle_area(corners)));
        let (mut area, mut top, mut bottom) = (0.0, f64::INFINITY, f64::NEG_INFINITY);
        for (corners, _) in triangles.filter(|(_, moved)| moved.dot(down) > least_drop) {
            area += crate::mesh::triangle_area(corners);
            for depth in corners.map(|corner| corner.dot(down)) {
                (top, bottom) = (top.min(depth), bottom.max(depth));
            }
        }
        Some(Self { area, height: (bottom - top).max(0.0) })
    }
}
