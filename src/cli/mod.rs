//! Arguments, progress and exit codes. No mechanics.

mod arguments;
mod console;
mod lab;
mod list;
mod progress;
mod refusal;
mod render;
mod run;
mod sweep;
mod verify;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::{BUILTINS, Check, Job, Run, Scenario};
use clap::{CommandFactory, Parser};

use arguments::{Arguments, Command, Input};
use console::{quoted, show, tell};
use refusal::{BAD_INPUT, Refusal, refuse_to_replace, unwritable};
use run::execute;

/// Is the `goaf` command, for a program that does nothing else: it takes over the signals.
///
/// The first of the `arguments` is the program's name. Returns the exit status.
pub fn command(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments = Arguments::try_parse_from(arguments);
    // The processes of a sweep share its cases through their folder.
    let is_sweep = matches!(arguments, Ok(Arguments { command: Command::Sweep(_), .. }));
    let job = if is_sweep { None } else { Job::join() };
    let outcome = match (arguments, &job) {
        (arguments, Some(job)) if !job.is_first() => run::serve(job, arguments.ok().map(|own| own.command)),
        (Ok(Arguments { command, quiet }), _) => obey(command, quiet, job.clone()),
        (Err(error), _) => {
            _ = error.print();
            Ok(error.exit_code() as u8)
        }
    };
    outcome.unwrap_or_else(|Refusal(message, status)| {
        tell(message);
        status
    })
}

fn obey(command: Command, quiet: bool, job: Option<Job>) -> Result<u8, Refusal> {
    match command {
        Command::Run { input, out, sitting } => execute(&sitting, quiet, job, || {
            let scenario = Scenario::load(&input.scenario, &input.overrides())?;
            let folder = out.unwrap_or_else(|| Path::new("results").join(scenario.name()));
            Ok((Run::new(scenario, &folder, sitting.force)?, folder))
        }),
        Command::Resume { dir, set, out, sitting } => execute(&sitting, quiet, job, || match out {
            Some(out) => Ok((Run::branch(dir, &set, &out, sitting.force)?, out)),
            None => Ok((Run::resume(&dir, &set)?, dir)),
        }),
        Command::Check { input, json, picture } => check(&input, json, picture.as_deref()),
        Command::Lab(bench) => lab::run(bench, false),
        Command::Fit(bench) => lab::run(bench, true),
        Command::Verify(request) => verify::run(request),
        Command::Report { dir } => report(&dir),
        Command::Render(request) => render::run(request),
        Command::Sweep(request) => sweep::run(request, quiet),
        Command::Schema { lab } => {
            show(crate::schema(lab));
            Ok(0)
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "goaf", &mut script);
            show(String::from_utf8_lossy(&script));
            Ok(0)
        }
        Command::List => list::run(),
        Command::New { name, out, force } => new(&name, out, force),
    }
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
        && let Some(mesh) = crate::MeshCheck::of(&input.scenario)?
    {
        mesh.warnings.iter().for_each(|warning| tell(format!("{warning}\n")));
        show(if json { format!("{:#}", serde_json::json!(mesh)) } else { mesh.to_string() });
        return Ok(0);
    }
    if picture.is_none()
        && let Some(drawing) = crate::DrawingCheck::of(&input.scenario)?
    {
        drawing.warnings.iter().for_each(|warning| tell(format!("{warning}\n")));
        show(if json { format!("{:#}", serde_json::json!(drawing)) } else { drawing.to_string() });
        return Ok(0);
    }
    if picture.is_none()
        && let Some(map) = crate::TraceCheck::of(&input.scenario)?
    {
        show(if json { format!("{:#}", serde_json::json!(map)) } else { map.to_string() });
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

fn new(name: &str, out: Option<PathBuf>, force: bool) -> Result<u8, Refusal> {
    let builtin = crate::Builtin::named(name)?;
    let path = out.unwrap_or_else(|| format!("{name}.toml").into());
    refuse_to_replace(&path, force)?;
    std::fs::write(&path, builtin.text).map_err(|error| unwritable(&path, &error))?;
    let command = if BUILTINS.iter().any(|scenario| scenario.name == name) { "run" } else { "lab" };
    show(format!("Wrote {}. Edit it, then: goaf {command} {}", path.display(), quoted(&path)));
    Ok(0)
}

fn report(results: &Path) -> Result<u8, Refusal> {
    show(format!("Wrote {}", crate::report(results)?.display()));
    Ok(0)
}
