//! The order of sites, along a curve that fills the plane.

use std::cmp::Ordering;

use glam::DVec2;

/// The curve's cells to a metre. No model is so large as to overflow them.
const CELLS: f64 = (1_u64 << 30) as f64;

/// Along Morton's curve: by the axis on which they first differ, from the coarsest bit down.
pub fn order(first: DVec2, second: DVec2) -> Ordering {
    let [one, other] =
        [first, second].map(|site| (site * CELLS).to_array().map(|own| own as i64 as u64 ^ 1 << 63));
    let axis = usize::from((one[1] ^ other[1]).leading_zeros() <= (one[0] ^ other[0]).leading_zeros());
    one[axis].cmp(&other[axis]).then_with(|| first.y.total_cmp(&second.y).then(first.x.total_cmp(&second.x)))
}
