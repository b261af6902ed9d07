//! `goaf verify`. `.ci/run` solves all the quick cases.

use goaf::{Builtin, Case};

use crate::common::Sandbox;

#[test]
fn every_case_is_a_built_in_and_in_the_manual() {
    let manual = include_str!("../../docs/verification.md");
    assert!(Case::all().len() >= 25);
    for case in Case::all() {
        assert!(
            Builtin::named(case.name()).is_ok() && manual.contains(&format!("`{}`", case.name())),
            "{case:?}"
        );
    }
}

#[test]
fn a_case_is_solved_from_the_built_in_whatever_lies_in_the_folder() {
    let sandbox = Sandbox::new();
    sandbox.write("thick-cylinder", "not a scenario");
    let lines = sandbox.succeed("verify thick-cylinder --out kept").stdout;
    assert_eq!(lines.lines().filter(|line| line.ends_with("pass")).count(), 2, "{lines}");
    assert_eq!(sandbox.summary("kept/thick-cylinder-1")["status"], "finished");
    sandbox.goaf("verify thick-cylinder --out kept").expect(2, &["--force"]);
    sandbox.goaf("verify kirsh-hole").expect(2, &["kirsch-hole"]);
}

#[test]
fn every_kind_of_boundary_resumes_exactly() {
    let sandbox = Sandbox::new();
    for name in ["absorbing-boundary", "jointed-ground", "compression-specimen", "spalling-bar"] {
        sandbox.succeed(&format!("run {name} --set output.frames=0 --out whole --force"));
        let middle = sandbox.summary("whole")["steps"].as_u64().unwrap() / 3;
        sandbox
            .succeed(&format!("run {name} --set output.frames=0 --out parts --force --max-steps {middle}"));
        sandbox.succeed("resume parts --threads 1");
        assert_eq!(sandbox.results("parts"), sandbox.results("whole"), "{name}");
    }
}
