//! Opens a DXF file, and undoes the ways in which its text may be encoded.

use std::io::Read;
use std::path::Path;

use encoding_rs::Encoding;

use crate::scenario::input::encoding;
use crate::scenario::input::problem::Problems;
use crate::scenario::input::source::tidy;
use crate::scenario::limits;

pub const SAVE_AS_TEXT: &str = "save it from the CAD program as ASCII DXF, of any version";

/// Whether a path has the extension of a drawing. DWG counts, so that it is refused by name.
pub fn is_drawing(path: impl AsRef<Path>) -> bool {
    let extension = path.as_ref().extension();
    extension.is_some_and(|own| ["dxf", "dwg"].iter().any(|known| own.eq_ignore_ascii_case(known)))
}

/// Or else a cause and a cure.
pub fn text_of(path: &Path) -> Result<String, (String, &'static str)> {
    let refuse = |cause: &str, cure| (format!("{}: {cause}", path.display()), cure);
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| {
            refuse(&error.to_string(), "check the path, which counts from the file that names it")
        })?;
    if bytes.starts_with(b"AutoCAD Binary DXF") {
        return Err(refuse("this is a binary DXF file", SAVE_AS_TEXT));
    }
    // A DWG file begins with its version, such as AC1032.
    if bytes.starts_with(b"AC10") {
        return Err(refuse("this is a DWG file", SAVE_AS_TEXT));
    }
    if bytes.len() as u64 > limits::FILE_BYTES {
        let cause = format!("larger than {} MiB, the limit for a drawing", limits::FILE_BYTES >> 20);
        return Err(refuse(&cause, "export only the layers of the section"));
    }
    let text = match code_page(&bytes) {
        Some(encoding) => Some(encoding.decode_without_bom_handling(&bytes).0.into_owned()),
        None => encoding::decode(&bytes, &mut Problems::default()),
    };
    text.map(|text| tidy(&text)).ok_or_else(|| refuse("not a text file, or a damaged one", SAVE_AS_TEXT))
}

/// The code page that the header names, unless the file is Unicode. Editors convert a file and leave its header.
fn code_page(bytes: &[u8]) -> Option<&'static Encoding> {
    if Encoding::for_bom(bytes).is_some() || std::str::from_utf8(bytes).is_ok() {
        return None;
    }
    let text = String::from_utf8_lossy(bytes);
    let name = text.split_once("$DWGCODEPAGE")?.1.split_whitespace().nth(1)?.to_lowercase();
    let label = match name.trim_start_matches("ansi_").trim_start_matches("dos") {
        "866" => "ibm866".into(),
        "932" => "shift_jis".into(),
        "936" => "gbk".into(),
        "950" => "big5".into(),
        number => format!("windows-{number}"),
    };
    Encoding::for_label(label.as_bytes())
}

/// A name, with each `\U+00E9` and `\M+18C8E` replaced by its letter.
pub fn unescaped(name: &str) -> String {
    let mut parts = name.split('\\');
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (letter, rest) = escaped_letter(part).unwrap_or(('\\', part));
        plain.push(letter);
        plain.push_str(rest);
    }
    plain
}

/// The letter that `text` starts with, after a backslash, and what follows it.
fn escaped_letter(text: &str) -> Option<(char, &str)> {
    let number = |start: usize| u16::from_str_radix(text.get(start..start + 4)?, 16).ok();
    if text.get(..2)?.eq_ignore_ascii_case("U+") {
        return Some((char::from_u32(number(2)?.into())?, &text[6..]));
    }
    let encoding = match text.get(..3)? {
        "M+1" => encoding_rs::SHIFT_JIS,
        "M+2" => encoding_rs::BIG5,
        "M+3" => encoding_rs::EUC_KR,
        "M+5" => encoding_rs::GBK,
        _ => return None,
    };
    Some((encoding.decode_without_bom_handling(&number(3)?.to_be_bytes()).0.chars().next()?, &text[7..]))
}
