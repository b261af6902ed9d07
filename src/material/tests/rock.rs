use super::*;

pub fn rock(young: f64, poisson: f64, shear: [f64; 3], tensile_strength: f64, fracture_energy: f64) -> Law {
    Law::MohrCoulombRankine(MohrCoulombRankine {
        elastic: Elastic::new(young, poisson),
        shear: MohrCoulomb::new(shear[0], shear[1], shear[2]),
        tension: Rankine { tensile_strength, fracture_energy },
        split_strain: 0.0,
        splitting: Default::default(),
        shear_fracture_energy: None,
    })
}

fn palabora() -> Law {
    rock(60e9, 0.25, [8e6, 55.0, 9.0], 1e6, 70.0)
}

#[test]
fn one_step_matches_every_row_of_the_reference() {
    let table = include_str!("../../../tests/reference/mohr_coulomb_rankine.csv");
    assert_eq!(table.lines().count(), 152);
    for line in table.lines().skip(1) {
        let row: Vec<f64> = line.split(',').filter_map(|cell| cell.parse().ok()).collect();
        let law = rock(row[0], row[1], [row[2], row[3], row[4]], row[5], row[6]);
        let strain = Tensor { xx: row[8], yy: row[9], zz: row[10], xy: 0.5 * row[11] };
        let stress = law.update(&Point::default(), strain, Band::even(row[7]), None).point.stress;
        let largest = row[12..].iter().fold(1.0_f64, |largest, value| largest.max(value.abs()));
        for (computed, expected) in [stress.xx, stress.yy, stress.zz, stress.xy].iter().zip(&row[12..]) {
            assert!((computed - expected).abs() <= 1e-6 * largest, "{line}\n{stress:?}");
        }
    }
}

/// Pulls along `axes` without Poisson's effect until nothing is left: the peak and the work.
fn pull(law: &Law, point: &mut Point, axes: Axes, band_width: f64) -> (f64, f64) {
    let step = Tensor { xx: 2e-7, ..Tensor::ZERO }.rotated(axes);
    let (mut peak, mut work) = (0.0_f64, 0.0);
    for _ in 0..5000 {
        let update = law.update(point, step, Band::even(band_width), None);
        *point = update.point;
        peak = peak.max(point.stress.along(axes).x);
        work += update.tensile_work;
    }
    (peak, work)
}

#[test]
fn a_band_dissipates_the_fracture_energy_whatever_its_width() {
    let law = rock(60e9, 0.0, [8e6, 55.0, 9.0], 1e6, 70.0);
    for band_width in [0.2, 1.0, 3.0] {
        let (_, work) = pull(&law, &mut Point::default(), Axes(DVec2::from_angle(0.7)), band_width);
        assert!((work * band_width / 70.0 - 1.0).abs() < 1e-3, "{band_width}: {work}");
    }
}

#[test]
fn a_crack_leaves_the_strength_along_it_untouched() {
    let law = rock(60e9, 0.0, [8e6, 55.0, 9.0], 1e6, 70.0);
    let mut point = Point::default();
    pull(&law, &mut point, Axes(DVec2::X), 1.0);
    let (peak, _) = pull(&law, &mut point, Axes(-DVec2::X), 1.0);
    assert!((peak / 1e6 - 1.0).abs() < 0.01, "{peak}");
}

#[test]
fn without_dilation_the_apex_still_caps_hydrostatic_tension() {
    let law = rock(1e9, 0.3, [1e5, 30.0, 0.0], 1e9, 1e9);
    let strain = Tensor { xx: 1e-3, yy: 1.1e-3, zz: 0.9e-3, xy: 1e-5 };
    let (stress, _) = law.update(&Point::default(), strain, Band::even(1.0), None).point.stress.principal();
    assert!((stress - 1e5 * 3.0_f64.sqrt()).abs().max_element() < 1e-3, "{stress}");
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn stress_stays_within_the_surfaces_and_work_is_accounted_for(
        strains in strains(),
        poisson in -0.3..0.45,
        friction in 0.0..60.0,
        dilation in 0.0..1.0,
    ) {
        let law = rock(60e9, poisson, [8e6, friction, dilation * friction], 1e6, 70.0);
        let mut point = Point::default();
        for strain in strains {
            let update = law.update(&point, strain, Band::even(0.8), None);
            let (stress, _) = update.point.stress.principal();
            let (sine, cosine) = f64::sin_cos(f64::to_radians(friction));
            let (major, minor) = (stress.max_element(), stress.min_element());
            prop_assert!(major <= 1e6 + 1.0);
            prop_assert!((major - minor) + (major + minor) * sine <= 16e6 * cosine + 1.0);

            let work = 0.5 * (point.stress + update.point.stress).contract(strain);
            let stored = law.elastic().energy(update.point.stress) - law.elastic().energy(point.stress);
            prop_assert!((work - stored - update.shear_work - update.tensile_work).abs() < 1e-6 * (1.0 + work.abs()));
            point = update.point;
        }
    }

    #[test]
    fn the_law_does_not_depend_on_the_frame(strains in strains(), angle in 0.0..6.3) {
        let (law, axes) = (palabora(), Axes(DVec2::from_angle(angle)));
        let (mut plain, mut turned) = (Point::default(), Point::default());
        for &strain in strains.iter().take(3) {
            plain = law.update(&plain, strain, Band::even(0.8), None).point;
            turned = law.update(&turned, strain.rotated(axes), Band::even(0.8), None).point;
        }
        let difference = plain.stress.rotated(axes) - turned.stress;
        prop_assert!(difference.contract(difference).sqrt() < 1.0);
    }

    #[test]
    fn plane_stress_accounts_for_the_work_done_in_the_plane(strains in strains()) {
        let law = palabora();
        let mut point = Point::default();
        for strain in strains {
            let update = law.update_in_plane(Analysis::PlaneStress, &point, strain, Band::even(0.8), None);
            let work = 0.5 * (point.stress + update.point.stress).contract(strain);
            let stored = law.elastic().energy(update.point.stress) - law.elastic().energy(point.stress);
            prop_assert!((work - stored - update.shear_work - update.tensile_work).abs() < 1e-4 * (1.0 + work.abs()));
            point = update.point;
        }
    }
}
