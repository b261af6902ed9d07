use crate::common::{STONE, Sandbox, assert_near, parse, solve, solve_implicitly, solve_scenario};

/// A confined column in two layers, 2 m and 1 m high. Its constrained modulus is 1.2 GPa.
const COLUMN: &str = r#"gravity = [0, -10]
    region = [
        { name = "lower", rectangle = [0, 0, 1, 2], material = "stone", grid = [4, 8] },
        { name = "upper", rectangle = [0, 2, 1, 3], material = "stone", grid = [4, 4] },
    ]
    [probe]
    base = { on = "lower.bottom", read = "reaction_y" }
    middle = { on = "lower.top", read = "uy" }
    top = { on = "upper.top", read = "uy" }
    [[stage]]
    fix = [{ on = "lower.bottom", axes = "y" }, { on = "lower", axes = "x" }, { on = "upper", axes = "x" }]
"#;
const STRAIN_PER_DEPTH: f64 = 25_000.0 / 1.2e9;

#[test]
fn a_layer_arrives_unstrained_and_leaves_nothing_behind() {
    let summary =
        solve(&format!("{COLUMN}[[stage]]\nactivate = ['upper']\n[[stage]]\ndeactivate = ['upper']"));
    for (stage, (height, middle)) in summary.stages.iter().zip([(2.0, 2.0), (3.0, 4.0), (2.0, 2.0)]) {
        assert_near(stage.mass, 2500.0 * height, 1e-12);
        assert_near(stage.probes["base"], 25_000.0 * height, 1e-3);
        assert_near(stage.probes["middle"], -middle * STRAIN_PER_DEPTH, 2e-3);
    }
    assert_near(summary.stages[1].probes["top"], -2.5 * STRAIN_PER_DEPTH, 2e-3);
}

#[test]
fn a_ramp_takes_a_region_away_gradually() {
    let text =
        format!("{STONE}{COLUMN}[[stage]]\nname = 'dig'\nduration = 1\nramp = 1\ndeactivate = ['upper']");
    let (_, sandbox) = solve_scenario(parse(&text));
    let rows =
        sandbox.column("out/history.csv", "time").into_iter().zip(sandbox.column("out/history.csv", "base"));
    for (time, reaction) in rows.filter(|row| row.0 > 0.0) {
        assert_near(reaction, 75_000.0 - 25_000.0 * time, 3e-3);
    }
}

#[test]
fn a_new_load_replaces_the_old_and_a_released_one_is_gone() {
    let summary = solve(&format!(
        r#"{COLUMN}pressure = [{{ on = "upper.top", value = 1e4 }}]
        [[stage]]
        pressure = [{{ on = "upper.top", value = 3e4 }}]
        force = [{{ on = {{ point = [0.5, 3] }}, y = "-5 kN" }}]
        [[stage]]
        release = [{{ box = [0, 3, 0.25, 3] }}]
        [[stage]]
        release = ["upper.top", {{ point = [0.5, 3] }}]"#
    ));
    for (stage, load) in summary.stages.iter().zip([1e4, 3.5e4, 2.75e4, 0.0]) {
        assert_near(stage.probes["base"], 75_000.0 + load, 1e-3);
    }
}

#[test]
fn a_released_column_falls_freely() {
    let summary = solve(&format!("{COLUMN}[[stage]]\nduration = 0.5\nrelease = ['lower.bottom']"));
    assert_near(summary.probes["top"], -1.25, 1e-3);
    assert_eq!((summary.time, summary.probes["base"]), (0.5, 0.0));
}

#[test]
fn moves_add_up_and_are_then_held() {
    let moved = "move = [{ on = 'upper.top', y = '-1 mm' }]";
    let summary =
        solve(&format!("{COLUMN}{moved}\n[[stage]]\nduration = 0.0123\n{moved}\n[[stage]]\nduration = 0.01"));
    for (stage, travel) in summary.stages.iter().zip([-1e-3, -2e-3, -2e-3]) {
        assert_near(stage.probes["top"], travel, 1e-8);
    }
}

#[test]
fn loads_that_balance_an_initial_stress_move_nothing() {
    let probes = solve(
        r#"region = [{ name = "a", circle = [0, 0, 1], material = "stone", size = 0.3, initial_stress = [-1e6, -1e6, -5e5] }]
        stage = [{ duration = 0.01, ramp = 0.005, pressure = [{ on = "a.boundary", value = 1e6 }] }]
        probe = { ux = { at = [0.9, 0], read = "ux" }, s1 = { on = "a", read = "s1" } }"#,
    )
    .probes;
    assert!(probes["ux"].abs() < 1e-12);
    assert_near(probes["s1"], -5e5, 1e-9);
}

#[test]
fn a_block_between_joints_falls_once_its_support_is_dug_away() {
    let probes = solve(
        r#"gravity = [0, -10]
        mesh.size = 0.5
        region = [
            { name = "roof", polygon = [[0, 0], [4, 0], [4, 2], [0, 2]], material = "stone" },
            { name = "prop", rectangle = [0, -1, 4, 0], material = "stone" },
        ]
        joint = [{ from = [1, 0], to = [2, 1] }, { from = [3, 0], to = [2, 1] }]
        probe = { left = { at = [1.1, 0.05], read = "uy" }, right = { at = [2.9, 0.05], read = "uy" } }
        stage = [{ fix = [{ on = "roof.top" }, { on = "prop.bottom" }] }, { duration = 0.4, deactivate = ["prop"] }]"#,
    )
    .probes;
    assert_near(probes["left"], -0.8, 0.03);
    assert_near(probes["right"], -0.8, 0.03);
}

#[test]
fn stress_in_the_ground_does_not_hide_a_loose_block() {
    let probes = solve(
        r#"gravity = [0, -10]
        region = [
            { name = "ground", rectangle = [0, -10, 20, 0], material = "stone", size = 2, initial_stress = [-3e7, 0, 0] },
            { name = "block", rectangle = [9, 0.05, 9.5, 0.55], material = "stone", size = 0.5, body = "block" },
        ]
        probe.drop = { on = "block", read = "uy" }
        stage = [{ fix = [{ on = "ground" }] }]"#,
    )
    .probes;
    assert_near(probes["drop"], -0.05, 1e-3);
}

#[test]
fn a_probe_on_a_shared_line_keeps_its_datum_when_a_layer_arrives() {
    let probes =
        "[probe]\nnode = { on = { point = [0.5, 2] }, read = 'uy' }\npoint = { at = [0.5, 2], read = 'uy' }";
    let summary = solve(&format!("{}[[stage]]\nactivate = ['upper']", COLUMN.replace("[probe]", probes)));
    assert_near(summary.probes["node"], -4.0 * STRAIN_PER_DEPTH, 0.01);
    assert_near(summary.probes["point"], -4.0 * STRAIN_PER_DEPTH, 0.01);
}

#[test]
fn a_free_side_has_no_reaction_at_its_held_corner() {
    let probes = solve(
        r#"gravity = [0, -10]
        region = [{ name = "a", rectangle = [0, 0, 2, 1], material = "stone", size = 0.5 }]
        probe = { top = { on = "a.top", read = "reaction_y" }, all = { on = "a", read = "reaction_y" } }
        stage = [{ fix = [{ on = "a.left" }] }]"#,
    )
    .probes;
    assert_eq!(probes["top"], 0.0);
    assert_near(probes["all"], 50_000.0, 1e-3);
}

#[test]
fn stress_in_the_ground_does_not_hide_a_small_load() {
    let [unstressed, stressed] = [0.0, -3e7].map(|stress| {
        solve(&format!(
            r#"mesh.size = 0.5
            region = [
                {{ name = "ground", rectangle = [0, 0, 5, 5], material = "stone", initial_stress = [{stress:?}, 0, 0] }},
                {{ name = "beam", rectangle = [5, 2, 12, 2.5], material = "stone" }},
            ]
            probe.sag = {{ on = "beam.right", read = "uy" }}
            stage = [{{ fix = [{{ on = "ground" }}], force = [{{ on = "beam.right", y = -10 }}] }}]"#
        ))
        .probes["sag"]
    });
    assert_near(stressed, unstressed, 0.01);
}

#[test]
fn a_region_that_arrives_squashed_lowers_the_time_step() {
    let summary = solve(
        r#"region = [
            { name = "a", rectangle = [0, 0, 1, 1], material = "stone", grid = [2, 2] },
            { name = "b", rectangle = [1, 0, 2, 1], material = "stone", grid = [2, 2] },
        ]
        [[stage]]
        move = [{ on = "a", x = 0.45, y = 0 }]
        [[stage]]
        duration = 0.05
        activate = ["b"]
        release = ["a"]
        ramp = 0.02
        pressure = [{ on = "a.left", value = 1000 }]"#,
    );
    // The squashed elements are 0.05 m wide and keep their mass, so they are ten times as dense.
    let crossing = 0.05 / f64::sqrt(1.2e9 / 25_000.0);
    assert!(summary.time_step < crossing, "{}", summary.time_step);
}

#[test]
fn a_block_that_has_fallen_off_the_model_is_left_out_of_its_equilibrium() {
    let text = |fall: f64| {
        format!(
            r#"{STONE}gravity = [0, -10]
            mesh.size = 0.5
            region = [
                {{ name = "floor", rectangle = [0, -1, 3, 0], material = "stone" }},
                {{ name = "resting", rectangle = [1, 0, 2, 1], material = "stone" }},
                {{ name = "falling", rectangle = [4, 0, 6, 1], material = "stone" }},
            ]
            joint = [{{ from = [1, 0], to = [2, 0] }}]
            stage = [
                {{ name = "fall", duration = {fall}, fix = [{{ on = "floor.bottom", axes = "xy" }}] }},
                {{ name = "rest", until = "equilibrium" }},
            ]
            probe.base = {{ on = "floor.bottom", read = "reaction_y" }}"#
        )
    };
    // Its top passes the floor's underside after 0.63 s.
    let sandbox = Sandbox::new();
    sandbox.write("clear.toml", text(0.7));
    sandbox.goaf("run clear.toml --out out").expect(0, &["5 t had fallen out of the model", "`rest`"]);
    let summary = sandbox.summary("out");
    assert_near(summary["stages"][1]["probes"]["base"].as_f64().unwrap(), 4.0 * 2500.0 * 10.0, 0.005);
    assert!(summary["energy"]["error"].as_f64().unwrap() < 0.01);

    sandbox.write("beside.toml", text(0.1));
    sandbox.goaf("run beside.toml --out beside").expect(1, &["finds no equilibrium"]);
}

#[test]
fn a_layer_arrives_across_a_joint_on_the_ground_as_that_has_settled() {
    for solver in ["explicit", "implicit"] {
        let summary = solve(&format!(
            "solver = '{solver}'
            joint = [{{ from = [0, 2], to = [1, 2], normal_stiffness = 1e10 }}]
            {COLUMN}[[stage]]\nactivate = ['upper']\n[[stage]]\nsolver = 'explicit'"
        ));
        for stage in &summary.stages[1..] {
            assert_near(stage.probes["top"], -2.5 * STRAIN_PER_DEPTH - 25_000.0 / 1e10, 0.01);
        }
    }
}

/// A joint slides for 10 mm, which is over a hundred times as far as its walls strain.
#[test]
fn a_move_until_equilibrium_meets_the_static_force_or_warns() {
    let drag = |ramp: &str| {
        solve_scenario(parse(&format!(
            r#"{STONE}mesh.size = 0.2
            region = [{{ name = "a", rectangle = [0, 0, 1, 0.4], material = "stone" }}]
            joint = [{{ from = [0, 0.2], to = [1, 0.2], friction = 30 }}]
            probe.pull = {{ on = "a.top", read = "reaction_x" }}
            [[stage]]
            fix = [{{ on = "a.bottom" }}, {{ on = "a.top", axes = "x" }}]
            pressure = [{{ on = "a.top", value = 1e5 }}]
            [[stage]]
            {ramp}
            move = [{{ on = "a.top", x = 0.01 }}]"#
        )))
    };
    let ((paced, sandbox), friction) = (drag(""), 1e5 * 30.0_f64.to_radians().tan());
    assert_near(paced.probes["pull"], friction, 0.03);
    assert_near(sandbox.peak("pull"), friction, 0.1);
    assert_eq!(paced.warnings, [""; 0]);
    assert!(drag("ramp = 0.1").0.warnings.concat().contains("to the force of its `move`"));
}

/// Nothing is damped along an axis that a support holds.
#[test]
fn a_rigid_block_is_pushed_along_a_floor_at_the_full_pace() {
    let summary = solve(
        r#"gravity = [0, -10]
        mesh.size = 0.25
        contact.friction = 30
        region = [
            { name = "floor", rectangle = [0, 0, 4, 0.5], material = "stone" },
            { name = "block", rectangle = [1, 0.5, 2, 1], material = "stone", body = "block", rigid = true },
        ]
        probe.push = { on = "block", read = "reaction_x" }
        stage = [{ fix = [{ on = "floor.bottom" }, { on = "block", axes = "x" }] }, { move = [{ on = "block", x = 0.05 }] }]"#,
    );
    assert_near(summary.probes["push"], 12_500.0 * 30.0_f64.to_radians().tan(), 0.02);
    assert!(summary.steps < 20_000 && summary.warnings.is_empty(), "{summary}");
}

/// The ground has settled by 32 mm, which is far beside the joint's shortest faces.
#[test]
fn a_slab_arrives_evenly_across_a_joint_of_uneven_faces() {
    let summary = solve(
        r#"gravity = [0, -10]
        material.soft = { model = "elastic", density = 2000, young = 5e6, poisson = 0 }
        mesh.size = 0.5
        region = [
            { name = "ground", rectangle = [0, 0, 3, 4], material = "soft" },
            { name = "fine", rectangle = [0, 3.6, 0.5, 4], material = "soft", size = 0.1 },
            { name = "slab", rectangle = [0, 4, 3, 5], material = "stone" },
        ]
        joint = [{ from = [0, 4], to = [3, 4] }]
        probe.stress = { on = "fine", read = "syy" }
        [[stage]]
        solver = "implicit"
        fix = [{ on = "ground.bottom" }, { on = { box = [0, 0, 0, 5] }, axes = "x" }, { on = { box = [3, 0, 3, 5] }, axes = "x" }]
        [[stage]]
        activate = ["slab"]"#,
    );
    assert_near(summary.probes["stress"], -25_000.0 - 20_000.0 * 0.2, 0.05);
}

#[test]
fn a_box_loads_the_face_of_a_joint_whose_other_side_is_dug() {
    let (summary, _) = solve_implicitly(
        r#"mesh.size = 0.5
        region = [{ name = "a", rectangle = [0, 0, 2, 1], material = "stone" }, { name = "b", rectangle = [1, 1, 2, 2], material = "stone" }, { name = "c", rectangle = [0, 1, 1, 2], material = "stone" }]
        joint = [{ from = [1, 1], to = [2, 1] }]
        probe.base = { on = "a.bottom", read = "reaction_y" }
        stage = [{ fix = [{ on = "a.bottom" }] }, { deactivate = ["b", "c"], pressure = [{ on = { box = [0, 1, 2, 1] }, value = 1e4 }] }]"#,
    );
    assert_near(summary.probes["base"], 2e4, 1e-8);
}

#[test]
fn the_top_of_a_long_thin_region_is_neither_its_bottom_nor_the_ground_around_a_pad() {
    for (outline, loaded) in [
        ("[[0, 0], [600, 0], [600, 0.05], [0, 0.05]]", 600.0),
        ("[[0, 0], [600, 0], [600, 20], [10, 20], [10, 20.05], [0, 20.05]]", 10.0),
    ] {
        let (summary, _) = solve_implicitly(&format!(
            "mesh.size = 5\nregion = [{{ name = 'a', polygon = {outline}, material = 'stone' }}]
            probe.base = {{ on = 'a.bottom', read = 'reaction_y' }}
            stage = [{{ fix = [{{ on = 'a.bottom' }}], pressure = [{{ on = 'a.top', value = 1e3 }}] }}]"
        ));
        assert_near(summary.probes["base"], 1e3 * loaded, 1e-6);
    }
}
