//! Finds and reads a run's newest sound checkpoint.

use std::path::{Path, PathBuf};

use super::checkpoint::{self, Checkpoint, Unusable};
use super::folder;
use super::state::State;
use crate::scenario::{InputError, Source};

const USE_A_LATER_GOAF: &str = "resume it with the goaf that wrote it, or a later one";

/// What a checkpoint holds. The state's caches have yet to be restored.
pub struct Saved {
    pub source: Source,
    pub state: State,
    /// The results folder that it belongs to.
    pub folder: PathBuf,
    /// The checkpoints there that are newer, each with its damage.
    pub damaged: Vec<(PathBuf, String)>,
}

impl Saved {
    /// `from` is a results folder, or one of its checkpoint files.
    pub fn read(from: &Path) -> Result<Self, InputError> {
        let (folder, paths) = candidates(from)?;
        let mut damaged = Vec::new();
        for path in paths {
            match checkpoint::read(&path) {
                Ok(Checkpoint { source, state }) => return Ok(Self { source, state, folder, damaged }),
                Err(Unusable::Damaged(why)) => {
                    let why = format!("{}: {why}", path.display());
                    damaged.push((path, why));
                }
                Err(Unusable::Unreadable(error)) => {
                    let cause = format!("cannot read {}: {error}", path.display());
                    return Err(InputError::plain(
                        cause,
                        "make it readable, or move it away to resume from the one before",
                    ));
                }
                Err(Unusable::Foreign(what)) => {
                    let cause = format!("{} was written by a newer goaf: {what}", path.display());
                    return Err(InputError::plain(cause, USE_A_LATER_GOAF));
                }
                Err(Unusable::Newer(version)) => {
                    let cause = format!(
                        "{} is in the newer checkpoint format version {version}, and this goaf reads version {}",
                        path.display(),
                        checkpoint::VERSION
                    );
                    return Err(InputError::plain(cause, USE_A_LATER_GOAF));
                }
            }
        }
        let reasons: Vec<String> = damaged.into_iter().map(|(_, why)| why).collect();
        Err(InputError::plain(
            format!("every checkpoint is damaged: {}", reasons.join("; ")),
            "restore one from a backup, or start again with `goaf run --force`",
        ))
    }
}

/// The results folder, and the checkpoints to try in turn.
pub(super) fn candidates(from: &Path) -> Result<(PathBuf, Vec<PathBuf>), InputError> {
    if from.is_file() {
        return Ok((from.parent().unwrap_or(from).join(".."), vec![from.into()]));
    }
    let paths: Vec<PathBuf> = folder::checkpoints(from).into_iter().map(|(_, path)| path).collect();
    if paths.is_empty() {
        let cause = format!("there is no checkpoint in {}", from.join(folder::CHECKPOINTS).display());
        return Err(InputError::plain(
            cause,
            "name the results folder of a run, or start one with `goaf run`",
        ));
    }
    Ok((from.into(), paths))
}
