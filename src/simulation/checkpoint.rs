//! The checkpoint file: a header, then the scenario's source and the state in bincode.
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
use std::io::{self, BufWriter, Read, Seek, Write};
use std::path::Path;

use bincode::error::EncodeError;

use super::state::State;
use crate::scenario::Source;

const MAGIC: &[u8; 8] = b"GOAFCKPT";
pub const VERSION: u32 = 1;
const HEADER: usize = 28;
/// More than the largest model needs, for a length that is wrong despite the checksum.
const MOST_BYTES: usize = usize::MAX >> (usize::BITS.saturating_sub(35));

#[derive(Debug)]
pub enum Unusable {
    Damaged(String),
    /// It may well be sound.
    Unreadable(io::Error),
    Newer(u32),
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
    let mut body =
        BufWriter::with_capacity(1 << 18, Summed { file, sum: crc32fast::Hasher::new(), length: 0 });
    bincode::serde::encode_into_std_write((source, state), &mut body, bincode::config::standard()).map_err(
        |error| match error {
            EncodeError::Io { inner, .. } => inner,
            other => io::Error::other(other),
        },
    )?;
    let Summed { file, sum, length } = body.into_inner().map_err(io::IntoInnerError::into_error)?;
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

/// The state's caches are left for the caller to restore.
pub fn read(path: &Path) -> Result<(Source, State), Unusable> {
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
            VERSION => "its header fails its checksum".into(),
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
    match bincode::serde::decode_from_slice(&body, bincode::config::standard().with_limit::<MOST_BYTES>()) {
        Ok((contents, length)) if length == body.len() => Ok(contents),
        _ => damaged("its contents are not a goaf run"),
    }
}
