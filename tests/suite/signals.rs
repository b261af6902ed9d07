use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::common::{Outcome, Sandbox};

fn spawn(sandbox: &Sandbox, arguments: &str) -> Child {
    sandbox.command(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// Returns once the run has written this many frames, or has ended.
fn await_frames(sandbox: &Sandbox, child: &mut Child, count: usize) {
    let frame = sandbox.path(&format!("out/frames/frame_{:06}.vtkhdf", count - 1));
    while !frame.exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
}

fn assert_readable(sandbox: &Sandbox) {
    for name in sandbox.files("out").into_keys().filter(|name| !name.ends_with(".draft")) {
        let bytes = sandbox.read(&format!("out/{name}"));
        match name.rsplit('.').next().unwrap() {
            "vtkhdf" => drop(
                hdf5_pure::File::from_bytes(bytes)
                    .unwrap()
                    .dataset("VTKHDF/CellData/stress")
                    .unwrap()
                    .read_f32()
                    .unwrap(),
            ),
            "json" | "series" => drop(serde_json::from_slice::<serde_json::Value>(&bytes).unwrap()),
            "csv" => assert!(
                bytes.ends_with(b"\n")
                    && csv::Reader::from_reader(&bytes[..]).records().all(|row| row.is_ok())
            ),
            _ => {}
        }
    }
}

#[test]
fn a_caving_run_survives_twenty_kills_an_interrupt_and_a_termination() {
    let sandbox = Sandbox::new();
    let start = "run block-caving-quick --set output.checkpoint_every=0.1";
    sandbox.succeed(&format!("{start} --out whole"));

    let mut child = spawn(&sandbox, &format!("{start} --out out"));
    let mut random = 12_345_u64;
    for round in 0..22 {
        await_frames(&sandbox, &mut child, 1 + round * 3 / 2);
        random = random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        std::thread::sleep(Duration::from_millis((random >> 33) % 120));
        let (signal, status) = match round {
            0 => ("-INT", Some(130)),
            1 => ("-TERM", Some(143)),
            _ => ("-KILL", None),
        };
        if status.is_some() {
            // A signal counts from when the process is up, which its new frame shows.
            let frames = sandbox.files("out/frames").len();
            await_frames(&sandbox, &mut child, frames);
        }
        Command::new("sh").args(["-c", &format!("kill {signal} {}", child.id())]).status().unwrap();
        let outcome = Outcome::from(child.wait_with_output().unwrap());
        assert!(!outcome.stderr.contains("damaged"), "{outcome:?}");
        if status.is_some() {
            assert_eq!((outcome.code, &sandbox.summary("out")["status"]), (status, &"stopped".into()));
        }
        assert_readable(&sandbox);
        child = spawn(&sandbox, &format!("resume out --threads {}", 1 + round % 3));
    }
    Outcome::from(child.wait_with_output().unwrap()).expect(0, &[]);
    assert_eq!(sandbox.results("out"), sandbox.results("whole"));
}

#[test]
fn two_processes_cannot_write_one_folder() {
    let sandbox = Sandbox::with_bridge();
    let mut child = spawn(&sandbox, "run bridge.toml --out out --threads 1 --set stage.fall.duration=1000");
    await_frames(&sandbox, &mut child, 1);
    let outcomes =
        ["run bridge.toml --out out --force", "resume out"].map(|arguments| sandbox.goaf(arguments));
    child.kill().unwrap();
    child.wait().unwrap();
    for outcome in outcomes {
        outcome.expect(2, &["in use"]);
    }
}

/// A limit on file size fails a write part of the way through, as a full disk does.
#[test]
fn a_write_that_fails_leaves_the_last_checkpoint_whole() {
    let sandbox = Sandbox::with_bridge();
    sandbox.succeed("run bridge.toml --out whole");
    sandbox.succeed("run bridge.toml --out out --max-steps 100");
    let mut limited = Command::new("sh");
    limited.current_dir(sandbox.path("")).args([
        "-c",
        "ulimit -f 40; exec \"$0\" resume out",
        env!("CARGO_BIN_EXE_goaf"),
    ]);
    Outcome::from(limited.output().unwrap()).expect(1, &["cannot write", "goaf resume"]);
    assert_readable(&sandbox);
    assert!(!sandbox.succeed("resume out").stderr.contains("damaged"));
    assert_eq!(sandbox.results("out"), sandbox.results("whole"));
}
