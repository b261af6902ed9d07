//! Every tangent against finite differences.

use std::collections::BTreeMap;

use glam::DVec4;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::soil::{CRITERIA, soil};
use super::*;
use crate::material::history::Crack;

/// Checks the steps of random paths, and counts them by their `regime`.
fn check(law: &Law, analysis: Analysis, regime: impl Fn(&Point, &Point) -> String) -> BTreeMap<String, u32> {
    let (mut runner, mut regimes, band) = (TestRunner::new(seeded(0)), BTreeMap::new(), Band::even(0.05));
    let (stiffness, mut kinks) = (law.elastic().shear, 0);
    for _ in 0..250 {
        let mut point = law.initial_point(if law.is_clay() { sand::CONFINED } else { Tensor::ZERO });
        for strain in strains().new_tree(&mut runner).unwrap().current() {
            let mut tangent = Tangent::ZERO;
            let after = law.update_in_plane(analysis, &point, strain, band, Some(&mut tangent)).point;
            // The solver needs a symmetric tangent, which is only approximate for crushing beside older cracks.
            let crushes = matches!(after.history, History::Crushed { plastic_strain, .. } if plastic_strain > point.history.plastic_strain());
            let is_exact = !crushes || point.history.cracks().count() == 0;
            for axis in (0..4).filter(|&axis| is_exact && (axis != 2 || analysis != Analysis::PlaneStress)) {
                let slope = |size: f64| {
                    let nudged = strain + Tensor::from_strain(size * DVec4::AXES[axis]);
                    (law.update_in_plane(analysis, &point, nudged, band, None).point.stress - after.stress)
                        .as_stress()
                        / size
                };
                let (ahead, behind) = (slope(2e-10), slope(-2e-10));
                let scale = stiffness.max(ahead.length());
                if ahead.distance(behind) > 0.02 * scale {
                    kinks += 1;
                } else {
                    // A substep that is split on one side spoils that side's difference.
                    let errors = [ahead, behind, 0.5 * (ahead + behind)]
                        .map(|slope| tangent.col(axis).distance(slope));
                    let error = errors.into_iter().fold(f64::INFINITY, f64::min) / scale;
                    assert!(
                        error < 2e-3,
                        "{error} along {axis} in {analysis:?}\n{law:?}\n{point:?}\n{after:?}\n{ahead}\n{}",
                        tangent.col(axis)
                    );
                }
            }
            *regimes.entry(regime(&point, &after)).or_default() += 1;
            point = after;
        }
    }
    assert!(kinks < 30, "{kinks} kinks");
    regimes
}

/// Names a return by whether it flowed, and by which principal stresses it left equal.
fn corner(before: &Point, after: &Point) -> String {
    let mut stress = after.stress.principal().0.to_array();
    stress.sort_by(f64::total_cmp);
    let equal = [0, 1].map(|low| stress[low + 1] - stress[low] < 1e-3);
    let opened = after.history.opening() != before.history.opening();
    let flowed = after.history.plastic_strain() > before.history.plastic_strain() + 1e-12;
    if opened || flowed { format!("{opened} {flowed} {equal:?}") } else { "elastic".into() }
}

#[test]
fn soil_on_faces_edges_and_the_apex_with_and_without_softening() {
    for (criterion, dilation) in
        CRITERIA.into_iter().flat_map(|criterion| [(criterion, 35.0), (criterion, 8.0)])
    {
        let softening = Soil {
            cohesion_decay: Some(Decay { strain: 0.02, power: 2.0 }),
            final_friction: Some((25.0, Decay { strain: 0.03, power: 1.0 })),
            ..soil(criterion, dilation)
        };
        for law in [soil(criterion, dilation), softening].map(Law::Soil) {
            let regimes = check(&law, Analysis::PlaneStrain, corner);
            assert_eq!(regimes.len(), if criterion == Criterion::MohrCoulomb { 5 } else { 3 }, "{regimes:?}");
            check(&law, Analysis::PlaneStress, corner);
        }
    }
}

#[test]
fn a_rock_mass_whole_and_reduced_and_soil_at_its_cut_off() {
    let mass = super::rock_mass::rock_mass(30e6, [60.0, 10.0, 0.0], 5.0);
    let cut_off = Law::Soil(Soil { tensile_strength: Some(5e3), ..soil(Criterion::MohrCoulomb, 8.0) });
    for law in [mass.reduced(1.5), mass, cut_off] {
        let regimes = check(&law, Analysis::PlaneStrain, corner);
        assert_eq!(regimes.len(), 5, "{regimes:?}");
    }
}

#[test]
fn rock_in_shear_tension_and_their_corners() {
    let law = rock::rock(30e9, 0.25, [8e6, 40.0, 9.0], 2e6, 150.0);
    let regimes = check(&law, Analysis::PlaneStrain, corner);
    assert!(regimes.len() >= 9, "{regimes:?}");
    check(&law, Analysis::PlaneStress, corner);
}

#[test]
fn concrete_with_cracks_that_form_soften_unload_and_shut() {
    let regime = |before: &Point, after: &Point| {
        let state = |(index, crack): (usize, &Crack)| match before.history.cracks().nth(index) {
            None => "forms ",
            Some(_) if crack.opening == 0.0 => "shut ",
            Some(old) if crack.widest > old.widest => "softens ",
            Some(_) => "unloads ",
        };
        after.history.cracks().enumerate().map(state).collect()
    };
    for analysis in [Analysis::PlaneStrain, Analysis::PlaneStress] {
        let regimes = check(&Law::SmearedCrack(concrete::concrete(0.2, 150.0)), analysis, regime);
        // None; one in four states; two that form together; and an old one with a second in four.
        assert_eq!(regimes.len(), 1 + 4 + 1 + 3 * 4, "{regimes:?}");
    }
}

#[test]
fn concrete_that_crushes_beside_its_cracks() {
    let crushing = Some(Crushing { strength: 8e6, energy: 2e4 });
    let law = Law::SmearedCrack(SmearedCrack { crushing, ..concrete::concrete(0.2, 150.0) });
    let regime = |before: &Point, after: &Point| {
        let crushes = after.history.plastic_strain() > before.history.plastic_strain();
        format!("{crushes} {}", after.history.cracks().count())
    };
    for analysis in [Analysis::PlaneStrain, Analysis::PlaneStress] {
        let regimes = check(&law, analysis, regime);
        assert_eq!(regimes.len(), 2 * 3, "{regimes:?}");
    }
}

#[test]
fn damage_clay_and_cemented_sand_through_their_substeps() {
    let regime = |before: &Point, after: &Point| {
        let hardens = after
            .history
            .clay()
            .zip(before.history.clay())
            .map(|(new, old)| new.preconsolidation.total_cmp(&old.preconsolidation));
        format!(
            "{} {} {hardens:?}",
            after.history.loss() > before.history.loss(),
            after.history.plastic_strain() > before.history.plastic_strain()
        )
    };
    let hardening = Law::Soil(Soil { hardening: 1e6, ..soil(Criterion::MohrCoulomb, 5.0) });
    for (law, count) in [
        (Law::Damage(sand::damage(Evolution::Linear, 4e4)), 2),
        (Law::Damage(sand::damage(Evolution::Exponential, 0.5)), 2),
        (sand::clay(Some(1.2e5)), 3),
        (sand::cemented(hardening, 0.02), 4),
        // No path reaches the dry side without damaging the bond.
        (sand::cemented(sand::clay(None), 0.02), 5),
    ] {
        let regimes = check(&law, Analysis::PlaneStrain, regime);
        assert_eq!(regimes.len(), count, "{regimes:?}");
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn an_interface_stuck_slipping_and_open(jumps in prop::collection::vec(prop::array::uniform2(-2e-3..2e-3), 1..8)) {
        let law = InterfaceLaw { normal_stiffness: 1e8, cohesion: 5e3, friction: 0.58, elastic_slip: 5e-4, peak_slip: 2.5e-3, hardening: 0.2, softening: 0.3 };
        let mut state = InterfaceState::default();
        for jump in jumps.into_iter().map(DVec2::from) {
            let (after, tangent, _) = law.update(state, jump);
            for axis in 0..2 {
                let traction = |size: f64| law.traction(law.update(state, jump + size * DVec2::AXES[axis]).0);
                prop_assert!(tangent.col(axis).distance((traction(1e-10) - traction(-1e-10)) / 2e-10) < 1e3);
            }
            state = after;
        }
    }
}
