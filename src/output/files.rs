//! Writes a file atomically: it is there whole or not at all, even if the process dies or the power fails.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

/// Where a file is written until it is complete.
pub fn draft_of(path: &Path) -> PathBuf {
    path.with_file_name(format!(".{}.draft", path.file_name().unwrap_or_default().to_string_lossy()))
}

/// The name of the file that this name is the draft of, if it is one.
pub fn drafted(name: &str) -> Option<&str> {
    name.strip_prefix('.')?.strip_suffix(".draft")
}

pub fn write_whole(path: &Path, fill: impl FnOnce(&mut File) -> io::Result<()>) -> io::Result<()> {
    Draft::write(path, fill)?.commit()
}

/// A file that has been written, but is not yet safe or under its name. It goes unless it is committed.
pub struct Draft {
    path: PathBuf,
    file: Option<File>,
}

impl Draft {
    pub fn write(path: &Path, fill: impl FnOnce(&mut File) -> io::Result<()>) -> io::Result<Self> {
        fs::create_dir_all(path.parent().unwrap_or(path))?;
        let mut draft = Self { path: path.into(), file: None };
        fill(draft.file.insert(File::create(draft_of(path))?))?;
        Ok(draft)
    }

    pub fn commit(mut self) -> io::Result<()> {
        self.file.take().map_or(Ok(()), |file| file.sync_all())?;
        fs::rename(draft_of(&self.path), &self.path)
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        self.file = None;
        drop(fs::remove_file(draft_of(&self.path)));
    }
}

/// Flushes the renames in a folder to disk. Not every system can, and the files are whole regardless.
pub fn sync_folder(folder: &Path) {
    drop(File::open(folder).and_then(|folder| folder.sync_all()));
}

/// Adds to a file. If that fails part of the way, the file is left as it was.
pub fn append_whole(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // Windows shortens no file that is open only to append.
    let mut file = File::options().write(true).open(path)?;
    let length = file.seek(SeekFrom::End(0))?;
    file.write_all(bytes).inspect_err(|_| drop(file.set_len(length)))
}
