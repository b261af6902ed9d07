//! The cost of an element-step beside the yardstick in `bare_step.c`, measured in one run.
//!
//! `cargo bench` takes the intact block and `block-caving-quick`. `cargo bench -- full` takes
//! `block-caving` in place of the quick one. It needs a C compiler, `cc`.

use std::error::Error;
use std::path::Path;
use std::process::Command;

use goaf::{Options, Run, Scenario, Summary};

type Outcome<T> = Result<T, Box<dyn Error>>;

/// `elastic-block` in the rock law, with strengths that it never reaches.
const UNBREAKABLE: [&str; 7] = [
    "material.rock.model=mohr-coulomb-rankine",
    "material.rock.cohesion=8 GPa",
    "material.rock.friction=55",
    "material.rock.dilation=9",
    "material.rock.tensile_strength=1 GPa",
    "material.rock.fracture_energy=7e7",
    "stage.ring.duration=0.25",
];

fn main() -> Outcome<()> {
    let scratch = tempfile::tempdir()?;
    let yardstick = scratch.path().join("bare_step");
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/bare_step.c");
    Command::new("cc")
        .args(["-O3", "-march=native", "-ffast-math", source, "-lm", "-o"])
        .arg(&yardstick)
        .status()?;

    let full = std::env::args().any(|argument| argument == "full");
    let caving = if full { ("block-caving", &[][..], 1) } else { ("block-caving-quick", &[][..], 3) };
    println!("medians of the ratios       yardstick, ns   goaf / yardstick   1 thread / 2   checkpoints");
    for (name, overrides, repeats) in [("elastic-block", &UNBREAKABLE[..], 5), caving] {
        let mut rounds = Vec::new();
        for _ in 0..repeats {
            let before = nanoseconds(&yardstick)?;
            let one = run(name, overrides, 1, scratch.path())?;
            let bare = 0.5 * (before + nanoseconds(&yardstick)?);
            let two = run(name, overrides, 2, scratch.path())?.timing;
            let own = 1e9 * one.timing.solve_seconds / (one.steps as f64 * one.elements as f64);
            let checkpoints = 100.0 * two.checkpoint_seconds / (two.solve_seconds + two.output_seconds);
            rounds.push([bare, own / bare, one.timing.solve_seconds / two.solve_seconds, checkpoints]);
        }
        let [bare, ratio, speed_up, checkpoints] = [0, 1, 2, 3].map(|column| {
            rounds.sort_by(|a, b| a[column].total_cmp(&b[column]));
            rounds[rounds.len() / 2][column]
        });
        let name = if overrides.is_empty() { name } else { "intact block" };
        println!("{name:<27} {bare:>13.1} {ratio:>18.2} {speed_up:>14.2} {checkpoints:>11.2} %");
    }
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    if let Some(peak) = status.lines().find_map(|line| line.strip_prefix("VmHWM:")) {
        println!("peak memory {}", peak.trim());
    }
    Ok(())
}

fn nanoseconds(yardstick: &Path) -> Outcome<f64> {
    let figures: serde_json::Value = serde_json::from_slice(&Command::new(yardstick).output()?.stdout)?;
    Ok(figures["ns_per_element_step"].as_f64().ok_or("the yardstick printed no time")?)
}

fn run(name: &str, overrides: &[&str], threads: usize, scratch: &Path) -> Outcome<Summary> {
    let overrides: Vec<String> = overrides.iter().map(|&text| text.into()).collect();
    let mut options = Options::default();
    options.threads = Some(threads);
    Ok(Run::new(Scenario::load(name, &overrides)?, scratch.join("results"), true)?
        .execute(&options, |_| {})?)
}
