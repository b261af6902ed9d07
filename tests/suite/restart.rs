use crate::common::{Sandbox, assert_near};

#[test]
fn a_run_stopped_again_and_again_and_moved_ends_as_an_unbroken_one() {
    let sandbox = Sandbox::with_bridge();
    sandbox.succeed("run bridge.toml --out whole");
    let whole = sandbox.results("whole");
    assert!(
        whole.0["fragments"].as_u64().unwrap() > 3 && whole.0["energy"]["friction"].as_f64().unwrap() > 0.0
    );

    sandbox.succeed("run bridge.toml --out first --max-steps 0");
    std::fs::remove_file(sandbox.path("bridge.toml")).unwrap();
    std::fs::rename(sandbox.path("first"), sandbox.path("moved")).unwrap();
    for stop in (1..whole.0["steps"].as_u64().unwrap()).step_by(331) {
        sandbox.succeed(&format!("resume moved --max-steps {stop}"));
    }
    sandbox.succeed("resume moved --max-wall 0s");
    assert_eq!(sandbox.summary("moved")["status"], "stopped");
    std::fs::remove_file(sandbox.path("moved/history.csv")).unwrap();
    sandbox.succeed("resume moved");
    assert_eq!(sandbox.results("moved"), whole);
    assert_eq!(sandbox.checkpoints("moved").len(), 3);
}

#[test]
fn resuming_a_finished_run_does_nothing() {
    let sandbox = Sandbox::with_bridge();
    sandbox.succeed("run bridge.toml --out out");
    let (files, results) = (sandbox.files("out"), sandbox.results("out"));
    assert!(sandbox.succeed("resume out").stdout.contains("already finished"));
    assert_eq!(sandbox.files("out"), files);

    // As if killed between the last checkpoint and the summary.
    std::fs::remove_file(sandbox.path("out/summary.json")).unwrap();
    sandbox.succeed("resume out");
    assert_eq!(sandbox.results("out"), results);
}

#[test]
fn a_branch_that_changes_the_future_ends_as_if_it_had_been_planned() {
    let sandbox = Sandbox::with_bridge();
    let changes =
        "--set stage.strike.duration=0.03 --set stage.fall.damping=4 --set stage.rest={duration=0.01}";
    sandbox.succeed(&format!("run bridge.toml --out planned {changes}"));
    let settled = sandbox.summary("planned")["stages"][0]["steps"].as_u64().unwrap();
    sandbox.succeed(&format!("run bridge.toml --out trunk --max-steps {}", settled + 55));
    let trunk = sandbox.files("trunk");

    sandbox.succeed(&format!("resume trunk --out branch {changes} --max-steps {}", settled + 99));
    sandbox.succeed("resume branch");
    sandbox.succeed(&format!("resume {} --out earlier {changes}", sandbox.checkpoints("trunk")[1]));
    assert_eq!(sandbox.files("trunk"), trunk);
    assert_eq!(sandbox.results("branch").0, sandbox.results("planned").0);
    assert_eq!(sandbox.results("earlier").0, sandbox.results("planned").0);
    assert_eq!(sandbox.files("branch")["frames/frame_000000.vtkhdf"], trunk["frames/frame_000000.vtkhdf"]);
    sandbox.goaf("resume trunk --out trunk --force").expect(2, &["cannot go in the folder"]);
}

#[test]
fn a_finished_run_can_be_made_longer() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run sliding-block --out out --set stage.slide.duration=0.5");
    sandbox.succeed("resume out --set stage.slide.duration=1");
    let summary = sandbox.summary("out");
    assert_eq!((&summary["time"], summary["stages"].as_array().unwrap().len()), (&1.0.into(), 2));
    assert_near(summary["probes"]["travel"].as_f64().unwrap(), 0.4717, 0.02);
}

#[test]
fn the_past_cannot_be_changed() {
    let sandbox = Sandbox::with_bridge();
    sandbox.succeed("run bridge.toml --out out");
    let files = sandbox.files("out");
    for (change, reason) in [
        ("material.rock.young=9e9", "a material"),
        ("mesh.size=0.2", "their mesh"),
        ("contact.friction=10", "the contact law"),
        ("gravity=[0,0]", "gravity"),
        ("probe.sag.read=ux", "the probes"),
        ("stage.strike.duration=0.5", "`strike`, which has already run"),
        ("stage.fall.damping=1", "`fall`, which has already begun"),
        ("stage.fall.duration=0.05", "has already run for 0.1 s"),
        ("stage.more={activate=['floor']}", "`floor` was there from the start"),
    ] {
        sandbox.goaf(&format!("resume out --set {change}")).expect(2, &["cannot change the past", reason]);
    }
    assert_eq!(sandbox.files("out"), files);
}

/// The fixture is the first half of the slide of `sliding-block`, on a coarser mesh.
#[test]
fn a_checkpoint_of_format_1_resumes() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "out/checkpoints/checkpoint_000000.goaf",
        include_bytes!("../fixtures/checkpoint-format-1.goaf"),
    );
    sandbox.succeed("resume out");
    assert_eq!(sandbox.summary("out")["status"], "finished");
    assert_near(sandbox.summary("out")["probes"]["travel"].as_f64().unwrap(), 0.4717, 0.02);
    assert_eq!(sandbox.column("out/history.csv", "step")[0], 0.0);
}

/// `Cache` is the one way to leave a field out, because it makes its owner rebuild it.
#[test]
fn only_caches_are_skipped_by_serde() {
    let (sandbox, sources) = (Sandbox::new(), concat!(env!("CARGO_MANIFEST_DIR"), "/src"));
    let names: Vec<String> = sandbox.files(sources).into_keys().collect();
    assert!(names.iter().any(|name| name == "simulation/state.rs"));
    for name in names {
        let text = String::from_utf8(sandbox.read(&format!("{sources}/{name}"))).unwrap();
        for after in text.replace("skip_serializing_if", "").split("serde(skip").skip(1) {
            assert!(after.lines().nth(1).is_some_and(|field| field.contains(": Cache<")), "{name}");
        }
    }
}

/// Caches that are rebuilt wrongly can change the state long before they change a result.
#[test]
fn the_state_is_the_same_at_every_stop() {
    let sandbox = Sandbox::with_bridge();
    sandbox.succeed("run bridge.toml --out resumed --max-steps 0");
    for stop in (2000..6000).step_by(503) {
        sandbox.succeed(&format!("resume resumed --max-steps {stop}"));
        sandbox.succeed(&format!("run bridge.toml --out unbroken --force --max-steps {stop}"));
        assert_eq!(
            sandbox.summary("resumed")["state_hash"],
            sandbox.summary("unbroken")["state_hash"],
            "{stop}"
        );
    }
}

#[test]
fn a_shear_check_that_is_added_on_resuming_says_what_it_has_missed() {
    let sandbox = Sandbox::with_bridge();
    let check = "--set shear_check=[{name='s',from=[3,0.52],to=[3,1.3],effective_depth=0.7,compressive_strength=3e7}]";
    sandbox.succeed("run bridge.toml --out out --max-steps 20");
    sandbox.goaf(&format!("resume out --max-steps 30 {check}")).expect(0, &["leaves out every state before"]);
}
