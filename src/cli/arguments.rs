//! Commands and flags.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};

#[derive(Parser)]
#[command(version, about, after_help = "Try: goaf run block-caving-quick")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Show no progress
    #[arg(long, short, global = true)]
    pub quiet: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a scenario file, or a built-in scenario by name
    #[command(
        after_help = "Example: goaf run block-caving-quick --set contact.friction=25 --out results/smooth"
    )]
    Run {
        #[command(flatten)]
        input: Input,
        /// Where results go [default: results/NAME]
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
        #[command(flatten)]
        sitting: Sitting,
    },
    /// Carry on a run from its newest sound checkpoint
    #[command(
        after_help = "Example: goaf resume results/block-caving --set stage.cave.duration=3 --out results/longer"
    )]
    Resume {
        /// The results folder; with --out, one of its checkpoint files will do too
        dir: PathBuf,
        /// Change a key that lies ahead; repeatable
        #[arg(long, value_name = "KEY=VALUE")]
        set: Vec<String>,
        /// Branch into this folder, and leave the original alone
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
        #[command(flatten)]
        sitting: Sitting,
    },
    /// Validate and mesh a scenario without solving it
    Check {
        #[command(flatten)]
        input: Input,
        /// Print the figures as JSON
        #[arg(long)]
        json: bool,
        /// Draw the regions, joints, supports and loads
        #[arg(long, value_name = "FILE.png")]
        picture: Option<PathBuf>,
    },
    /// Run laboratory tests on one material point
    #[command(after_help = "Example: goaf lab cemented-sand-clough --set material.two_percent.structure=1.2")]
    Lab(Bench),
    /// Fit material parameters to measured curves
    Fit(Bench),
    /// Solve cases whose answers are known, and compare
    #[command(after_help = "Example: goaf verify brazilian-disc --out results/verified")]
    Verify(Verify),
    /// List the built-in scenarios and laboratory files
    List,
    /// Write a built-in scenario out as a commented file to edit
    New {
        /// The built-in's name
        name: String,
        /// The file to write [default: NAME.toml]
        #[arg(long, value_name = "FILE")]
        out: Option<PathBuf>,
        /// Replace the file if it exists
        #[arg(long)]
        force: bool,
    },
}

#[derive(Args)]
pub struct Input {
    /// A TOML file, or the name of a built-in
    pub scenario: PathBuf,
    /// Override a key; repeatable. A list entry goes by its name: region.rock.size=0.5
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Override the scenario's top-level solver
    #[arg(long, value_name = "SOLVER")]
    solver: Option<String>,
}

impl Input {
    pub fn overrides(&self) -> Vec<String> {
        self.set.iter().cloned().chain(self.solver.iter().map(|solver| format!("solver={solver}"))).collect()
    }
}

#[derive(Args)]
pub struct Bench {
    /// A laboratory file, or the name of a built-in
    pub file: PathBuf,
    /// Override a key; repeatable. A test goes by its name: test.tx-100.steps=500
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// Where results go [default: results/NAME]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Replace the results that goaf wrote earlier in that folder
    #[arg(long)]
    pub force: bool,
    /// Results do not depend on it [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
}

#[derive(Args)]
pub struct Verify {
    /// One case, by its built-in's name [default: all]
    pub name: Option<String>,
    /// Leave out the cases that take more than a few seconds
    #[arg(long)]
    pub quick: bool,
    /// Keep the results, in folders below this one
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Replace the results that goaf wrote earlier in those folders
    #[arg(long)]
    pub force: bool,
    /// Results do not depend on it [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
}

#[derive(Args)]
pub struct Sitting {
    /// Replace the results that goaf wrote earlier in the --out folder
    #[arg(long)]
    pub force: bool,
    /// Results do not depend on it [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
    /// Stop with a checkpoint after this many steps in all
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Stop with a checkpoint after this much wall time, such as 90s or 3h50m
    #[arg(long, value_name = "TIME", value_parser = wall_time)]
    pub max_wall: Option<Duration>,
    /// Print the time in elements, contact search, contact forces, fracture, integration and output
    #[arg(long)]
    pub profile: bool,
}

fn wall_time(text: &str) -> Result<Duration, String> {
    match text.parse::<f64>() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).map_err(|error| error.to_string()),
        Err(_) => humantime::parse_duration(text)
            .map_err(|error| format!("{error}; write a time such as 90s or 3h50m")),
    }
}
