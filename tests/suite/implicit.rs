//! Elements, and the two solvers side by side.

use crate::common::{FORMS, STONE, Sandbox, assert_near, solve, solve_implicitly};

#[test]
fn every_element_passes_the_patch_test_in_both_solvers() {
    // The wedge is of triangles, so that quadrilaterals have some to conform to.
    let patch = |form: &str, analysis: &str| {
        format!(
            r#"analysis = "{analysis}"
        mesh = {{ element = "{form}", size = 0.6 }}
        region = [
            {{ name = "a", polygon = [[0, 0], [1.3, 0], [1.3, 0.7], [2, 0.7], [2, 3], [0, 3]], material = "stone" }},
            {{ name = "b", polygon = [[1.3, 0], [2, 0], [2, 0.7]], material = "stone" }},
            {{ name = "c", polygon = [[1.3, 0], [2, 0.7], [1.3, 0.7]], material = "stone" }},
        ]
        [[stage]]
        fix = [{{ on = {{ box = [0, 0, 2, 0] }}, axes = "y" }}, {{ on = "a.left", axes = "x" }}]
        pressure = [{{ on = "a.top", value = "10 kPa" }}]
        force = [{{ on = {{ box = [2, 0, 2, 3] }}, x = "12 kN" }}]
        [probe]
        uy = {{ at = [1.77, 0.2], read = "uy" }}
        ux = {{ at = [0.4, 2.9], read = "ux" }}
        least = {{ on = {{ box = [0, 0, 2, 3] }}, read = "s3", take = "min" }}
        most = {{ on = {{ box = [0, 0, 2, 3] }}, read = "s3", take = "max" }}
        sxx = {{ on = "a.top", read = "sxx" }}"#
        )
    };
    for (analysis, along, across) in [("plane-strain", 0.9375, 0.3125), ("plane-stress", 1.0, 0.25)] {
        for form in FORMS {
            let text = patch(form, analysis);
            for (probes, share) in [(solve_implicitly(&text).0.probes, 1e-8), (solve(&text).probes, 2e-3)] {
                assert_near(probes["uy"], -0.2e-9 * (1e4 * along + 4e3 * across), share);
                assert_near(probes["ux"], 0.4e-9 * (4e3 * along + 1e4 * across), share);
                [probes["least"], probes["most"], -2.5 * probes["sxx"]]
                    .iter()
                    .for_each(|&stress| assert_near(stress, -1e4, share));
            }
        }
    }
}

#[test]
fn quadrilaterals_conform_across_regions_of_different_sizes() {
    let sandbox = Sandbox::new();
    let regions = r#"region = [
        { name = "a", rectangle = [0, 0, 5, 3], material = "stone", size = 1 },
        { name = "b", rectangle = [1.1, 3, 2.3, 3.7], material = "stone", size = 0.2 },
        { name = "c", rectangle = [5, 1, 6, 2], material = "stone", grid = [3, 4] },
        { name = "hole", rectangle = [3, 1.25, 3.4, 1.5] },
    ]"#;
    sandbox.write("a.toml", format!("solver = 'implicit'\nmesh.element = 'Q8'\nstage = [{{ fix = [{{ on = 'a.left' }}] }}]{STONE}{regions}"));
    let check: serde_json::Value =
        serde_json::from_str(&sandbox.succeed("check a.toml --json").stdout).unwrap();
    assert_eq!(check["forms"], serde_json::json!({ "Q8": check["elements"] }));
    assert_near(check["area"].as_f64().unwrap(), 15.0 + 0.84 + 1.0 - 0.1, 1e-12);
}

#[test]
fn a_slender_cantilever_bends_as_beam_theory_says() {
    for (form, share) in [("T6", 0.005), ("Q8", 0.005), ("Q4", 0.02)] {
        let (summary, _) = solve_implicitly(&format!(
            r#"analysis = "plane-stress"
            mesh = {{ element = "{form}", size = 0.25 }}
            region = [{{ name = "a", rectangle = [0, 0, 20, 1], material = "stone" }}]
            stage = [{{ fix = [{{ on = "a.left" }}], force = [{{ on = "a.right", y = -10 }}] }}]
            probe = {{ tip = {{ on = "a.right", read = "uy" }}, sxx = {{ at = [10.125, 1], read = "sxx" }} }}
            shear_check = [{{ name = "root", from = [5.125, 0], to = [5.125, 1], effective_depth = 0.9, compressive_strength = 3e7 }}]"#
        ));
        assert_near(summary.probes["tip"], -10.0 * 8000.0 * 4.0 / 1e9, share);
        assert_near(summary.probes["sxx"], 98.75 * 6.0, 3.0 * share);
        assert_near(summary.shear_checks[0].force, 10.0, 0.03);
    }
}

#[test]
fn a_thick_cylinder_follows_lame() {
    let (summary, _) = solve_implicitly(
        r#"mesh.element = "T6"
        region = [
            { name = "ring", circle = [0, 0, 2], material = "stone", size = 0.04 },
            { name = "bore", circle = [0, 0, 1] },
            { name = "west", rectangle = [-3, -3, 0, 3] },
            { name = "south", rectangle = [-3, -3, 3, 0] },
        ]
        probe = { u = { at = [1, 0], read = "ux" }, hoop = { at = [1, 0], read = "syy" }, radial = { at = [0, 1.5], read = "syy" } }
        [[stage]]
        fix = [{ on = "ring.bottom", axes = "y" }, { on = "ring.left", axes = "x" }]
        pressure = [{ on = "bore.boundary", value = "300 kPa" }]"#,
    );
    assert_near(summary.probes["u"], 1e5 * 1.25 / 1e9 * 4.5, 1e-4);
    assert_near(summary.probes["hoop"], 5e5, 0.005);
    assert_near(summary.probes["radial"], 1e5 * (1.0 - 4.0 / 2.25), 0.005);
    assert_near(summary.mass, 2500.0 * 0.75 * std::f64::consts::PI, 1e-6);
}

#[test]
fn every_law_gives_the_same_displacement_by_either_solver() {
    let soil = "young = 5e7, poisson = 0.3, cohesion = 3e4, friction = 25, dilation = 25";
    let laws = [
        "model = 'elastic', young = 5e7, poisson = 0.3".into(),
        format!("model = 'mohr-coulomb', {soil}"),
        format!("model = 'drucker-prager', corners = 'inner', cohesion_strain = 0.5, {soil}"),
        format!("model = 'mohr-coulomb-rankine', tensile_strength = 3e4, fracture_energy = 1e4, {soil}"),
        "model = 'smeared-crack', young = 5e7, poisson = 0.3, tensile_strength = 4e3, fracture_energy = 200"
            .into(),
    ];
    let sandbox = Sandbox::new();
    let settlements = laws.map(|law| {
        sandbox.write(
            "a.toml",
            format!(
                r#"gravity = [0, -10]
            output.frames = 0
            material.ground = {{ density = 1000, {law} }}
            region = [{{ name = "a", rectangle = [0, 0, 3, 2], material = "ground", grid = [9, 6] }}]
            probe.uy = {{ at = [0, 2], read = "uy" }}
            [[stage]]
            fix = [{{ on = "a.bottom" }}, {{ on = "a.left", axes = "x" }}, {{ on = "a.right", axes = "x" }}]
            [[stage]]
            pressure = [{{ on = {{ box = [0, 2, 1, 2] }}, value = "400 kPa" }}]"#
            ),
        );
        let [explicit, implicit] = ["explicit", "implicit"].map(|solver| {
            sandbox.succeed(&format!("run a.toml --solver {solver} --out out --force"));
            sandbox.summary("out")["probes"]["uy"].as_f64().unwrap()
        });
        assert_near(explicit, implicit, 0.01);
        implicit
    });
    assert!(settlements[1..].iter().all(|&yielding| yielding < 1.001 * settlements[0]), "{settlements:?}");
}

#[test]
fn the_solvers_hand_a_settled_column_back_and_forth() {
    for form in ["T3", "Q8"] {
        let (summary, _) = solve_implicitly(&format!(
            r#"gravity = [0, -10]
            mesh = {{ element = "{form}", size = 0.25 }}
            region = [{{ name = "a", rectangle = [0, 0, 1, 2], material = "stone" }}]
            probe = {{ top = {{ on = "a.top", read = "uy" }}, base = {{ on = "a.bottom", read = "reaction_y" }} }}
            stage = [
                {{ fix = [{{ on = "a.bottom", axes = "y" }}, {{ on = "a", axes = "x" }}] }},
                {{ solver = "explicit", duration = 0.02 }},
                {{ pressure = [{{ on = "a.top", value = 25e3 }}], duration = 7 }},
                {{ solver = "explicit", duration = 0.1, release = ["a.bottom", "a.top"] }},
            ]"#
        ));
        for (stage, (top, base)) in summary.stages.iter().zip([(1.0, 5e4), (1.0, 5e4), (2.0, 7.5e4)]) {
            assert_near(stage.probes["top"], -top * 5e4 / 1.2e9, 0.01);
            assert_near(stage.probes["base"], base, 0.01);
        }
        assert_near(summary.probes["top"], -0.05, 0.01);
        assert_near(summary.time, 0.12, 1e-12);
    }
}

#[test]
fn a_stopped_or_killed_run_ends_with_the_same_results_on_any_threads() {
    let sandbox = Sandbox::new();
    let run = "run box-culvert --set region.bottom.size=0.1 --set region.top.size=0.1 --set mesh.size=2 --set output.checkpoint_every=1e-6 -q --out";
    sandbox.succeed(&format!("{run} whole --threads 1"));
    sandbox.succeed(&format!("{run} parts --threads 2 --max-steps 3"));
    sandbox.succeed("resume parts --max-steps 12");
    for _ in 0..3 {
        let (newest, mut child) =
            (sandbox.checkpoints("parts").pop(), sandbox.command("resume parts -q").spawn().unwrap());
        while sandbox.checkpoints("parts").pop() == newest && child.try_wait().unwrap().is_none() {}
        child.kill().unwrap();
        child.wait().unwrap();
    }
    sandbox.succeed("resume parts --threads 3");
    assert_eq!(sandbox.results("parts"), sandbox.results("whole"));
}
