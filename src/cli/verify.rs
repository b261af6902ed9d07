//! `goaf verify`.

use crate::{Case, Options};

use super::arguments::Verify;
use super::console::show;
use super::refusal::{FAILED, Refusal};

pub fn run(Verify { name, quick, out, force, threads }: Verify) -> Result<u8, Refusal> {
    let cases = match &name {
        Some(name) => vec![Case::named(name)?],
        None => Case::all().into_iter().filter(|case| case.is_quick() || !quick).collect(),
    };
    let options = Options { threads: threads.map(usize::from), ..Options::default() };
    let (mut checks, mut failures) = (0, 0);
    for case in &cases {
        let verdicts = match &out {
            Some(folder) => case.verify(folder, force, &options)?,
            None => {
                let scratch = tempfile::tempdir().map_err(|error| {
                    Refusal(
                        format!(
                            "error: cannot make a temporary folder: {error}\n  help: name a folder with --out"
                        ),
                        FAILED,
                    )
                })?;
                case.verify(&scratch, false, &options)?
            }
        };
        verdicts.iter().for_each(show);
        checks += verdicts.len();
        failures += verdicts.iter().filter(|verdict| !verdict.passes).count();
        if name.is_some() {
            show(format!("Source: {}", case.source()));
        }
    }
    show(format!(
        "{} of {checks} checks pass, in {} case{}.",
        checks - failures,
        cases.len(),
        if cases.len() == 1 { "" } else { "s" }
    ));
    Ok(if failures == 0 { 0 } else { FAILED })
}
