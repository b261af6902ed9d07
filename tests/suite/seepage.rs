//! Steady flow.

use std::f64::consts::PI;

use proptest::prelude::*;

use crate::common::{FORMS, Sandbox, assert_near, grid_deck, seeded, solve_builtin, solve_implicitly};

fn soil(name: &str, permeability: f64) -> String {
    format!(
        "material.{name} = {{ model = 'elastic', density = 2000, young = 1e8, poisson = 0.3, permeability = {permeability:e} }}"
    )
}

#[test]
fn layers_resist_in_series_a_joint_passes_water_and_an_interface_none() {
    let joint = "joint = [{ from = [0, 1], to = [1, 1.5] }]";
    let interface = "interface = [{ between = ['sand', 'silt'], normal_stiffness = 1e10, friction = 30, elastic_slip = 1e-3 }]";
    for form in FORMS {
        for (parting, flow) in [("", 1.0), (joint, 1.0), (interface, 0.0)] {
            let (summary, _) = solve_implicitly(&format!(
                r#"gravity = [0, -9.81]
                mesh = {{ element = "{form}", size = 0.5 }}
                region = [{{ name = "sand", rectangle = [0, 0, 1, 2], material = "sand" }}, {{ name = "silt", rectangle = [0, 2, 1, 5], material = "silt" }}]
                {}
                {}
                {parting}
                probe.flow = {{ on = "silt.top", read = "flow" }}
                [[stage]]
                steps = 1
                fix = [{{ on = "sand.bottom" }}, {{ on = {{ box = [0, 0, 0, 5] }}, axes = "x" }}, {{ on = {{ box = [1, 0, 1, 5] }}, axes = "x" }}]
                head = [{{ on = "silt.top", value = 8 }}, {{ on = "sand.bottom", value = 6 }}]"#,
                soil("sand", 1e-4),
                soil("silt", 1e-6),
            ));
            let missed = summary.probes["flow"] * (2.0 / 1e-4 + 3.0 / 1e-6) / 2.0 - flow;
            assert!(missed.abs() < 1e-6, "{form} {parting} {:?}", summary.probes);
        }
    }
}

#[test]
fn a_box_or_a_seepage_face_drains_nothing_that_is_buried() {
    for (upstream, downstream) in
        [("{ box = [0, 0.01, 3, 9.99] }", "'upper.right'"), ("'upper.left'", "'upper.boundary'")]
    {
        let (summary, _) = solve_implicitly(&format!(
            r#"mesh.size = 0.5
            region = [
                {{ name = "lower", rectangle = [-1, -1, 10, 11], material = "tight" }},
                {{ name = "upper", rectangle = [0, 0, 10, 10], material = "sand" }},
                {{ name = "pit", rectangle = [-1, -1, 0, 11] }},
            ]
            {}
            probe.flow = {{ on = "upper.right", read = "flow" }}
            [[stage]]
            fix = [{{ on = "lower.bottom" }}]
            seepage_face = [{downstream}]
            pore_pressure = [{{ on = {upstream}, value = 9810 }}]"#,
            soil("sand", 1e-4) + "\n" + &soil("tight", 0.0)
        ));
        // The box leaves out the two corners.
        assert_near(summary.probes["flow"], -1e-4, 0.01);
    }
}

#[test]
fn a_well_yields_what_thiem_and_dupuit_say() {
    // Confined between heads of 20 and 15 m, and unconfined between 9 and 4 m.
    for (far, near, transmitted) in [(20.0, 15.0, 2.0 * 10.0 * 5.0), (9.0, 4.0, 81.0 - 16.0)] {
        let (summary, _) = solve_implicitly(&format!(
            r#"analysis = "axisymmetric"
            gravity = [0, -9.81]
            mesh.size = 0.4
            region = [{{ name = "aquifer", rectangle = [1, 0, 20, 10], material = "sand" }}]
            {}
            probe.well = {{ on = "aquifer.left", read = "flow" }}
            [[stage]]
            fix = [{{ on = "aquifer.bottom" }}]
            head = [{{ on = "aquifer.right", value = {far} }}, {{ on = "aquifer.left", value = {near} }}]
            seepage_face = ["aquifer.left"]"#,
            soil("sand", 1e-4)
        ));
        assert_near(summary.probes["well"], -PI * 1e-4 * transmitted / 20_f64.ln(), 0.015);
    }
}

#[test]
fn upward_flow_lightens_the_ground_that_starts_in_it() {
    let (summary, _) = solve_implicitly(&format!(
        r#"gravity = [0, -10]
        mesh = {{ element = "T6", size = 1 }}
        region = [{{ name = "soil", rectangle = [0, -10, 3, 0], material = "sand", initial_stress = {{ k0 = 0.5 }} }}]
        {}
        probe.stress = {{ at = [1, -4], read = "syy" }}
        probe.top = {{ on = "soil.top", read = "uy" }}
        probe.head = {{ at = [1, -4], read = "head" }}
        [[stage]]
        fix = [{{ on = "soil.bottom" }}, {{ on = "soil.left", axes = "x" }}, {{ on = "soil.right", axes = "x" }}]
        head = [{{ on = "soil.top", value = 2 }}, {{ on = "soil.bottom", value = 8 }}]
        [[stage]]
        release = ["soil.bottom"]
        fix = [{{ on = "soil.bottom" }}]"#,
        soil("sand", 1e-4)
    ));
    let [flowing, still] = [0, 1].map(|stage| &summary.stages[stage].probes);
    assert_near(flowing["stress"], -4.0 * (1e4 - 0.6 * 1e4), 1e-6);
    assert!(flowing["top"].abs() < 1e-9, "{flowing:?}");
    assert_near(still["stress"], -4e4, 1e-6);
    assert_near(still["head"], 2.0, 1e-9);
}

#[test]
fn artesian_water_under_a_seal_weighs_nothing_on_it() {
    let (summary, _) = solve_implicitly(&format!(
        r#"gravity = [0, -10]
        mesh = {{ element = "T6", size = 1 }}
        region = [
            {{ name = "aquifer", rectangle = [0, 0, 2, 5], material = "sand", initial_stress = {{ k0 = 0.5 }} }},
            {{ name = "cap", rectangle = [0, 5, 2, 10], material = "tight", initial_stress = {{ k0 = 0.5 }} }},
        ]
        {}
        {}
        probe.stress = {{ at = [1, 2], read = "sxx" }}
        probe.top = {{ on = "cap.top", read = "uy" }}
        [[stage]]
        fix = [{{ on = "aquifer.bottom" }}, {{ on = {{ box = [0, 0, 0, 10] }}, axes = "x" }}, {{ on = {{ box = [2, 0, 2, 10] }}, axes = "x" }}]
        head = [{{ on = "aquifer.bottom", value = 12 }}]"#,
        soil("sand", 1e-4),
        soil("tight", 0.0)
    ));
    assert_near(summary.probes["stress"], -0.5 * (8.0 * 2e4 - 10.0 * 1e4), 1e-6);
    assert!(summary.probes["top"].abs() < 1e-9, "{:?}", summary.probes);
}

#[test]
fn an_explicit_stage_keeps_the_flow_that_it_is_handed() {
    let changes = [
        "region.exit.size=0.3",
        "mesh.size=0.6",
        "stage.wait={ solver = 'explicit', duration = 0.05 }",
        "probe.p={ at = [5, 1], read = 'pore_pressure' }",
        "probe.v={ on = 'dam', read = 'vx', take = 'peak' }",
    ];
    let (summary, _) = solve_builtin("seepage-dam", &changes);
    assert!(summary.probes["p"] > 5e4 && summary.probes["p"] == summary.stages[0].probes["p"]);
    assert!(summary.probes["v"].abs() < 1e-3, "{:?}", summary.probes);
}

#[test]
fn a_dam_passes_charnys_flow_however_long_its_elements() {
    for (cells, nodes) in [([2, 20], 8), ([20, 20], 8), ([4, 20], 4)] {
        let summary = Sandbox::new().solve_deck(
            &grid_deck("dam", 1, [0.0, 0.0, 200.0, 10.0], cells, nodes),
            &format!(
                r#"gravity = [0, -10]
                region = [{{ name = "dam", material = "sand" }}]
                {}
                probe.flow = {{ on = "dam.left", read = "flow" }}
                [[stage]]
                fix = [{{ on = "dam.bottom" }}]
                head = [{{ on = "dam.left", value = 10 }}, {{ on = "dam.right", value = 2 }}]
                seepage_face = ["dam.right"]"#,
                soil("sand", 1e-6)
            ),
        );
        // The phreatic surface is found to within a part of an element's height, which is a twentieth of the head.
        assert_near(summary.probes["flow"], 1e-6 * (100.0 - 4.0) / 400.0, 0.05);
    }
}

#[test]
fn a_steady_flow_stays_as_it_is_while_it_consolidates() {
    let (summary, _) = solve_implicitly(&format!(
        r#"gravity = [0, -10]
        mesh.size = 1.5
        region = [
            {{ name = "shell", rectangle = [0, 0, 30, 12], material = "shell" }},
            {{ name = "core", rectangle = [12, 0, 18, 12], material = "core", size = 0.6 }},
        ]
        {}
        {}
        probe.inflow = {{ on = "shell.left", read = "flow" }}
        [[stage]]
        fix = [{{ on = {{ box = [0, 0, 30, 0] }} }}]
        head = [{{ on = "shell.left", value = 10 }}, {{ on = "shell.right", value = 2 }}]
        seepage_face = ["shell.right"]
        [[stage]]
        consolidate = "1000 day""#,
        soil("shell", 1e-4),
        soil("core", 1e-8),
    ));
    // Charny's flow through the core alone.
    summary.stages.iter().for_each(|stage| assert_near(stage.probes["inflow"], 1e-8 * 96.0 / 12.0, 0.1));
}

proptest! {
    #![proptest_config(seeded(12))]

    /// However pervious its shells, the flow is that of its core alone by Charny, less what they hold back.
    #[test]
    fn a_zoned_dam_settles_and_loses_no_water(contrast in 3.0..8.0, head in 6.0..19.0, size in 0.5..1.0) {
        let (summary, _) = solve_implicitly(&format!(
            r#"gravity = [0, -9.81]
            mesh.size = 2
            region = [
                {{ name = "shell", polygon = [[0, 0], [100, 0], [56, 20], [44, 20]], material = "shell" }},
                {{ name = "core", rectangle = [46, 0, 54, 20], material = "core", size = {size} }},
            ]
            {}
            {}
            probe.inflow = {{ on = {{ box = [0, 0.01, 44, 20] }}, read = "flow" }}
            probe.outflow = {{ on = {{ box = [56, 0, 100, 0] }}, read = "flow" }}
            [[stage]]
            fix = [{{ on = {{ box = [0, 0, 100, 0] }} }}]
            head = [{{ on = {{ box = [0, 0.01, 44, 20] }}, value = {head} }}]
            seepage_face = [{{ box = [56, 0, 100, 0] }}]"#,
            soil("shell", 1e-2),
            soil("core", 1e-2 / 10_f64.powf(contrast)),
        ));
        assert_near(summary.probes["outflow"], -summary.probes["inflow"], 1e-3);
        // The phreatic surface is found to within a part of an element.
        assert_near(summary.probes["inflow"], 1e-2 / 10_f64.powf(contrast) * head * head / 16.0, 0.01 + 0.4 * size / head);
    }

    #[test]
    fn still_water_is_hydrostatic_on_any_mesh(head in 1.0..12.0, size in 0.5..2.0) {
        let (summary, _) = solve_implicitly(&format!(
            r#"gravity = [0, -10]
            mesh = {{ size = {size}, scatter = 0.3 }}
            region = [{{ name = "bank", polygon = [[0, 0], [20, 0], [8, 10], [0, 10]], material = "sand" }}]
            {}
            probe.pressure = {{ at = [12, 0], read = "pore_pressure" }}
            probe.flow = {{ on = "bank.left", read = "flow" }}
            stage = [{{ fix = [{{ on = "bank.bottom" }}], head = [{{ on = "bank.left", value = {head} }}] }}]"#,
            soil("sand", 1.0)
        ));
        assert_near(summary.probes["pressure"], 1e4 * head, 1e-7);
        prop_assert!(summary.probes["flow"].abs() < 1e-9);
    }
}
