use goaf::Scenario;
use proptest::prelude::*;

use crate::common::{assert_near, seeded, solve, solve_scenario};

fn travel(overrides: &[&str]) -> f64 {
    let overrides: Vec<String> =
        overrides.iter().chain(&["output.frames=0"]).map(|&text| text.into()).collect();
    let (summary, _) = solve_scenario(Scenario::load("sliding-block", &overrides).unwrap());
    summary.probes["travel"] - summary.stages[0].probes["travel"]
}

#[test]
fn a_block_holds_below_the_friction_angle() {
    let unaided = "stage.settle.fix=[{ on = 'slope.bottom' }]";
    assert!(travel(&["contact.friction=31", unaided]).abs() < 1e-6);
    // Let go at once, it takes up its grip and stays.
    assert!(travel(&["contact.friction=35"]).abs() < 1e-4);
}

#[test]
fn a_block_slides_the_closed_form_distance_above_it() {
    for friction in [0.0_f64, 15.0, 25.0] {
        let expected = 0.5 * (4.905 - 8.495709 * friction.to_radians().tan());
        assert_near(travel(&[&format!("contact.friction={friction}")]), expected, 0.02);
    }
}

#[test]
fn a_block_slides_over_joints_without_catching() {
    let joints = "joint_set=[{ region = 'slope', dip = 90, spacing = 0.5 }]";
    let expected = 0.5 * (4.905 - 8.495709 * 15_f64.to_radians().tan());
    assert_near(travel(&["contact.friction=15", joints]), expected, 0.02);
}

#[test]
fn a_closed_joint_has_the_strength_of_coulomb_with_cohesion() {
    let probes = solve(
        r#"mesh.size = 0.1
        region = [{ name = "a", rectangle = [0, 0, 2, 0.4], material = "stone" }]
        joint = [{ from = [0, 0.2], to = [2, 0.2] }]
        contact = { friction = 33, cohesion = "50 kPa" }
        probe.shear = { on = "a.top", read = "reaction_x" }
        [[stage]]
        fix = [{ on = "a.bottom", axes = "xy" }, { on = "a.top", axes = "x" }]
        pressure = [{ on = "a.top", value = "300 kPa" }]
        [[stage]]
        duration = 0.2
        damping = 200
        move = [{ on = "a.top", x = "1 mm" }]"#,
    )
    .probes;
    assert_near(probes["shear"], 2.0 * (5e4 + 3e5 * 33_f64.to_radians().tan()), 0.03);
}

#[test]
fn equal_bars_exchange_their_velocities() {
    let probes = solve(
        r#"material.bar = { model = "elastic", density = 2500, young = "1 GPa", poisson = 0 }
        region = [
            { name = "a", rectangle = [0, 0, 10, 0.2], material = "bar", size = 0.1 },
            { name = "b", rectangle = [10.01, 0, 20.01, 0.2], material = "bar", size = 0.1, body = "b" },
        ]
        stage = [{ duration = 0.06, launch = [{ on = "a", velocity = [1, 0] }] }]
        probe = { a = { on = "a", read = "vx" }, b = { on = "b", read = "vx" } }"#,
    )
    .probes;
    assert_near(probes["b"], 1.0, 0.03);
    assert_near(probes["a"] + probes["b"], 1.0, 1e-10);
}

#[test]
fn the_penalty_can_be_chosen() {
    let summary = solve(
        r#"gravity = [0, -10]
        region = [
            { name = "floor", rectangle = [0, -1, 1, 0], material = "stone", grid = [2, 2] },
            { name = "a", rectangle = [0, 0, 1, 1], material = "stone", grid = [2, 2], body = "a" },
        ]
        contact.penalty = "50 MPa/m"
        stage = [{ fix = [{ on = "floor", axes = "xy" }] }]
        probe.sunk = { on = "a.bottom", read = "uy" }"#,
    );
    assert_near(summary.probes["sunk"], -25_000.0 / 50e6, 1e-3);
}

#[test]
fn a_body_touches_itself() {
    let probes = solve(
        r#"mesh.size = 0.1
        region = [{ name = "fork", rectangle = [0, 0, 2, 0.61], material = "stone" }, { name = "slot", rectangle = [0.5, 0.3, 3, 0.31] }]
        stage = [{ fix = [{ on = "fork.bottom" }], pressure = [{ on = "fork.top", value = "100 kPa" }] }]
        probe.tip = { at = [2, 0.31], read = "uy" }"#,
    )
    .probes;
    assert_near(probes["tip"], -0.01, 0.05);
}

#[test]
fn a_sharp_corner_that_lands_on_a_face_is_stopped() {
    let summary = solve(
        r#"mesh.size = 0.25
        region = [
            { name = "floor", rectangle = [-1, -0.5, 1, 0], material = "stone" },
            { name = "spike", polygon = [[0, 0.01], [0.3, 1], [-0.3, 1]], material = "stone", body = "spike" },
        ]
        stage = [{ duration = 0.05, fix = [{ on = "floor.bottom" }], launch = [{ on = "spike", velocity = [0, -2] }] }]
        probe.vy = { on = "spike", read = "vy" }"#,
    );
    assert!(summary.probes["vy"] > 1.0 && summary.max_penetration < 0.0125, "{summary}");
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn an_impact_keeps_momentum_and_gains_no_energy(
        sides in 3..6,
        turn in prop_oneof![Just(0.0), 0.0..2.0],
        height in prop_oneof![Just(0.5), Just(1.0), -0.4..1.4],
        speed in 0.5..10.0,
        friction in prop_oneof![Just(0.0), 0.0..45.0],
        damping in prop_oneof![Just(0.0), Just(0.5)],
    ) {
        let corners: Vec<[f64; 2]> = (0..sides)
            .map(|corner| turn + std::f64::consts::TAU * f64::from(corner) / f64::from(sides))
            .map(|angle: f64| [-0.52 + 0.5 * angle.cos(), height + 0.5 * angle.sin()])
            .collect();
        let summary = solve(&format!(
            r#"mesh.size = 0.3
            region = [
                {{ name = "a", polygon = {corners:?}, material = "stone" }},
                {{ name = "b", rectangle = [0, 0, 1, 1], material = "stone", body = "b" }},
            ]
            contact = {{ friction = {friction:?}, damping = {damping:?} }}
            stage = [{{ duration = {:?}, launch = [{{ on = "a", velocity = [{speed:?}, 0] }}] }}]
            probe = {{ a = {{ on = "a", read = "vx" }}, b = {{ on = "b", read = "vx" }} }}"#,
            0.8 / speed
        ));
        let (mass, energy) = (summary.mass - 2500.0, summary.energy);
        assert_near(mass * summary.probes["a"] + 2500.0 * summary.probes["b"], mass * speed, 1e-9);
        prop_assert!(energy.kinetic + energy.elastic + energy.contact < 1.01 * energy.external, "{energy:?}");
        prop_assert!(summary.probes["b"] > 0.0 || !(0.0..=1.0).contains(&height), "it went through");
    }
}
