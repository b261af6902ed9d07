//! Every public item of goaf 0.1.0, so that this stops compiling if one is removed or changed.
//!
//! Add to it when a release adds items. Changing a line here means breaking someone's program.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::io;
use std::ops::RangeInclusive;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use goaf::{
    BUILTINS, Builtin, Case, Cave, Check, Energy, Error, Group, InputError, LABORATORY_BUILTINS, LabSummary,
    Laboratory, MeshCheck, Options, Progress, Rendering, Run, Scenario, ShearCheck, Sizes, StageSummary,
    Status, Summary, Sweep, TestSummary, Timing, Verdict, report, schema,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::common::{Sandbox, assert_near};

const INPUTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-1/inputs");

/// Compiles if each of the types has all of the traits.
macro_rules! implement {
    ($($type:ty),+: $($bounds:tt)+) => {
        const _: () = {
            const fn has<T: $($bounds)+>() {}
            $(has::<$type>();)+
        };
    };
}

/// Compiles if the fields are public and of just these types. A raw pointer allows no coercion by `Deref`.
macro_rules! fields {
    ($owner:ty { $($field:ident: $type:ty),+ $(,)? }) => {
        const _: fn(&$owner) = |owner| {
            $(let _: *const $type = &raw const owner.$field;)+
        };
    };
}

/// Compiles if the functions have these signatures.
macro_rules! functions {
    ($($function:path: $signature:ty;)+) => {
        $(const _: $signature = $function;)+
    };
}

implement!(
    Builtin, Case, Cave, Check, Energy, Error, Group, InputError, LabSummary, Laboratory, MeshCheck, Options,
    Progress<'static>, Rendering, Run, Scenario, ShearCheck, Sizes, StageSummary, Status, Summary, Sweep,
    TestSummary, Timing, Verdict: Send + Sync + Unpin + 'static
);
implement!(
    Builtin, Case, Cave, Check, Energy, Group, InputError, LabSummary, Laboratory, MeshCheck, Options,
    Progress<'static>, Rendering, Scenario, ShearCheck, Sizes, StageSummary, Status, Summary, Sweep,
    TestSummary, Timing, Verdict: UnwindSafe + RefUnwindSafe
);
implement!(
    Builtin, Case, Cave, Check, Energy, Error, Group, InputError, LabSummary, MeshCheck, Options,
    Progress<'static>, Rendering, Run, Scenario, ShearCheck, Sizes, StageSummary, Status, Summary, Sweep,
    TestSummary, Timing, Verdict: Debug
);
implement!(
    Case, Group, InputError, LabSummary, Options, Rendering, Scenario, ShearCheck, Sizes, StageSummary,
    Summary, TestSummary, Verdict: Clone
);
implement!(Builtin, Cave, Energy, Progress<'static>, Status, Timing: Copy);
implement!(Energy, Options, Rendering, Timing: Default);
implement!(Check, LabSummary, MeshCheck, Summary, Verdict: Display);
implement!(Energy: PartialEq);
implement!(Status: Eq);
implement!(Error, InputError: std::error::Error);
implement!(Error: From<InputError>);
implement!(
    Cave, Energy, LabSummary, ShearCheck, Sizes, StageSummary, Status, Summary, TestSummary, Timing:
    Serialize + DeserializeOwned
);
implement!(Check, Group, MeshCheck: Serialize);
implement!(Case: DeserializeOwned);

fields!(Builtin { name: &'static str, text: &'static str });
fields!(Cave { area: f64, height: f64 });
fields!(Check {
    nodes: usize,
    elements: usize,
    forms: BTreeMap<String, usize>,
    explicit_stages: usize,
    implicit_stages: usize,
    area: f64,
    groups: Vec<Group>,
    joint_length: f64,
    smallest_angle: f64,
    shortest_edge: f64,
    time_step: f64,
    time_step_at: [f64; 2],
    added_mass: f64,
    steps: u64,
    warnings: Vec<String>,
});
fields!(Energy {
    external: f64,
    kinetic: f64,
    elastic: f64,
    plastic: f64,
    fracture: f64,
    contact: f64,
    friction: f64,
    damping: f64,
    removed: f64,
    error: f64,
});
fields!(Group { name: String, dim: u8, count: usize, area: f64 });
fields!(LabSummary {
    title: String,
    version: String,
    status: Status,
    failure: Option<String>,
    tests: Vec<TestSummary>,
    parameters: BTreeMap<String, f64>,
    uncertainties: BTreeMap<String, f64>,
    units: BTreeMap<String, String>,
    warnings: Vec<String>,
    files: Vec<String>,
});
fields!(MeshCheck {
    nodes: usize,
    elements: usize,
    forms: BTreeMap<String, usize>,
    area: f64,
    bounds: [[f64; 2]; 2],
    groups: Vec<Group>,
    unnamed_groups: Vec<Group>,
});
fields!(Options {
    threads: Option<usize>,
    max_steps: Option<u64>,
    max_wall: Option<Duration>,
    profile: bool,
    stop: Arc<AtomicBool>,
});
fields!(Progress<'static> {
    stage: &'static str,
    steps: u64,
    time: f64,
    duration: f64,
    fragments: usize,
    unbalance: Option<f64>,
    load_factor: Option<f64>,
    iterations: u64,
});
fields!(Rendering {
    field: Option<String>,
    window: Option<[f64; 4]>,
    range: Option<[f64; 2]>,
    magnify: Option<f64>,
    width: Option<u16>,
});
fields!(ShearCheck { name: String, force: f64, concrete: f64, fibres: f64, resistance: f64 });
fields!(Sizes { of: String, count: usize, p20: f64, p50: f64, p80: f64, oversize: f64, percentiles: Vec<f64> });
fields!(StageSummary {
    name: String,
    steps: u64,
    iterations: u64,
    load_factor: Option<f64>,
    unbalance: Option<f64>,
    reached: Option<bool>,
    overshot: bool,
    mass: f64,
    probes: BTreeMap<String, f64>,
});
fields!(Summary {
    title: String,
    version: String,
    status: Status,
    failure: Option<String>,
    time: f64,
    steps: u64,
    time_step: f64,
    nodes: usize,
    elements: usize,
    mass: f64,
    added_mass: f64,
    fragments: usize,
    fragment_sizes: Vec<Sizes>,
    cave: Option<Cave>,
    crack_length: f64,
    max_penetration: f64,
    state_hash: String,
    scenario_hash: String,
    probes: BTreeMap<String, f64>,
    stages: Vec<StageSummary>,
    shear_checks: Vec<ShearCheck>,
    energy: Energy,
    timing: Timing,
    profile: Vec<(String, f64)>,
});
fields!(TestSummary {
    name: String,
    case: Option<String>,
    peak_q: f64,
    volumetric_strain: f64,
    data: Option<String>,
    misfit: BTreeMap<String, f64>,
});
fields!(Timing {
    setup_seconds: f64,
    solve_seconds: f64,
    output_seconds: f64,
    checkpoint_seconds: f64,
    threads: usize,
});
fields!(Verdict { case: String, what: String, expected: String, computed: f64, error: f64, passes: bool });

/// Stands for any path: it has no trait but the one that the signatures ask for.
struct AnyPath(PathBuf);

impl AsRef<Path> for AnyPath {
    fn as_ref(&self) -> &Path {
        &self.0
    }
}

/// Likewise, for a path that is kept.
struct OwnedPath(PathBuf);

impl From<OwnedPath> for PathBuf {
    fn from(path: OwnedPath) -> Self {
        path.0
    }
}

type Input<T> = Result<T, InputError>;
type Outcome<T> = Result<T, Error>;
type Picture = Vec<u8>;

const _: [&[Builtin]; 2] = [BUILTINS, LABORATORY_BUILTINS];

functions! {
    report: fn(AnyPath) -> Outcome<PathBuf>;
    schema: fn(bool) -> String;
    Builtin::named: fn(&str) -> Input<Builtin>;
    Case::all: fn() -> Vec<Case>;
    Case::named: fn(&str) -> Input<Case>;
    Case::name: fn(&Case) -> &str;
    Case::source: fn(&Case) -> &str;
    Case::is_quick: fn(&Case) -> bool;
    Case::verify: fn(&Case, AnyPath, bool, &Options) -> Outcome<Vec<Verdict>>;
    Check::of: fn(&Scenario) -> Input<Check>;
    Check::with_picture: fn(&Scenario) -> Input<(Check, Picture)>;
    Error::Input: fn(InputError) -> Error;
    Laboratory::load: fn(AnyPath, &[String]) -> Input<Laboratory>;
    Laboratory::name: fn(&Laboratory) -> &str;
    Laboratory::title: fn(&Laboratory) -> &str;
    Laboratory::warnings: fn(&Laboratory) -> &[String];
    Laboratory::run: fn(&Laboratory, AnyPath, bool) -> Outcome<LabSummary>;
    Laboratory::fit: fn(&Laboratory, AnyPath, bool) -> Outcome<LabSummary>;
    MeshCheck::of: fn(AnyPath) -> Input<Option<MeshCheck>>;
    Rendering::picture: fn(&Rendering, AnyPath, Option<usize>) -> Input<Picture>;
    Rendering::animation: fn(&Rendering, AnyPath, u8) -> Input<Picture>;
    Run::new: fn(Scenario, AnyPath, bool) -> Outcome<Run>;
    Run::resume: fn(AnyPath, &[String]) -> Outcome<Run>;
    Run::branch: fn(AnyPath, &[String], PathBuf, bool) -> Outcome<Run>;
    Run::branch: fn(PathBuf, &[String], AnyPath, bool) -> Outcome<Run>;
    Run::warnings: fn(&Run) -> &[String];
    Run::was_finished: fn(&Run) -> bool;
    Scenario::load: fn(AnyPath, &[String]) -> Input<Scenario>;
    Scenario::parse: fn(&str, &str, &[String]) -> Input<Scenario>;
    Scenario::name: fn(&Scenario) -> &str;
    Scenario::title: fn(&Scenario) -> &str;
    Sweep::new: fn(Scenario, &[String], OwnedPath) -> Input<Sweep>;
    Sweep::cases: fn(&Sweep) -> RangeInclusive<usize>;
    Sweep::overrides: fn(&Sweep, usize) -> Vec<String>;
    Sweep::folder: fn(&Sweep, usize) -> PathBuf;
    Sweep::prepare: fn(&Sweep, RangeInclusive<usize>, bool) -> Outcome<()>;
    Sweep::open: fn(&Sweep, usize) -> Outcome<Option<Run>>;
    Sweep::summary: fn(&Sweep, usize) -> Option<Summary>;
    Sweep::compare: fn(&Sweep) -> Outcome<String>;
}

/// The observer need not be `Sync`, `Clone` or `'static`, which a function pointer could not show.
fn execute(run: Run, options: &Options, observe: impl FnMut(Progress<'_>) + Send) -> Outcome<Summary> {
    Run::execute(run, options, observe)
}

fn field_names() -> impl Iterator<Item = &'static str> + Send + Sync + Unpin {
    Rendering::fields()
}

fn input(name: &str) -> AnyPath {
    AnyPath(Path::new(INPUTS).join(name))
}

#[test]
fn a_program_runs_stops_branches_resumes_and_draws() {
    let sandbox = Sandbox::new();
    let (out, branch) = (sandbox.path("out"), sandbox.path("branch"));
    let scenario = Scenario::load(input("platens.toml"), &["title=Mine".into()]).unwrap();
    assert_eq!((scenario.name(), scenario.title()), ("platens", "Mine"));
    let (check, picture) = Check::with_picture(&scenario).unwrap();
    assert!(picture.starts_with(b"\x89PNG"));
    assert_eq!(check.to_string(), Check::of(&scenario).unwrap().to_string());

    let mut options = Options::default();
    options.max_steps = Some(10);
    let run = Run::new(scenario, &out, false).unwrap();
    assert_eq!(run.warnings(), check.warnings);
    let stopped = execute(run, &options, |_| {}).unwrap();
    assert_eq!((stopped.status, stopped.steps, stopped.elements), (Status::Stopped, 10, check.elements));

    let options = Options::default();
    let branched = execute(Run::branch(&out, &[], &branch, false).unwrap(), &options, |_| {}).unwrap();
    options.stop.store(true, Ordering::Relaxed);
    assert_eq!(execute(Run::resume(&out, &[]).unwrap(), &options, |_| {}).unwrap().steps, 10);
    let resumed = execute(Run::resume(&out, &[]).unwrap(), &Options::default(), |_| {}).unwrap();
    assert_eq!((resumed.status, resumed.energy), (Status::Finished, branched.energy));
    assert!(Run::resume(&out, &[]).unwrap().was_finished());
    let stored: Summary = serde_json::from_value(sandbox.summary("out")).unwrap();
    assert_eq!(stored.state_hash, branched.state_hash);

    assert_eq!(report(&out).unwrap(), out.join("report.html"));
    let mut rendering = Rendering::default();
    (rendering.field, rendering.width) =
        (field_names().find(|&name| name == "syy").map(Into::into), Some(200));
    assert!(rendering.field.is_some());
    assert!(rendering.picture(&out, Some(0)).unwrap().starts_with(b"\x89PNG"));
    assert!(rendering.animation(&out, 10).unwrap().starts_with(b"GIF"));
}

#[test]
fn a_program_sweeps_over_an_imported_mesh() {
    let sandbox = Sandbox::new();
    let mesh = MeshCheck::of(input("quarry.msh")).unwrap().unwrap();
    assert_eq!((mesh.nodes, mesh.elements, mesh.groups.len(), mesh.unnamed_groups.len()), (20, 16, 5, 1));

    let base = Scenario::load(input("quarry.toml"), &[]).unwrap();
    let sweep = Sweep::new(base, &["joint.1.friction=15,35".into()], OwnedPath(sandbox.path("out"))).unwrap();
    assert_eq!((sweep.cases(), sweep.overrides(2)), (1..=2, vec!["joint.1.friction=35".into()]));
    sweep.prepare(sweep.cases(), false).unwrap();
    for case in sweep.cases() {
        execute(sweep.open(case).unwrap().unwrap(), &Options::default(), |_| {}).unwrap();
        assert!(sweep.folder(case).is_dir() && sweep.open(case).unwrap().is_none());
    }
    let [smooth, rough] = [1, 2].map(|case| sweep.summary(case).unwrap().probes["corner"]);
    assert!(smooth > rough, "{smooth} {rough}");
    assert!(sweep.compare().unwrap().contains("finished"));
}

#[test]
fn a_program_tests_and_fits_a_material() {
    let sandbox = Sandbox::new();
    let laboratory = Laboratory::load(input("laboratory.toml"), &[]).unwrap();
    assert_eq!((laboratory.name(), laboratory.title()), ("laboratory", "Sand and clay"));
    assert!(laboratory.warnings().is_empty());
    let sine = 35_f64.to_radians().sin();
    let tested = laboratory.run(sandbox.path("tested"), false).unwrap();
    assert_near(tested.tests[0].peak_q, 1e5 * 2.0 * sine / (1.0 - sine), 1e-6);
    let fitted = laboratory.fit(sandbox.path("fitted"), false).unwrap();
    assert_near(fitted.parameters["material.sand.friction"], 32.0, 0.01);
}

#[test]
fn a_program_finds_the_built_ins_and_verifies_one() {
    let builtin = Builtin::named("staged-cantilever").unwrap();
    assert!(BUILTINS.iter().any(|other| other.text == builtin.text));
    assert!(LABORATORY_BUILTINS.iter().any(|other| other.name == "damage-study"));
    assert_eq!(Scenario::parse(builtin.name, builtin.text, &[]).unwrap().name(), builtin.name);
    assert!(schema(false).contains("joint_set") && schema(true).contains("confining"));

    let case = Case::named(builtin.name).unwrap();
    assert!(case.is_quick() && !case.source().is_empty());
    assert!(Case::all().iter().any(|other| other.name() == case.name()));
    let sandbox = Sandbox::new();
    let verdicts = case.verify(sandbox.path("out"), false, &Options::default()).unwrap();
    assert!(!verdicts.is_empty() && verdicts.iter().all(|verdict| verdict.passes));
}

#[test]
fn a_program_tells_statuses_and_errors_apart() {
    let statuses = [Status::Finished, Status::Stopped, Status::Failed];
    assert_eq!(serde_json::to_string(&statuses).unwrap(), r#"["finished","stopped","failed"]"#);
    assert_eq!(statuses.map(|status| status as u8), [0, 1, 2]);

    let unknown: Error = Builtin::named("sliding-blok").unwrap_err().into();
    assert!(matches!(&unknown, Error::Input(error) if error.to_string().contains("sliding-block")));

    // A folder in its place keeps the history from being written.
    let sandbox = Sandbox::new();
    let run = Run::new(Scenario::load(input("quarry.toml"), &[]).unwrap(), sandbox.path("out"), false);
    sandbox.write("out/history.csv/obstacle", "");
    match execute(run.unwrap(), &Options::default(), |_| {}) {
        Err(Error::Write { path, source, .. }) => {
            let (path, _): (PathBuf, io::Error) = (path, source);
            assert_eq!(path, sandbox.path("out/history.csv"));
        }
        other => panic!("{other:?}"),
    }
}
