use super::soil::soil;
use super::*;

pub fn damage(evolution: Evolution, growth: f64) -> Damage {
    Damage { elastic: Elastic::new(8e9, 0.2), evolution, threshold: 1e3, growth }
}

pub fn clay(preconsolidation: Option<f64>) -> Law {
    let (swelling, compression) = (0.01, 0.1);
    Law::CamClay(CamClay {
        swelling,
        compression,
        critical_slope: 1.2,
        poisson: 0.3,
        void_ratio: 0.8,
        preconsolidation,
    })
}

pub fn cemented(matrix: Law, bond_fraction: f64) -> Law {
    let bond = damage(Evolution::Linear, 4e4);
    Law::CementedSand(CementedSand {
        matrix: matrix.into(),
        bond,
        bond_fraction,
        structure: 0.9,
        destructuring: 2.3,
    })
}

pub const CONFINED: Tensor = Tensor { xx: -1e5, yy: -1e5, zz: -1e5, xy: 0.0 };

#[test]
fn clay_follows_its_normal_compression_and_swelling_lines_in_one_step() {
    let law = clay(None);
    let mut point = law.initial_point(CONFINED);
    let strain_between = |from: f64, to: f64| Tensor::ONE * (((1.0 + to) / (1.0 + from)).ln() / 3.0);
    let loaded = 0.8 - 0.1 * 8.0_f64.ln();
    apply(&law, &mut point, strain_between(0.8, loaded), 1, 1.0);
    assert_near(point.stress.xx, -8e5, 1e-9);
    apply(&law, &mut point, strain_between(loaded, loaded + 0.01 * 4.0_f64.ln()), 1, 1.0);
    assert_near(point.stress.xx, -2e5, 1e-9);
}

#[test]
fn undrained_clay_reaches_the_closed_form_strength_from_either_side() {
    for ratio in [1.0, 1.5, 6.0] {
        let law = clay(Some(ratio * 1e5));
        let mut point = law.initial_point(CONFINED);
        apply(&law, &mut point, Tensor { xx: 0.15, yy: -0.3, zz: 0.15, xy: 0.0 }, 2, 1.0);
        assert_near(point.stress.xx - point.stress.yy, 1.2e5 * f64::powf(0.5 * ratio, 0.9), 1e-4);
    }
}

#[test]
fn one_long_step_agrees_with_many_short_ones() {
    for law in [clay(None), cemented(clay(None), 0.02)] {
        let [long, short] = [1, 5000].map(|steps| {
            let mut point = law.initial_point(CONFINED);
            apply(&law, &mut point, Tensor { xx: 0.004, yy: -0.015, zz: 0.0, xy: 0.003 }, steps, 1.0);
            point.stress.as_stress()
        });
        assert!(long.distance(short) < 2e-3 * short.length(), "{long} {short}");
    }
}

#[test]
fn with_no_growth_the_damage_law_follows_the_hyperbola_of_equation_2_85() {
    let law = Law::Damage(Damage {
        elastic: Elastic::new(4e9, 0.0),
        evolution: Evolution::Linear,
        threshold: 2e5,
        growth: 0.0,
    });
    let mut point = Point::default();
    apply(&law, &mut point, Tensor { yy: -0.03, ..Tensor::ZERO }, 4, 1.0);
    assert_near(point.stress.yy, -2.0 * 2e5 / 0.03, 1e-12);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn with_no_cement_the_composite_is_its_matrix(strains in strains()) {
        for matrix in [clay(None), Law::Soil(soil(Criterion::MohrCoulomb, 5.0))] {
            let laws = [cemented(matrix.clone(), 0.0), matrix];
            let mut points = laws.each_ref().map(|law| law.initial_point(CONFINED));
            for &strain in &strains {
                (0..2).for_each(|which| { apply(&laws[which], &mut points[which], strain, 1, 1.0); });
                prop_assert_eq!(points[0].stress, points[1].stress);
            }
        }
    }

    #[test]
    fn a_closed_cycle_of_damage_takes_the_work_that_it_dissipates(mut strains in strains(), is_linear: bool) {
        let law = Law::Damage(if is_linear { damage(Evolution::Linear, 3e3) } else { damage(Evolution::Exponential, 0.5) });
        strains.push(strains.iter().fold(Tensor::ZERO, |back, &strain| back - strain));
        let (mut point, mut work, mut dissipated) = (Point::default(), 0.0, 0.0);
        for strain in strains.into_iter().flat_map(|strain| [strain * 0.005; 200]) {
            let before = point.stress;
            dissipated += apply(&law, &mut point, strain, 1, 1.0);
            work += 0.5 * (before + point.stress).contract(strain);
        }
        prop_assert!(dissipated >= 0.0 && (work - dissipated).abs() <= 5e-3 * (dissipated + 100.0), "{work} {dissipated}");
    }
}
