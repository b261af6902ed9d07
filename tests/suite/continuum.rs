use goaf::Scenario;

use crate::common::{assert_near, solve, solve_scenario};

#[test]
fn the_elastic_block_rings_as_in_akantu_and_opensees() {
    let (_, sandbox) = solve_scenario(Scenario::load("elastic-block", &["output.frames=0".into()]).unwrap());
    let (steps, top) = (sandbox.column("out/history.csv", "step"), sandbox.column("out/history.csv", "top"));
    for (step, expected) in
        [(400.0, -1.96195e-3), (800.0, -4.32780e-3), (1200.0, -3.23340e-3), (2000.0, -7.39978e-4)]
    {
        let computed = top[steps.iter().position(|&row| row == step).unwrap()];
        assert!((computed - expected).abs() < 0.005 * 4.32780e-3, "step {step}: {computed}");
    }
}

#[test]
fn a_uniform_pressure_gives_hookes_law_on_an_irregular_mesh() {
    // Strain per stress along and across the load, and szz per stress.
    for (analysis, thickness, along, across, zz) in
        [("plane-strain", 1.0, 0.9375, 0.3125, 0.25), ("plane-stress", 0.2, 1.0, 0.25, 0.0)]
    {
        let probes = solve(&format!(
            r#"analysis = "{analysis}"
            thickness = {thickness}
            mesh.size = 0.37
            region = [{{ name = "a", rectangle = [0, 0, 2, 3], material = "stone" }}]
            [[stage]]
            fix = [{{ on = "a.bottom", axes = "y" }}, {{ on = "a.left", axes = "x" }}]
            pressure = [{{ on = "a.top", value = "10 kPa" }}]
            [probe]
            uy = {{ on = "a.top", read = "uy" }}
            ux = {{ at = [1.3, 0.9], read = "ux" }}
            s3 = {{ at = [1.3, 0.9], read = "s3" }}
            szz = {{ on = "a", read = "szz" }}
            reaction = {{ on = "a.bottom", read = "reaction_y" }}"#
        ))
        .probes;
        assert_near(probes["uy"], -3e-5 * along, 1e-3);
        assert_near(probes["ux"], 1.3e-5 * across, 1e-3);
        assert_near(probes["s3"], -1e4, 1e-3);
        assert_near(probes["szz"], -1e4 * zz, 1e-3);
        assert_near(probes["reaction"], 2e4 * thickness, 1e-3);
    }
}

#[test]
fn a_thick_cylinder_follows_lame() {
    let probes = solve(
        r#"mesh.size = 0.08
        region = [
            { name = "ring", circle = [0, 0, 2], material = "stone" },
            { name = "bore", circle = [0, 0, 1] },
            { name = "west", rectangle = [-3, -3, 0, 3] },
            { name = "south", rectangle = [-3, -3, 3, 0] },
        ]
        probe.u = { at = [1, 0], read = "ux" }
        [[stage]]
        fix = [{ on = "ring.bottom", axes = "y" }, { on = "ring.left", axes = "x" }]
        pressure = [{ on = "bore.boundary", value = "100 kPa" }]"#,
    )
    .probes;
    assert_near(probes["u"], 1e5 * 1.25 / 1e9 * (0.5 + 4.0) / 3.0, 0.01);
}

#[test]
fn a_specimen_flows_at_the_mohr_coulomb_strength() {
    let probes = solve(
        r#"mesh.size = 0.25
        region = [{ name = "a", rectangle = [0, 0, 1, 2], material = "rock" }]
        probe.syy = { on = "a", read = "syy" }
        [[stage]]
        fix = [{ on = "a.bottom", axes = "y" }, { on = "a.left", axes = "x" }]
        pressure = [{ on = "a.right", value = "4 MPa" }, { on = "a.top", value = "4 MPa" }]
        [[stage]]
        move = [{ on = "a.top", y = "-3.5 mm" }]"#,
    )
    .probes;
    let slope = 62.5_f64.to_radians().tan();
    assert_near(probes["syy"], -(4e6 * slope * slope + 18e6 * slope), 0.01);
}

#[test]
fn viscosity_damps_ringing_and_leaves_free_flight_alone() {
    let summary = solve(
        r#"gravity = [0, -10]
        mesh.size = 0.25
        material.soft = { model = "elastic", density = 2500, young = "1 GPa", poisson = 0.25, viscosity = "0.2 ms" }
        region = [{ name = "a", rectangle = [0, 0, 1, 1], material = "soft", initial_stress = [-1e6, 0, 0] }]
        stage = [{ duration = 0.1 }]
        probe = { uy = { on = "a", read = "uy" }, sxx = { at = [0.5, 0.5], read = "sxx" } }"#,
    );
    assert_near(summary.probes["uy"], -0.05, 1e-9);
    assert!(summary.probes["sxx"].abs() < 10.0);
    assert_near(summary.energy.damping, 0.5 * 1e12 * 0.9375 / 1e9, 0.03);
}

#[test]
fn drag_slows_a_body_exponentially() {
    let summary = solve(
        r#"region = [{ name = "a", rectangle = [0, 0, 1, 1], material = "stone", size = 0.5 }]
        stage = [{ duration = 0.2, damping = 5, launch = [{ on = "a", velocity = [2, 0] }] }]
        probe.vx = { on = "a", read = "vx" }"#,
    );
    assert_near(summary.probes["vx"], 2.0 / std::f64::consts::E, 1e-5);
}

#[test]
fn a_pressure_turns_with_its_face() {
    // Thrust on a spinning body goes round with it: after half a turn it has all gone sideways.
    let probes = solve(
        r#"region = [{ name = "a", rectangle = [0, 0, 1, 1], material = "stone", grid = [4, 4] }]
        probe = { vx = { on = "a", read = "vx" }, vy = { on = "a", read = "vy" } }
        [[stage]]
        duration = 0.5
        launch = [{ on = "a", spin = "60 rpm" }]
        pressure = [{ on = "a.left", value = 2500 }]"#,
    )
    .probes;
    assert_near(probes["vy"], 1.0 / std::f64::consts::PI, 1e-3);
    assert!(probes["vx"].abs() < 1e-3);
}
