//! `goaf lab` and `goaf fit`.

use std::path::Path;

use crate::Laboratory;

use super::arguments::Bench;
use super::console::{show, tell};
use super::refusal::{FAILED, Refusal};

pub fn run(Bench { file, set, out, force, threads }: Bench, fits: bool) -> Result<u8, Refusal> {
    // If this fails there is a pool already, and the results are the same on any.
    drop(rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from)).build_global());
    let laboratory = Laboratory::load(file, &set)?;
    laboratory.warnings().iter().for_each(|warning| tell(format!("{warning}\n")));
    let folder = out.unwrap_or_else(|| Path::new("results").join(laboratory.name()));
    let summary = if fits { laboratory.fit(&folder, force) } else { laboratory.run(&folder, force) }?;
    show(&summary);
    show(format!("Results are in {}", folder.display()));
    summary.failure.map_or(Ok(0), |failure| Err(Refusal(failure, FAILED)))
}
