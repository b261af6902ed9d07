//! The text that a scenario is read from, in whatever encoding it was saved.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use serde::{Deserialize, Serialize};

use super::builtin::{BUILTINS, LABORATORY_BUILTINS};
use super::problem::{InputError, Problems, Span, suggest};
use super::tree::{self, Node};
use super::{keys, limits, mesh_file, overrides};
use crate::mesh::import::Imported;

/// A scenario's text and the `--set` changes made to it: all that is needed to read it again.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Source {
    /// The file's path as it was given, or the name of a built-in.
    pub label: String,
    pub text: String,
    pub overrides: Vec<String>,
    /// The mesh file that it names, once that has been read: its name and what it held.
    pub mesh: Option<(String, Imported)>,
}

impl Source {
    pub fn new(label: &str, text: &str, overrides: &[String]) -> Self {
        Self { label: label.into(), text: tidy(text), overrides: overrides.into(), mesh: None }
    }

    /// Reads the file at this path or, if there is none, the built-in of this name.
    pub fn load(path: &Path, overrides: &[String]) -> Result<(Self, Problems), InputError> {
        let label = path.to_string_lossy();
        let builtin = BUILTINS
            .iter()
            .chain(LABORATORY_BUILTINS)
            .find(|builtin| builtin.name == label && !path.is_file());
        if builtin.is_none() && !path.exists() {
            let cure = match path.extension() {
                Some(_) => "check the path; `goaf list` shows the built-in scenarios".into(),
                None => {
                    suggest(&label, BUILTINS.iter().chain(LABORATORY_BUILTINS).map(|builtin| builtin.name))
                }
            };
            return Err(InputError::plain(format!("there is no file or built-in scenario `{label}`"), cure));
        }
        if mesh_file::is_mesh_file(path) {
            return Err(InputError::plain(
                format!("{label} is a mesh, not a scenario"),
                "name it in one, as `file` under [mesh]",
            ));
        }
        let mut problems = Problems::default();
        let text = builtin.map_or_else(|| read(path, &mut problems), |builtin| Ok(builtin.text.into()))?;
        Ok((Self::new(&label, &text, overrides), problems))
    }

    /// The file's name without its extension, or the built-in's name.
    pub fn name(&self) -> &str {
        let stem = Path::new(&self.label).file_stem().and_then(|stem| stem.to_str());
        stem.filter(|stem| !stem.trim_matches('.').is_empty()).unwrap_or("scenario")
    }

    /// Of all but its label.
    pub fn hash(&self) -> String {
        let bytes = bincode::serde::encode_to_vec(
            (&self.text, &self.overrides, &self.mesh),
            bincode::config::standard(),
        );
        format!("{:016x}", xxhash_rust::xxh3::xxh3_64(&bytes.unwrap_or_default()))
    }

    /// Reads the mesh file that `root` names, unless that is the one already held.
    pub(super) fn fetch_mesh(&mut self, root: &Node) -> Result<(), InputError> {
        let name = root.get(keys::top::MESH.name).and_then(|mesh| mesh.get(keys::mesh::FILE.name)?.as_text());
        if name != self.mesh.as_ref().map(|mesh| mesh.0.as_str()) {
            let folder = Path::new(&self.label).parent().unwrap_or(Path::new(""));
            self.mesh = name
                .map(|name| mesh_file::open(&folder.join(name)).map(|mesh| (name.into(), mesh)))
                .transpose()?;
        }
        Ok(())
    }

    /// With its overrides made.
    pub(super) fn tree(&self, problems: &mut Problems) -> Option<Node> {
        let mut root = tree::parse(&self.text, problems)?;
        for (index, assignment) in self.overrides.iter().enumerate() {
            overrides::apply(&mut root, assignment, Span::Override(index), problems);
        }
        Some(root)
    }
}

pub fn read(path: &Path, problems: &mut Problems) -> Result<String, InputError> {
    let refuse = |cause: String, cure: &str| InputError::plain(format!("{}: {cause}", path.display()), cure);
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
pub(super) fn decode(bytes: &[u8], problems: &mut Problems) -> Option<String> {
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

/// Drops what editors leave in a text that does not belong to it.
pub fn tidy(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    text.replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace(['\u{a0}', '\u{202f}'], " ")
}
