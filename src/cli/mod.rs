//! Arguments, progress and exit codes. No mechanics.

mod arguments;
mod lab;
mod progress;
mod verify;

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use clap::Parser;
use goaf::{
    BUILTINS, Check, Error, InputError, LABORATORY_BUILTINS, Laboratory, Options, Run, Scenario, Status,
};
use signal_hook::consts::{SIGINT, SIGTERM};

use arguments::{Arguments, Command, Input, Sitting};
use progress::Display as ProgressDisplay;

const FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;

/// A message, and the exit status that goes with it.
struct Refusal(String, u8);

impl From<InputError> for Refusal {
    fn from(error: InputError) -> Self {
        Self(error.to_string(), BAD_INPUT)
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self(error.to_string(), if matches!(error, Error::Input(_)) { BAD_INPUT } else { FAILED })
    }
}

pub fn main() -> ExitCode {
    let Arguments { command, quiet } = Arguments::parse();
    let outcome = match command {
        Command::Run { input, out, sitting } => execute(&sitting, quiet, || {
            let scenario = Scenario::load(&input.scenario, &input.overrides())?;
            let folder = out.unwrap_or_else(|| Path::new("results").join(scenario.name()));
            Ok((Run::new(scenario, &folder, sitting.force)?, folder))
        }),
        Command::Resume { dir, set, out, sitting } => execute(&sitting, quiet, || match out {
            Some(out) => Ok((Run::branch(dir, &set, &out, sitting.force)?, out)),
            None => Ok((Run::resume(&dir, &set)?, dir)),
        }),
        Command::Check { input, json, picture } => check(&input, json, picture.as_deref()),
        Command::Lab(bench) => lab::run(bench, false),
        Command::Fit(bench) => lab::run(bench, true),
        Command::Verify(request) => verify::run(request),
        Command::List => list(),
        Command::New { name, out, force } => new(&name, out, force),
    };
    ExitCode::from(outcome.unwrap_or_else(|Refusal(message, status)| {
        tell(message);
        status
    }))
}

/// To standard output. A closed pipe is no reason to panic, or to lose a run.
fn show(text: impl Display) {
    drop(writeln!(io::stdout(), "{text}"));
}

/// To standard error.
fn tell(text: impl Display) {
    drop(writeln!(io::stderr(), "{text}"));
}

fn execute(
    sitting: &Sitting,
    quiet: bool,
    open: impl FnOnce() -> Result<(Run, PathBuf), Error>,
) -> Result<u8, Refusal> {
    let mut options = Options::default();
    options.threads = sitting.threads.map(usize::from);
    options.max_steps = sitting.max_steps;
    options.max_wall = sitting.max_wall;
    options.profile = sitting.profile;
    let signal = catch_signals(&options)
        .map_err(|error| Refusal(format!("error: cannot catch signals: {error}"), FAILED))?;

    let (run, folder) = open()?;
    run.warnings().iter().for_each(|warning| tell(format!("{warning}\n")));
    if run.was_finished() {
        show(format!("The run in {} has already finished; nothing to do.", folder.display()));
        return Ok(0);
    }
    let mut display = (!quiet).then(ProgressDisplay::new);
    let summary =
        run.execute(&options, |progress| display.iter_mut().for_each(|display| display.update(progress)));
    drop(display);
    let summary = summary?;
    show(&summary);
    show(format!("Results are in {}", folder.display()));
    match summary.status {
        Status::Failed => Err(Refusal(
            format!(
                "{}\n  The last state is in final.png and the last frame.",
                summary.failure.unwrap_or_default()
            ),
            FAILED,
        )),
        Status::Stopped => {
            show(format!("Carry on with: goaf resume {}", quoted(&folder)));
            Ok(signal.load(Ordering::Relaxed) as u8)
        }
        _ => Ok(0),
    }
}

/// Makes SIGINT and SIGTERM stop the run. Returns where their exit status will be.
fn catch_signals(options: &Options) -> io::Result<Arc<AtomicUsize>> {
    let status = Arc::new(AtomicUsize::new(0));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_usize(signal, Arc::clone(&status), 128 + signal as usize)?;
        signal_hook::flag::register(signal, Arc::clone(&options.stop))?;
    }
    // Caught, a limit on file size is an error like a full disk, and not the end of the process.
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
    Ok(status)
}

/// A path as a shell needs it.
fn quoted(path: &Path) -> String {
    let text = path.to_string_lossy();
    let is_plain = text.chars().all(|letter| letter.is_alphanumeric() || "/\\._-:".contains(letter));
    if is_plain { text.into() } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

fn check(input: &Input, json: bool, picture: Option<&Path>) -> Result<u8, Refusal> {
    if let Some(path) = picture
        .filter(|path| !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")))
    {
        return Err(Refusal(
            format!("error: --picture writes a PNG, not {}\n  help: end its name in .png", path.display()),
            BAD_INPUT,
        ));
    }
    if picture.is_none()
        && let Some(mesh) = goaf::MeshCheck::of(&input.scenario)?
    {
        show(if json { format!("{:#}", serde_json::json!(mesh)) } else { mesh.to_string() });
        return Ok(0);
    }
    let scenario = Scenario::load(&input.scenario, &input.overrides())?;
    let check = match picture {
        Some(path) => {
            let (check, png) = Check::with_picture(&scenario)?;
            std::fs::write(path, png).map_err(|error| unwritable(path, &error))?;
            check
        }
        None => Check::of(&scenario)?,
    };
    check.warnings.iter().for_each(|warning| tell(format!("{warning}\n")));
    show(if json { format!("{:#}", serde_json::json!(check)) } else { check.to_string() });
    Ok(0)
}

fn list() -> Result<u8, Refusal> {
    for builtin in BUILTINS {
        show(format!("{:<26} {}", builtin.name, Scenario::parse(builtin.name, builtin.text, &[])?.title()));
    }
    for builtin in LABORATORY_BUILTINS {
        show(format!(
            "{:<26} {} (for `goaf lab`)",
            builtin.name,
            Laboratory::load(builtin.name, &[])?.title()
        ));
    }
    Ok(0)
}

fn new(name: &str, out: Option<PathBuf>, force: bool) -> Result<u8, Refusal> {
    let builtin = goaf::Builtin::named(name)?;
    let path = out.unwrap_or_else(|| format!("{name}.toml").into());
    if path.exists() && !force {
        let cure = "add --force to replace it, or name another file with --out";
        return Err(Refusal(format!("error: {} already exists\n  help: {cure}", path.display()), BAD_INPUT));
    }
    std::fs::write(&path, builtin.text).map_err(|error| unwritable(&path, &error))?;
    let command = if BUILTINS.iter().any(|scenario| scenario.name == name) { "run" } else { "lab" };
    show(format!("Wrote {}. Edit it, then: goaf {command} {}", path.display(), quoted(&path)));
    Ok(0)
}

fn unwritable(path: &Path, error: &io::Error) -> Refusal {
    Refusal(
        format!(
            "error: cannot write {}: {error}\n  help: name a file in a folder that you may write to",
            path.display()
        ),
        BAD_INPUT,
    )
}
