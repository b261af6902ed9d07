//! Phases, initial stress and interfaces in implicit stages.

use crate::common::{FORMS, assert_near, solve, solve_builtin, solve_implicitly};

#[test]
fn the_cantilever_has_the_reactions_of_table_14() {
    let (summary, _) = solve_builtin("staged-cantilever", &[]);
    assert_eq!(summary.stages.len(), 3);
    for (stage, reaction) in summary.stages.iter().zip([50e3, 75e3, 125e3]) {
        assert_near(stage.probes["reaction"], reaction, 1e-9);
    }
}

#[test]
fn a_fill_placed_in_layers_settles_most_at_half_its_height() {
    for form in FORMS {
        let mut text = format!("gravity = [0, -10]\nmesh = {{ element = '{form}', size = 0.4 }}\n");
        for layer in 0..5 {
            let (bottom, top) = (2 * layer, 2 * layer + 2);
            text += &format!(
                "[[region]]\nname = 'l{layer}'\nrectangle = [0, {bottom}, 1.5, {top}]\nmaterial = 'stone'
                [[stage]]\nactivate = ['l{layer}']
                fix = [{{ on = 'l0.bottom' }}, {{ on = 'l{layer}.left', axes = 'x' }}, {{ on = 'l{layer}.right', axes = 'x' }}]
                [probe.l{layer}]\non = 'l{layer}.top'\nread = 'uy'\n"
            );
        }
        for (layer, settlement) in solve_implicitly(&text).0.probes.values().enumerate() {
            let height = 2.0 * (layer + 1) as f64;
            assert_near(
                *settlement,
                -25e3 * (height * (10.0 - height) + 2.0 * (height - 1.0)) / 1.2e9,
                0.005,
            );
        }
    }
}

#[test]
fn what_is_released_or_taken_away_leaves_nothing_behind() {
    let (summary, sandbox) = solve_implicitly(
        r#"gravity = [0, -10]
        mesh = { element = "Q8", size = 0.5 }
        region = [{ name = "a", rectangle = [0, 0, 2, 1], material = "stone" }, { name = "b", rectangle = [1, 1, 2, 2], material = "stone" }]
        probe = { uy = { at = [2, 1], read = "uy" }, wall = { on = "a.left", read = "reaction_y" } }
        stage = [
            { fix = [{ on = "a.left" }] },
            { activate = ["b"], steps = 4, pressure = [{ on = "a.bottom", value = -1e4 }], force = [{ on = "a.right", y = -3e3 }] },
            { move = [{ on = { point = [2, 0] }, y = 0.001 }] },
            { deactivate = ["b"], release = ["a.bottom", "a.right", { point = [2, 0] }] },
        ]"#,
    );
    assert_near(summary.probes["uy"], summary.stages[0].probes["uy"], 1e-8);
    for (row, &reaction) in sandbox.column("out/history.csv", "wall")[1..6].iter().enumerate() {
        assert_near(reaction, 5e4 + 12e3 * row as f64, 1e-9);
    }
}

#[test]
fn geostatic_ground_stands_still_in_both_solvers_until_it_is_dug() {
    let ground = |form: &str| {
        format!(
            r#"gravity = [0, -10]
        mesh = {{ element = "{form}", size = 1 }}
        material.sand = {{ model = "mohr-coulomb", density = 1800, young = 3e7, poisson = 0.25, cohesion = 5e3, friction = 32 }}
        region = [
            {{ name = "all", rectangle = [0, 0, 4, 6], material = "stone", initial_stress = {{ k0 = 1.5, surcharge = 1e4 }} }},
            {{ name = "sand", rectangle = [0, 4, 4, 6], material = "sand", initial_stress = {{ k0 = 0.5, surcharge = 1e4 }} }},
        ]
        probe = {{ uy = {{ on = "all.top", read = "uy" }}, syy = {{ on = "all", read = "syy" }}, sxx = {{ on = "sand", read = "sxx" }} }}
        [[stage]]
        fix = [{{ on = "all.bottom" }}, {{ on = {{ box = [0, 0, 0, 6] }}, axes = "x" }}, {{ on = {{ box = [4, 0, 4, 6] }}, axes = "x" }}]
        pressure = [{{ on = "sand.top", value = 1e4 }}]
        [[stage]]
        deactivate = ["sand"]
        release = ["sand.top"]"#
        )
    };
    for summary in
        FORMS.map(|form| solve_implicitly(&ground(form)).0).into_iter().chain([solve(&ground("T3"))])
    {
        let before = &summary.stages[0].probes;
        assert!(before["uy"].abs() < 1e-11, "{before:?}");
        assert_near(before["syy"], -96e3, 1e-6);
        assert_near(before["sxx"], -14e3, 1e-6);
        assert_near(summary.probes["uy"], 46e3 * 4.0 / 1.2e9, 1e-3);
    }
}

#[test]
fn an_interface_follows_equation_43_under_any_pressure() {
    for (form, pressure) in [("Q4", 0.0), ("Q8", 1e5), ("T6", 6e5)] {
        let overrides =
            [&format!("mesh.element={form}")[..], &format!("stage.press.pressure.1.value={pressure:?}")];
        let (_, sandbox) = solve_builtin("interface-shear", &overrides);
        let [slips, forces] = ["slip", "shear_force"].map(|name| sandbox.column("out/history.csv", name));
        assert_eq!(slips.len(), 102);
        for (slip, force) in slips.into_iter().zip(forces).skip(2) {
            let share = match slip / 2.5e-3 {
                ratio @ ..0.2 => 0.2_f64.powf(0.2) * ratio / 0.2,
                ratio @ ..1.0 => ratio.powf(0.2),
                ratio => ratio.powf(-0.3),
            };
            assert_near(force / 0.01, share * (5e5 + pressure * 25.0_f64.to_radians().tan()), 2e-3);
        }
    }
}

#[test]
fn an_interface_arrives_unstrained_takes_no_tension_and_shuts_again() {
    let (summary, _) = solve_implicitly(
        r#"mesh = { element = "Q8", size = 0.5 }
        region = [{ name = "a", rectangle = [0, 0, 2, 1], material = "stone" }, { name = "b", rectangle = [0, 1, 2, 2], material = "stone" }]
        interface = [{ between = ["b", "a"], normal_stiffness = 6e8, cohesion = 1e4, friction = 30, elastic_slip = 1e-4 }]
        probe.force = { on = "b.top", read = "reaction_y" }
        stage = [
            { fix = [{ on = "a", axes = "x" }, { on = "b", axes = "x" }], move = [{ on = "a.bottom", y = 0.01 }] },
            { activate = ["b"], fix = [{ on = "b.top" }] },
            { move = [{ on = "b.top", y = 0.002 }] },
            { move = [{ on = "b.top", y = -0.003 }] },
        ]"#,
    );
    assert!(
        summary.stages[..3].iter().all(|stage| stage.probes["force"].abs() < 0.1),
        "{:?}",
        summary.stages
    );
    assert_near(summary.probes["force"], -2.0 * 0.001 / (2.0 / 1.2e9 + 1.0 / 6e8), 1e-6);
}

#[test]
fn faces_that_slid_while_apart_grip_afresh() {
    let (summary, _) = solve_builtin(
        "interface-shear",
        &[
            "stage.press.pressure=[]",
            "stage.press.move={ on = 'slider', y = 0.01 }",
            "stage.shut={ move = { on = 'slider', y = -0.11 } }",
            "stage.again={ move = { on = 'slider', x = '2.5 mm' } }",
        ],
    );
    assert!(summary.stages[2].probes["shear_force"].abs() < 1e-3);
    assert_near(summary.probes["shear_force"], 5e3 + 1e3 * 25.0_f64.to_radians().tan(), 1e-3);
}
