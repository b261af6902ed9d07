//! Exit codes, and the errors that end a command.

use std::io;
use std::path::Path;

use crate::{Error, InputError};

pub const FAILED: u8 = 1;
pub const BAD_INPUT: u8 = 2;

/// A message, and the exit status that goes with it.
pub struct Refusal(pub String, pub u8);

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

pub fn refuse_to_replace(path: &Path, force: bool) -> Result<(), Refusal> {
    if path.exists() && !force {
        let cure = "add --force to replace it, or name another file with --out";
        return Err(Refusal(format!("error: {} already exists\n  help: {cure}", path.display()), BAD_INPUT));
    }
    Ok(())
}

pub fn unwritable(path: &Path, error: &io::Error) -> Refusal {
    Refusal(
        format!(
            "error: cannot write {}: {error}\n  help: name a file in a folder that you may write to",
            path.display()
        ),
        BAD_INPUT,
    )
}
