//! The loads on small pieces that break away.

use goaf::Summary;

use crate::common::{Sandbox, assert_near, solve, solve_builtin};

const OVER_THE_GAP: &str = "on = { box = [0.4, 0.05, 0.6, 0.05] }";
/// It tears the tab off within a tenth of its stage.
const LAUNCH: &str = r#"launch = [{ on = "tab", velocity = [-20, 0] }]"#;

/// A plug is punched out of a slab that lies over a gap. Each stage has these actions.
fn punch(first: &str, second: &str) -> Summary {
    solve(&format!(
        r#"mesh.size = 0.0125
        region = [{{ name = "slab", rectangle = [0, 0, 1, 0.05], material = "rock" }}]
        probe.pressure = {{ {OVER_THE_GAP}, read = "pressure" }}
        [[stage]]
        duration = "1.5 ms"
        fix = [{{ on = {{ box = [0, 0, 0.45, 0] }} }}, {{ on = {{ box = [0.55, 0, 1, 0] }} }}]
        {first}
        [[stage]]
        duration = "0.5 ms"
        {second}"#
    ))
}

/// A long bar has an elastic tab on one end, and a notch beside that.
fn tear(first: &str, second: &str) -> Summary {
    solve(&format!(
        r#"mesh.size = 0.02
        region = [
            {{ name = "bar", rectangle = [0, 0, 3, 0.06], material = "rock" }},
            {{ name = "tab", rectangle = [-0.04, 0, 0, 0.06], material = "stone" }},
        ]
        joint = [{{ from = [0.04, 0], to = [0.04, 0.04] }}]
        probe.pressure = {{ on = "tab.top", read = "pressure" }}
        [[stage]]
        duration = "3 ms"
        {first}
        [[stage]]
        duration = "0.5 ms"
        {second}"#
    ))
}

/// The share that each warning gives.
fn shares_shed(summary: &Summary) -> Vec<f64> {
    let told = summary.warnings.iter().filter_map(|warning| warning.split_once("have shed "));
    told.map(|(_, rest)| rest.split(' ').next().unwrap().parse::<f64>().unwrap() / 100.0).collect()
}

#[test]
fn a_load_that_is_given_again_changes_nothing() {
    for load in [
        format!("pressure = [{{ {OVER_THE_GAP}, value = 5e7 }}]"),
        format!("force = [{{ {OVER_THE_GAP}, y = -1e7 }}]"),
    ] {
        let [once, twice] = ["", &load].map(|again| punch(&load, again));
        assert_eq!(shares_shed(&twice).len(), 2, "each stage falls short of {load}");
        assert_near(twice.energy.external, once.energy.external, 1e-3);
    }
}

#[test]
fn the_warning_gives_the_share_that_a_probe_misses() {
    let summary = punch(&format!("pressure = [{{ {OVER_THE_GAP}, value = 5e7 }}]"), "");
    let missed = 1.0 - summary.probes["pressure"] / 5e7;
    assert!(missed > 0.1);
    // It is printed to a tenth of a per cent.
    assert!((shares_shed(&summary).last().unwrap() - missed).abs() < 1e-3, "{:?}", summary.warnings);
}

#[test]
fn a_later_load_does_not_fire_off_what_has_broken_away() {
    let free = tear(LAUNCH, "");
    for load in ["force = [{ on = 'tab.left', x = -1e6 }]", "pressure = [{ on = 'tab.top', value = 1e7 }]"] {
        let loaded = tear(LAUNCH, load);
        assert_eq!(shares_shed(&loaded), [1.0]);
        assert_near(loaded.energy.external, free.energy.external, 1e-9);
    }
}

#[test]
fn a_piece_that_keeps_a_slight_pressure_still_sheds_its_force() {
    let force = format!("force = [{{ {OVER_THE_GAP}, y = -1e7 }}]");
    let [bare, pressed] = ["", &format!("pressure = [{{ {OVER_THE_GAP}, value = 1e-9 }}]")]
        .map(|pressure| punch(&format!("{force}\n{pressure}"), ""));
    assert_near(pressed.energy.external, bare.energy.external, 1e-3);
}

#[test]
fn a_piece_that_leaves_after_a_pulse_matters_only_if_another_comes() {
    for (later, shares) in [("", &[][..]), (", [2e-3, 0], [3e-3, 1]", &[1.0])] {
        let pulse = format!("force = [{{ on = 'tab.left', x = -1e3, table = [[0, 1], [1e-6, 0]{later}] }}]");
        assert_eq!(shares_shed(&tear(&format!("{LAUNCH}\n{pulse}"), "")), shares);
    }
}

#[test]
fn a_piece_keeps_its_loads_only_while_it_can_neither_slide_nor_spin() {
    const CLAMP: &str = "fix = [{ on = 'tab.left' }]";
    const ROLLERS: &str = "fix = [{ on = 'tab.left', axes = 'x' }]";
    const PRESSURE: &str = "pressure = [{ on = 'tab.top', value = 1e4 }]";
    for (first, second, kept) in [
        (CLAMP, "", 1.0),
        (ROLLERS, "", 0.0),
        ("fix = [{ on = { point = [-0.04, 0.06] } }]", "", 0.0),
        (CLAMP, ROLLERS, 0.0),
        (CLAMP, "release = ['tab.left']", 0.0),
        (ROLLERS, &format!("{CLAMP}\n{PRESSURE}"), 1.0),
        (CLAMP, "deactivate = ['tab']\n[[stage]]\nduration = '0.1 ms'\nactivate = ['tab']", 1.0),
    ] {
        let summary =
            tear(&format!("{first}\n{PRESSURE}\nmove = [{{ on = 'bar.right', x = '0.5 mm' }}]"), second);
        assert!(summary.fragments == 2 && summary.crack_length < 0.05, "only the notch tears: {summary}");
        assert!((summary.probes["pressure"] / 1e4 - kept).abs() < 1e-12, "{first}, then {second}: {summary}");
    }
}

#[test]
fn a_reaction_that_is_shed_is_told_of_whichever_way_it_acts() {
    for pull in [1e4, -1e4] {
        let held = format!(
            "damping = 2e3\nfix = [{{ on = 'tab.left' }}]\nforce = [{{ on = 'bar.right', x = {pull} }}]"
        );
        let freed = "absorb = ['tab.left']\nlaunch = [{ on = 'tab', velocity = [-50, 0] }]";
        assert!(shares_shed(&tear(&held, freed)).contains(&1.0), "{pull}");
    }
}

/// Its cracks cut through elements that bear the pressure.
#[test]
fn a_broken_specimen_keeps_all_of_its_confinement() {
    let probes =
        ["left", "right"].map(|side| format!("probe.{side}={{ on = 'specimen.{side}', read = 'pressure' }}"));
    let (summary, _) = solve_builtin("compression-specimen", &[&probes[0], &probes[1]]);
    assert!(summary.fragments > 100);
    assert_near(summary.probes["left"], 5e6, 1e-12);
    assert_near(summary.probes["right"], 5e6, 1e-12);
}

#[test]
fn what_has_been_shed_is_remembered_through_any_stops() {
    let sandbox = Sandbox::new();
    sandbox.write("punch.toml", include_str!("../fixtures/punch.toml"));
    sandbox.goaf("run punch.toml --out whole").expect(0, &["`stage-1`, pieces", "`stage-2`, pieces"]);
    let steps = sandbox.summary("whole")["steps"].as_u64().unwrap();
    sandbox.succeed(&format!("run punch.toml --out parts --max-steps {}", steps * 7 / 10));
    sandbox.succeed(&format!("resume parts --max-steps {}", steps * 9 / 10));
    sandbox.succeed("resume parts");
    assert_eq!(sandbox.results("parts"), sandbox.results("whole"));
}
