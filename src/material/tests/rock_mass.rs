use super::*;

pub fn rock_mass(strength: f64, indices: [f64; 3], dilation: f64) -> Law {
    Law::HoekBrown(HoekBrown::new(Elastic::new(5e9, 0.3), strength, indices, dilation))
}

/// The Mohr circle, as centre and radius, that shear at constant volume ends on from this pressure.
fn circle_at_failure(law: &Law, pressure: f64) -> (f64, f64) {
    let mut point =
        Point { stress: Tensor { xx: -pressure, yy: -pressure, zz: -pressure, xy: 0.0 }, ..Point::default() };
    apply(law, &mut point, Tensor { xy: 0.05, ..Tensor::ZERO }, 2, 1.0);
    (-point.stress.xx, point.stress.xy)
}

#[test]
fn it_fails_at_the_published_strengths() {
    for (strength, indices, unconfined, confined) in [
        (30e6, [50.0, 10.0, 0.0], 1.8068e6, 20.854e6),
        (50e6, [45.0, 10.0, 1.0], 0.47453e6, 11.812e6),
        (100e6, [75.0, 25.0, 0.0], 24.872e6, 80.727e6),
    ] {
        for (minor, major) in [(0.0_f64, unconfined), (5e6, confined)] {
            let (_, radius) = circle_at_failure(&rock_mass(strength, indices, 0.0), minor.midpoint(major));
            assert_near(radius, 0.5 * (major - minor), 1e-4);
        }
    }
}

#[test]
fn reduction_divides_the_shear_strength_of_the_envelope() {
    // The envelope at one normal stress is the highest of all circles there.
    let envelope = |law: &Law, normal: f64| {
        let circles = (0..400).map(|step| circle_at_failure(law, normal * (1.0 + 0.02 * f64::from(step))));
        circles
            .map(|(centre, radius)| (radius * radius - (centre - normal).powi(2)).max(0.0).sqrt())
            .fold(0.0, f64::max)
    };
    let law = rock_mass(30e6, [30.0, 8.0, 0.0], 0.0);
    for (normal, factor) in [(2e5, 1.6), (3e6, 2.5), (3e6, 0.7)] {
        assert_near(envelope(&law.reduced(factor), normal), envelope(&law, normal) / factor, 1e-3);
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn no_path_leaves_the_criterion(strains in strains(), gsi in 5.0..100.0, dilation in 0.0..30.0) {
        let (law, mut point) = (rock_mass(30e6, [gsi, 10.0, 0.0], dilation), Point::default());
        let (slope, intercept) = (10.0 * f64::exp((gsi - 100.0) / 28.0), f64::exp((gsi - 100.0) / 9.0));
        let exponent = 0.5 + (f64::exp(-gsi / 15.0) - f64::exp(-20.0 / 3.0)) / 6.0;
        for strain in strains {
            apply(&law, &mut point, strain, 1, 1.0);
            let stress = point.stress.principal().0 / 30e6;
            let excess = (stress.max_element() - stress.min_element()).powf(exponent.recip()) + slope * stress.max_element() - intercept;
            prop_assert!(excess < 1e-4 * intercept + 1e-9, "{excess}");
        }
    }
}
