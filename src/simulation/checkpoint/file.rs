//! The checkpoint file: a header, then its contents.
//!
//! | bytes | holds, little-endian |
//! | --- | --- |
//! | 8 | `GOAFCKPT` |
//! | 4 | the format's version |
//! | 8 | the length of what follows the header |
//! | 4 | the CRC-32 of what follows the header |
//! | 4 | the CRC-32 of the header so far |
//!
//! The header is the same in every version, so that damage is never taken for a newer format.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;

use super::contents::{self, Checkpoint, VERSION};
use crate::scenario::Source;
use crate::simulation::state::State;
use crate::storage;

const MAGIC: &[u8; 8] = b"GOAFCKPT";
const HEADER: usize = 28;
/// Large enough that system calls cost little, and small enough to stay in the cache for its checksum.
const BUFFER_BYTES: usize = 1 << 18;

#[derive(Debug)]
pub enum Unusable {
    Damaged(String),
    /// It may well be sound.
    Unreadable(io::Error),
    Newer(u32),
    /// It is sound, but holds something that this release has no place for.
    Foreign(String),
}

impl From<io::Error> for Unusable {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::Damaged("it is cut short".into()),
            _ => Self::Unreadable(error),
        }
    }
}

/// Straight to the file: a copy in memory would be half as large again as the model.
pub fn write(file: &mut File, source: &Source, state: &State) -> io::Result<()> {
    file.write_all(&[0; HEADER])?;
    let mut summed = Summed { file, sum: crc32fast::Hasher::new(), length: 0 };
    let mut body = storage::Sink::with_capacity(BUFFER_BYTES, &mut summed);
    contents::encode(source, state, &mut body)?;
    body.into_inner().map_err(io::IntoInnerError::into_error)?;
    let Summed { file, sum, length } = summed;
    let fields =
        [MAGIC, &VERSION.to_le_bytes()[..], &length.to_le_bytes(), &sum.finalize().to_le_bytes()].concat();
    file.rewind()?;
    file.write_all(&[&fields[..], &crc32fast::hash(&fields).to_le_bytes()].concat())
}

struct Summed<'a> {
    file: &'a mut File,
    sum: crc32fast::Hasher,
    length: u64,
}

impl Write for Summed<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.file.write(bytes)?;
        self.sum.update(&bytes[..count]);
        self.length += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

pub fn read(path: &Path) -> Result<Checkpoint, Unusable> {
    let damaged = |why: &str| Err(Unusable::Damaged(why.into()));
    let mut file = File::open(path)?;
    let mut header = [0; HEADER];
    file.read_exact(&mut header)?;
    let number = |start: usize, end: usize| {
        header[start..end].iter().rfold(0, |number, &byte| number << 8 | u64::from(byte))
    };
    if !header.starts_with(MAGIC) {
        return damaged("it is not a goaf checkpoint");
    }
    let version = number(8, 12) as u32;
    if u64::from(crc32fast::hash(&header[..24])) != number(24, 28) {
        return damaged(&match version {
            1..=VERSION => "its header fails its checksum".into(),
            _ => format!(
                "its header fails its checksum, and gives format version {version} where this goaf reads version {VERSION}"
            ),
        });
    }
    if version > VERSION {
        return Err(Unusable::Newer(version));
    }
    if file.metadata()?.len() - HEADER as u64 != number(12, 20) {
        return damaged("it is not as long as its header says");
    }
    let mut body = Vec::new();
    file.read_to_end(&mut body)?;
    if u64::from(crc32fast::hash(&body)) != number(20, 24) {
        return damaged("it fails its checksum");
    }
    match contents::decode(version, body) {
        Ok(checkpoint) => Ok(checkpoint),
        Err(storage::Error::Mismatch(what)) => Err(Unusable::Foreign(what)),
        Err(storage::Error::Malformed) => damaged("its contents are not a goaf run"),
    }
}
