//! The share of a triangle's permeability that is left near the phreatic surface.

use glam::DVec3;

/// The mean over a triangle of a share that falls from 1 to 0 as the suction rises to `fringe`, and its derivatives
/// by the pressures at the corners. A mean varies smoothly as the surface crosses the mesh.
pub fn relative(pressures: DVec3, fringe: f64) -> (f64, DVec3) {
    if pressures.min_element() >= 0.0 {
        return (1.0, DVec3::ZERO);
    }
    let (with_fringe, without) = (positive_part(pressures + fringe), positive_part(pressures));
    ((with_fringe.0 - without.0) / fringe, (with_fringe.1 - without.1) / fringe)
}

/// The mean of the positive part of a linear function, and its derivatives.
fn positive_part(values: DVec3) -> (f64, DVec3) {
    match values.cmpgt(DVec3::ZERO).bitmask().count_ones() {
        0 => (0.0, DVec3::ZERO),
        1 => {
            // A pyramid over the corner.
            let (top, height) = (values.max_position(), values.max_element());
            let others = [(top + 1) % 3, (top + 2) % 3];
            let area = others.map(|other| height / (height - values[other])).iter().product::<f64>();
            let (mean, mut slopes) = (area * height / 3.0, DVec3::ZERO);
            others.into_iter().for_each(|other| slopes[other] = mean / (height - values[other]));
            slopes[top] = area - slopes.element_sum();
            (mean, slopes)
        }
        _ => {
            let (negative, slopes) = positive_part(-values);
            (values.element_sum() / 3.0 + negative, 1.0 / 3.0 - slopes)
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(64))]

        #[test]
        fn it_is_the_mean_over_the_triangle_with_the_slopes_of_that(corners in prop::array::uniform3(-2.0..1.0)) {
            let (pressures, count) = (DVec3::from(corners), 200);
            let weights = (0..count).flat_map(|i| (0..count - i).map(move |j| DVec3::new(i.into(), j.into(), (count - 1 - i - j).into())));
            let samples: Vec<f64> = weights.map(|at| (1.0 + (at + 1.0 / 3.0).dot(pressures) / f64::from(count) / 0.5).clamp(0.0, 1.0)).collect();
            let (mean, slopes) = relative(pressures, 0.5);
            prop_assert!((mean - samples.iter().sum::<f64>() / samples.len() as f64).abs() < 0.01);
            for (axis, slope) in DVec3::AXES.into_iter().zip(slopes.to_array()) {
                let difference = (relative(pressures + 1e-7 * axis, 0.5).0 - mean) / 1e-7;
                prop_assert!((difference - slope).abs() < 1e-4);
            }
        }
    }
}
