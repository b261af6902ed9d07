//! The results folder: its names, its lock, and the only code that removes files from it.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;

use super::Error;
use crate::output::{Summary, files, frames, report};
use crate::scenario::InputError;

pub const SUMMARY: &str = "summary.json";
pub const HISTORY: &str = "history.csv";
pub const FRAGMENTS: &str = "fragments.csv";
pub const DRAW: &str = "draw.csv";
pub const SUBSIDENCE: &str = "subsidence.csv";
pub const MEMBERS: &str = "members.csv";
pub const PICTURE: &str = "final.png";
pub const FRAMES: &str = "frames";
pub const CHECKPOINTS: &str = "checkpoints";
const LOCK: &str = ".goaf.lock";
/// Written when a run ends, the summary last.
const CLOSING: [&str; 7] = [SUMMARY, FRAGMENTS, DRAW, SUBSIDENCE, MEMBERS, PICTURE, report::NAME];
const CHECKPOINTS_KEPT: usize = 3;

/// A results folder that no other process is writing. The system drops the lock with the process.
#[derive(Debug)]
pub struct Folder {
    pub path: PathBuf,
    writer: Option<JoinHandle<Result<(), Error>>>,
    /// Whether that has a checkpoint yet to make safe.
    has_checkpoint_pending: bool,
    lock: File,
}

impl Folder {
    /// Takes a folder for a new run. With `force`, earlier results in it are removed.
    pub fn create(path: &Path, force: bool) -> Result<Self, Error> {
        let make = |folder: &Path| fs::create_dir_all(folder).map_err(|error| unwritable(folder, &error));
        make(path)?;
        let folder = Self::lock(path)?;
        let earlier = folder.own_files();
        if !force && earlier.iter().any(|(_, is_draft)| !is_draft) {
            let cure = "add --force to replace them, choose another folder with --out, or carry on with `goaf resume`";
            return Err(InputError::plain(format!("{} already holds results", path.display()), cure).into());
        }
        for (file, _) in &earlier {
            fs::remove_file(file).map_err(|error| unwritable(file, &error))?;
        }
        make(&path.join(CHECKPOINTS))?;
        Ok(folder)
    }

    /// Takes a folder for results that have no checkpoints, and removes nothing.
    pub fn create_plain(path: &Path, force: bool) -> Result<Self, InputError> {
        fs::create_dir_all(path).map_err(|error| unwritable(path, &error))?;
        let cure = match (path.join(CHECKPOINTS).exists(), force) {
            (true, _) => "choose another folder with --out",
            (false, false) if path.join(SUMMARY).exists() => {
                "add --force to replace them, or choose another folder with --out"
            }
            _ => return Self::lock(path),
        };
        Err(InputError::plain(format!("{} already holds results", path.display()), cure))
    }

    pub fn lock(path: &Path) -> Result<Self, InputError> {
        // Windows locks no file that is open only to append.
        let lock = File::options()
            .create(true)
            .write(true)
            .truncate(false)
            .open(path.join(LOCK))
            .map_err(|error| unwritable(path, &error))?;
        // Some cluster file systems have no locks; refusing to run there would help nobody.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            let cause = format!("{} is in use: another goaf is writing to it", path.display());
            return Err(InputError::plain(
                cause,
                "wait for that run to end, or choose another folder with --out",
            ));
        }
        Ok(Self { path: path.into(), writer: None, has_checkpoint_pending: false, lock })
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: io::Result<Vec<u8>>) -> Result<(), Error> {
        write(&self.path.join(name), bytes)
    }

    /// Does some writing on a thread of its own, once what was written that way before is done.
    pub fn write_aside(
        &mut self,
        job: impl FnOnce() -> Result<(), Error> + Send + 'static,
    ) -> Result<(), Error> {
        // The earlier writer is handed on only once there is a thread to wait for it.
        let (hand_on, earlier) = std::sync::mpsc::channel();
        let write = move || finish(earlier.recv().ok().flatten()).and_then(|()| job());
        let writer = std::thread::Builder::new().spawn(write).map_err(Error::writing(&self.path))?;
        drop(hand_on.send(self.writer.replace(writer)));
        Ok(())
    }

    /// Until nothing is being written.
    pub fn wait(&mut self) -> Result<(), Error> {
        self.has_checkpoint_pending = false;
        finish(self.writer.take())
    }

    /// Until the last checkpoint is safe.
    pub fn wait_for_checkpoint(&mut self) -> Result<(), Error> {
        if self.has_checkpoint_pending { self.wait() } else { Ok(()) }
    }

    /// It is made safe aside. Older checkpoints go only once it is, with the frames that it counts on.
    pub fn add_checkpoint(&mut self, fill: impl FnOnce(&mut File) -> io::Result<()>) -> Result<(), Error> {
        self.wait_for_checkpoint()?;
        let (folder, older) = (self.path.clone(), checkpoints(&self.path));
        let path =
            folder.join(CHECKPOINTS).join(checkpoint_name(older.first().map_or(0, |newest| newest.0 + 1)));
        let draft = files::Draft::write(&path, fill).map_err(Error::writing(&path))?;
        self.has_checkpoint_pending = true;
        self.write_aside(move || {
            files::sync_folder(&folder.join(FRAMES));
            draft.commit().map_err(Error::writing(&path))?;
            files::sync_folder(&folder.join(CHECKPOINTS));
            remove(older.into_iter().skip(CHECKPOINTS_KEPT - 1).map(|(_, path)| path))
        })
    }

    /// Removes what was written after a checkpoint that counts `frames` frames, and sets `later`
    /// checkpoints aside.
    pub fn trim(&self, frames: usize, later: Vec<PathBuf>) -> Result<(), Error> {
        let stale = self.own_files().into_iter().filter(|(path, is_draft)| {
            let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
            *is_draft
                || CLOSING.contains(&name)
                || frames::SERIES.contains(&name)
                || frames::index_of(name).is_some_and(|index| index >= frames)
        });
        remove(stale.map(|(path, _)| path))?;
        later.iter().try_for_each(|path| {
            fs::rename(path, path.with_extension("goaf.damaged")).map_err(Error::writing(path))
        })
    }

    /// The files that goaf wrote, by their names, and whether each is an unfinished draft.
    fn own_files(&self) -> Vec<(PathBuf, bool)> {
        type IsOwn = fn(&str) -> bool;
        let places: [(&str, IsOwn); 3] = [
            (CHECKPOINTS, |name| checkpoint_number(name.trim_end_matches(".damaged")).is_some()),
            ("", |name| name == HISTORY || CLOSING.contains(&name)),
            (FRAMES, |name| frames::SERIES.contains(&name) || frames::index_of(name).is_some()),
        ];
        let own = |(place, is_own): (&str, IsOwn)| {
            list(&self.path.join(place)).filter_map(move |(name, path)| match files::drafted(&name) {
                Some(name) => is_own(name).then_some((path, true)),
                None => is_own(&name).then_some((path, false)),
            })
        };
        places.into_iter().flat_map(own).collect()
    }
}

/// The lock must outlast the writing.
impl Drop for Folder {
    fn drop(&mut self) {
        drop(self.writer.take().map(JoinHandle::join));
        // Closing is not enough while a forked process has the file open too.
        drop(self.lock.unlock());
    }
}

fn finish(writer: Option<JoinHandle<Result<(), Error>>>) -> Result<(), Error> {
    writer.map_or(Ok(()), |writer| writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
}

pub fn write(path: &Path, bytes: io::Result<Vec<u8>>) -> Result<(), Error> {
    bytes
        .and_then(|bytes| files::write_whole(path, |file| file.write_all(&bytes)))
        .map_err(Error::writing(path))
}

/// It is written last, and removed first when a run goes on.
pub fn summary(folder: &Path) -> Option<Summary> {
    serde_json::from_slice(&fs::read(folder.join(SUMMARY)).ok()?).ok()
}

pub fn is_in_use(folder: &Path) -> bool {
    File::open(folder.join(LOCK))
        .is_ok_and(|lock| matches!(lock.try_lock_shared(), Err(TryLockError::WouldBlock)))
}

/// A results folder's checkpoints and their numbers, newest first.
pub fn checkpoints(folder: &Path) -> Vec<(u64, PathBuf)> {
    let mut found: Vec<_> = list(&folder.join(CHECKPOINTS))
        .filter_map(|(name, path)| Some((checkpoint_number(&name)?, path)))
        .collect();
    found.sort_by(|a, b| b.cmp(a));
    found
}

fn checkpoint_name(number: u64) -> String {
    format!("checkpoint_{number:06}.goaf")
}

fn checkpoint_number(name: &str) -> Option<u64> {
    let number = name.strip_prefix("checkpoint_")?.strip_suffix(".goaf")?.parse::<u32>().ok()?.into();
    (checkpoint_name(number) == name).then_some(number)
}

fn list(folder: &Path) -> impl Iterator<Item = (String, PathBuf)> + use<> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter_map(|entry| Some((entry.file_name().into_string().ok()?, entry.path())))
}

fn remove(mut paths: impl Iterator<Item = PathBuf>) -> Result<(), Error> {
    paths.try_for_each(|path| fs::remove_file(&path).map_err(Error::writing(&path)))
}

pub fn unwritable(path: &Path, error: &io::Error) -> InputError {
    InputError::plain(
        format!("cannot write results to {}: {error}", path.display()),
        "choose a folder that you may write to with --out",
    )
}
