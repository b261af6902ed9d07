//! Commands and flags.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};

#[derive(Parser)]
#[command(
    version,
    about,
    after_help = "Examples:\n  goaf run block-caving-quick     then open results/block-caving-quick/report.html\n  goaf new box-culvert            writes a scenario to edit\n  goaf help sweep                 explains a command"
)]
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
    #[command(
        after_help = "Examples:\n  goaf check block-caving --picture mesh.png\n  goaf check tunnel.msh\n  goaf check outcrop.geojson\n  goaf check section.dxf"
    )]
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
    #[command(after_help = "Example: goaf fit sand.toml --out results/sand")]
    Fit(Bench),
    /// Solve cases whose answers are known, and compare
    #[command(after_help = "Example: goaf verify brazilian-disc --out results/verified")]
    Verify(Verify),
    /// Write report.html for a run that has finished, stopped or failed, or is still going
    #[command(after_help = "Example: goaf report results/block-caving")]
    Report {
        /// The results folder
        dir: PathBuf,
    },
    /// Draw a frame as a PNG, or animate a run as a GIF
    #[command(
        after_help = "Examples:\n  goaf render results/block-caving --field syy --frame 40 --window 0,-10,100,60 --out roof.png\n  goaf render results/block-caving --field fragment --out cave.gif"
    )]
    Render(Render),
    /// Run a scenario for each value of some keys, and compare the cases
    #[command(
        after_help = "The same command again carries on where it stopped.\n\nExamples:\n  goaf sweep sliding-block --vary contact.friction=15,20,25\n  goaf sweep block-caving --vary mesh.size=1.4,1 --seeds 3"
    )]
    Sweep(Sweep),
    /// Print the JSON Schema of scenario files, for an editor
    #[command(
        after_help = "Example: goaf schema > goaf.schema.json\nThen begin a scenario with the line: #:schema ./goaf.schema.json"
    )]
    Schema {
        /// That of laboratory files instead
        #[arg(long)]
        lab: bool,
    },
    /// Print a script with which a shell completes goaf's commands and flags
    #[command(after_help = "Example: source <(goaf completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// List the built-in scenarios and laboratory files
    #[command(after_help = "Example: goaf list")]
    List,
    /// Write a built-in scenario out as a commented file to edit
    #[command(after_help = "Example: goaf new box-culvert --out culvert.toml")]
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
pub struct Render {
    /// The results folder
    pub dir: PathBuf,
    /// What the colours show [default: s1]
    #[arg(long, value_parser = clap::builder::PossibleValuesParser::new(crate::Rendering::fields()))]
    pub field: Option<String>,
    /// The frame's number, from 0 [default: the last]
    #[arg(long, value_name = "N")]
    pub frame: Option<usize>,
    /// The part to show, in metres [default: all]
    #[arg(long, value_name = "X0,Y0,X1,Y1", allow_hyphen_values = true, value_parser = numbers::<4>)]
    pub window: Option<[f64; 4]>,
    /// The values at the ends of the colours, in SI units [default: nearly all]
    #[arg(long, value_name = "LOW,HIGH", allow_hyphen_values = true, value_parser = numbers::<2>)]
    pub range: Option<[f64; 2]>,
    /// The factor on displacements [default: 1]
    #[arg(long, value_name = "FACTOR")]
    pub magnify: Option<f64>,
    /// The most pixels between the axes [default: 1400, or 900 in an animation]
    #[arg(long, value_name = "PIXELS", value_parser = clap::value_parser!(u16).range(200..=8000))]
    pub width: Option<u16>,
    /// Animate all the frames; an --out that ends in .gif does so too
    #[arg(long, conflicts_with = "frame")]
    pub animate: bool,
    /// Frames a second in an animation
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u8).range(1..=50))]
    pub fps: u8,
    /// The file to write [default: DIR/FIELD.png or DIR/FIELD.gif]
    #[arg(long, value_name = "FILE")]
    pub out: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long)]
    pub force: bool,
}

#[derive(Args)]
pub struct Sweep {
    #[command(flatten)]
    pub input: Input,
    /// A key and its values; repeat it for every combination
    #[arg(long, value_name = "KEY=A,B,C", required_unless_present = "seeds")]
    pub vary: Vec<String>,
    /// Run every combination with the seeds 1 to N, and write statistics.csv
    #[arg(long, value_name = "N")]
    pub seeds: Option<usize>,
    /// Run only this case, from 1
    #[arg(long, visible_alias = "index", value_name = "N")]
    pub case: Option<usize>,
    /// Print the cases, and run none
    #[arg(long, conflicts_with_all = ["case", "collect"])]
    pub list: bool,
    /// Compare the cases as they stand, and run none
    #[arg(long, conflicts_with = "case")]
    pub collect: bool,
    /// Where the cases' folders go [default: results/NAME-sweep]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    #[command(flatten)]
    pub sitting: Sitting,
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

fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let parts =
        text.split(',').map(|part| part.trim().parse::<f64>().ok().filter(|number| number.is_finite()));
    let numbers = parts.collect::<Option<Vec<f64>>>().and_then(|numbers| numbers.try_into().ok());
    numbers.ok_or_else(|| format!("write {N} numbers with commas between them, and decimal points"))
}
