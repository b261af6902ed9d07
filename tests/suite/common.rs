use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use goaf::{Options, Run, Scenario, Status, Summary};
use proptest::test_runner::{Config, RngSeed};
use tempfile::TempDir;

/// E = 1 GPa and nu = 0.25, so both Lamé constants are 400 MPa.
pub const STONE: &str = r#"
material.stone = { model = "elastic", density = 2500, young = "1 GPa", poisson = 0.25 }
"#;

pub const ROCK: &str = r#"
material.rock = { model = "mohr-coulomb-rankine", density = 2600, young = "40 GPa", poisson = 0.2, cohesion = "9 MPa", friction = 35, dilation = 8, tensile_strength = "2 MPa", fracture_energy = 60 }
"#;

/// Settles, loses a prop over a ramp, and then cracks and collides, all in a second or so.
pub const BRIDGE: &str = include_str!("../fixtures/bridge.toml");

pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 20,
        ..Config::default()
    }
}

#[track_caller]
pub fn assert_near(computed: f64, expected: f64, share: f64) {
    assert!(
        (computed - expected).abs() <= share * expected.abs(),
        "{computed} is not within {share} of {expected}"
    );
}

/// Runs to the end without frames, and checks the energy ledger.
#[track_caller]
pub fn solve_scenario(scenario: Scenario) -> (Summary, Sandbox) {
    let sandbox = Sandbox::new();
    let mut options = Options::default();
    options.threads = Some(1);
    let run = Run::new(scenario, sandbox.path("out"), false).unwrap_or_else(|error| panic!("{error}"));
    let summary = run.execute(&options, |_| {}).unwrap();
    assert_eq!(summary.status, Status::Finished, "{:?}", summary.failure);
    assert!(summary.energy.error < 0.03, "{:?}", summary.energy);
    (summary, sandbox)
}

pub fn parse(text: &str) -> Scenario {
    Scenario::parse("test.toml", text, &["output.frames=0".into()]).unwrap_or_else(|error| panic!("{error}"))
}

/// `text` may use the materials `stone` and `rock`.
#[track_caller]
pub fn solve(text: &str) -> Summary {
    solve_scenario(parse(&format!("{STONE}{ROCK}{text}"))).0
}

/// As [`solve`], with the implicit solver, and with the results folder `out`.
#[track_caller]
pub fn solve_implicitly(text: &str) -> (Summary, Sandbox) {
    solve_scenario(parse(&format!("solver = 'implicit'{STONE}{ROCK}{text}")))
}

/// Runs a built-in scenario to its end.
#[track_caller]
pub fn solve_builtin(name: &str, overrides: &[&str]) -> (Summary, Sandbox) {
    let overrides: Vec<String> =
        overrides.iter().chain(&["output.frames=0"]).map(|&set| set.into()).collect();
    solve_scenario(Scenario::load(name, &overrides).unwrap_or_else(|error| panic!("{error}")))
}

/// Checks that a run which is stopped again and again ends as an unbroken one does.
#[track_caller]
pub fn assert_resumes_exactly(scenario: &str, stops: u64) {
    let sandbox = Sandbox::new();
    sandbox.succeed(&format!("run {scenario} --out whole --threads 2"));
    let steps = sandbox.summary("whole")["steps"].as_u64().unwrap();
    sandbox.succeed(&format!("run {scenario} --out parts --threads 1 --max-steps 0"));
    for stop in 1..=stops {
        sandbox.succeed(&format!("resume parts --threads 1 --max-steps {}", steps * stop / (stops + 1)));
    }
    sandbox.succeed("resume parts");
    assert_eq!(sandbox.results("parts"), sandbox.results("whole"), "{scenario}");
}

pub const FORMS: [&str; 4] = ["T3", "T6", "Q4", "Q8"];

/// A folder to run the `goaf` command in.
pub struct Sandbox(TempDir);

#[derive(Debug)]
pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    /// Checks the exit status, and that standard error has all of these words.
    #[track_caller]
    pub fn expect(self, code: i32, words: &[&str]) -> Self {
        assert_eq!(self.code, Some(code), "{}\n{}", self.stdout, self.stderr);
        words.iter().for_each(|word| assert!(self.stderr.contains(word), "no `{word}` in:\n{}", self.stderr));
        self
    }
}

impl From<std::process::Output> for Outcome {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn with_bridge() -> Self {
        let sandbox = Self::new();
        sandbox.write("bridge.toml", BRIDGE);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// `arguments` are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_goaf"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    pub fn goaf(&self, arguments: &str) -> Outcome {
        self.command(arguments).output().unwrap().into()
    }

    #[track_caller]
    pub fn succeed(&self, arguments: &str) -> Outcome {
        self.goaf(arguments).expect(0, &[])
    }

    /// Runs `text` implicitly on this Abaqus `deck`. It may use the material `stone`.
    #[track_caller]
    pub fn solve_deck(&self, deck: &str, text: &str) -> Summary {
        self.write("a.inp", deck);
        self.write(
            "a.toml",
            format!("solver = 'implicit'\noutput.frames = 0\nmesh.file = 'a.inp'{STONE}{text}"),
        );
        solve_scenario(Scenario::load(self.path("a.toml"), &[]).unwrap_or_else(|error| panic!("{error}"))).0
    }

    pub fn summary(&self, folder: &str) -> serde_json::Value {
        serde_json::from_slice(&self.read(&format!("{folder}/summary.json"))).unwrap()
    }

    pub fn column(&self, file: &str, name: &str) -> Vec<f64> {
        let mut reader = csv::Reader::from_path(self.path(file)).unwrap();
        let column = reader.headers().unwrap().iter().position(|header| header == name).unwrap();
        reader.records().map(|row| row.unwrap()[column].parse().unwrap()).collect()
    }

    /// The largest size that a column of `out/history.csv` reaches.
    pub fn peak(&self, name: &str) -> f64 {
        self.column("out/history.csv", name).into_iter().fold(0.0, |peak, value| value.abs().max(peak))
    }

    /// Every file below a folder, by its path from there, as a checksum.
    pub fn files(&self, folder: &str) -> BTreeMap<String, u32> {
        fn walk(folder: &Path, prefix: &str, found: &mut BTreeMap<String, u32>) {
            for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
                let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
                match std::fs::read(entry.path()) {
                    Ok(bytes) => drop(found.insert(name, crc32fast::hash(&bytes))),
                    Err(_) => walk(&entry.path(), &format!("{name}/"), found),
                }
            }
        }
        let mut found = BTreeMap::new();
        walk(&self.path(folder), "", &mut found);
        found
    }

    /// Oldest first, by their paths in the sandbox.
    pub fn checkpoints(&self, folder: &str) -> Vec<String> {
        let names =
            self.files(&format!("{folder}/checkpoints")).into_keys().filter(|name| name.ends_with(".goaf"));
        names.map(|name| format!("{folder}/checkpoints/{name}")).collect()
    }

    /// All that a finished run leaves which does not depend on the wall clock.
    pub fn results(&self, folder: &str) -> (serde_json::Value, BTreeMap<String, u32>) {
        assert_eq!(self.summary(folder)["status"], "finished");
        self.results_so_far(folder)
    }

    /// The same of a run that may have stopped.
    pub fn results_so_far(&self, folder: &str) -> (serde_json::Value, BTreeMap<String, u32>) {
        let (mut summary, mut files) = (self.summary(folder), self.files(folder));
        summary["timing"].take();
        files.retain(|name, _| name != "summary.json" && !name.starts_with("checkpoints/checkpoint_"));
        (summary, files)
    }
}

/// The nodes and elements of an Abaqus deck: a grid of `cells` over a rectangle, as `CPE4` or `CPE8`. Its set is `name`,
/// and its numbers start from `first`. Node `first + 100 * row + column` counts half cells.
pub fn grid_deck(
    name: &str,
    first: usize,
    [x0, y0, x1, y1]: [f64; 4],
    cells: [usize; 2],
    nodes: usize,
) -> String {
    let [columns, rows] = cells.map(|count| 2 * count);
    let mut deck = String::from("*NODE\n");
    for (row, column) in (0..=rows).flat_map(|row| (0..=columns).map(move |column| (row, column))) {
        let (x, y) =
            (x0 + (x1 - x0) * column as f64 / columns as f64, y0 + (y1 - y0) * row as f64 / rows as f64);
        deck += &format!("{},{x},{y}\n", first + 100 * row + column);
    }
    deck += &format!("*ELEMENT,TYPE=CPE{nodes},ELSET={name}\n");
    for corner in (0..rows)
        .step_by(2)
        .flat_map(|row| (0..columns).step_by(2).map(move |column| first + 100 * row + column))
    {
        let own = [0, 2, 202, 200, 1, 102, 201, 100].map(|step| (corner + step).to_string());
        deck += &format!("{corner},{}\n", own[..nodes].join(","));
    }
    deck
}
