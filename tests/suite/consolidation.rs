//! Undrained stages, and consolidation.

use std::f64::consts::PI;

use crate::common::{FORMS, Sandbox, assert_near, assert_resumes_exactly, solve_implicitly};

/// Its oedometer modulus is 12 MPa, so with no gravity its coefficient of consolidation is 1 m2/s.
const CLAY: &str = "material.clay = { model = 'elastic', density = 2000, young = 1e7, poisson = 0.25, permeability = 8.175e-4 }";

/// 1 m high, and drained at its top.
fn oedometer(form: &str, keys: &str) -> String {
    format!(
        r#"mesh = {{ element = "{form}", size = 0.05 }}
        region = [{{ name = "clay", rectangle = [0, 0, 0.2, 1], material = "clay" }}]
        {CLAY}
        [probe]
        top = {{ on = "clay.top", read = "uy" }}
        outflow = {{ on = "clay.top", read = "flow" }}
        base = {{ on = "clay.bottom", read = "pore_pressure" }}
        most = {{ on = "clay", read = "pore_pressure", take = "max" }}
        least = {{ on = "clay", read = "pore_pressure", take = "min" }}
        [[stage]]
        fix = [{{ on = "clay.bottom" }}, {{ on = "clay.left", axes = "x" }}, {{ on = "clay.right", axes = "x" }}]
        {DRAIN}
        {keys}"#
    )
}

const DRAIN: &str = "pore_pressure = [{ on = 'clay.top', value = 0 }]";
const LOAD: &str = "pressure = [{ on = 'clay.top', value = 1.2e5 }]";

/// The sum over Terzaghi's modes of a term in each one's wave number.
fn modes(term: impl Fn(f64) -> f64) -> f64 {
    (0..200).map(|mode| term(PI * (f64::from(mode) + 0.5))).sum()
}

#[test]
fn every_element_follows_terzaghi_at_every_step() {
    for form in FORMS {
        let (summary, sandbox) = solve_implicitly(&oedometer(form, &format!("consolidate = 1.5\n{LOAD}")));
        let [times, tops, flows] =
            ["time", "top", "outflow"].map(|name| sandbox.column("out/history.csv", name));
        for row in (0..times.len()).filter(|&row| times[row] > 0.03) {
            let decay = |wave: f64| (-wave * wave * times[row]).exp();
            assert_near(tops[row], -0.01 * (1.0 - modes(|wave| 2.0 * decay(wave) / (wave * wave))), 0.015);
            assert_near(flows[row], -0.2 * 0.01 * modes(|wave| 2.0 * decay(wave)), 0.02);
        }
        assert_eq!((summary.time, times[1]), (1.5, 0.0));
        assert_near(sandbox.column("out/history.csv", "base")[1], 1.2e5, 1e-6);
    }
}

#[test]
fn no_element_oscillates_beside_a_drain_however_short_the_step() {
    for form in FORMS {
        for duration in [1e-7, 1e-3] {
            let (_, sandbox) =
                solve_implicitly(&oedometer(form, &format!("consolidate = {duration}\n{LOAD}")));
            assert!(sandbox.peak("most") < 1.02 * 1.2e5, "{form} {duration}: {}", sandbox.peak("most"));
            assert!(sandbox.column("out/history.csv", "least").iter().all(|&least| least > -1.0), "{form}");
        }
    }
}

#[test]
fn a_load_that_is_ramped_settles_as_olson_says() {
    let (_, sandbox) =
        solve_implicitly(&oedometer("T6", &format!("consolidate = 1\nramp = 0.4\nsteps = 5\n{LOAD}")));
    let [times, tops] = ["time", "top"].map(|name| sandbox.column("out/history.csv", name));
    assert_eq!(times, [0.0, 0.2, 0.4, 0.6, 0.8, 1.0]);
    let steady = |time: f64| time - modes(|wave| 2.0 * (1.0 - (-wave * wave * time).exp()) / wave.powi(4));
    for (time, top) in times.into_iter().zip(tops).skip(1) {
        assert_near(top, -0.01 * (steady(time) - steady((time - 0.4).max(0.0))) / 0.4, 0.01);
    }
}

#[test]
fn a_constant_rate_of_strain_holds_a_constant_pore_pressure() {
    let (summary, _) =
        solve_implicitly(&oedometer("Q8", "consolidate = 5\nmove = [{ on = 'clay.top', y = -0.01 }]"));
    assert_near(summary.probes["base"], 0.5 * 0.002 * 12e6, 0.005);
    assert_near(summary.probes["outflow"], -0.2 * 0.002, 0.005);
}

#[test]
fn a_seepage_face_lets_water_out_but_not_in() {
    for (load, settlement) in [(1.2e4, -1e-3), (-1.2e4, 0.0)] {
        let keys = format!("consolidate = 5\npressure = [{{ on = 'clay.top', value = {load} }}]");
        let text = oedometer("T6", &keys).replace(DRAIN, "seepage_face = ['clay.top']");
        let top = solve_implicitly(&text).0.probes["top"];
        assert!((top - settlement).abs() < 1e-6, "{top}");
    }
}

#[test]
fn undrained_ground_keeps_its_volume_until_a_drained_stage() {
    // The pore pressure is the mean total stress. Its stiffness is 4 G in plane strain, and 3 G around an axis.
    for (analysis, pressure, moduli) in
        [("plane-strain", 3e4, [16e6, 1e7 / 0.9375]), ("axisymmetric", 2e4, [12e6, 1e7])]
    {
        for form in FORMS {
            let (summary, _) = solve_implicitly(&format!(
                r#"analysis = "{analysis}"
                mesh = {{ element = "{form}", size = 0.25 }}
                region = [{{ name = "clay", rectangle = [0, 0, 1, 1], material = "clay" }}]
                {CLAY}
                probe.top = {{ on = "clay.top", read = "uy" }}
                probe.pressure = {{ on = "clay", read = "pore_pressure" }}
                probe.base = {{ on = "clay.bottom", read = "reaction_y" }}
                [[stage]]
                drainage = "undrained"
                fix = [{{ on = "clay.bottom", axes = "y" }}, {{ on = "clay.left", axes = "x" }}]
                pressure = [{{ on = "clay.top", value = 6e4 }}]
                [[stage]]
                name = "drained""#
            ));
            let [undrained, drained] = [0, 1].map(|stage| &summary.stages[stage].probes);
            assert_near(undrained["pressure"], pressure, 0.01);
            assert_near(undrained["top"], -6e4 / moduli[0], 0.01);
            assert_near(undrained["base"], drained["base"], 1e-6);
            assert_near(drained["top"], -6e4 / moduli[1], 0.01);
            assert_eq!(drained["pressure"], 0.0);
        }
    }
}

#[test]
fn water_that_is_drawn_down_fast_takes_its_own_weight_from_the_pores() {
    let stages = "water_table = [[0, 6]]\n[[stage]]\ndrainage = 'undrained'\nwater_table = [[0, 2]]";
    let text = oedometer("T6", stages).replace(DRAIN, "");
    let (summary, _) = solve_implicitly(&format!("gravity = [0, -10]\n{text}"));
    assert_near(summary.probes["base"], 2e4, 1e-6);
    assert_near(summary.probes["top"], summary.stages[0].probes["top"], 1e-6);
}

#[test]
fn an_explicit_stage_keeps_the_excess_pressure_and_has_frames_of_its_own() {
    let sandbox = Sandbox::new();
    sandbox.succeed(
        "run terzaghi-column --out out --set stage.drained.solver=explicit --set stage.drained.duration=0.2",
    );
    let stages = sandbox.summary("out")["stages"].take();
    for (probe, share) in [("pressure", 1e-12), ("settlement", 1e-3)] {
        let [before, after] = [3, 4].map(|stage| stages[stage]["probes"][probe].as_f64().unwrap());
        assert_near(after, before, share);
    }
    // Each of the four that consolidate has 4, and one as it is loaded.
    assert_eq!(
        sandbox.files("out/frames").keys().filter(|name| name.ends_with(".vtkhdf")).count(),
        1 + 4 * 5 + 20
    );
}

#[test]
fn ground_consolidates_back_to_a_table_below_its_top_and_stays_there() {
    for level in [0.6, 0.99] {
        for drain in ["pore_pressure = [{ on = 'clay.top', value = 0 }]", ""] {
            let stages = format!(
                "water_table = [[0, {level}]]\n[[stage]]\nconsolidate = 30\n{LOAD}\n{drain}\n[[stage]]"
            );
            let text = oedometer("T6", &stages).replace(DRAIN, "");
            let (summary, _) = solve_implicitly(&format!("gravity = [0, -10]\n{text}"));
            for stage in &summary.stages[1..] {
                assert_near(stage.probes["base"], 1e4 * level, 1e-3);
                assert_near(stage.probes["top"] - summary.stages[0].probes["top"], -0.01, 1e-3);
            }
        }
    }
}

#[test]
fn consolidation_with_no_drain_is_warned_of() {
    let text = oedometer("T6", &format!("consolidate = 1\n{LOAD}"));
    let (summary, _) = solve_implicitly(&text.replace(DRAIN, ""));
    assert!(summary.warnings.iter().any(|warning| warning.contains("sealed")), "{:?}", summary.warnings);
}

#[test]
fn suction_beyond_cavitation_is_warned_of() {
    let (summary, _) = solve_implicitly(&oedometer(
        "T6",
        "drainage = 'undrained'\npressure = [{ on = 'clay.top', value = -2e5 }]",
    ));
    assert!(summary.warnings.iter().any(|warning| warning.contains("cavitate")), "{:?}", summary.warnings);
}

#[test]
fn a_consolidation_resumes_exactly() {
    assert_resumes_exactly("embankment-on-clay --set mesh.size=4 --set output.frames=12", 12);
}

/// Two layers under water, with a joint between them.
fn layers(stages: &str) -> String {
    format!(
        r#"gravity = [0, -10]
        mesh.size = 0.5
        {CLAY}
        region = [
            {{ name = "a", rectangle = [0, 0, 1, 4], material = "clay", initial_stress = {{ k0 = 0.5 }} }},
            {{ name = "b", rectangle = [0, 4, 1, 6], material = "clay", initial_stress = {{ k0 = 0.5 }} }},
        ]
        joint = [{{ from = [0, 4], to = [1, 4], normal_stiffness = 1e8 }}]
        probe.base = {{ on = "a.bottom", read = "reaction_y" }}
        stage = [
            {{ water_table = [[0, 8], [1, 8]], fix = [{{ on = "a.bottom" }}, {{ on = {{ box = [0, 0, 0, 6] }}, axes = "x" }}, {{ on = {{ box = [1, 0, 1, 6] }}, axes = "x" }}] }},
            {stages}
        ]"#
    )
}

#[test]
fn a_layer_that_returns_undrained_across_a_joint_brings_its_whole_weight() {
    let (summary, _) = solve_implicitly(&layers(
        "{ deactivate = ['b'], drainage = 'undrained' }, { activate = ['b'], drainage = 'undrained' }",
    ));
    assert_near(summary.probes["base"], 6.0 * 20_000.0 + 2.0 * 10_000.0, 1e-3);
}

#[test]
fn a_change_of_water_that_a_stage_may_leave_unbalanced_is_warned_of() {
    let (sandbox, stop) = (Sandbox::new(), "stop_when = { probe = 'base', reaches = 1.3e5 }");
    for (stages, is_doubtful) in [
        (format!("{{ water_table = [], {stop} }}"), true),
        (format!("{{ drainage = 'undrained' }}, {{ {stop} }}"), true),
        (format!("{{ drainage = 'drained', {stop} }}"), false),
        ("{ solver = 'explicit', duration = 0.1, water_table = [], absorb = ['a.bottom'] }".into(), true),
    ] {
        sandbox.write("a.toml", format!("solver = 'implicit'\n{}", layers(&stages)));
        let outcome = sandbox.succeed("check a.toml");
        let said = outcome.stdout + &outcome.stderr;
        assert_eq!(
            said.contains("bears them") || said.contains("may drift"),
            is_doubtful,
            "{stages}: {said}"
        );
    }
}

/// The oedometer under gravity, with free water to this `head` in place of its drain.
fn flooded(head: f64, keys: &str) -> String {
    let water = format!("head = [{{ on = 'clay.top', value = {head} }}]");
    let text = oedometer("T6", keys).replace(DRAIN, &water);
    format!("gravity = [0, -10]\n{text}")
        .replace("[probe]", "[probe]\nweight = { on = 'clay.bottom', read = 'reaction_y' }")
}

#[test]
fn the_water_of_a_head_follows_a_later_table() {
    for keys in ["", "drainage = 'undrained'", "consolidate = 5", "solver = 'explicit'"] {
        let (summary, _) =
            solve_implicitly(&flooded(6.0, &format!("[[stage]]\nwater_table = [[0, 2]]\n{keys}")));
        assert_near(summary.probes["weight"], 0.2 * (2e4 + 1e4), 1e-3);
        assert_near(summary.probes["base"], 2e4, 1e-3);
    }
}

#[test]
fn free_water_that_rises_over_a_ramp_strains_nothing() {
    let rise = "[[stage]]\nconsolidate = 2\nramp = 1\nhead = [{ on = 'clay.top', value = 12 }]";
    let (summary, sandbox) = solve_implicitly(&flooded(2.0, rise));
    assert_near(summary.probes["base"], 12e4, 1e-6);
    let [times, tops] = ["time", "top"].map(|name| sandbox.column("out/history.csv", name));
    let rising = times.into_iter().zip(tops).filter(|own| own.0 > 0.0);
    rising.for_each(|(_, top)| assert_near(top, summary.stages[0].probes["top"], 1e-4));
}

#[test]
fn a_later_table_changes_no_earlier_stage() {
    let text = |later: &str| {
        let stages = format!("[[stage]]\ndrainage = 'undrained'\n{LOAD}\n{later}");
        let text = oedometer("T6", &stages).replace(DRAIN, "");
        solve_implicitly(&format!("gravity = [0, -10]\n{text}")).0.stages
    };
    let (alone, followed) = (text(""), text("[[stage]]\nwater_table = [[0, 0.5]]"));
    alone.iter().zip(followed).for_each(|(one, other)| assert_eq!(one.probes, other.probes));
}

#[test]
fn fill_that_arrives_under_a_head_is_buoyant_in_any_stage() {
    for keys in ["drainage = 'drained'", "solver = 'explicit'"] {
        let (summary, _) = solve_implicitly(&format!(
            r#"gravity = [0, -10]
            mesh.size = 0.5
            {CLAY}
            region = [
                {{ name = "bed", rectangle = [0, 0, 1, 4], material = "clay" }},
                {{ name = "fill", rectangle = [0, 4, 1, 6], material = "clay" }},
            ]
            probe = {{ pressure = {{ at = [0.5, 5], read = "pore_pressure" }}, stress = {{ on = "fill", read = "syy" }} }}
            [[stage]]
            fix = [{{ on = "bed.bottom" }}, {{ on = {{ box = [0, 0, 0, 6] }}, axes = "x" }}, {{ on = {{ box = [1, 0, 1, 6] }}, axes = "x" }}]
            head = [{{ on = "bed.top", value = 9 }}, {{ on = "fill.top", value = 9 }}]
            [[stage]]
            activate = ["fill"]
            {keys}"#
        ));
        assert_near(summary.probes["pressure"], 4e4, 1e-6);
        assert_near(summary.probes["stress"], -1e4, 0.01);
    }
}

#[test]
fn a_drain_that_would_feed_the_ground_above_its_table_is_warned_of() {
    let drains = "pore_pressure = [{ on = 'clay.top', value = 0 }, { on = 'clay.bottom', value = 0 }]";
    let stages = format!("water_table = [[0, 0.5]]\n[[stage]]\nconsolidate = 1\n{drains}\n[[stage]]");
    let text = oedometer("T6", &stages).replace(DRAIN, "");
    let warnings = solve_implicitly(&format!("gravity = [0, -10]\n{text}")).0.warnings;
    assert!(warnings.iter().any(|warning| warning.contains("lets water in")), "{warnings:?}");
}

#[test]
fn a_later_table_leaves_an_aquifer_its_head_and_a_bared_face_its_drain() {
    let artesian = "[[stage]]\nhead = [{ on = 'clay.bottom', value = 5 }]\n[[stage]]\nconsolidate = 30\nwater_table = [[0, 3]]";
    let probes = solve_implicitly(&flooded(2.0, artesian)).0.probes;
    assert_near(probes["base"], 5e4, 1e-6);
    assert_near(probes["outflow"], -0.2 * 8.175e-4 * 2.0, 1e-3);

    let lowered = format!("[[stage]]\nconsolidate = 30\nwater_table = [[0, 0.9]]\n{LOAD}");
    assert_near(solve_implicitly(&flooded(1.0, &lowered)).0.probes["base"], 1e4, 1e-3);
}

#[test]
fn fill_behind_a_wall_stays_dry_and_fill_before_it_starts_buoyant() {
    let (summary, _) = solve_implicitly(&format!(
        r#"gravity = [0, -10]
        mesh.size = 0.5
        {CLAY}
        material.tight = {{ model = "elastic", density = 2000, young = 1e7, poisson = 0.25, permeability = 0 }}
        region = [
            {{ name = "bed", rectangle = [0, 0, 1, 1], material = "clay", initial_stress = {{ k0 = 0.5 }} }},
            {{ name = "base", rectangle = [1, 0, 3, 1], material = "tight" }},
            {{ name = "wet", rectangle = [0, 1, 1, 3], material = "clay", initial_stress = {{ k0 = 0.5 }} }},
            {{ name = "wall", rectangle = [1, 1, 2, 3], material = "tight" }},
            {{ name = "dry", rectangle = [2, 1, 3, 3], material = "clay" }},
        ]
        probe = {{ dry = {{ at = [2.5, 2], read = "pore_pressure" }}, wet = {{ at = [0.5, 2], read = "syy" }} }}
        [[stage]]
        fix = [{{ on = {{ box = [0, 0, 3, 3] }} }}]
        head = [{{ on = "bed.top", value = 5 }}, {{ on = "wet.top", value = 5 }}]
        [[stage]]
        activate = ["wet", "wall", "dry"]
        solver = "explicit"
        duration = 1e-3"#
    ));
    assert_eq!(summary.probes["dry"], 0.0);
    // Within an element's height of the buoyant weight above.
    assert_near(summary.probes["wet"], -1e4, 0.25);
}

#[test]
fn a_head_follows_every_table_in_turn() {
    for between in ["[]", "[[0, 2], [0.2, 5]]"] {
        let stages = format!(
            "[[stage]]\nwater_table = {between}\n[[stage]]\nwater_table = [[0, 3]]\n[[stage]]\nconsolidate = 30\n{LOAD}"
        );
        assert_near(solve_implicitly(&flooded(2.0, &stages)).0.probes["base"], 3e4, 1e-3);
    }
}
