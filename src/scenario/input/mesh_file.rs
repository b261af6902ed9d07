//! Opens a Gmsh or Abaqus mesh file.

use std::path::Path;

use super::encoding;
use super::problem::{InputError, Problems};
use super::source::tidy;
use crate::mesh::import::{self, Imported};
use crate::text::printable;

/// The largest mesh file, which is read into memory whole.
const MAX_BYTES: u64 = 2 << 30;

/// Whether a path has the extension of a mesh.
pub fn is_mesh_file(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| ["msh", "inp"].iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

pub fn open(path: &Path) -> Result<Imported, InputError> {
    let bytes = |path: &Path| {
        let unread = |cause: String| {
            (
                format!("cannot read {}: {cause}", path.display()),
                "check the path, which counts from the file that names it".to_owned(),
            )
        };
        match std::fs::metadata(path).map_err(|error| unread(error.to_string()))? {
            metadata if metadata.is_file() && metadata.len() <= MAX_BYTES => {
                std::fs::read(path).map_err(|error| unread(error.to_string()))
            }
            _ => Err(unread("it is no file, or is over 2 GiB".into())),
        }
    };
    let text = |bytes: &[u8]| {
        let text = encoding::decode(bytes, &mut Problems::default()).map(|text| tidy(&text));
        text.ok_or(("it is not a text file".to_owned(), "export it as Gmsh .msh or Abaqus .inp".to_owned()))
    };
    let read = || {
        let (own, folder) = (bytes(path)?, path.parent().unwrap_or(Path::new("")));
        if own.starts_with(b"$MeshFormat") {
            return import::read_gmsh(&own);
        }
        match text(&own)? {
            own if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("inp")) => {
                import::read_abaqus(&own, &|name| text(&bytes(&folder.join(name))?))
            }
            own => import::read_gmsh(own.as_bytes()),
        }
    };
    read()
        .map_err(|(cause, cure)| InputError::plain(printable(&format!("{}: {cause}", path.display())), cure))
}
