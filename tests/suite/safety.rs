//! The factor of safety.

use goaf::Summary;

use crate::common::{STONE, Sandbox, assert_near, assert_resumes_exactly, solve, solve_builtin};

const SOLVERS: [&str; 2] = ["implicit", "explicit"];
const JOINT: &str = "joint = [{ from = [0, 0], to = [4, 0], friction = 30, cohesion = 2e3 }]";
const INTERFACE: &str = "interface = [{ between = ['block', 'floor'], normal_stiffness = 1e9, friction = 30, cohesion = 2e3, elastic_slip = 1e-4 }]";
/// Friction under the block's 100 kN, and the cohesion.
const RESISTANCE: f64 = 57_735.0 + 8e3;

/// A block of 4 m by 1 m, pushed along a floor.
fn block(solver: &str, parting: &str, push: f64, keys: &str) -> String {
    format!(
        r#"solver = "{solver}"
        gravity = [0, -10]
        mesh.size = 0.5
        region = [{{ name = "floor", rectangle = [-2, -1, 6, 0], material = "stone" }}, {{ name = "block", rectangle = [0, 0, 4, 1], material = "stone" }}]
        {parting}
        probe.travel = {{ on = "block", read = "ux" }}
        probe.speed = {{ on = "block", read = "vx" }}
        [[stage]]
        fix = [{{ on = "floor.bottom" }}]
        [[stage]]
        find = "factor-of-safety"
        pressure = [{{ on = "block.left", value = {push} }}]
        {keys}"#
    )
}

/// Checks that the stage's bracket is narrow, and has the factor but for a `share` of it.
#[track_caller]
fn assert_brackets(summary: &Summary, stage: usize, factor: f64, share: f64) {
    let [stands, fails] = summary.stages[stage].factor_bracket.unwrap();
    assert!(stands < fails && fails - stands <= 0.01, "{stands} {fails}");
    assert!(stands <= factor * (1.0 + share) && fails >= factor * (1.0 - share), "{stands} {fails} {factor}");
    assert_eq!(summary.stages[stage].factor_of_safety, Some(stands.midpoint(fails)));
}

#[test]
fn a_block_slides_at_the_factor_of_its_statics_on_a_joint_or_an_interface() {
    for solver in SOLVERS {
        for parting in [JOINT, INTERFACE] {
            for push in [4e4, 8e4] {
                let summary = solve(&block(solver, parting, push, ""));
                assert_brackets(&summary, 1, RESISTANCE / push, 0.005);
                assert_eq!(
                    summary.warnings.iter().any(|warning| warning.contains("under 1")),
                    push > RESISTANCE
                );
            }
        }
    }
}

#[test]
fn water_lifts_it_and_a_bolt_holds_it_at_full_strength() {
    let bolt = "bolt = [{ from = [0.5, 0.2], to = [-1, 0.2], area = 1e-4, yield_strength = 1.5e8 }]";
    for solver in SOLVERS {
        for parting in [JOINT, INTERFACE] {
            let flooded = solve(&block(solver, parting, 3e4, "water_table = [[0, 3]]"));
            assert_brackets(&flooded, 1, (0.6 * 57_735.0 + 8e3) / 3e4, 0.005);
        }
        assert_brackets(
            &solve(&block(solver, &format!("{JOINT}\n{bolt}"), 6e4, "")),
            1,
            RESISTANCE / 4.5e4,
            0.005,
        );
    }
}

#[test]
fn a_long_soft_bolt_gets_room_to_take_up_its_load() {
    // It yields after 30 mm, and the joint slips after a few micrometres.
    let bolt = "bolt = [{ from = [0.5, 0.2], to = [-11.5, 0.2], area = 3e-5, yield_strength = 5e8 }]";
    let text = block("implicit", &format!("{JOINT}\n{bolt}"), 6e4, "").replace(r#""stone""#, r#""rock""#);
    assert_brackets(&solve(&text), 1, (1.04 * 57_735.0 + 8e3) / 4.5e4, 0.005);
}

#[test]
fn a_small_failure_does_not_hide_in_a_large_model() {
    let factor = |depth: f64| {
        let summary = solve(&format!(
            r#"solver = "implicit"
            gravity = [0, -10]
            mesh.size = {depth}
            region = [
                {{ name = "base", rectangle = [-{depth}, -{depth}, {depth}, 0], material = "stone", initial_stress = {{ k0 = 1 }} }},
                {{ name = "bank", rectangle = [-4, 0, 0, 2], material = "clay", size = 0.5 }},
            ]
            material.clay = {{ model = "mohr-coulomb", density = 2000, young = 1e8, poisson = 0.3, cohesion = 15e3, friction = 0 }}
            [[stage]]
            find = "factor-of-safety"
            fix = [{{ on = "base.bottom" }}, {{ on = "base.left", axes = "x" }}, {{ on = "base.right", axes = "x" }}]"#
        ));
        summary.stages[0].factor_of_safety.unwrap()
    };
    // Taylor's stability number for a vertical cut is 3.83, and so coarse a mesh adds about a tenth.
    assert_near(factor(5.0), 1.1 * 3.83 * 15e3 / 4e4, 0.05);
    assert_near(factor(500.0), factor(5.0), 0.02);
}

/// Its stress does not change as its strength falls, so it is at rest until it splits.
#[test]
fn rock_in_even_tension_fails_at_its_strength() {
    for tension in [3e5, 1.7e6] {
        let summary = solve(&format!(
            r#"region = [{{ name = "a", rectangle = [0, 0, 0.3, 0.4], material = "rock", size = 0.05 }}]
            [[stage]]
            find = "factor-of-safety"
            fix = [{{ on = "a.bottom", axes = "y" }}, {{ on = "a.left", axes = "x" }}]
            pressure = [{{ on = "a.top", value = -{tension} }}]"#
        ));
        assert_brackets(&summary, 0, 2e6 / tension, 0.02);
    }
}

/// The end of a long bar hangs by a bridge of 0.02 m, and would shed its load as it broke away.
#[test]
fn a_piece_that_breaks_away_from_under_its_load_has_failed() {
    let summary = solve(
        r#"mesh.size = 0.02
        region = [{ name = "bar", rectangle = [0, 0, 2, 0.06], material = "rock" }]
        joint = [{ from = [0.08, 0], to = [0.08, 0.02] }, { from = [0.08, 0.04], to = [0.08, 0.06] }]
        [[stage]]
        find = "factor-of-safety"
        fix = [{ on = "bar.right" }]
        force = [{ on = "bar.left", x = -2.5e4 }]"#,
    );
    assert_brackets(&summary, 0, 2e6 * 0.02 / 2.5e4, 0.05);
}

/// A block sinks into its socket, and tears off the corner by which it was joined to the side.
#[test]
fn a_chip_that_still_bears_its_load_is_no_failure() {
    let factor = |top: f64| {
        let summary = solve(&format!(
            r#"gravity = [0, -9.81]
            material.weak = {{ model = "mohr-coulomb-rankine", density = 2600, young = 1e10, poisson = 0.2, cohesion = 2e6, friction = 35, dilation = 8, tensile_strength = 5e5, fracture_energy = 10 }}
            mesh.size = 0.25
            region = [
                {{ name = "socket", rectangle = [0, 0, 10, 5], material = "weak", size = 0.5 }},
                {{ name = "block", rectangle = [4.5, 4, 5.5, 5], material = "weak", size = 0.2 }},
            ]
            joint = [
                {{ from = [4.5, 4], to = [5.5, 4], normal_stiffness = 3e8 }},
                {{ from = [4.5, 4], to = [4.5, 5] }},
                {{ from = [5.5, 4], to = [5.5, {top}] }},
            ]
            [[stage]]
            find = "factor-of-safety"
            fix = [{{ on = "socket.bottom" }}, {{ on = "socket.left", axes = "x" }}, {{ on = "socket.right", axes = "x" }}]
            force = [{{ on = "block.top", y = -6.5e5 }}]"#
        ));
        summary.stages[0].factor_of_safety.unwrap()
    };
    // Once that is torn the two are alike, but for their meshes.
    assert_near(factor(4.8), factor(5.0), 0.1);
}

#[test]
fn a_sweep_lists_the_factor() {
    let sandbox = Sandbox::new();
    sandbox.write("pillars.toml", pillars("implicit", ""));
    sandbox.succeed("sweep pillars.toml --vary material.soft.cohesion=6e4,7e4 --out out");
    let factors = sandbox.column("out/sweep.csv", "factor_of_safety");
    assert!((factors[0] - 1.2).abs() < 0.01 && (factors[1] - 1.4).abs() < 0.01, "{factors:?}");
}

#[test]
fn later_stages_go_on_at_full_strength() {
    let glide = "[[stage]]\nsolver = 'explicit'\nduration = 0.3";
    for solver in SOLVERS {
        // The block weighs 10 t, and falls short by 14.3 kN.
        let summary = solve(&block(solver, JOINT, 8e4, &format!("{glide}\n{glide}").replace("0.3", "0.12")));
        let gained = summary.probes["speed"] - summary.stages[2].probes["speed"];
        assert_near(gained, (8e4 - RESISTANCE) / 1e4 * 0.12, 0.03);

        let searched = solve(&block(solver, JOINT, 5e4, glide));
        let plain = solve(&block(solver, JOINT, 5e4, glide).replace(r#"find = "factor-of-safety""#, ""));
        assert_near(searched.probes["travel"], plain.probes["travel"], 0.03);
    }
}

/// Two weightless pillars under 100 kPa. Their unconfined strengths are 120 and 180 kPa.
fn pillars(solver: &str, keys: &str) -> String {
    let clay = |cohesion: f64| {
        format!(
            "{{ model = 'mohr-coulomb', density = 2000, young = 1e8, poisson = 0.3, cohesion = {cohesion}, friction = 0 }}"
        )
    };
    format!(
        r#"solver = "{solver}"
        mesh.size = 0.25
        region = [{{ name = "weak", rectangle = [0, 0, 1, 2], material = "soft" }}, {{ name = "strong", rectangle = [2, 0, 3, 2], material = "firm" }}]
        material.soft = {}
        material.firm = {}
        [[stage]]
        find = "factor-of-safety"
        fix = [{{ on = {{ box = [0, 0, 3, 0] }}, axes = "y" }}, {{ on = "weak.left", axes = "x" }}, {{ on = "strong.left", axes = "x" }}]
        pressure = [{{ on = {{ box = [0, 2, 3, 2] }}, value = 1e5 }}]
        {keys}"#,
        clay(6e4),
        clay(9e4)
    )
}

#[test]
fn a_region_that_is_excepted_hides_no_other() {
    for solver in SOLVERS {
        assert_brackets(&solve(&pillars(solver, "")), 0, 1.2, 0.005);
        assert_brackets(&solve(&pillars(solver, "except = ['weak']")), 0, 1.8, 0.005);
        let shared =
            pillars(solver, "except = ['weak']").replace(r#"material = "firm""#, r#"material = "soft""#);
        assert_brackets(&solve(&shared), 0, 1.2, 0.005);
    }
}

#[test]
fn a_search_keeps_the_pore_pressures_that_it_is_handed_or_goes_on_undrained() {
    // Under 100 kPa all round and 40 kPa more. Undrained, the effective stress keeps its mean of 100 kPa in the plane.
    let text = r#"solver = "implicit"
        mesh.size = 0.5
        region = [{ name = "soil", rectangle = [0, 0, 1, 1], material = "soil", initial_stress = [-1e5, -1e5, -1e5] }]
        material.soil = { model = "mohr-coulomb", density = 2000, young = 1e7, poisson = 0.3, cohesion = 0, friction = 30 }
        [[stage]]
        drainage = "undrained"
        fix = [{ on = "soil.bottom", axes = "y" }, { on = "soil.left", axes = "x" }]
        pressure = [{ on = "soil.right", value = 1e5 }, { on = "soil.top", value = 1.4e5 }]
        [[stage]]
        find = "factor-of-safety"
        [[stage]]
        find = "factor-of-safety"
        drainage = "undrained"
        [[stage]]
        find = "factor-of-safety"
        drainage = "drained""#;
    let summary = solve(text);
    for (stage, mean) in [(1, 100.0_f64), (2, 100.0), (3, 120.0)] {
        assert_brackets(&summary, stage, 30_f64.to_radians().tan() / (20.0 / mean).asin().tan(), 0.002);
    }
}

#[test]
fn no_setting_of_the_stage_moves_the_factor() {
    let factor = |changes: &[&str]| {
        let changes = [&["mesh.size=2"], changes].concat();
        solve_builtin("slope-stability", &changes).0.stages[0].factor_bracket.unwrap()
    };
    let usual = factor(&[]);
    assert_eq!(factor(&["stage.safety.tolerance=1e-2", "stage.safety.steps=3"]), usual);
    assert_eq!(factor(&["stage.safety.tolerance=1e-9"]), usual);
    assert_eq!(factor(&["material.soil.young=10 GPa"]), usual);
}

#[test]
fn what_never_fails_or_never_stands_has_no_factor() {
    let summary = solve(&block("implicit", "", 4e4, ""));
    assert!(
        summary.stages[1].factor_of_safety.is_none() && summary.warnings[0].contains("no factor of safety")
    );

    let sandbox = Sandbox::new();
    for solver in SOLVERS {
        sandbox.write(
            "lifted.toml",
            format!("{STONE}{}", block(solver, JOINT, 0.0, "force = [{ on = 'block', y = 2e5 }]")),
        );
        sandbox
            .goaf("run lifted.toml --out out --force")
            .expect(1, &["fails even with 20 times its strength"]);
        sandbox.goaf("resume out").expect(1, &["fails even with 20 times its strength"]);
    }
}

#[test]
fn a_search_resumes_exactly() {
    assert_resumes_exactly("slope-stability --set mesh.size=1.5 --set parameters.level=3", 9);
    assert_resumes_exactly("acads-simple --set mesh.size=2", 4);
    assert_resumes_exactly("plane-failure --set solver=explicit --set mesh.size=6", 5);
}

#[test]
fn a_factor_that_needs_large_strain_or_cavitation_is_warned_of() {
    let sample = |solver: &str, law: &str, keys: &str| {
        let summary = solve(&format!(
            r#"solver = "{solver}"
            material.soil = {{ density = 2000, poisson = 0.3, {law} }}
            region = [{{ name = "a", rectangle = [0, 0, 1, 1], grid = [1, 1], material = "soil", initial_stress = [-1e5, -1e5, -1e5] }}]
            [[stage]]
            fix = [{{ on = "a.bottom", axes = "y" }}, {{ on = "a.left", axes = "x" }}]
            pressure = [{{ on = "a.right", value = 1e5 }}, {{ on = "a.top", value = 1e5 }}]
            [[stage]]
            pressure = [{{ on = "a.top", value = 1.8e5 }}]
            [[stage]]
            find = "factor-of-safety"
            {keys}"#
        ));
        assert!(summary.stages[2].trials.len() < 100, "{summary}");
        summary.warnings.concat()
    };
    let sand = "model = 'mohr-coulomb', young = 2e7, cohesion = 2e4, friction = 25";
    let clay = "model = 'cam-clay', kappa = 0.01, lambda = 0.1, critical_slope = 1, void_ratio = 1, preconsolidation = 1.5e5";
    assert!(sample("implicit", &format!("{sand}, hardening = 1e5"), "").contains("turned or moved"));
    assert!(
        sample("implicit", &format!("{sand}, dilation = 10"), "drainage = 'undrained'").contains("cavitate")
    );
    assert!(sample("explicit", clay, "").contains("far too low"));
    assert!(!sample("implicit", sand, "").contains("factor of safety"));
}
