//! Bearing capacity and a yielding tunnel.

use crate::common::{assert_near, parse, solve_builtin, solve_implicitly, solve_scenario};

/// Half of a smooth strip, 2 m wide, on weightless soil with a cohesion of 10 kPa.
pub fn strip(form: &str, friction: f64, dilation: f64, load: &str) -> String {
    format!(
        r#"solver = "implicit"
        mesh = {{ element = "{form}", size = 0.8 }}
        region = [
            {{ name = "soil", rectangle = [0, -5, 10, 0], material = "soil" }},
            {{ name = "edge", rectangle = [0.88, -0.12, 1.12, 0], material = "soil", size = 0.03 }},
        ]
        material.soil = {{ model = "mohr-coulomb", density = 2000, young = 5e7, poisson = 0.3, cohesion = 1e4, friction = {friction}, dilation = {dilation} }}
        probe.force = {{ on = {{ box = [0, 0, 1, 0] }}, read = "reaction_y" }}
        [[stage]]
        fix = [{{ on = "soil.bottom" }}, {{ on = "soil.left", axes = "x" }}, {{ on = "soil.right", axes = "x" }}]
        {load}"#
    )
}

const PUSH: &str = "move = [{ on = { box = [0, 0, 1, 0] }, y = -0.04 }]";

#[test]
fn a_strip_footing_bears_what_prandtl_says() {
    for form in ["T6", "Q4", "Q8"] {
        for (friction, factor, share) in [(0.0, 5.142, 0.03), (20.0, 14.83, 0.06)] {
            let (summary, _) = solve_scenario(parse(&strip(form, friction, friction, PUSH)));
            assert_near(summary.probes["force"], -1e4 * factor, share);
        }
    }
}

#[test]
fn without_dilation_it_bears_between_the_bounds_of_davis_and_prandtl() {
    // Prandtl's factor for the reduced strength c cos(30), tan = sin(30) is 23.19 x 0.866.
    let (summary, _) = solve_scenario(parse(&strip("T6", 30.0, 0.0, PUSH)));
    assert!((20.08e4..30.14e4).contains(&-summary.probes["force"]), "{:?}", summary.probes);
}

#[test]
fn a_tunnel_yields_out_to_salencons_radius() {
    let probes: String = (0..=40)
        .map(|step| {
            format!(
                "r{step:02} = {{ at = [{0}, {0}], read = 'plastic_strain' }}\n",
                (1.5 + 0.01 * f64::from(step)) / 2.0_f64.sqrt()
            )
        })
        .collect();
    let (summary, _) = solve_implicitly(&format!(
        r#"mesh = {{ element = "T6", size = 3 }}
        material.host = {{ model = "mohr-coulomb", density = 2500, young = 6.778e9, poisson = 0.2103, cohesion = 3.45e6, friction = 30 }}
        region = [
            {{ name = "far", rectangle = [0, 0, 30, 30], material = "host", initial_stress = [-3e7, -3e7, -3e7] }},
            {{ name = "near", rectangle = [0, 0, 2, 2], material = "host", initial_stress = [-3e7, -3e7, -3e7], size = 0.07 }},
            {{ name = "tunnel", circle = [0, 0, 1] }},
        ]
        [[stage]]
        fix = [{{ on = {{ box = [0, 0, 30, 0] }}, axes = "y" }}, {{ on = {{ box = [0, 0, 0, 30] }}, axes = "x" }}]
        pressure = [{{ on = "far.top", value = 3e7 }}, {{ on = "far.right", value = 3e7 }}]
        steps = 10
        [probe]
        {probes}"#
    ));
    let yielded = summary.probes.values().filter(|&&strain| strain > 0.0).count();
    assert_near(1.495 + 0.01 * yielded as f64, 1.735, 0.02);
}

#[test]
fn faster_softening_costs_the_footing_more_of_its_load() {
    let loads = ["1e9", "0.2", "0.05"].map(|strain| {
        let sets = ["cohesion_strain", "friction_strain"].map(|key| format!("material.soil.{key}={strain}"));
        let overrides = [
            &sets[0],
            &sets[1],
            "material.soil.final_friction=25",
            "mesh.size=1",
            "stage.load.steps=2",
            "stage.push.steps=10",
        ];
        solve_builtin("footing", &overrides).1.peak("push")
    });
    assert!(loads[0] > 1.1 * loads[1] && loads[1] > 1.1 * loads[2], "{loads:?}");
}

#[test]
fn cohesion_grows_below_its_level_and_tension_is_cut_off() {
    // A layer from y = 90 to 100 m is squeezed or stretched sideways. It bears twice its cohesion, or its cut-off.
    let squeezed = 2.0 * (1e4 * 10.0 + 0.5 * 2e3 * 8.0 * 8.0);
    for solver in ["solver = 'implicit'\nmesh = { element = 'Q8', size = 1 }", "mesh.size = 0.5"] {
        for (travel, force) in [(-0.01, -squeezed), (0.001, 3e3 * 10.0)] {
            let (summary, _) = solve_scenario(parse(&format!(
                r#"{solver}
                region = [{{ name = "clay", rectangle = [0, 90, 2, 100], material = "clay" }}]
                material.clay = {{ model = "mohr-coulomb", density = 2000, young = 5e7, poisson = 0.3, cohesion = 1e4, friction = 0, cohesion_gradient = "2 kPa/m", cohesion_level = 98, tensile_strength = 3e3 }}
                probe.force = {{ on = "clay.right", read = "reaction_x" }}
                [[stage]]
                fix = [{{ on = "clay.left", axes = "x" }}, {{ on = {{ point = [0, 90] }}, axes = "y" }}]
                move = [{{ on = "clay.right", x = {travel} }}]"#
            )));
            assert_near(summary.probes["force"], force, 0.01);
        }
    }
}

#[test]
fn a_rock_mass_has_hoek_and_browns_strength_in_both_solvers_and_the_laboratory() {
    let rock = "material.mass = { model = 'hoek-brown', density = 2500, young = 5e9, poisson = 0.3, intact_strength = 5e7, gsi = 45, mi = 10, disturbance = 1 }";
    let sandbox = crate::common::Sandbox::new();
    let tests = "test = [{ name = 'bare', material = 'mass', kind = 'unconfined', axial_strain = 0.01 }, { name = 'held', material = 'mass', kind = 'triaxial', confining = 5e6, axial_strain = 0.01 }]";
    sandbox.write("lab.toml", format!("{rock}\n{tests}"));
    sandbox.succeed("lab lab.toml --out out");
    assert_near(crate::laboratory::peak(&sandbox, "bare"), 0.47453e6, 1e-4);
    assert_near(crate::laboratory::peak(&sandbox, "held"), 6.812e6, 1e-4);
    for solver in ["implicit", "explicit"] {
        let (summary, _) = solve_scenario(parse(&format!(
            r#"solver = "{solver}"
            {rock}
            region = [{{ name = "core", rectangle = [0, 0, 1, 2], material = "mass", grid = [2, 4], initial_stress = [-5e6, -5e6, -5e6] }}]
            probe.stress = {{ on = "core", read = "syy" }}
            [[stage]]
            fix = [{{ on = "core.left", axes = "x" }}, {{ on = "core.bottom", axes = "y" }}]
            pressure = [{{ on = "core.right", value = 5e6 }}]
            move = [{{ on = "core.top", y = -0.006 }}]"#
        )));
        assert_near(summary.probes["stress"], -11.812e6, 0.003);
    }
}
