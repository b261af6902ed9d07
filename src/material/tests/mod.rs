mod concrete;
mod rock;
mod rock_mass;
mod sand;
mod soil;
mod tangents;

use glam::DVec2;
use proptest::prelude::*;

use super::*;
use crate::testing::seeded;

fn strains() -> impl Strategy<Value = Vec<Tensor>> {
    let strain = (prop::array::uniform4(-1.0..1.0), -6.0..-2.5)
        .prop_map(|([xx, yy, zz, xy], size): ([f64; 4], f64)| Tensor { xx, yy, zz, xy } * 10_f64.powf(size));
    prop::collection::vec(strain, 1..20)
}

/// Applies a strain in equal `steps`, and returns the work dissipated.
fn apply(law: &Law, point: &mut Point, strain: Tensor, steps: u32, band_width: f64) -> f64 {
    let step = |_| {
        let update = law.update(point, strain * (1.0 / f64::from(steps)), Band::even(band_width), None);
        *point = update.point;
        update.shear_work + update.tensile_work
    };
    (0..steps).map(step).sum()
}

#[track_caller]
fn assert_near(computed: f64, expected: f64, share: f64) {
    assert!(
        (computed - expected).abs() <= share * expected.abs(),
        "{computed} is not within {share} of {expected}"
    );
}
