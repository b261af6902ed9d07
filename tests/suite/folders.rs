use crate::common::Sandbox;

#[test]
fn results_are_replaced_only_by_force_and_other_files_never() {
    let sandbox = Sandbox::new();
    let mine = [
        "out/notes.txt",
        "out/frames/frame_best.vtkhdf",
        "out/checkpoints/keep.goaf",
        "out/plots/history.csv",
    ];
    mine.iter().for_each(|name| sandbox.write(name, "mine"));
    sandbox.succeed("run sliding-block --out out");
    let files = sandbox.files("out");
    sandbox.goaf("run sliding-block --out out").expect(2, &["already holds results", "--force"]);
    sandbox.goaf("run sliding-block --out out --force --set probe.travel.on=nothing").expect(2, &[]);
    assert_eq!(sandbox.files("out"), files);

    sandbox.succeed("run sliding-block --out out --force --set output.frames=0");
    assert_eq!(sandbox.files("out/frames").len(), 1);
    mine.iter().for_each(|name| assert_eq!(sandbox.read(name), b"mine"));
}

#[test]
fn a_folder_that_cannot_be_made_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("taken", "a file");
    sandbox
        .goaf("run sliding-block --out taken/out")
        .expect(2, &["cannot write results to taken/out", "--out"]);
}

#[test]
fn what_stands_in_the_way_of_the_results_is_named() {
    for (obstacle, name) in [("out/final.png/mine", "final.png"), ("out/checkpoints", "checkpoints")] {
        let sandbox = Sandbox::new();
        sandbox.write(obstacle, "mine");
        sandbox.goaf("run sliding-block --out out --force").expect(2, &["cannot write results to", name]);
        assert_eq!(sandbox.read(obstacle), b"mine");
    }
}

#[test]
fn no_report_says_finished_while_a_result_is_missing() {
    for name in ["fragments.csv", "final.png"] {
        let sandbox = Sandbox::new();
        sandbox.succeed("run sliding-block --out out --max-steps 10");
        let run = goaf::Run::resume(sandbox.path("out"), &[]).unwrap();
        let run = run.advance(&Default::default(), |_| {}).unwrap();
        sandbox.write(&format!("out/{name}/mine"), "mine");
        let error = run.execute(&Default::default(), |_| {}).unwrap_err().to_string();
        assert!(error.contains(name), "{error}");
        assert!(!sandbox.path("out/report.html").exists() && !sandbox.path("out/summary.json").exists());

        std::fs::remove_dir_all(sandbox.path("out").join(name)).unwrap();
        sandbox.succeed("resume out");
        assert!(sandbox.path("out/report.html").exists() && sandbox.path("out").join(name).is_file());
    }
}

#[test]
fn names_stay_text_in_a_spreadsheet_and_a_terminal() {
    let sandbox = Sandbox::new();
    let names = r#"--set stage.2.name="=1+1,\u001b[2J" --set probe.@x={on="block",read="vx"} --set title="\u001b]0;x""#;
    let outcome = sandbox.succeed(&format!("run sliding-block --out out {names}"));
    let history = String::from_utf8(sandbox.read("out/history.csv")).unwrap();
    assert!(history.contains(",'@x,") && history.contains("\n\"'=1+1,"));
    assert!(!format!("{history}{}{}", outcome.stdout, outcome.stderr).contains('\u{1b}'));
}
