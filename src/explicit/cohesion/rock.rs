//! What faces read of the rock beside them, once a round: the pressure along them, and its wear.

use fixedbitset::FixedBitSet;
use glam::DVec2;

use super::row::Row;
use crate::compute::lanes::{LANES, set_lanes};
use crate::compute::prefetch;
use crate::explicit::triangles::Triangles;
use crate::mesh::EdgeId;

use super::point::{lateral_pressure, worn_as_rock};

/// The rock beside a row is asked for this many rows before its turn.
const AHEAD: usize = 2;

/// One end of a face that is spent, and has yet to be handed over: its first face, and its wear.
pub type Spent = (EdgeId, [f64; 2]);

/// For each lane of a row: its two faces, and the first of them as meshed.
#[derive(Clone, Debug)]
pub struct Beside {
    pub faces: [[EdgeId; 2]; LANES],
    spans: [DVec2; LANES],
}

impl Default for Beside {
    fn default() -> Self {
        Self { faces: [[EdgeId(0); 2]; LANES], spans: [DVec2::ZERO; LANES] }
    }
}

impl Beside {
    pub fn set(&mut self, lane: usize, faces: [EdgeId; 2], span: DVec2) {
        (self.faces[lane], self.spans[lane]) = (faces, span);
    }

    /// Adds the points that are `spent` to that list. Returns whether any has done with its handover.
    pub fn read_all(
        all: &[Self],
        rows: &mut [Row],
        (triangles, may_be_worn): (&Triangles, &FixedBitSet),
        spent: &mut Vec<Spent>,
    ) -> bool {
        let mut is_any_done = false;
        for (index, beside) in all.iter().enumerate() {
            if let Some((coming, row)) = all.get(index + 2 * AHEAD).zip(rows.get(index + 2 * AHEAD)) {
                row.prefetch_wear();
                prefetch::all(&coming.spans);
                prefetch::item(all, index + 4 * AHEAD);
                coming.faces.as_flattened().iter().for_each(|face| triangles.prefetch_home(face.element()));
            }
            for face in all.get(index + AHEAD).into_iter().flat_map(|coming| coming.faces.as_flattened()) {
                triangles.prefetch(face.element(), may_be_worn.contains(face.element()));
            }
            let row = &mut rows[index];
            for lane in set_lanes(row.used) {
                let (faces, mut wear) = (beside.faces[lane], row.wear_of(lane));
                for element in
                    faces.map(EdgeId::element).into_iter().filter(|&element| may_be_worn.contains(element))
                {
                    wear = worn_as_rock(wear, triangles, element);
                }
                row.set_rock(lane, lateral_pressure(triangles, faces, beside.spans[lane]), wear);
                if row.is_handed_over(lane) {
                    is_any_done |= row.force_of(lane) == DVec2::ZERO;
                } else if wear[0] + wear[1] >= 1.0 {
                    spent.push((faces[0], wear));
                }
            }
        }
        is_any_done
    }
}
