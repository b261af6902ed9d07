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
use std::io::{self, Read};
use std::path::Path;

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

pub fn encode(source: &Source, state: &State) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; HEADER];
    bincode::serde::encode_into_std_write((source, state), &mut bytes, bincode::config::standard())
        .map_err(io::Error::other)?;
    let (header, body) = bytes.split_at_mut(HEADER);
    let fields = [
        MAGIC,
        &VERSION.to_le_bytes()[..],
        &(body.len() as u64).to_le_bytes(),
        &crc32fast::hash(body).to_le_bytes(),
    ]
    .concat();
    header.copy_from_slice(&[&fields[..], &crc32fast::hash(&fields).to_le_bytes()].concat());
    Ok(bytes)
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
