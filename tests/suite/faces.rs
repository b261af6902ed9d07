//! Joints with properties of their own, and the contact of faces that ring, slide or strike.

use crate::common::{STONE, Sandbox, assert_near, parse, solve, solve_scenario};

/// Two metres of stone, with a level joint 0.5 m wide that has these keys.
fn column(keys: &str, size: f64, stages: &str) -> String {
    format!(
        r#"{STONE}region = [{{ name = "a", rectangle = [0, 0, 0.5, 2], material = "stone", size = {size} }}]
        joint = [{{ from = [0, 1.1], to = [0.5, 1.1], {keys} }}]
        probe = {{ top = {{ on = "a.top", read = "uy" }}, load = {{ on = "a.bottom", read = "reaction_y" }} }}
        stage = [{stages}]"#
    )
}

const HELD: &str = r#"fix = [{ on = "a.bottom", axes = "y" }, { on = "a", axes = "x" }]"#;

#[test]
fn a_given_stiffness_holds_on_any_mesh_however_stiff() {
    let press = format!(r#"{{ {HELD}, pressure = [{{ on = "a.top", value = 2e5 }}] }}"#);
    for (stiffness, size) in [(3e8, 0.25), (3e8, 0.09), (4e11, 0.25)] {
        let text = column(&format!("normal_stiffness = {stiffness:e}"), size, &press);
        // The constrained modulus is 1.2 GPa.
        assert_near(
            solve_scenario(parse(&text)).0.probes["top"],
            -2e5 * (2.0 / 1.2e9 + 1.0 / stiffness),
            0.003,
        );
    }
}

#[test]
fn a_joint_bears_its_tensile_strength_and_then_parts_at_the_cost_of_its_softening() {
    let pull =
        format!(r#"{{ duration = 0.5, damping = 100, {HELD}, move = [{{ on = "a.top", y = "1.5 mm" }}] }}"#);
    let keys = r#"tensile_strength = "80 kPa", cohesion = "200 kPa", weakening_slip = "1 mm""#;
    let (summary, sandbox) = solve_scenario(parse(&column(keys, 0.2, &pull)));
    assert_near(sandbox.peak("load"), 8e4 * 0.5, 0.03);
    assert!(summary.probes["load"].abs() < 400.0, "{summary}");
    assert_near(summary.energy.fracture, 0.5 * 8e4 * 1e-3 * 0.5, 0.03);
}

#[test]
fn a_joint_with_no_cohesion_holds_its_tension_though_it_is_free_to_drift() {
    let pull = r#"{ duration = 0.5, ramp = 0.1, fix = [{ on = "a.bottom" }], pressure = [{ on = "a.top", value = -4e4 }] }"#;
    let (summary, _) =
        solve_scenario(parse(&column("tensile_strength = 1e5, weakening_slip = 5e-4", 0.2, pull)));
    assert!(summary.probes["top"] < 2e-4 && summary.energy.friction >= 0.0, "{summary}");
}

#[test]
fn a_joint_that_only_opens_and_shuts_does_not_dilate() {
    let by = |y: f64| {
        format!(r#"{{ duration = 0.2, damping = 300, {HELD}, move = [{{ on = "a.top", y = {y} }}] }}"#)
    };
    let keys = "tensile_strength = 5e4, cohesion = 1e5, dilation = 15, weakening_slip = 2e-3";
    let stages = format!("{}, {}, {{ duration = 0.1 }}", by(0.003), by(-0.003));
    let (summary, _) = solve_scenario(parse(&column(keys, 0.2, &stages)));
    // Dilation over that travel would prop it open with over 60 kN.
    assert!(summary.probes["load"].abs() < 600.0, "{summary}");
}

#[test]
fn a_joint_that_contradicts_itself_is_refused() {
    let sandbox = Sandbox::new();
    for (keys, words) in [
        ("friction = 20, dilation = 25", "would create energy"),
        ("residual_friction = 20", "`weakening_slip`"),
        ("friction = 30, residual_friction = 35, weakening_slip = 0.01", "peak angle"),
        ("normal_stiffness = '5 GPa'", "normal_stiffness"),
        ("shear_stiffness = 0", "above 0"),
    ] {
        sandbox.write("a.toml", column(keys, 0.25, "{ duration = 0.01 }"));
        sandbox.goaf("check a.toml").expect(2, &["a.toml:4:", words]);
    }
}

/// How far a block goes in half a second, when gravity comes on at once on a slope of 24 degrees.
fn travel(contact: &str, size: f64) -> f64 {
    let (sin, cos) = 24.0_f64.to_radians().sin_cos();
    let summary = solve(&format!(
        r#"gravity = [{}, {}]
        contact = {{ {contact} }}
        region = [
            {{ name = "slope", rectangle = [0, -0.4, 3, 0], material = "stone", size = 0.3 }},
            {{ name = "block", rectangle = [0.3, 0, 1.5, 0.4], material = "stone", body = "block", size = {size} }},
        ]
        probe.travel = {{ on = "block", read = "ux" }}
        stage = [{{ duration = 0.5, fix = [{{ on = "slope.bottom" }}] }}]"#,
        10.0 * sin,
        -10.0 * cos
    ));
    summary.probes["travel"]
}

#[test]
fn a_ringing_block_does_not_crawl() {
    for size in [0.4, 0.2, 0.11] {
        assert!(travel("friction = 26", size) < 1e-3, "{size}");
    }
}

#[test]
fn a_sliding_face_keeps_its_cohesion() {
    let (sin, cos) = 24.0_f64.to_radians().sin_cos();
    // The block has 1,000 kg on each square metre.
    let acceleration = 10.0 * (sin - cos * 10.0_f64.to_radians().tan()) - 1200.0 / 1000.0;
    for size in [0.2, 0.11] {
        assert_near(travel("friction = 10, cohesion = '1.2 kPa'", size), 0.125 * acceleration, 0.05);
    }
}

#[test]
fn a_fast_body_rebounds_or_fails_but_never_passes_through() {
    let sandbox = Sandbox::new();
    for speed in [30, 150, 600, 3000, 50_000] {
        sandbox.write(
            "a.toml",
            format!(
                r#"{STONE}output.frames = 0
                region = [
                    {{ name = "wall", rectangle = [1, -1, 1.05, 1], material = "stone", size = 0.1, rigid = true }},
                    {{ name = "shot", rectangle = [0, 0, 0.2, 0.2], material = "stone", size = 0.1 }},
                ]
                probe.travel = {{ on = "shot", read = "ux" }}
                stage = [{{ duration = {:e}, fix = [{{ on = "wall" }}], launch = [{{ on = "shot", velocity = [{speed}, 0] }}] }}]"#,
                2.0 / f64::from(speed)
            ),
        );
        let outcome = sandbox.goaf("run a.toml --out out --force");
        if outcome.code == Some(0) {
            assert!(sandbox.peak("travel") < 1.0, "{speed}");
        } else {
            assert!(speed > 150, "{outcome:?}");
            outcome.expect(1, &["help:"]);
        }
    }
}

#[test]
fn a_worn_joint_keeps_its_residual_friction_on_ground_that_is_smoother_than_its_peak() {
    let summary = solve(
        r#"gravity = [3, -10]
        mesh.size = 0.25
        contact.friction = 30
        region = [{ name = "a", rectangle = [-1, -0.5, 5, 0], material = "stone" }, { name = "b", rectangle = [0, 0, 1, 0.5], material = "stone" }]
        joint = [{ from = [0, 0], to = [1, 0], friction = 45, weakening_slip = 0.4, residual_friction = 10 }]
        probe.speed = { on = "b", read = "vx" }
        stage = [{ fix = [{ on = "a.bottom" }] }, { duration = 0.5, launch = [{ on = "b", velocity = [3, 0] }] }, { duration = 0.5 }]"#,
    );
    let gained = summary.probes["speed"] - summary.stages[1].probes["speed"];
    assert_near(gained, 0.5 * (3.0 - 10.0 * 10.0_f64.to_radians().tan()), 0.05);
}

/// Ground with no initial stress is pressed, and a block with that stress then takes the pressure's place.
#[test]
fn a_joint_arrives_with_the_pressure_that_its_sides_then_have() {
    for solver in ["explicit", "implicit"] {
        let summary = solve(&format!(
            r#"solver = "{solver}"
            mesh.size = 0.3
            region = [
                {{ name = "a", rectangle = [0, -1, 2, 0], material = "stone" }},
                {{ name = "b", rectangle = [0, 0, 2, 1], material = "stone", initial_stress = [0, -1e5, 0] }},
            ]
            joint = [{{ from = [0, 0], to = [2, 0], normal_stiffness = 1e8 }}]
            probe.top = {{ on = "b.top", read = "uy" }}
            stage = [
                {{ fix = [{{ on = "a.bottom", axes = "y" }}, {{ on = {{ point = [0, -1] }} }}], pressure = [{{ on = "a.top", value = 1e5 }}] }},
                {{ activate = ["b"], release = ["a.top"], pressure = [{{ on = "b.top", value = 1e5 }}] }},
                {{ solver = "explicit" }},
            ]"#
        ));
        // From no pressure it would close by 1 mm.
        assert!(summary.stages.iter().all(|stage| stage.probes["top"].abs() < 1e-6), "{solver}: {summary}");
    }
}

/// The move puts no force on any node that is free.
#[test]
fn an_implicit_stage_shears_a_joint_between_blocks_that_are_held_throughout() {
    let summary = solve(
        r#"solver = "implicit"
        mesh.size = 0.25
        region = [{ name = "a", rectangle = [-0.5, -0.5, 1.5, 0], material = "stone" }, { name = "b", rectangle = [0, 0, 1, 0.5], material = "stone" }]
        joint = [{ from = [0, 0], to = [1, 0], normal_stiffness = 1e9, shear_stiffness = 1e9, friction = 30 }]
        probe.shear = { on = "b", read = "reaction_x" }
        stage = [
            { fix = [{ on = "a" }, { on = "b", axes = "x" }], pressure = [{ on = "b.top", value = 1e5 }] },
            { move = [{ on = "b", x = 0.003 }] },
        ]"#,
    );
    assert_near(summary.probes["shear"], 1e5 * 30.0_f64.to_radians().tan(), 1e-3);
}
