//! Cohesive cracks: their energy, failure in shear, and the mesh that they need.

use goaf::{Check, Scenario};

use crate::common::{ROCK, Sandbox, assert_near, parse, solve, solve_builtin, solve_scenario};

#[test]
fn a_crack_costs_its_fracture_energy_whatever_that_is() {
    for (energy, mesh) in
        [(45.0, "mesh.size=0.0135"), (160.0, "mesh.size=0.0165"), (70.0, "region.plate.grid=[16, 28]")]
    {
        let (summary, _) =
            solve_builtin("notched-plate", &[mesh, &format!("material.concrete.fracture_energy={energy}")]);
        let share = summary.energy.fracture / (energy * 0.15 * 0.05);
        assert!(summary.fragments == 2 && (0.95..1.3).contains(&share), "{mesh}: {share}, {summary}");
    }
}

#[test]
fn a_bar_bears_its_tensile_strength() {
    let (_, sandbox) = solve_scenario(parse(&format!(
        r#"{ROCK}region = [{{ name = "a", rectangle = [0, 0, 0.2, 0.5], material = "rock", size = 0.04 }}]
        probe.load = {{ on = "a.bottom", read = "reaction_y" }}
        [[stage]]
        duration = 0.02
        damping = 2000
        fix = [{{ on = "a.bottom", axes = "y" }}]
        move = [{{ on = "a.top", y = "0.04 mm" }}]"#
    )));
    assert_near(sandbox.peak("load"), 2e6 * 0.2, 0.03);
}

/// It is far shorter than its process zone, so all of it bears the strength at once.
#[test]
fn a_bridge_between_notches_bears_its_tensile_strength_on_any_number_of_elements() {
    const WHOLE: &str = "rectangle = [0, -0.07, 0.15, 0.07]";
    const IN_LINE: &str = "{ from = [0, 0], to = [0.06, 0] }, { from = [0.09, 0], to = [0.15, 0] }";
    const WEDGES: &str = "{ from = [0, 0.02], to = [0.06, 0] }, { from = [0, -0.02], to = [0.06, 0] },
        { from = [0.09, 0], to = [0.15, 0.02] }, { from = [0.09, 0], to = [0.15, -0.02] }";
    const WAISTED: &str = "polygon = [[0, -0.07], [0.15, -0.07], [0.15, -0.02], [0.09, 0], [0.15, 0.02],
        [0.15, 0.07], [0, 0.07], [0, 0.02], [0.06, 0], [0, -0.02]]";
    for (outline, joints) in [(WHOLE, IN_LINE), (WHOLE, WEDGES), (WAISTED, "")] {
        for size in [0.03, 0.015, 0.0075] {
            let (_, sandbox) = solve_scenario(parse(&format!(
                r#"{ROCK}mesh = {{ size = {size}, scatter = 0.2 }}
                region = [{{ name = "a", {outline}, material = "rock" }}]
                joint = [{joints}]
                probe.load = {{ on = "a.bottom", read = "reaction_y" }}
                [[stage]]
                duration = "10 ms"
                damping = 2e4
                fix = [{{ on = "a.bottom" }}]
                move = [{{ on = "a.top", y = "0.012 mm" }}]"#
            )));
            assert_near(sandbox.peak("load"), 2e6 * 0.03, 0.05);
        }
    }
}

/// A pressure all round must be overcome first. It reaches the notches, and not the bridge.
#[test]
fn a_bridge_under_pressure_bears_that_and_its_tensile_strength() {
    const WAISTED: &str = "[[0, -0.07], [0.15, -0.07], [0.15, -0.04], [0.09, 0], [0.15, 0.04],
        [0.15, 0.07], [0, 0.07], [0, 0.04], [0.06, 0], [0, -0.04]]";
    for (size, pressure) in [(0.03, 1e6), (0.03, 5e6), (0.015, 5e6)] {
        let (_, sandbox) = solve_scenario(parse(&format!(
            r#"{ROCK}mesh = {{ size = {size}, scatter = 0.2 }}
            region = [{{ name = "a", polygon = {WAISTED}, material = "rock", initial_stress = [-{pressure}, -{pressure}, -{pressure}, 0] }}]
            probe.load = {{ on = "a.bottom", read = "reaction_y" }}
            [[stage]]
            duration = "10 ms"
            damping = 2e4
            fix = [{{ on = "a.bottom" }}]
            pressure = [{{ on = "a.boundary", value = {pressure} }}]
            move = [{{ on = "a.top", y = "0.025 mm" }}]"#
        )));
        assert_near(sandbox.peak("load"), (2e6 + pressure) * 0.03, 0.05);
    }
}

/// The rock has no pores, so the water in its joints presses on their faces, as it does on the top.
#[test]
fn a_bridge_under_water_parts_at_that_pressure_and_its_tensile_strength() {
    let rock = ROCK.replace("density", "permeability = 0, density");
    for (size, (share, fragments)) in
        [0.03, 0.015, 0.0075].into_iter().flat_map(|size| [(size, (0.93, 1)), (size, (1.07, 2))])
    {
        let pull = share * (2e6 + 1000.0 * 10.0 * 300.0) * 0.03;
        let (summary, _) = solve_scenario(parse(&format!(
            r#"{rock}mesh = {{ size = {size}, scatter = 0.2 }}
            gravity = [0, -10]
            region = [{{ name = "a", rectangle = [0, -0.07, 0.15, 0.07], material = "rock" }}]
            joint = [{{ from = [0, 0], to = [0.06, 0] }}, {{ from = [0.09, 0], to = [0.15, 0] }}]
            [[stage]]
            water_table = [[-1, 300], [1, 300]]
            fix = [{{ on = "a.bottom", axes = "y" }}, {{ on = {{ point = [0, -0.07] }}, axes = "x" }}]
            [[stage]]
            duration = "8 ms"
            ramp = "6 ms"
            water_table = [[-1, 300.01], [1, 300.01]]
            damping = 2e4
            force = [{{ on = "a.top", y = {pull} }}]"#
        )));
        assert_eq!(summary.fragments, fragments, "{size}, {share}");
    }
}

/// The faces beside it hold with their own tensile strength, and an interface has none.
#[test]
fn a_bridge_adds_its_tensile_strength_to_that_of_the_faces_beside_it() {
    let joints = |tension: f64| {
        let law = format!("cohesion = 3e6, tensile_strength = {tension}");
        format!(
            "joint = [{{ from = [0, 0], to = [0.06, 0], {law} }}, {{ from = [0.09, 0], to = [0.15, 0], {law} }}]"
        )
    };
    let law = "normal_stiffness = 1e12, friction = 30, elastic_slip = 1e-5";
    let interfaces =
        format!("interface = [{{ between = ['b', 'c'], {law} }}, {{ between = ['d', 'e'], {law} }}]");
    for (faces, tension) in [(joints(7e5), 7e5), (joints(1e6), 1e6), (interfaces, 0.0)] {
        let (_, sandbox) = solve_scenario(parse(&format!(
            r#"{ROCK}mesh = {{ size = 0.03, scatter = 0.2 }}
            region = [
                {{ name = "a", rectangle = [0, -0.07, 0.15, 0.07], material = "rock" }},
                {{ name = "b", rectangle = [0, 0, 0.06, 0.07], material = "rock" }},
                {{ name = "c", rectangle = [0, -0.07, 0.06, 0], material = "rock" }},
                {{ name = "d", rectangle = [0.09, 0, 0.15, 0.07], material = "rock" }},
                {{ name = "e", rectangle = [0.09, -0.07, 0.15, 0], material = "rock" }},
            ]
            {faces}
            probe.load = {{ on = {{ box = [0, -0.07, 0.15, -0.07] }}, read = "reaction_y" }}
            [[stage]]
            duration = "10 ms"
            damping = 2e4
            fix = [{{ on = {{ box = [0, -0.07, 0.15, -0.07] }} }}]
            move = [{{ on = {{ box = [0, 0.07, 0.15, 0.07] }}, y = "0.025 mm" }}]"#
        )));
        assert_near(sandbox.peak("load"), 2e6 * 0.03 + tension * 0.12, 0.05);
    }
}

/// The pressure is there already, so it comes with the ramp only by being cancelled at first.
#[test]
fn a_notch_that_arrives_under_pressure_all_round_does_not_split() {
    let summary = solve(
        r#"mesh = { size = 0.1, scatter = 0.2 }
        region = [
            { name = "a", rectangle = [0, -0.3, 1, 0], material = "rock" },
            { name = "b", polygon = [[0, 0], [1, 0], [1, 1], [0.6, 1], [0.5, 0.5], [0.4, 1], [0, 1]], material = "rock" },
        ]
        [[stage]]
        fix = [{ on = "a.bottom", axes = "y" }, { on = { point = [0, -0.3] }, axes = "x" }]
        pressure = [{ on = "a.left", value = 5e6 }, { on = "a.right", value = 5e6 }, { on = "b.boundary", value = 5e6 }]
        [[stage]]
        activate = ["b"]"#,
    );
    assert_eq!(summary.energy.fracture, 0.0);
}

/// The faces bear just what the rock would have, so its stress is uniform, and 0.85 of its strength.
#[test]
fn a_notch_that_concentrates_no_stress_does_not_split() {
    const SQUARE: &str = r#"{ name = "a", rectangle = [0, 0, 1, 1], material = "rock" }"#;
    let healed = |from: &str, to: &str, tension: f64| {
        format!(
            "region = [{SQUARE}]
            joint = [{{ from = {from}, to = {to}, cohesion = 9e6, tensile_strength = {tension}, normal_stiffness = 4e13, shear_stiffness = 4e13 }}]"
        )
    };
    let hole = format!(r#"region = [{SQUARE}, {{ name = "b", rectangle = [0.3, 0.3, 0.7, 0.7] }}]"#);
    for (geometry, loads) in [
        (hole, r#"{ on = "a.right", value = -1.7e6 }, { on = "b.boundary", value = -1.7e6 }"#),
        (healed("[0.3, 0.5]", "[0.7, 0.5]", 5e6), ""),
        (healed("[0.3, 0.3]", "[0.7, 0.7]", 5e6), r#"{ on = "a.right", value = 1.7e6 }"#),
    ] {
        let scenario = parse(&format!(
            r#"{ROCK}mesh = {{ size = 0.1, scatter = 0.2 }}
            {geometry}
            [[stage]]
            fix = [{{ on = "a.bottom", axes = "y" }}, {{ on = "a.left", axes = "x" }}]
            pressure = [{{ on = "a.top", value = -1.7e6 }}, {loads}]"#
        ));
        let meshed = Check::of(&scenario).unwrap().nodes;
        assert_eq!(solve_scenario(scenario).0.nodes, meshed, "{geometry}");
    }
}

#[test]
fn the_tips_of_a_joint_that_is_pressed_shut_split_no_sooner_than_the_rock() {
    let nodes = |tension: f64| {
        let (summary, _) = solve_scenario(parse(&format!(
            r#"{ROCK}mesh = {{ size = 0.07, scatter = 0.2 }}
            region = [{{ name = "a", rectangle = [0, 0, 1, 1], material = "rock", initial_stress = [{tension}, -2e7, -4e6, 0] }}]
            joint = [{{ from = [0.3, 0.5], to = [0.7, 0.5], friction = 40 }}]
            [[stage]]
            duration = "2 ms"
            fix = [{{ on = "a.bottom", axes = "y" }}, {{ on = "a.left", axes = "x" }}]
            pressure = [{{ on = "a.top", value = 2e7 }}, {{ on = "a.right", value = -{tension} }}]"#
        )));
        summary.nodes
    };
    assert_eq!(nodes(1.4e6), nodes(1.0));
}

const COARSE: [&str; 2] = ["mesh.size=6 mm", "material.rock.fracture_energy=80"];

#[test]
fn a_specimen_breaks_in_shear_keeps_its_confinement_and_dissipates_all_the_way() {
    let (summary, sandbox) = solve_builtin("compression-specimen", &COARSE);
    let (peak, friction) = (5e4 * (144.85 + 5.828 * 5.0), 5e4 * 5.828 * 5.0);
    assert_near(sandbox.peak("load"), peak, 0.05);
    let loads = sandbox.column("out/history.csv", "load");
    let last = &loads[loads.len() * 9 / 10..];
    let residual = last.iter().sum::<f64>() / last.len() as f64;
    assert!(residual > 0.7 * friction && residual < 0.5 * peak, "{residual}");

    // A term that fell would hide energy which had been created.
    for term in ["plastic", "fracture", "friction", "damping"] {
        let mut most = 0.0_f64;
        for value in sandbox.column("out/history.csv", term) {
            most = most.max(value);
            assert!(most - value < 1e-3 * summary.energy.external, "{term}");
        }
    }
}

#[test]
fn open_cracks_and_worn_joints_resume_exactly_on_any_threads() {
    let sandbox = Sandbox::new();
    for name in [
        "compression-specimen --set material.rock.scatter=0.1",
        "notched-plate --set mesh.size=0.008",
        "rough-joint",
    ] {
        sandbox.succeed(&format!("run {name} --set output.frames=2 --out whole --force --threads 2"));
        let steps = sandbox.summary("whole")["steps"].as_u64().unwrap();
        sandbox.succeed(&format!(
            "run {name} --set output.frames=2 --out parts --force --threads 1 --max-steps 7"
        ));
        (1..8).for_each(|part| {
            drop(sandbox.succeed(&format!("resume parts --threads 1 --max-steps {}", part * steps / 8)))
        });
        sandbox.succeed("resume parts --threads 1");
        assert_eq!(sandbox.results("parts"), sandbox.results("whole"), "{name}");
    }
}

#[test]
fn a_mesh_that_is_too_coarse_is_told_the_size_that_would_do() {
    let check = |size: f64| {
        let text = format!(
            r#"{ROCK}region = [{{ name = "a", rectangle = [0, 0, 8, 8], material = "rock", size = {size} }}]
            joint_set = [{{ region = "a", dip = 0, spacing = 0.8 }}]
            stage = [{{ duration = 0.01 }}]"#
        );
        Check::of(&Scenario::parse("a.toml", &text, &[]).unwrap()).unwrap()
    };
    // E Gf / ft^2 is 0.6 m.
    let (coarse, fine) = (check(0.8).warnings.concat(), check(0.3));
    assert!(coarse.contains("process zone") && coarse.contains("0.3 m or less"), "{coarse}");
    assert!(coarse.contains("its joints") && coarse.contains("0.4 m or less"), "{coarse}");
    assert!(fine.warnings.is_empty(), "{:?}", fine.warnings);
    assert_near(fine.elements_in_process_zone.unwrap(), 0.6 / 0.3, 0.15);
    assert_near(fine.elements_between_joints.unwrap(), 0.8 / 0.3, 0.15);
}

#[test]
fn keys_that_do_not_fit_the_rock_are_refused_or_warned_of() {
    let sandbox = Sandbox::new();
    let check = "check compression-specimen --set material.rock.";
    sandbox.goaf(&format!("{check}splitting=band")).expect(2, &["does not fail in shear"]);
    sandbox
        .goaf(&format!("{check}splitting=cohesive --set material.rock.split_strain=0.001"))
        .expect(2, &["crack bands"]);
    sandbox.goaf(&format!("{check}residual_friction=50")).expect(2, &["above `friction`"]);
    sandbox.goaf(&format!("{check}shear_fracture_energy=30")).expect(0, &["process zone in shear"]);
    sandbox.goaf(&format!("{check}splitting=cohesiv")).expect(2, &["did you mean `cohesive`"]);
}
