use crate::common::{Sandbox, assert_near};

#[cfg(not(feature = "mpi"))]
#[test]
fn a_build_without_mpi_says_so_under_mpirun() {
    let sandbox = Sandbox::new();
    let output = sandbox.command("run thick-cylinder").env("OMPI_COMM_WORLD_SIZE", "4").output().unwrap();
    crate::common::Outcome::from(output).expect(0, &["without MPI", "--features mpi"]);
}

#[test]
fn a_listed_scenario_can_be_written_out_and_run() {
    let sandbox = Sandbox::new();
    assert!(sandbox.succeed("list").stdout.contains("block-caving-quick"));
    sandbox.goaf("new sliding-blok").expect(2, &["did you mean `sliding-block`"]);
    sandbox.succeed("new sliding-block");
    sandbox.goaf("new sliding-block").expect(2, &["already exists"]);
    let outcome = sandbox.succeed("run sliding-block.toml --quiet");
    assert!(outcome.stderr.is_empty() && outcome.stdout.contains("Results are in results"));

    let history = String::from_utf8(sandbox.read("results/sliding-block/history.csv")).unwrap();
    let columns = "stage,step,time,travel,normal,external,kinetic,elastic,plastic,fracture,contact,friction,damping,removed,error\n";
    assert!(history.starts_with(columns));
    assert!(sandbox.read("results/sliding-block/final.png").starts_with(b"\x89PNG"));
    assert_near(sandbox.column("results/sliding-block/fragments.csv", "area").iter().sum(), 3.25, 1e-12);
}

#[test]
fn check_describes_the_full_mine_without_solving_it() {
    let sandbox = Sandbox::new();
    let outcome = sandbox.succeed("check block-caving --json --picture mine.png");
    let check: serde_json::Value = serde_json::from_str(&outcome.stdout).unwrap();
    assert!(check["elements"].as_u64().unwrap() >= 40_000);
    assert_near(check["area"].as_f64().unwrap(), 1200.0 * 603.0, 1e-12);
    assert_near(check["joint_length"].as_f64().unwrap(), 2.0 / 3.0 * (99.0 * 100.0 + 33.0 * 200.0), 0.03);
    assert_eq!(check["groups"][0]["name"], "rock");
    assert_eq!(sandbox.files("").into_keys().collect::<Vec<_>>(), ["mine.png"]);
}

#[test]
fn every_command_has_an_example_and_is_completed() {
    let sandbox = Sandbox::new();
    let (help, script) = (sandbox.succeed("--help").stdout, sandbox.succeed("completions bash").stdout);
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .map_while(|line| line.split_whitespace().next());
    let commands: Vec<&str> = listed.filter(|&command| command != "help").collect();
    assert_eq!(commands.len(), 13);
    for command in commands {
        assert!(sandbox.succeed(&format!("{command} --help")).stdout.contains("Example"), "{command}");
        assert!(script.contains(&format!("goaf,{command})")), "{command}");
    }
}
