//! Models about an axis, in both solvers.

use std::f64::consts::PI;

use crate::common::{FORMS, Sandbox, assert_near, solve, solve_builtin, solve_implicitly};

#[test]
fn a_cylinder_under_pressure_and_force_passes_the_patch_test() {
    for form in FORMS {
        let text = format!(
            r#"analysis = "axisymmetric"
            mesh = {{ element = "{form}", size = 0.4 }}
            region = [{{ name = "a", rectangle = [0, 0, 2, 1], material = "stone" }}]
            stage = [{{ fix = [{{ on = "a.bottom", axes = "y" }}], pressure = [{{ on = "a.right", value = 1e4 }}], force = [{{ on = "a.top", y = {} }}] }}]
            probe = {{ ux = {{ at = [0.3, 0.4], read = "ux" }}, uy = {{ at = [0, 1], read = "uy" }}, hoop = {{ on = "a", read = "szz", take = "min" }} }}"#,
            -3e4 * 4.0 * PI
        );
        for (summary, share) in [(solve_implicitly(&text).0, 1e-8), (solve(&text), 3e-3)] {
            assert_near(summary.mass, 2500.0 * 4.0 * PI, 1e-12);
            assert_near(summary.probes["uy"], -2.5e-5, share);
            assert_near(summary.probes["hoop"], -1e4, share);
            assert!(summary.probes["ux"].abs() < share * 1e-5);
        }
    }
}

#[test]
fn a_thick_sphere_follows_lame() {
    let sphere = |form: &str| {
        format!(
            r#"analysis = "axisymmetric"
        mesh = {{ element = "{form}", size = 0.06 }}
        region = [
            {{ name = "shell", circle = [0, 0, 2], material = "stone" }},
            {{ name = "bore", circle = [0, 0, 1] }},
            {{ name = "west", rectangle = [-3, -3, 0, 3] }},
            {{ name = "south", rectangle = [-3, -3, 3, 0] }},
        ]
        probe = {{ equator = {{ at = [1, 0], read = "ux" }}, pole = {{ at = [0, 1], read = "uy" }} }}
        stage = [{{ fix = [{{ on = "shell.bottom", axes = "y" }}], pressure = [{{ on = "bore.boundary", value = 7e5 }}] }}]"#
        )
    };
    for (probes, share) in
        [(solve_implicitly(&sphere("T6")).0.probes, 1e-3), (solve(&sphere("T3")).probes, 0.02)]
    {
        probes.values().for_each(|&moved| assert_near(moved, 1e5 / 1e9 * (0.5 + 1.25 * 4.0), share));
    }
}

#[test]
fn one_cylinder_rests_on_another_with_its_whole_weight() {
    let probes = solve(
        r#"analysis = "axisymmetric"
        gravity = [0, -10]
        mesh.size = 0.25
        region = [{ name = "a", rectangle = [0, 0, 1, 1], material = "stone" }, { name = "b", rectangle = [0, 1, 1, 2], material = "stone", body = "b" }]
        probe = { base = { on = "a.bottom", read = "reaction_y" }, syy = { on = "a", read = "syy" }, drop = { on = "b.bottom", read = "uy" } }
        stage = [{ fix = [{ on = "a.bottom", axes = "y" }] }]"#,
    )
    .probes;
    assert_near(probes["base"], 5e4 * PI, 1e-3);
    assert_near(probes["syy"], -37.5e3, 0.01);
    assert!(probes["drop"] > -1e-4);
}

#[test]
fn a_meshed_specimen_follows_the_laboratory_up_to_its_peak() {
    let laboratory = Sandbox::new();
    laboratory.succeed("lab cemented-sand-clough --out clough --set test.TX(2)-103.steps=4000");
    laboratory.succeed("lab cemented-sand-dalla-rosa --out rosa --set test.TX(2)-250.steps=8000");
    let clay = [
        "material.cemented={ model = 'cemented-sand', density = 1700, bond_fraction = 0.011, structure = 1, destructuring = 2.8, \
         bond = { young = 8e9, poisson = 0.3, law = 'linear', r0 = 0, r1 = 6e6 }, \
         matrix = { model = 'cam-clay', kappa = 0.0015, lambda = 0.069, critical_slope = 1.25, poisson = 0.3, void_ratio = 0.574 } }",
        "region.specimen.initial_stress=[-2.5e5, -2.5e5, -2.5e5]",
        "stage.cell.pressure=[{ on = 'specimen.right', value = 2.5e5 }, { on = 'specimen.top', value = 2.5e5 }]",
        "stage.shear.move.1.y=-0.001",
    ];
    for (file, more) in
        [("clough/TX(2)-103.csv", &["stage.shear.move.1.y=-0.0004"][..]), ("rosa/TX(2)-250.csv", &clay)]
    {
        let curve = laboratory.column(file, "q");
        for (solver, share) in [
            (&["solver=implicit"][..], 0.005),
            (&["solver=explicit", "mesh.element=T3", "mesh.size=0.0125"], 0.03),
        ] {
            let (_, sandbox) = solve_builtin("cemented-sand-specimen", &[more, solver].concat());
            let [platen, axial, radial] =
                ["platen", "syy", "sxx"].map(|name| sandbox.column("out/history.csv", name));
            let rows: Vec<usize> = (0..platen.len()).filter(|&row| platen[row] < -5e-5).collect();
            assert!(rows.len() > 5);
            for row in rows {
                let at = -platen[row] / 0.05 / 2.5e-5;
                assert_near(
                    radial[row] - axial[row],
                    curve[at as usize] + at.fract() * (curve[at as usize + 1] - curve[at as usize]),
                    share,
                );
            }
        }
    }
}

#[test]
fn a_cemented_layer_helps_a_plate_and_rough_platens_hold_a_specimen_in() {
    let force = |fraction: &str| {
        let set = format!("material.cemented.bond_fraction={fraction}");
        -solve_builtin("cemented-sand-footing", &[&set, "stage.push.steps=10"]).0.probes["force"]
    };
    assert!(force("0.011") > 1.5 * force("0"));
    let (rough, _) =
        solve_builtin("cemented-sand-specimen", &["stage.shear.move.1.x=0", "stage.shear.steps=15"]);
    assert!(rough.probes["sxx"] < -105e3, "{:?}", rough.probes);
}

#[test]
fn the_axis_cannot_be_freed_moved_or_loaded() {
    let cylinder = |more: &str| {
        format!(
            "analysis = 'axisymmetric'\nmesh.size = 0.5\nprobe.ux = {{ at = [0, 1], read = 'ux' }}\n\
             region = [{{ name = 'a', rectangle = [0, 0, 1, 1], material = 'stone' }}]\n{more}"
        )
    };
    let held = "fix = [{ on = 'a.bottom', axes = 'y' }]";
    let released = format!(
        "stage = [{{ {held} }}, {{ release = ['a'], {held}, pressure = [{{ on = 'a.right', value = 1e6 }}] }}]"
    );
    assert_eq!(solve_implicitly(&cylinder(&released)).0.probes["ux"], 0.0);
    let bar = "bar = [{ name = 'b', from = [0, 0], to = [0, 1], area = 0.01, yield_strength = 5e8 }]";
    for more in [
        "stage = [{ move = [{ on = 'a.top', x = 1e-3 }] }]".into(),
        format!("stage = [{{ {held}, pressure = [{{ on = 'a.left', value = 1e6 }}] }}]"),
        format!("gravity = [3, -10]\nstage = [{{ {held} }}]"),
        format!("{bar}\nstage = [{{ {held} }}]"),
    ] {
        let sandbox = Sandbox::new();
        let stone = "material.stone = { model = 'elastic', young = 1e9, poisson = 0.25, density = 2500 }";
        sandbox.write("a.toml", format!("format = 1\nsolver = 'implicit'\n{stone}\n{}", cylinder(&more)));
        sandbox.goaf("check a.toml").expect(2, &["the axis"]);
    }
}

#[test]
fn viscosity_damps_a_breathing_ring() {
    let energy = solve(
        r#"analysis = "axisymmetric"
        mesh.size = 0.05
        material.wax = { model = "elastic", young = 1e9, poisson = 0, density = 2500, viscosity = 1e-5 }
        region = [{ name = "ring", rectangle = [1, 0, 1.1, 0.1], material = "wax" }]
        stage = [{ duration = 0.2, launch = [{ on = "ring", velocity = [0.01, 0] }] }]"#,
    )
    .energy;
    // Kelvin-Voigt: the energy falls at the viscosity times the square of the angular frequency.
    let kept = (-1e-5 * 1e9 / 2500.0 / 1.05_f64.powi(2) * 0.2).exp();
    assert_near(energy.damping, (1.0 - kept) * 0.5 * 2500.0 * 0.021 * PI * 1e-4, 0.02);
}

#[test]
fn a_clamped_slab_has_the_forces_of_a_circular_plate() {
    let (_, sandbox) = solve_implicitly(
        r#"analysis = "axisymmetric"
        mesh = { element = "Q8", size = 0.05 }
        region = [{ name = "slab", rectangle = [0, 0, 3, 0.1], material = "stone" }]
        member = [{ line = [[0, 0.05], [3, 0.05]], depth = 0.1 }]
        stage = [{ fix = [{ on = "slab.right" }], pressure = [{ on = "slab.top", value = 100 }] }]"#,
    );
    let [radii, shears, moments] =
        ["distance", "shear", "moment"].map(|name| sandbox.column("out/members.csv", name));
    assert!(radii[0] < 0.1 && radii[radii.len() - 1] > 2.9);
    for (row, radius) in radii.into_iter().enumerate() {
        // Kirchhoff's clamped plate. The errors are shares of the values at the edge.
        let moment = 100.0 / 16.0 * (1.25 * 9.0 - 3.25 * radius * radius);
        assert!((moments[row] - moment).abs() < 0.02 * 112.5, "{radius}: {} for {moment}", moments[row]);
        assert!((shears[row] + 50.0 * radius).abs() < 0.02 * 150.0, "{radius}: {}", shears[row]);
    }
}

#[test]
fn a_total_that_is_given_per_metre_is_warned_of_unless_the_model_is_a_metre_thick() {
    for (analysis, is_doubtful) in [
        ("analysis = 'axisymmetric'", true),
        ("analysis = 'plane-stress'\nthickness = 0.2", true),
        ("", false),
    ] {
        let (summary, _) = solve_implicitly(&format!(
            "{analysis}\nmesh.size = 0.5\nregion = [{{ name = 'a', rectangle = [0, 0, 1, 1], material = 'stone' }}]
            stage = [{{ fix = [{{ on = 'a.bottom' }}], force = [{{ on = 'a.top', y = '-5 kN/m' }}] }}]"
        ));
        assert_eq!(
            summary.warnings.iter().any(|own| own.contains("given per metre")),
            is_doubtful,
            "{analysis}"
        );
    }
}

#[test]
fn a_slab_brings_its_whole_load_to_the_face_of_its_column() {
    let (_, sandbox) = solve_implicitly(
        r#"analysis = "axisymmetric"
        mesh = { element = "Q8", size = 0.1 }
        region = [{ name = "slab", rectangle = [0.25, 0, 3, 0.2], material = "stone" }]
        member = [{ line = [[0.25, 0.1], [3, 0.1]], depth = 0.2 }]
        stage = [{ fix = [{ on = "slab.left" }], force = [{ on = "slab.right", y = -100 }] }]"#,
    );
    let [distances, shears] = ["distance", "shear"].map(|name| sandbox.column("out/members.csv", name));
    for (distance, shear) in distances.into_iter().zip(shears) {
        assert_near(shear, 100.0 / (2.0 * PI * (0.25 + distance)), 0.01);
    }
}
