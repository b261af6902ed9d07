use crate::common::{STONE, Sandbox};

fn fails(stage: &str, words: &[&str]) {
    let sandbox = Sandbox::new();
    let region = r#"region = [{ name = "a", rectangle = [0, 0, 1, 1], material = "stone", size = 0.25 }]"#;
    sandbox.write(
        "a.toml",
        format!(
            "{STONE}{region}\ngravity = [0, -10]\noutput.frames = 0\n[[stage]]\nname = 'doomed'\n{stage}"
        ),
    );
    sandbox
        .goaf("run a.toml --out out")
        .expect(1, words)
        .expect(1, &["stage `doomed`", "time", "meshed at (", "help:"]);
    assert_eq!(sandbox.summary("out")["status"], "failed");
    let files = sandbox.files("out");
    assert!(files.contains_key("frames/frame_000000.vtkhdf") && files.contains_key("final.png"));
    assert!(!String::from_utf8(sandbox.read("out/history.csv")).unwrap().contains("NaN"));
}

#[test]
fn an_element_that_turns_inside_out_stops_the_run() {
    fails(
        "duration = 1\nfix = [{ on = 'a.bottom' }]\nlaunch = [{ on = 'a', velocity = [0, -5000] }]",
        &["inside out"],
    );
}

#[test]
fn a_body_squashed_flat_stops_the_run() {
    fails(
        "duration = 1\nfix = [{ on = 'a.bottom' }, { on = 'a', axes = 'x' }]\nmove = [{ on = 'a.top', y = -1.5 }]",
        &["element"],
    );
}

#[test]
fn a_load_beyond_all_reason_stops_the_run() {
    fails("duration = 1\npressure = [{ on = 'a.top', value = 1e30 }]", &["units"]);
}

#[test]
fn a_model_that_is_not_held_finds_no_equilibrium() {
    fails("until = 'equilibrium'", &["no equilibrium", "`fix`"]);
}
