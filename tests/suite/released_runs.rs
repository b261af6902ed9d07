//! Results folders that goaf 0.1.0 wrote, which every later goaf must open and carry on.
//!
//! `tests/fixtures/format-1/README.md` says what each holds.

use std::path::{Path, PathBuf};

use crate::common::{Sandbox, assert_near};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-1");
/// The folder of scenarios, meshes and measurements. It is the only one that is not a fixture.
const INPUTS: &str = "inputs";
/// The command that began the sweep.
const SWEEP: &str = "sweep quarry.toml --vary joint.1.friction=15,25,35 --out out";

/// How far a number may stray, as a share of the largest of its kind.
const EXPLICIT_TOLERANCE: f64 = 1e-9;
/// faer picks its kernels by processor, so implicit results differ in their last bits.
const IMPLICIT_TOLERANCE: f64 = 1e-6;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Stopped,
    Failed,
    Laboratory,
    Sweep,
}

impl Kind {
    /// A folder that shows no other kind counts as a stopped run, so that none is passed over.
    fn of(fixture: &Path) -> Self {
        let summary = std::fs::read_to_string(fixture.join("summary.json")).unwrap_or_default();
        if fixture.join("sweep.csv").exists() {
            Self::Sweep
        } else if fixture.join("charts.json").exists() {
            Self::Laboratory
        } else if summary.contains(r#""status": "failed""#) {
            Self::Failed
        } else {
            Self::Stopped
        }
    }
}

fn fixture(name: &str) -> PathBuf {
    Path::new(FIXTURES).join(name)
}

fn names() -> Vec<String> {
    let entries = std::fs::read_dir(FIXTURES).unwrap().map(Result::unwrap);
    let folders = entries.filter(|entry| entry.path().is_dir() && entry.file_name() != INPUTS);
    let mut names: Vec<String> = folders.map(|entry| entry.file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// Gives `check` each fixture of a kind, as the folder `out` of a sandbox with no input files.
fn for_each(kind: Kind, check: impl Fn(&Sandbox)) {
    let chosen: Vec<String> = names().into_iter().filter(|name| Kind::of(&fixture(name)) == kind).collect();
    assert!(!chosen.is_empty());
    for name in chosen {
        // A failed test shows what it printed, which names the fixture at fault.
        println!("fixture {name}");
        let (sandbox, from) = (Sandbox::new(), fixture(&name));
        for file in sandbox.files(from.to_str().unwrap()).keys() {
            sandbox.write(&format!("out/{file}"), std::fs::read(from.join(file)).unwrap());
        }
        check(&sandbox);
    }
}

fn text(sandbox: &Sandbox, file: &str) -> String {
    String::from_utf8(sandbox.read(file)).unwrap()
}

/// A run that never began a stage has none.
fn rows_so_far(sandbox: &Sandbox, folder: &str) -> String {
    std::fs::read_to_string(sandbox.path(&format!("{folder}/history.csv"))).unwrap_or_default()
}

/// Checks that a run has ended as the released goaf ended it when nothing stopped it.
fn assert_ends_as_released(sandbox: &Sandbox, folder: &str, rows_before: &str) {
    let summary = sandbox.summary(folder);
    assert_eq!(summary["status"], "finished");
    assert_eq!(summary["scenario_hash"], text(sandbox, &format!("{folder}/expected-hash.txt")).trim());

    let files = ["history.csv", "expected-history.csv"].map(|file| format!("{folder}/{file}"));
    let [history, expected] = files.each_ref().map(|file| text(sandbox, file));
    let stages = |table: &str| -> Vec<String> {
        table.lines().map(|row| row.split(',').take(2).collect::<Vec<_>>().join(",")).collect()
    };
    assert_eq!(stages(&history), stages(&expected), "the rows are of other stages or steps");
    // A run that stops between two rows writes one for that step, and resuming drops it.
    let has_extra_row = stages(rows_before).last().is_some_and(|last| !stages(&expected).contains(last));
    let kept = rows_before.lines().count() - usize::from(has_extra_row);
    assert!(history.lines().take(kept).eq(rows_before.lines().take(kept)), "the earlier rows have changed");

    let is_implicit = summary["stages"].as_array().unwrap().iter().any(|stage| stage["iterations"] != 0);
    let tolerance = if is_implicit { IMPLICIT_TOLERANCE } else { EXPLICIT_TOLERANCE };
    let largest = |column: &str| {
        sandbox.column(&files[1], column).into_iter().fold(0.0, |most: f64, value| most.max(value.abs()))
    };
    for column in expected.lines().next().unwrap().split(',').skip(2) {
        // A term of the ledger may be all round-off, so it is measured against the work done.
        let scale = match column {
            "error" => 1.0,
            _ if summary["energy"].get(column).is_some() => largest(column).max(largest("external")),
            _ => largest(column),
        };
        let [computed, released] = files.each_ref().map(|file| sandbox.column(file, column));
        for (row, (computed, released)) in computed.into_iter().zip(released).enumerate() {
            assert!(
                (computed - released).abs() <= tolerance * scale,
                "`{column}` is {computed} in row {row}, and was {released}"
            );
        }
    }
}

fn assert_reports(sandbox: &Sandbox, folder: &str) -> String {
    let report = format!("{folder}/report.html");
    // Resuming writes one too, which must not pass for that of `goaf report`.
    drop(std::fs::remove_file(sandbox.path(&report)));
    sandbox.succeed(&format!("report {folder}"));
    let page = text(sandbox, &report);
    if sandbox.path(&format!("{folder}/summary.json")).exists() {
        assert!(page.contains(sandbox.summary(folder)["title"].as_str().unwrap()));
    }
    page
}

fn assert_opens(sandbox: &Sandbox, folder: &str) {
    assert_reports(sandbox, folder);
    sandbox.succeed(&format!("render {folder} --width 200 --out picture.png"));
    assert!(sandbox.read("picture.png").starts_with(b"\x89PNG"));
    std::fs::remove_file(sandbox.path("picture.png")).unwrap();
}

/// A fixture that was lost, or written again by a later goaf, would leave the other tests passing.
#[test]
fn the_fixtures_are_those_of_the_readme_and_in_format_1() {
    let readme = std::fs::read_to_string(fixture("README.md")).unwrap();
    let mut listed: Vec<&str> =
        readme.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next()).collect();
    listed.sort_unstable();
    assert_eq!(names(), listed);
    for file in Sandbox::new().files(FIXTURES).keys().filter(|file| file.ends_with(".goaf")) {
        assert!(std::fs::read(fixture(file)).unwrap().starts_with(b"GOAFCKPT\x01\0\0\0"), "{file}");
    }
}

#[test]
fn every_stopped_run_opens_and_resumes_to_the_released_end() {
    for_each(Kind::Stopped, |sandbox| {
        let rows = rows_so_far(sandbox, "out");
        assert_opens(sandbox, "out");
        assert!(!sandbox.succeed("resume out").stdout.contains("already finished"));
        assert_ends_as_released(sandbox, "out", &rows);
        assert_opens(sandbox, "out");
    });
}

/// What was read from format 1 must also survive being saved in the present format.
#[test]
fn every_stopped_run_ends_the_same_from_a_checkpoint_that_this_goaf_made_of_it() {
    for_each(Kind::Stopped, |sandbox| {
        let rows = rows_so_far(sandbox, "out");
        sandbox.succeed("resume out --out branch --max-steps 0");
        for file in ["expected-history.csv", "expected-hash.txt"] {
            sandbox.write(&format!("branch/{file}"), sandbox.read(&format!("out/{file}")));
        }
        sandbox.succeed("resume branch");
        assert_ends_as_released(sandbox, "branch", &rows);
    });
}

#[test]
fn a_failed_run_opens_with_its_reason() {
    for_each(Kind::Failed, |sandbox| {
        assert_opens(sandbox, "out");
        assert!(text(sandbox, "out/report.html").contains("Failed"));
    });
}

#[test]
fn laboratory_and_fit_folders_open_with_their_tests_and_values() {
    for_each(Kind::Laboratory, |sandbox| {
        let (page, summary) = (assert_reports(sandbox, "out"), sandbox.summary("out"));
        let tests = summary["tests"].as_array().unwrap().iter().map(|test| test["name"].as_str().unwrap());
        let keys = summary["parameters"].as_object().unwrap().keys().map(String::as_str);
        tests.chain(keys).for_each(|word| assert!(page.contains(word), "no `{word}` in the report"));
        assert_eq!(page.contains("Fitted values"), sandbox.path("out/fitted.toml").exists());
    });
}

#[test]
fn a_half_done_sweep_carries_on_and_leaves_its_finished_case_alone() {
    for_each(Kind::Sweep, |sandbox| {
        for file in ["quarry.toml", "quarry.msh"] {
            sandbox.write(file, std::fs::read(fixture(INPUTS).join(file)).unwrap());
        }
        let cases = ["out/case-001", "out/case-002", "out/case-003"];
        assert_eq!(sandbox.summary(cases[0])["status"], "finished");
        assert_eq!(sandbox.summary(cases[1])["status"], "stopped");
        assert!(!sandbox.path(cases[2]).exists());
        let (finished, rows) = (sandbox.files(cases[0]), cases.map(|case| rows_so_far(sandbox, case)));
        let stopped_at = sandbox.checkpoints(cases[1]).remove(0);
        let checkpoint = sandbox.read(&stopped_at);

        sandbox.succeed(SWEEP);
        assert_eq!(sandbox.files(cases[0]), finished);
        assert_eq!(sandbox.read(&stopped_at), checkpoint, "the stopped case began again");
        assert_eq!(text(sandbox, "out/sweep.csv").matches(",finished,").count(), cases.len());
        for (case, rows) in cases.into_iter().zip(rows) {
            for file in ["expected-history.csv", "expected-hash.txt"] {
                let expected = sandbox.read(&format!("{}/{file}", case.replace("case", "expected")));
                sandbox.write(&format!("{case}/{file}"), expected);
            }
            assert_ends_as_released(sandbox, case, &rows);
            assert_opens(sandbox, case);
        }
    });
}

/// These stopped with a crack half open, and with a joint half worn.
#[test]
fn checkpoints_of_format_2_resume_to_their_known_answers() {
    for (name, figure, expected, tolerance) in [
        ("notched-plate", "/energy/fracture", 0.75, 0.15),
        ("rough-joint", "/probes/shear", 6e5 * 30.0_f64.to_radians().tan(), 0.03),
    ] {
        let (sandbox, stored) =
            (Sandbox::new(), std::fs::read(fixture(&format!("../format-2/{name}.goaf"))).unwrap());
        assert!(stored.starts_with(b"GOAFCKPT\x02\0\0\0"));
        sandbox.write("stored.goaf", stored);
        sandbox.succeed("resume stored.goaf --out out");
        assert_near(sandbox.summary("out").pointer(figure).unwrap().as_f64().unwrap(), expected, tolerance);
        assert_opens(&sandbox, "out");
    }
}
