//! Runs that are shared among the processes of Open MPI, on loopback: `cargo test --features mpi --test ranks`.

#[allow(dead_code)]
#[path = "suite/common.rs"]
mod common;

use std::process::{Child, Command, Stdio};
use std::time::Duration;

use common::{Outcome, Sandbox};

const SHARED_MEMORY: &str = "self,vader";
const TCP: &str = "self,tcp";
/// With several chunks of nodes, so that every rank moves some.
const BRIDGE: &str = "bridge.toml --set mesh.size=0.07 --set stage.fall.duration=0.03";

fn mpirun(sandbox: &Sandbox, ranks: usize, transport: &str, arguments: &str) -> Command {
    let mut command = Command::new("mpirun");
    command.current_dir(sandbox.path("")).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command.env("OMPI_ALLOW_RUN_AS_ROOT", "1").env("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1");
    command.args(
        "--oversubscribe --bind-to none --mca oob_tcp_if_include lo --mca btl_tcp_if_include lo".split(' '),
    );
    // Tests run side by side, so a rank that waits must leave its core.
    command
        .args("--timeout 900 --mca mpi_yield_when_idle 1 --mca pml ob1 --mca btl".split(' '))
        .arg(transport);
    command.args(["-n", &ranks.to_string(), env!("CARGO_BIN_EXE_goaf")]).args(arguments.split_whitespace());
    command
}

fn on_ranks(sandbox: &Sandbox, ranks: usize, arguments: &str) -> Outcome {
    mpirun(sandbox, ranks, SHARED_MEMORY, &format!("{arguments} --threads 1")).output().unwrap().into()
}

#[test]
fn a_slab_cracks_and_collides_alike_on_any_ranks_and_over_tcp() {
    let sandbox = Sandbox::with_bridge();
    sandbox.succeed(&format!("run {BRIDGE} --out alone --threads 1"));
    let alone = sandbox.summary("alone");
    assert!(alone["fragments"].as_u64() > Some(3) && alone["nodes"].as_u64() > Some(1100), "{alone}");
    for (ranks, transport, threads) in
        [(1, SHARED_MEMORY, 1), (2, TCP, 1), (3, SHARED_MEMORY, 2), (4, SHARED_MEMORY, 1)]
    {
        let arguments = format!("run {BRIDGE} --out shared --force --threads {threads}");
        Outcome::from(mpirun(&sandbox, ranks, transport, &arguments).output().unwrap()).expect(0, &[]);
        assert_eq!(sandbox.results("shared"), sandbox.results("alone"), "{ranks}");
        assert_eq!(sandbox.summary("shared")["timing"]["ranks"], ranks);
    }
}

#[test]
fn a_mine_resumes_on_any_ranks_or_none() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run block-caving-quick --out alone --threads 1");
    let steps = sandbox.summary("alone")["steps"].as_u64().unwrap();
    // None of these ends a round.
    let stop = |quarter: u64| format!("--max-steps {}", steps * quarter / 40 * 10 + 3);
    on_ranks(&sandbox, 2, &format!("run block-caving-quick --out out {}", stop(1))).expect(0, &[]);
    on_ranks(&sandbox, 4, &format!("resume out {}", stop(2))).expect(0, &[]);
    sandbox.succeed(&format!("resume out {}", stop(3)));
    on_ranks(&sandbox, 3, "resume out").expect(0, &[]);
    assert_eq!(sandbox.results("out"), sandbox.results("alone"));
}

/// Between them: moving supports, tables, rigid platens, shear cracks, absorbers, joints that wear, bolts, liners,
/// water, drawpoints, loads that are shed, and stages of the implicit solver.
#[test]
fn every_kind_of_model_is_shared_alike() {
    let sandbox = Sandbox::new();
    sandbox.write("wet.toml", include_str!("fixtures/wet-draw.toml"));
    sandbox.write("punch.toml", include_str!("fixtures/punch.toml"));
    for scenario in [
        "punch.toml",
        "compression-specimen",
        "absorbing-boundary",
        "spalling-bar",
        "rough-joint",
        "bolted-tunnel",
        "rock-slope --set stage.run-out.duration=1 --set mesh.size=1.5",
        "wet.toml",
    ] {
        sandbox.succeed(&format!("run {scenario} --out alone --force --threads 1"));
        on_ranks(&sandbox, 2, &format!("run {scenario} --out shared --force")).expect(0, &[]);
        assert_eq!(sandbox.results("shared"), sandbox.results("alone"), "{scenario}");
    }
}

/// Faces are dealt out only when a run resumes, or its load has shifted.
#[test]
fn a_fragment_is_drawn_alike_while_other_ranks_hold_its_cohesive_faces() {
    let sandbox = Sandbox::new();
    let dry = include_str!("fixtures/wet-draw.toml").replace("water_table = [[0, 2]]", "");
    sandbox.write("dry.toml", dry.replace("permeability = 0", ""));
    sandbox.succeed("run dry.toml --out alone --max-steps 800");
    sandbox.succeed("run dry.toml --out out --max-steps 403");
    on_ranks(&sandbox, 2, "resume out --max-steps 800").expect(0, &[]);
    assert_eq!(sandbox.summary("out")["state_hash"], sandbox.summary("alone")["state_hash"]);
}

#[test]
fn bad_input_and_a_failed_solution_are_told_once() {
    let sandbox = Sandbox::with_bridge();
    let wild = "run bridge.toml --set stage.strike.pressure.1.value=1e12";
    for (arguments, status) in
        [("run bridge.toml --set mesh.size=-1", 2), ("run missing.toml", 2), ("run --wrong", 2), (wild, 1)]
    {
        let outcome = on_ranks(&sandbox, 3, arguments).expect(status, &[]);
        assert_eq!(outcome.stderr.matches("error:").count(), 1, "{outcome:?}");
    }
    sandbox.goaf(&format!("{wild} --out alone")).expect(1, &[]);
    assert_eq!(sandbox.summary("results/bridge")["failure"], sandbox.summary("alone")["failure"]);
}

#[test]
fn bands_run_on_the_first_rank_with_a_warning() {
    let sandbox = Sandbox::with_bridge();
    let run = "run bridge.toml --set material.rock.splitting=band";
    sandbox.succeed(&format!("{run} --out alone"));
    on_ranks(&sandbox, 2, &format!("{run} --out out")).expect(0, &["the first rank runs it alone"]);
    assert_eq!(sandbox.summary("out")["state_hash"], sandbox.summary("alone")["state_hash"]);
}

/// Sends a signal to the last rank, once the run has written another frame.
fn signal_a_rank(sandbox: &Sandbox, mut job: Child, signal: &str) -> Outcome {
    let frames = || sandbox.files("out/frames").keys().filter(|name| name.ends_with(".vtkhdf")).count();
    let before = frames();
    while frames() < before + 2 {
        assert!(job.try_wait().unwrap().is_none(), "it has ended too soon");
        std::thread::sleep(Duration::from_millis(5));
    }
    let children = std::fs::read_to_string(format!("/proc/{0}/task/{0}/children", job.id())).unwrap();
    let rank = children.split_whitespace().last().unwrap();
    assert!(Command::new("sh").args(["-c", &format!("kill {signal} {rank}")]).status().unwrap().success());
    job.wait_with_output().unwrap().into()
}

#[test]
fn a_rank_that_is_stopped_or_killed_ends_the_job_and_the_run_resumes() {
    let sandbox = Sandbox::with_bridge();
    let run = format!("run {BRIDGE} --set output.frames=40");
    sandbox.succeed(&format!("{run} --out alone --threads 1"));
    let start = |arguments: &str| {
        mpirun(&sandbox, 2, SHARED_MEMORY, &format!("{arguments} --threads 1")).spawn().unwrap()
    };
    signal_a_rank(&sandbox, start(&format!("{run} --out out")), "-TERM").expect(143, &[]);
    assert_eq!(sandbox.summary("out")["status"], "stopped");
    assert_ne!(signal_a_rank(&sandbox, start("resume out"), "-KILL").code, Some(0));
    let stopped = on_ranks(&sandbox, 2, "resume out --max-wall 0.3s").expect(0, &[]);
    assert!(stopped.stdout.contains("under mpirun"), "{}", stopped.stdout);
    assert_eq!(sandbox.summary("out")["status"], "stopped");
    on_ranks(&sandbox, 2, "resume out").expect(0, &[]);
    assert_eq!(sandbox.results("out"), sandbox.results("alone"));
}
