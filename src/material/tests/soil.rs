use super::*;

/// Table 12 of Barros and di Prisco.
pub fn soil(criterion: Criterion, dilation: f64) -> Soil {
    let elastic = Elastic::new(150e6, 0.3);
    Soil {
        elastic,
        criterion,
        cohesion: 20e3,
        friction: 35.0,
        dilation,
        hardening: 0.0,
        cohesion_decay: None,
        final_friction: None,
        tensile_strength: None,
        cohesion_gradient: None,
    }
}

pub const CRITERIA: [Criterion; 3] = [
    Criterion::MohrCoulomb,
    Criterion::DruckerPrager(Corners::Inner),
    Criterion::DruckerPrager(Corners::Outer),
];

#[test]
fn pure_shear_yields_at_the_published_values() {
    for (criterion, expected) in CRITERIA.into_iter().zip([16.38e3, 15.88e3, 23.39e3]) {
        let mut point = Point::default();
        apply(&Law::Soil(soil(criterion, 0.0)), &mut point, Tensor { xy: 0.01, ..Tensor::ZERO }, 3, 1.0);
        assert_near(point.stress.xy, expected, 4e-4);
    }
}

#[test]
fn cohesion_and_friction_follow_their_laws_at_any_step_size() {
    let law = Law::Soil(Soil {
        cohesion_decay: Some(Decay { strain: 0.02, power: 2.0 }),
        final_friction: Some((25.0, Decay { strain: 0.01, power: 1.0 })),
        ..soil(Criterion::MohrCoulomb, 0.0)
    });
    for steps in [1, 50] {
        let mut point =
            Point { stress: Tensor { xx: -1e5, yy: -1e5, zz: -1e5, xy: 0.0 }, ..Point::default() };
        apply(&law, &mut point, Tensor { xy: 0.015, ..Tensor::ZERO }, steps, 1.0);
        // Eq. 39 for a plastic shear strain alone.
        let flowed = (0.015 - point.stress.xy / (2.0 * law.elastic().shear)) * (4.0_f64 / 3.0).sqrt();
        let (sine, cosine) = (25.0 + 10.0 * (-flowed / 0.01).exp()).to_radians().sin_cos();
        assert_near(point.history.plastic_strain(), flowed, 1e-9);
        assert_near(point.stress.xy, 1e5 * sine + 20e3 * (-(flowed / 0.02).powi(2)).exp() * cosine, 1e-9);
    }
}

#[test]
fn flow_at_constant_stress_swells_by_the_dilation_angle() {
    let (law, mut point) = (Law::Soil(soil(Criterion::MohrCoulomb, 12.0)), Point::default());
    let sine = 12.0_f64.to_radians().sin();
    let flow = Tensor { xx: 0.01 * (1.0 + sine), yy: -0.01 * (1.0 - sine), ..Tensor::ZERO };
    apply(&law, &mut point, flow, 1, 1.0);
    let before = point.stress;
    apply(&law, &mut point, flow, 1, 1.0);
    assert_near(point.stress.yy, before.yy, 1e-9);
}

#[test]
fn steel_yields_hardens_and_unloads() {
    let steel = Steel { hardening: 2e9, ..Steel::perfect(200e9, 500e6) };
    let (pulled, slope, _) = steel.update(SteelState::default(), 0.0125);
    assert_near(pulled.stress, 520e6, 1e-12);
    assert_eq!(slope, 2e9);
    assert_near(steel.update(pulled, -0.006).0.stress, -482e6, 1e-12);
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_explicit_screen_never_hides_a_yield(strains in strains(), kind in 0..3_usize) {
        let decay = Some(Decay { strain: 0.001, power: 1.0 });
        let (law, mut point) = (Law::Soil(Soil { cohesion_decay: decay, ..soil(CRITERIA[kind], 5.0) }), Point::default());
        for strain in strains {
            let trial = (point.stress + law.elastic().stress(strain)).principal().0;
            let is_screened = trial.max_element() <= law.elastic_tension(&point.history) && law.shear_surface().unwrap().admits(trial);
            let after = law.update(&point, strain, Band::even(1.0), None).point;
            prop_assert!(!is_screened || after.history == point.history);
            point = after;
        }
    }
}
