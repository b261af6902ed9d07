//! The manual's commands, run by a shell as they are written.

use std::path::Path;
use std::process::Command;

use crate::common::{Outcome, Sandbox, assert_near};

/// Saves each block that the line before names as a file, and runs every other shell block.
fn follow(page: &str, sandbox: &Sandbox) {
    let page = page.replace("\r\n", "\n");
    let parts: Vec<&str> = page.split("```").collect();
    for pair in parts.chunks_exact(2) {
        let (language, block) = pair[1].split_once('\n').unwrap();
        match pair[0].trim_end().strip_suffix("`:").and_then(|prose| prose.rsplit_once(" as `")) {
            Some((_, name)) => sandbox.write(name, block),
            None if language == "sh" => shell(block, sandbox),
            None => {}
        }
    }
}

fn shell(script: &str, sandbox: &Sandbox) {
    let binaries = Path::new(env!("CARGO_BIN_EXE_goaf")).parent().unwrap().display();
    let path = format!("{binaries}:{}", std::env::var("PATH").unwrap());
    let output =
        Command::new("sh").args(["-ec", script]).env("PATH", path).current_dir(sandbox.path("")).output();
    let outcome = Outcome::from(output.unwrap()).expect(0, &[]);
    assert!(!outcome.stderr.contains("warning"), "{}", outcome.stderr);
}

fn figure(sandbox: &Sandbox, folder: &str, pointer: &str) -> f64 {
    sandbox.summary(folder).pointer(pointer).unwrap().as_f64().unwrap()
}

#[test]
fn caving() {
    let sandbox = Sandbox::new();
    follow(include_str!("../../docs/tutorials/caving.md"), &sandbox);
    crate::caving::assert_that_it_caved(&sandbox, "results/mine");
    let [first, longer] =
        ["results/mine", "results/longer"].map(|folder| figure(&sandbox, folder, "/cave/area"));
    assert!(first > 1000.0 && longer >= first);
    assert_near(figure(&sandbox, "results/longer", "/time"), 1.8, 1e-9);
    assert!(
        sandbox.read("cave.gif").starts_with(b"GIF89a")
            && sandbox.read("abutment.png").starts_with(b"\x89PNG")
    );
}

#[test]
fn culvert() {
    let sandbox = Sandbox::new();
    follow(include_str!("../../docs/tutorials/culvert.md"), &sandbox);
    let loads = sandbox.column("results/culvert-sweep/sweep.csv", "live_load");
    assert_eq!(loads[1], figure(&sandbox, "results/culvert", "/probes/live_load"));
    assert!(loads[0] < loads[1], "{loads:?}");
    assert_near(loads[1], 52e3, 0.1);
    assert!(figure(&sandbox, "results/culvert-collapse", "/probes/sag") < -1.0);
    assert!(figure(&sandbox, "results/culvert-collapse", "/energy/error") < 0.01);
}

#[test]
fn support() {
    let sandbox = Sandbox::new();
    follow(include_str!("../../docs/tutorials/support.md"), &sandbox);
    let [held, bare] =
        ["results/bolted-tunnel", "results/bare"].map(|folder| figure(&sandbox, folder, "/probes/crown"));
    assert!(held > -2e-3 && bare < -1.0, "{held} {bare}");
    assert_near(figure(&sandbox, "results/anchored-wall", "/stages/2/probes/upper"), 450e3, 1e-6);
    for folder in ["results/bolted-tunnel", "results/bare", "results/anchored-wall"] {
        assert!(figure(&sandbox, folder, "/energy/error") < 0.01);
    }
}

#[test]
fn slope() {
    let sandbox = Sandbox::new();
    sandbox.write("examples/slope.dxf", include_str!("../../examples/slope.dxf"));
    follow(include_str!("../../docs/tutorials/slope.md"), &sandbox);
    let [dry, wet] =
        [0, 1].map(|stage| figure(&sandbox, "results/cutting", &format!("/stages/{stage}/factor_of_safety")));
    assert_near(dry, 1.79, 0.01);
    assert_near(wet, 1.37, 0.01);
    assert_near(figure(&sandbox, "results/finer", "/stages/1/factor_of_safety"), wet, 0.02);
}

#[test]
fn sand() {
    let sandbox = Sandbox::new();
    follow(include_str!("../../docs/tutorials/sand.md"), &sandbox);
    // The first readings' slope is 44 MPa, and Mohr-Coulomb gives the last one at 36 degrees.
    assert_near(figure(&sandbox, "results/sand", "/parameters/material.sand.young"), 44e6, 0.03);
    assert_near(figure(&sandbox, "results/sand", "/parameters/material.sand.final_friction"), 36.0, 0.01);
    assert!(figure(&sandbox, "results/strip", "/probes/settlement") < -5e-3);
}

#[test]
fn the_cluster_script_runs_its_cases_side_by_side() {
    let sandbox = Sandbox::new();
    follow(include_str!("../../docs/how-to/sweeps.md"), &sandbox);
    sandbox.succeed("new sliding-block --out mine.toml");
    shell(
        "for job in 3 1 2; do SLURM_ARRAY_TASK_ID=$job SLURM_CPUS_PER_TASK=1 sh study.sh & done; wait",
        &sandbox,
    );
    let travels = sandbox.column("results/friction/sweep.csv", "travel");
    assert_near(travels[0], 0.4717, 0.02);
    assert!(travels.len() == 3 && travels[2].abs() < 1e-3);
}

#[test]
fn the_library_example_is_the_one_that_is_compiled() {
    let example = include_str!("../../examples/friction.rs");
    assert!(
        include_str!("../../docs/how-to/running.md").contains(&example[example.find("use goaf").unwrap()..])
    );
}
