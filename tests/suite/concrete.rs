//! Cracking, bars, and the culverts.

use goaf::{Options, Run, Summary};

use crate::common::{FORMS, Sandbox, assert_near, parse, solve_builtin, solve_implicitly};

/// A bar, 0.1 m square, with one weak column of `size` in its middle.
fn pull(form: &str, length: f64, size: f64, stage: &str) -> (Summary, Sandbox) {
    let concrete =
        "model = 'smeared-crack', density = 2400, young = 3e10, poisson = 0.2, fracture_energy = 100";
    solve_implicitly(&format!(
        r#"analysis = "plane-stress"
        thickness = 0.1
        mesh = {{ element = "{form}", size = {size} }}
        material.sound = {{ {concrete}, tensile_strength = 3.03e6 }}
        material.weak = {{ {concrete}, tensile_strength = 3e6 }}
        region = [
            {{ name = "bar", rectangle = [0, 0, {length}, 0.1], material = "sound" }},
            {{ name = "weak", rectangle = [0.1, 0, {}, 0.1], material = "weak" }},
        ]
        probe = {{ force = {{ on = "bar.left", read = "reaction_x" }}, end = {{ on = "bar.right", read = "ux" }}, width = {{ on = "weak", read = "crack_width" }} }}
        [[stage]]
        fix = [{{ on = "bar.left", axes = "x" }}, {{ on = {{ point = [0, 0] }}, axes = "y" }}]
        {stage}"#,
        0.1 + size
    ))
}

#[test]
fn a_bar_dissipates_its_fracture_energy_on_any_mesh() {
    for (size, steps) in [(0.1, "steps = 7"), (0.05, ""), (0.0125, "steps = 200")] {
        let (summary, _) =
            pull("Q4", 0.3, size, &format!("move = [{{ on = 'bar.right', x = 1e-4 }}]\n{steps}"));
        assert_near(summary.energy.fracture, 1.0, 0.005);
        assert_near(summary.energy.external, 1.0, 0.01);
        assert_near(summary.probes["width"], 1e-4, 1e-3);
    }
}

#[test]
fn every_element_measures_the_width_of_a_crack() {
    for (form, steps) in FORMS.into_iter().flat_map(|form| [(form, 7), (form, 100)]) {
        let (summary, _) =
            pull(form, 0.3, 0.1, &format!("move = [{{ on = 'bar.right', x = 2e-4 }}]\nsteps = {steps}"));
        assert_near(summary.probes["width"], 2e-4, 0.01);
        assert_near(summary.energy.fracture, 1.0, 0.02);
    }
}

#[test]
fn a_bar_that_would_snap_past_its_goal_lands_on_it() {
    let (summary, _) = pull(
        "Q4",
        2.0,
        0.1,
        "move = [{ on = 'bar.right', x = 3e-4 }]\nstop_when = { probe = 'width', reaches = 2e-5 }",
    );
    assert_near(summary.probes["width"], 2e-5, 0.02);
    assert_near(summary.probes["force"], -3e4 * 0.7, 0.01);
}

#[test]
fn arc_length_follows_a_long_bar_as_it_snaps_back() {
    for load in ["force = [{ on = 'bar.right', x = 4e4 }]", "move = [{ on = 'bar.right', x = 3e-4 }]"] {
        let stage =
            format!("{load}\ncontrol = 'arc-length'\nstop_when = {{ probe = 'width', reaches = '0.06 mm' }}");
        let (summary, sandbox) = pull("Q4", 2.0, 0.1, &stage);
        assert_near(sandbox.peak("force"), 3e4, 2e-3);
        let [forces, ends, widths] =
            ["force", "end", "width"].map(|name| sandbox.column("out/history.csv", name));
        let softening: Vec<usize> = (0..widths.len()).filter(|&row| widths[row] > 0.0).collect();
        assert!(softening.len() > 8 && summary.stages[0].reached == Some(true));
        for row in softening {
            let stress = 3e6 * (1.0 - widths[row] * 3e6 / 200.0);
            assert_near(-forces[row], 0.01 * stress, 1e-4);
            assert_near(ends[row], widths[row] + 2.0 * stress / 3e10, 1e-4);
        }
    }
}

#[test]
fn peterssons_beam_peaks_near_774_newtons_and_softens() {
    let by_force = ["stage.bend={ control = 'arc-length', force = [{ on = 'ligament.top', y = -1000 }], \
        fix = [{ on = { point = [-1, 0] } }, { on = { point = [1, 0] }, axes = 'y' }], stop_when = { probe = 'deflection', reaches = -1.5e-3 } }"];
    for overrides in [&[][..], &by_force, &["mesh.element=Q8"]] {
        let (summary, sandbox) = solve_builtin("notched-beam", overrides);
        assert_near(sandbox.peak("force"), 774.0, 0.1);
        assert!(summary.probes["force"] < 0.25 * 774.0, "{:?}", summary.probes);
    }
}

#[test]
fn a_slanting_bar_shares_the_strain_of_any_mesh_and_yields() {
    for form in FORMS {
        let (summary, _) = solve_implicitly(&format!(
            r#"mesh = {{ element = "{form}", size = 0.23 }}
            region = [{{ name = "a", rectangle = [0, 0, 2, 1], material = "stone" }}]
            bar = [{{ from = [0, 0.1], to = [2, 0.85], area = "0.01 mm2/m", yield_strength = 4e8, hardening = 1e9 }}]
            probe = {{ least = {{ on = "a", read = "bar_stress", take = "min" }}, most = {{ on = "a", read = "bar_stress" }} }}
            stage = [
                {{ fix = [{{ on = "a", axes = "y" }}, {{ on = "a.left" }}], move = [{{ on = "a.right", x = 0.002 }}] }},
                {{ move = [{{ on = "a.right", x = 0.018 }}] }},
            ]"#
        ));
        let along = 4.0 / (4.0 + 0.75 * 0.75);
        for (stage, expected) in summary.stages.iter().zip([2e8 * along, 4e8 + 1e9 * (0.01 * along - 0.002)])
        {
            stage.probes.values().for_each(|&stress| assert_near(stress, expected, 1e-4));
        }
    }
}

#[test]
fn a_cracked_tie_carries_the_yield_force_of_its_bar() {
    let (summary, _) = solve_implicitly(
        r#"mesh = { element = "Q4", size = 0.1 }
        material.concrete = { model = "smeared-crack", density = 2400, young = 3e10, poisson = 0, tensile_strength = 2e6, fracture_energy = 20 }
        region = [{ name = "a", rectangle = [0, 0, 0.5, 0.1], material = "concrete" }]
        bar = [{ from = [0, 0.05], to = [0.5, 0.05], area = "1000 mm2", yield_strength = 5e8 }]
        probe.force = { on = "a.right", read = "reaction_x" }
        stage = [{ fix = [{ on = "a", axes = "y" }, { on = "a.left" }], move = [{ on = "a.right", x = 0.003 }] }]"#,
    );
    assert_near(summary.probes["force"], 5e5, 1e-4);
}

#[test]
fn a_tie_whose_bar_ruptures_has_a_crack_as_wide_as_its_pull() {
    for form in FORMS {
        let bar = "[[bar]]\nfrom = [0, 0.05]\nto = [0.3, 0.05]\narea = 4e-5\nyield_strength = 5e8\nrupture_strain = 0.05";
        let (summary, _) =
            pull(form, 0.3, 0.05, &format!("move = [{{ on = 'bar.right', x = 0.005 }}]\nsteps = 100\n{bar}"));
        assert_near(summary.probes["width"], 0.005, 0.1);
    }
}

#[test]
fn the_shear_check_gives_table_10() {
    // The width x depth of 26,850 mm2 and the 3.1 % of steel are back-calculated: the report gives neither.
    let rows = [
        (33.74, 0.0, 30.36, 0.0),
        (38.58, 0.97, 31.65, 18.23),
        (40.10, 0.87, 32.16, 16.29),
        (58.39, 0.0, 36.45, 0.0),
        (57.73, 1.13, 36.31, 21.15),
        (58.08, 0.90, 36.38, 16.95),
    ];
    let section = |strength: f64, shear: f64, steel: f64| {
        format!("[[shear_check]]\nname = 's'\nfrom = [0.5, 0]\nto = [0.5, 0.2]\neffective_depth = 0.15\nsteel_ratio = {steel}
        compressive_strength = '{strength} MPa'\nresidual_strength = '{} MPa'\n", shear / 0.12)
    };
    let sections: String =
        rows.iter().map(|row| section(row.0, row.1, 0.031)).chain([section(40.0, 0.0, 0.0023)]).collect();
    let (summary, _) = solve_implicitly(&format!(
        "analysis = 'plane-stress'\nthickness = 0.179\nmesh.size = 0.2
        region = [{{ name = 'a', rectangle = [0, 0, 1, 0.2], material = 'stone' }}]\nstage = [{{ fix = [{{ on = 'a.left' }}] }}]\n{sections}"
    ));
    for (check, (_, _, concrete, fibres)) in summary.shear_checks.iter().zip(rows) {
        assert_near(check.concrete, 1e3 * concrete, 0.005);
        assert_near(check.fibres, 1e3 * fibres, 0.005);
        assert_near(check.resistance, 1e3 * (concrete + fibres), 0.005);
    }
    assert_near(summary.shear_checks[6].concrete / 0.02685, 503e3, 1e-3);
}

#[test]
fn both_culverts_reach_their_crack_limit_in_equilibrium() {
    for (name, width) in [("box-culvert", 4.55), ("box-culvert-iv-200-8", 5.675)] {
        let walls = "probe.wall={ on = { box = [0.76, 0.3, 0.9, 1] }, read = 'crack_width' }";
        let (summary, _) = solve_builtin(name, &[walls][..usize::from(name == "box-culvert")]);
        let probes = &summary.probes;
        assert!(summary.stages[6].reached == Some(true) && probes["live_load"] > 0.0);
        assert_near(probes["crack_width"], 3e-4, 0.005);
        assert_near(probes["base_reaction"], 9.81 * summary.mass + width * probes["live_load"], 1e-5);
        assert!(probes.get("wall").is_none_or(|&wall| wall == 0.0));
    }
}

#[test]
fn the_shear_force_in_a_cracked_beam_is_that_of_statics() {
    let sections = [-0.3, -0.337, -0.42].map(|x| format!("{{ name = 's', from = [{x}, 0], to = [{x}, 0.15], effective_depth = 0.12, compressive_strength = 4e7 }}"));
    let left = "probe.left={ on = { point = [-0.675, -0.015] }, read = 'reaction_y' }";
    let (summary, sandbox) = solve_builtin(
        "bending-beam",
        &["mesh.size=0.03", left, &format!("shear_check=[{}]", sections.join(","))],
    );
    assert_eq!(summary.shear_checks.len(), 3);
    // The check takes the worst state.
    summary.shear_checks.iter().for_each(|check| assert_near(check.force, sandbox.peak("left"), 1e-3));
}

#[test]
fn the_fibres_add_to_the_bending_beam_what_the_tests_found() {
    let (summary, sandbox) = solve_builtin("bending-beam-fibres", &["mesh.size=0.03"]);
    assert_near(summary.stages[0].probes["force"], 64.45e3, 0.2);
    assert_near(sandbox.peak("force"), 78.96e3, 0.2);
}

#[test]
fn a_prism_crushes_at_its_strength_with_its_crushing_energy_on_any_mesh() {
    for size in [0.1, 0.05, 0.025] {
        let concrete = "model = 'smeared-crack', density = 2400, young = 3e10, poisson = 0, tensile_strength = 3e6, fracture_energy = 100, crushing_energy = 4e4";
        let (summary, sandbox) = solve_implicitly(&format!(
            r#"analysis = "plane-stress"
            thickness = 0.1
            mesh = {{ element = "Q4", size = {size} }}
            material.sound = {{ {concrete}, compressive_strength = 31e6 }}
            material.weak = {{ {concrete}, compressive_strength = 30e6 }}
            region = [
                {{ name = "prism", rectangle = [0, 0, 0.3, 0.1], material = "sound" }},
                {{ name = "weak", rectangle = [0.1, 0, {}, 0.1], material = "weak" }},
            ]
            probe.force = {{ on = "prism.left", read = "reaction_x" }}
            [[stage]]
            steps = 100
            fix = [{{ on = "prism.left", axes = "x" }}, {{ on = "prism.bottom", axes = "y" }}]
            move = [{{ on = "prism.right", x = -0.003 }}]"#,
            0.1 + size
        ));
        assert_near(sandbox.peak("force"), 3e5, 0.01);
        assert_near(summary.energy.plastic, 400.0, 0.02);
    }
}

#[test]
fn the_culvert_cracks_under_the_same_pressure_on_every_element() {
    let totals = ["Q4", "Q8", "T6"].map(|form| {
        let sets = [&format!("mesh.element={form}"), "parameters.element=0.054"];
        90e3 + solve_builtin("box-culvert", &sets).0.probes["live_load"]
    });
    totals.iter().for_each(|&total| assert_near(total, totals[0], 0.1));
}

fn cantilever(load: f64, keys: &str, later: &str) -> Summary {
    let sandbox = Sandbox::new();
    let text = format!(
        r#"solver = "implicit"
        analysis = "plane-stress"
        thickness = 0.2
        mesh.element = "Q4"
        material.concrete = {{ model = "smeared-crack", density = 2400, young = 3e10, poisson = 0.2, tensile_strength = 3e6, fracture_energy = 100, compressive_strength = 3e7 }}
        region = [{{ name = "a", rectangle = [0, 0, 1, 0.2], grid = [15, 4], material = "concrete" }}]
        bar = [{{ from = [0, 0.17], to = [1, 0.17], area = 4e-4, yield_strength = 5e8 }}]
        probe = {{ steel = {{ on = "a", read = "bar_stress" }}, width = {{ on = "a", read = "crack_width" }}, tip = {{ on = "a.right", read = "uy" }} }}
        stage = [{{ {keys} fix = [{{ on = "a.left" }}], force = [{{ on = "a.right", y = -{load} }}] }}, {later}]"#
    );
    Run::new(parse(&text), sandbox.path("out"), false).unwrap().execute(&Options::default(), |_| {}).unwrap()
}

/// A crack is running at this load.
#[test]
fn a_stage_ends_with_its_cracks_settled() {
    let summary = cantilever(11_800.0, "", "{}");
    for probe in ["steel", "width"] {
        assert_near(summary.stages[0].probes[probe], summary.stages[1].probes[probe], 0.005);
    }
}

#[test]
fn a_load_that_is_held_after_long_steps_snaps_no_sound_beam() {
    let fine = cantilever(30_000.0, "steps = 100,", "");
    for steps in [5, 6, 10] {
        let coarse = cantilever(30_000.0, &format!("steps = {steps},"), "");
        assert!(coarse.failure.is_none() && coarse.warnings.concat().contains("still running"), "{coarse}");
        assert_near(coarse.probes["tip"], fine.probes["tip"], 0.05);
    }
}
