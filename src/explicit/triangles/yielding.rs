//! Hands the lanes that may yield to their law, and keeps a band of softening triangles from locking.

use glam::{DVec2, DVec3};

use super::kernel::{Block, lane_of, set_lane};
use crate::compute::lanes::{Lanes, set_lanes};
use crate::explicit::work::Work;
use crate::material::{Analysis, Band, History, Law, MohrCoulombRankine, Point, Tensor, Update};

pub struct Yielding<'a> {
    pub analysis: Analysis,
    pub law: &'a Law,
    pub strain: [Lanes; 4],
    pub volume: Lanes,
}

impl Yielding<'_> {
    /// Adds what they dissipate to the `work`.
    #[inline(never)]
    pub fn update(
        &self,
        block: &mut Block,
        lanes: u8,
        histories: &mut [(History, Band)],
        stress: &mut [Lanes; 4],
        work: &mut Work,
    ) {
        for lane in set_lanes(lanes) {
            let (history, band) = histories[lane];
            let update =
                self.update_lane(block, lane, &Point { stress: block.stress_of(lane), history }, band);
            set_lane(stress, lane, update.point.stress);
            histories[lane].0 = update.point.history;
            block.set_strength(lane, band.strength * self.law.elastic_tension(&update.point.history));
            work.plastic += self.volume[lane] * update.shear_work;
            work.fracture += self.volume[lane] * update.tensile_work;
        }
    }

    fn update_lane(&self, block: &Block, lane: usize, point: &Point, band: Band) -> Update {
        let strain = lane_of(&self.strain, lane);
        let update = |strain| self.law.update_in_plane(self.analysis, point, strain, band, None);
        let locked = update(strain);
        let Law::MohrCoulombRankine(law) = self.law else { return locked };
        if band.has_faces {
            return locked;
        }
        let gradients = [0, 2].map(|x| DVec2::new(block.gradients[x][lane], block.gradients[x + 1][lane]));
        strut(&law.scaled(band.strength), band.width, gradients, point, &locked.point).map_or(
            locked,
            |strut| {
                let free = update(strain - strut);
                let work = 0.5 * (point.stress + free.point.stress).contract(strut);
                Update { tensile_work: free.tensile_work + work, ..free }
            },
        )
    }
}

/// The part of a step's strain that only the triangle's shape has made, if there is any.
///
/// A triangle opens by one corner leaving the side opposite. Unless the corner leaves square to that side,
/// the triangle also shortens across its opening, by tan^2 of the angle between the opening and the side's
/// normal. A real crack has no such strut. Left to bear stress, it holds the band shut and cracks the
/// elements beside it. No more is taken away than the compression that this step has added.
fn strut(
    law: &MohrCoulombRankine,
    band_width: f64,
    gradients: [DVec2; 2],
    before: &Point,
    after: &Point,
) -> Option<Tensor> {
    if after.history.opening() == before.history.opening() {
        return None;
    }
    let (opened, axes) = (after.history.opening() - before.history.opening()).principal();
    let added = before.stress.along(axes).y.min(0.0) - after.stress.along(axes).y;
    let doubled_cosine = |normal: DVec2| axes.0.dot(normal.rotate(normal)) / normal.length_squared();
    let nearest = [gradients[0], gradients[1], gradients[0] + gradients[1]]
        .map(doubled_cosine)
        .into_iter()
        .fold(0.0, f64::max);
    let shortening = opened.x * law.tension.critical_strain(band_width) * (1.0 - nearest) / (1.0 + nearest);
    let shortening = shortening.min(added / law.elastic.young());
    (shortening > 0.0).then(|| Tensor::from_principal(DVec3::NEG_Y * shortening, axes))
}
