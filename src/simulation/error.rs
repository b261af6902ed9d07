//! Why a run could not start or go on.

use std::io;
use std::path::{Path, PathBuf};

use crate::scenario::InputError;
use crate::text::printable;

/// Why a run could not start or go on. A solution that goes wrong is not among these: it ends
/// with [`Status::Failed`](crate::Status::Failed) and its results.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The scenario, the folder or the request cannot be used. Nothing was changed.
    #[error(transparent)]
    Input(#[from] InputError),
    /// A result could not be written. The checkpoints on disk are whole.
    #[error(
        "error: cannot write {}: {source}\n  help: make room or fix the permissions, then `goaf resume` carries on from the last checkpoint",
        printable(&path.to_string_lossy())
    )]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
}

impl Error {
    pub(crate) fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        move |source| Self::Write { path: path.into(), source }
    }
}
