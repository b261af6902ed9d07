//! Checks the results folder that a user has named.

use std::path::Path;

use crate::scenario::InputError;

pub fn require_folder(results: &Path) -> Result<(), InputError> {
    match results.is_dir() {
        true => Ok(()),
        false => Err(InputError::plain(
            format!("{} is not a folder", results.display()),
            "name the results folder of a run, such as results/NAME",
        )),
    }
}
