//! Tables in time, absorbing faces and rigid bodies.

use crate::common::{STONE, Sandbox, assert_near, parse, solve, solve_scenario};

const SQUARE: &str = r#"region = [{ name = "a", rectangle = [0, 0, 1, 1], material = "stone", size = 0.3 }]
"#;

#[test]
fn a_force_that_follows_a_table_gives_its_impulse() {
    let summary = solve(&format!(
        r#"{SQUARE}probe.vx = {{ on = "a", read = "vx" }}
        stage = [{{ duration = 0.1, force = [{{ on = "a.left", x = "5 kN", table = [[0, 0], ["20 ms", 2], ["50 ms", 0]] }}] }}]"#
    ));
    assert_near(summary.probes["vx"], 5e3 * 0.05 / 2500.0, 1e-3);
}

#[test]
fn a_support_follows_its_table_and_stays_where_that_leaves_it() {
    let (summary, sandbox) = solve_scenario(parse(&format!(
        r#"{STONE}{SQUARE}probe.ux = {{ on = "a.left", read = "ux" }}
        stage = [
            {{ duration = 0.2, move = [{{ on = "a.left", x = "1 mm", table = [[0, 0], [0.1, 3], [0.15, -0.5]] }}] }},
            {{ duration = 0.05 }},
        ]"#
    )));
    assert_near(sandbox.peak("ux"), 3e-3, 0.01);
    assert_near(summary.probes["ux"], -5e-4, 1e-9);
}

#[test]
fn an_absorbing_face_lets_a_shear_wave_out() {
    let left = |absorb: &str| {
        let energy = solve(&format!(
            r#"region = [{{ name = "a", rectangle = [0, 0, 12, 0.5], material = "stone", size = 0.1 }}]
            [[stage]]
            duration = 0.05
            fix = [{{ on = "a", axes = "x" }}]
            force = [{{ on = "a.left", y = "10 kN", table = [[0, 0], ["4 ms", 1], ["8 ms", 0]] }}]
            {absorb}"#
        ))
        .energy;
        (energy.kinetic + energy.elastic) / energy.external
    };
    assert!(left("absorb = ['a.right']") < 0.02);
    assert_near(left(""), 1.0, 0.01);
}

#[test]
fn ground_stays_put_when_its_support_gives_way_to_an_absorbing_face() {
    let summary = solve(&format!(
        r#"gravity = [0, -10]
        {SQUARE}probe.uy = {{ on = "a.top", read = "uy" }}
        stage = [{{ fix = [{{ on = "a.bottom" }}] }}, {{ duration = 0.05, absorb = ["a.bottom"] }}]"#
    ));
    assert_near(summary.probes["uy"], summary.stages[0].probes["uy"], 0.01);
}

#[test]
fn a_rigid_platen_spreads_a_load_off_its_centre_evenly() {
    let probes = solve(
        r#"mesh.size = 0.2
        region = [
            { name = "a", rectangle = [0, 0, 1, 1], material = "stone" },
            { name = "platen", rectangle = [-0.2, 1, 1.2, 1.2], material = "stone", rigid = true },
        ]
        contact = { friction = 50, pair = [{ between = ["a", "platen"], friction = 0 }] }
        probe.least = { on = "a", read = "syy", take = "min" }
        probe.most = { on = "a", read = "syy", take = "max" }
        [[stage]]
        fix = [{ on = "a.bottom", axes = "y" }, { on = "a.left", axes = "x" }, { on = "platen", axes = "x" }]
        force = [{ on = { point = [1.2, 1.2] }, y = "-100 kN" }]"#,
    )
    .probes;
    assert_near(probes["least"], -1e5, 0.02);
    assert_near(probes["most"], -1e5, 0.02);
}

#[test]
fn a_bad_table_pair_or_absorber_is_refused_with_its_cause() {
    let sandbox = Sandbox::new();
    let push = |table: &str| {
        format!("stage = [{{ duration = 1, force = [{{ on = 'a', x = 1, table = {table} }}] }}]")
    };
    for (text, word) in [
        (push("[[1, 0], [2, 1]]"), "start at time 0"),
        (push("[[0, 0], [2, 1], [1, 0]]"), "must rise"),
        (
            "stage = [{ duration = 1, fix = [{ on = 'a.bottom' }], absorb = ['a.bottom'] }]".into(),
            "still held",
        ),
        (
            "stage = [{ fix = [{ on = 'a' }] }, { duration = 1, absorb = [{ box = [0, 1, 1, 1] }] }]".into(),
            "still held",
        ),
        (push("[[0, 0, 1]]"), "two numbers"),
        (
            "stage = [{ duration = 1 }]\ncontact.pair = [{ between = ['a', 'a'] }]".into(),
            "two different bodies",
        ),
    ] {
        sandbox.write("bad.toml", format!("{STONE}{SQUARE}{text}"));
        sandbox.goaf("check bad.toml").expect(2, &["bad.toml", word]);
    }
}

#[test]
fn ground_at_rest_under_water_stays_so_when_its_supports_become_absorbers() {
    for (pores, absorbers) in [("", r#""a.bottom""#), ("permeability = 0,", r#""a.bottom", "a.right""#)] {
        let stone = STONE.replace("density", &format!("{pores} density"));
        let (summary, _) = solve_scenario(parse(&format!(
            r#"{stone}gravity = [0, -10]
            region = [{{ name = "a", rectangle = [0, 0, 2, 6], material = "stone", size = 0.5 }}]
            probe = {{ x = {{ on = "a", read = "vx" }}, y = {{ on = "a", read = "vy" }} }}
            [[stage]]
            solver = "implicit"
            water_table = [[0, 8], [2, 8]]
            fix = [{{ on = "a.bottom" }}, {{ on = "a.left", axes = "x" }}, {{ on = "a.right", axes = "x" }}]
            [[stage]]
            duration = 0.1
            absorb = [{absorbers}]"#
        )));
        // The water's 80 kPa alone would drive the dashpots at 50 mm/s.
        assert!(summary.probes.values().all(|speed| speed.abs() < 5e-5), "{absorbers}: {:?}", summary.probes);
    }
}
