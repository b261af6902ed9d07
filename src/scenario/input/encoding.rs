//! Reads a text file, in whatever encoding it was saved.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::problem::{InputError, Problems, Span};
use crate::scenario::limits;

pub fn read(path: &Path, problems: &mut Problems) -> Result<String, InputError> {
    text_of(path, problems).map_err(|(cause, cure)| InputError::plain(cause, cure))
}

/// Or else a cause and a cure.
pub fn text_of(path: &Path, problems: &mut Problems) -> Result<String, (String, &'static str)> {
    let refuse = |cause: String, cure| (format!("{}: {cause}", path.display()), cure);
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| refuse(error.to_string(), "give the path of a text file that you may read"))?;
    if bytes.len() as u64 > limits::FILE_BYTES {
        let cause = format!("larger than {} MiB, the limit for a text file", limits::FILE_BYTES >> 20);
        return Err(refuse(cause, "check that this is the right file, and thin out very long lists"));
    }
    decode(&bytes, problems).ok_or_else(|| {
        refuse(
            "not a text file, or a damaged one".into(),
            "save it as plain text in UTF-8, or from a spreadsheet as CSV",
        )
    })
}

/// UTF-8 or UTF-16, with or without a byte-order mark; failing those, Windows-1252.
pub fn decode(bytes: &[u8], problems: &mut Problems) -> Option<String> {
    let zeros = |parity: usize| bytes.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| match std::str::from_utf8(bytes) {
        _ if 4 * zeros(1) > bytes.len() => (UTF_16LE, 0),
        _ if 4 * zeros(0) > bytes.len() => (UTF_16BE, 0),
        Ok(_) => (encoding_rs::UTF_8, 0),
        Err(_) => (WINDOWS_1252, 0),
    });
    if encoding == WINDOWS_1252 {
        let cure = "if it is in another code page, and names look wrong, save it as UTF-8";
        problems.warn(Span::Nowhere, "this file is not Unicode, and was read as Windows-1252", cure);
    }
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..])?;
    (!text.contains('\0')).then(|| text.into_owned())
}
