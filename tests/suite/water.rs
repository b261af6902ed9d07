//! Water tables: effective stress, free water, and what is refused.

use crate::common::{FORMS, STONE, Sandbox, assert_near, solve, solve_builtin};

/// Each element of the implicit solver, and the explicit one.
fn solvers() -> impl Iterator<Item = (&'static str, &'static str)> {
    FORMS.into_iter().map(|form| ("implicit", form)).chain([("explicit", "T3")])
}

/// 10 m high and held at its sides, with an oedometer modulus of 12 MPa.
fn column((solver, form): (&str, &str), saturated: f64, stages: &str) -> String {
    format!(
        r#"solver = "{solver}"
        gravity = [0, -10]
        mesh = {{ element = "{form}", size = 0.5 }}
        region = [{{ name = "soil", rectangle = [100, 20, 102, 30], material = "soil", initial_stress = {{ k0 = 0.5 }} }}]
        material.soil = {{ model = "elastic", density = 1700, saturated_density = {saturated}, young = 1e7, poisson = 0.25 }}
        [probe]
        top = {{ on = "soil.top", read = "uy" }}
        base = {{ on = "soil.bottom", read = "reaction_y" }}
        side = {{ on = "soil.left", read = "reaction_x" }}
        vertical = {{ on = "soil", read = "syy" }}
        pressure = {{ at = [101, 22], read = "pore_pressure" }}
        head = {{ at = [101, 22], read = "head" }}
        [[stage]]
        fix = [{{ on = "soil.bottom", axes = "y" }}, {{ on = "soil.left", axes = "x" }}, {{ on = "soil.right", axes = "x" }}]
        {stages}"#
    )
}

#[test]
fn geostatic_stress_is_effective_and_reactions_are_total() {
    for solver in solvers() {
        for level in [26.3_f64, 33.0] {
            let summary = solve(&column(solver, 2000.0, &format!("water_table = [[0, {level}]]")));
            let (wet, flood) = ((level - 20.0).min(10.0), (level - 30.0).max(0.0));
            let dry = 10.0 - wet;
            let effective = 17e3 * dry * (0.5 * dry + wet) + 10e3 * 0.5 * wet * wet;
            assert_near(summary.probes["pressure"], 1e4 * (level - 22.0), 1e-9);
            assert_near(summary.probes["head"], level, 1e-9);
            assert_near(summary.probes["vertical"], -effective / 10.0, 0.003);
            assert_near(summary.probes["base"], 2.0 * (17e3 * dry + 20e3 * wet + 1e4 * flood), 0.001);
            assert_near(summary.probes["side"], 0.5 * effective + 1e4 * wet * (0.5 * wet + flood), 0.005);
            assert_near(summary.mass, 2.0 * (1700.0 * dry + 2000.0 * wet), 1e-6);
            // Its own weight would settle it by 50 mm.
            assert!(summary.probes["top"].abs() < 1e-4, "{solver:?} {:?}", summary.probes);
        }
    }
}

#[test]
fn ground_settles_as_its_table_falls_but_not_as_a_flood_does() {
    for solver in solvers() {
        let stages = "water_table = [[0, 35]]\n[[stage]]\nwater_table = [[0, 30]]\n[[stage]]\nwater_table = [[0, 26]]\n[[stage]]\nwater_table = []";
        let summary = solve(&column(solver, 1700.0, stages));
        let [_, ebbed, lowered, dry] = [0, 1, 2, 3].map(|stage| summary.stages[stage].probes["top"]);
        assert!(ebbed.abs() < 1e-4, "{solver:?} {ebbed}");
        assert_near(lowered, -1e4 * (8.0 + 4.0 * 6.0) / 12e6, 0.01);
        assert_near(dry, -1e4 * 50.0 / 12e6, 0.01);
        assert_eq!(summary.probes["pressure"], 0.0);
    }
}

#[test]
fn a_body_sinks_by_its_buoyant_weight_with_pores_or_without_whole_or_in_pieces() {
    for (permeability, expansion) in
        [("permeability = 0", 0.0), ("", 0.0), ("", 40.0), ("permeability = 0", 400.0)]
    {
        let summary = solve(&format!(
            r#"gravity = [0, -10]
            mesh.size = 0.1
            region = [{{ name = "disc", circle = [0, 0, 0.5], material = "weak" }}]
            stage = [{{ duration = 0.01, water_table = [[0, 500]], launch = [{{ on = "disc", expansion = {expansion} }}] }}]
            probe.fall = {{ on = "disc", read = "vy" }}
            probe.stress = {{ on = "disc", read = "sxx" }}
            [material.weak]
            model = "mohr-coulomb-rankine"
            density = 2500
            young = "1 GPa"
            poisson = 0.25
            cohesion = "30 MPa"
            friction = 30
            tensile_strength = "{}"
            fracture_energy = {}
            {permeability}"#,
            if expansion > 0.0 { "1 MPa" } else { "20 MPa" },
            if expansion > 0.0 { 300 } else { 200_000 },
        ));
        assert_near(summary.probes["fall"], -0.06, 1e-3);
        assert_eq!(summary.fragments > 5, expansion > 0.0, "{}", summary.fragments);
    }
}

#[test]
fn free_water_squeezes_only_what_has_no_pores() {
    for analysis in ["plane-strain", "axisymmetric"] {
        for (permeability, stress) in [(0.0, -1e6), (1e-9, 0.0)] {
            let summary = solve(&format!(
                r#"solver = "implicit"
                analysis = "{analysis}"
                gravity = [0, -10]
                mesh.size = 0.3
                region = [{{ name = "block", rectangle = [0, -0.5, 1, 0.5], material = "light" }}]
                material.light = {{ model = "elastic", density = 1000, young = 1e9, poisson = 0.25, permeability = {permeability} }}
                stage = [{{ water_table = [[0, 100]], fix = [{{ on = "block.left", axes = "x" }}, {{ on = "block.bottom", axes = "y" }}] }}]
                probe.stress = {{ on = "block", read = "sxx" }}"#
            ));
            assert!((summary.probes["stress"] - stress).abs() < 1e3, "{analysis} {:?}", summary.probes);
        }
    }
}

#[test]
fn water_below_the_model_changes_no_bit() {
    let [dry, deep] = [&[][..], &["stage.1.water_table=[[0, -100]]"]]
        .map(|changes| solve_builtin("block-stack", changes).0);
    assert_eq!((dry.probes, dry.steps), (deep.probes, deep.steps));
}

#[test]
fn bad_water_is_refused_with_its_line_and_cure() {
    let sandbox = Sandbox::new();
    let head = r#"head = [{ on = "soil.top", value = 30 }]"#;
    for (solver, keys, line, words) in [
        (
            "implicit",
            "water_table = [[0, 1], [5, 2], [3, 4], [9, 4]]",
            "water_table",
            "doubles back at (3, 4)",
        ),
        ("implicit", "water_table = [[0, 1], [0, 2]]", "water_table", "is vertical"),
        ("implicit", head, "material.soil", "permeability = 1e-6"),
        ("implicit", "consolidate = '1 day'\nwater_table = [[0, 25]]", "material.soil", "no `permeability`"),
        ("implicit", "consolidate = '1 m'", "consolidate", "not a time"),
        ("implicit", "consolidate = 5\ndrainage = 'undrained'", "drainage", "consolidate in the next"),
        ("implicit", "consolidate = 5\nfind = 'factor-of-safety'", "find", "a stage of its own"),
        ("implicit", "seepage_face = ['soil.left']", "[[stage]]", "no water enters"),
        ("implicit", "drainage = 'undraned'", "drainage", "`undrained`"),
        ("implicit", "except = ['soil']", "except", "add find"),
        ("implicit", "find = 'factor-of-safety'\nexcept = ['sol']", "except", "did you mean `soil`"),
        ("explicit", head, "head = [", "needs the implicit solver"),
        ("explicit", "drainage = 'undrained'", "drainage", "solver = \"implicit\""),
        ("explicit", "find = 'factor-of-safety'\nduration = 1", "duration", "cannot go with `find`"),
    ] {
        let text = format!("{STONE}{}", column((solver, "T3"), 2000.0, keys));
        let line = text[..text.find(line).unwrap()].matches('\n').count() + 1;
        sandbox.write("bad.toml", text);
        sandbox.goaf("check bad.toml").expect(2, &[&format!("bad.toml:{line}:"), words]);
    }
    sandbox.write("bad.toml", column(("implicit", "T3"), 2000.0, "water_table = [[0, 25]]"));
    for (change, words) in [
        ("gravity=[0,0]", "gravity straight down"),
        ("analysis=plane-stress", "plane-strain"),
        ("material.soil.saturated_density=1000", "not the buoyant one"),
    ] {
        sandbox.goaf(&format!("check bad.toml --set {change}")).expect(2, &[words]);
    }
}
