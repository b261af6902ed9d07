//! Writes the report of a results folder again.

use std::path::{Path, PathBuf};

use super::results::require_folder;
use crate::scenario::InputError;
use crate::simulation::{self, Error, folder};

/// Writes `report.html` in the results folder of a run, a laboratory file or a fit, and returns its path.
///
/// A run may have finished, stopped, failed or been killed, or may still be going.
pub fn report(results: impl AsRef<Path>) -> Result<PathBuf, Error> {
    let results = results.as_ref();
    require_folder(results)?;
    if results.join(crate::sweep::TABLE).exists()
        && !results.join(folder::SUMMARY).exists()
        && folder::checkpoints(results).is_empty()
    {
        let cause = format!("{} holds a sweep", results.display());
        return Err(InputError::plain(
            cause,
            "repeat its `goaf sweep` with --collect, or name the folder of one case",
        )
        .into());
    }
    crate::lab::report::rewrite(results).unwrap_or_else(|| simulation::report(results))?;
    Ok(results.join(crate::output::report::NAME))
}
