use goaf::Scenario;

use crate::common::{ROCK, assert_near, parse, solve, solve_scenario};

/// Neither dust, nor a spent band that never splits, nor one that locks and cracks the plate elsewhere.
#[test]
fn a_notched_plate_of_crack_bands_ends_as_two_pieces() {
    for mesh in ["region.plate.grid=[20, 20]", "mesh.size=0.012", "mesh.size=0.015", "mesh.size=0.018"] {
        let overrides = [mesh, "material.concrete.splitting=band", "output.frames=0"].map(String::from);
        let (summary, sandbox) = solve_scenario(Scenario::load("notched-plate", &overrides).unwrap());
        let mut masses = sandbox.column("out/fragments.csv", "mass");
        masses.sort_by(|a, b| b.total_cmp(a));
        assert!(
            masses[1] > 0.4 * summary.mass && masses[0] + masses[1] > 0.95 * summary.mass,
            "{mesh}: {masses:?}"
        );
        assert!(
            (1.0..3.0).contains(&(summary.energy.fracture / (100.0 * 0.15 * 0.05))),
            "{mesh}: {:?}",
            summary.energy
        );
        assert_near(summary.probes["opening"], 6e-4, 1e-9);
    }
}

#[test]
fn a_body_that_shatters_keeps_its_mass_and_momentum() {
    let (summary, sandbox) = solve_scenario(parse(&format!(
        r#"{ROCK}mesh.size = 0.1
        region = [
            {{ name = "a", rectangle = [0, 0, 1, 1], material = "rock" }},
            {{ name = "b", polygon = [[1.001, 0.4], [2, 0], [2, 1]], material = "rock", body = "b" }},
        ]
        stage = [{{ duration = 0.02, launch = [{{ on = "a", velocity = [8, 1] }}] }}]"#
    )));
    let [mass, vx, vy] = ["mass", "vx", "vy"].map(|name| sandbox.column("out/fragments.csv", name));
    assert!(mass.len() > 10 && mass.len() == summary.fragments);
    assert_near(mass.iter().sum(), 2600.0 * 1.4995, 1e-12);
    assert_near(summary.mass, 2600.0 * 1.4995, 1e-12);
    assert_near(mass.iter().zip(vx).map(|(mass, vx)| mass * vx).sum(), 2600.0 * 8.0, 1e-10);
    assert_near(mass.iter().zip(vy).map(|(mass, vy)| mass * vy).sum(), 2600.0, 1e-10);
    assert!(summary.max_penetration < 0.005, "{summary}");
}

#[test]
fn a_crack_that_closes_again_bears_compression() {
    let summary = solve(
        r#"region = [{ name = "a", rectangle = [0, 0, 1, 1], material = "rock", grid = [10, 10] }]
        joint = [{ from = [0, 0.5], to = [0.4, 0.5] }]
        probe = { base = { on = "a.bottom", read = "reaction_y" }, top = { on = "a.top", read = "uy" } }
        [[stage]]
        duration = 0.05
        fix = [{ on = "a.bottom", axes = "xy" }, { on = "a.top", axes = "x" }]
        move = [{ on = "a.top", y = "0.6 mm" }]
        [[stage]]
        tolerance = 1e-3
        release = ["a.top"]
        fix = [{ on = "a.top", axes = "x" }]
        pressure = [{ on = "a.top", value = "50 kPa" }]"#,
    );
    assert!(summary.fragments >= 2 && summary.stages[0].probes["base"].abs() < 1e5, "{summary}");
    assert_near(summary.probes["base"], 5e4, 0.02);
    assert!(summary.probes["top"] > -1e-5);
}

const PULLED: &str = r#"region = [
        { name = "a", rectangle = [0, 0, 1, 1], material = "rock", grid = [6, 6] },
        { name = "fill", rectangle = [1, 0, 2, 1], material = "stone", grid = [6, 6] },
        { name = "far", rectangle = [5, 0, 45, 40], material = "stone", grid = [30, 30], body = "far" },
    ]
    joint = [{ from = [0, 0.5], to = [0.5, 0.5] }]
    [[stage]]
    duration = 0.02
    fix = [{ on = "a.bottom", axes = "xy" }, { on = "a.top", axes = "x" }]
    move = [{ on = "a.top", y = "0.5 mm" }]
    pressure = [{ on = "a.left", value = "10 kPa" }]
    [[stage]]
    duration = 0.1
    damping = 2000
    [[stage]]
    duration = 1e-6
    activate = ["fill"]
"#;

#[test]
fn a_small_body_keeps_its_load_when_it_cracks() {
    let probes = "[probe]\nbase = { on = 'a.bottom', read = 'reaction_x' }\ntop = { on = 'a.top', read = 'reaction_x' }";
    let summary = solve(&format!("{PULLED}{probes}"));
    let held = &summary.stages[1].probes;
    assert!(summary.crack_length > 0.4);
    assert_near(held["base"] + held["top"], -1e4, 0.01);
}

#[test]
fn an_absent_region_stays_put_when_a_crack_reaches_it() {
    for splitting in ["band", "cohesive"] {
        let rock = ROCK.replace(" }", &format!(", splitting = '{splitting}' }}"));
        let (_, sandbox) = solve_scenario(parse(
            &format!("{rock}{}{PULLED}", crate::common::STONE).replace("duration = 0.1", "duration = 0.4"),
        ));
        let [mass, x, y] = ["mass", "x", "y"].map(|name| sandbox.column("out/fragments.csv", name));
        let near = (0..mass.len()).filter(|&piece| x[piece] < 5.0);
        let centre =
            |along: &[f64]| near.clone().map(|piece| mass[piece] * along[piece]).sum::<f64>() / 5100.0;
        assert_near(centre(&x), (2600.0 * 0.5 + 2500.0 * 1.5) / 5100.0, 1e-4);
        assert_near(centre(&y), 0.5, 1e-3);
        // The fill joins the two halves again, unless more cracks have reached its outline.
        assert!(near.count() == 1 || splitting == "cohesive");
    }
}
