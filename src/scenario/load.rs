//! Finds the text of a scenario or a built-in, and the files that it names.

use std::path::{Path, PathBuf};

use super::builtin::{BUILTINS, LABORATORY_BUILTINS};
use super::drawing;
use super::input::encoding::{read, text_of};
use super::input::mesh_file;
use super::input::problem::{InputError, Problems, suggest};
use super::input::source::{Source, tidy};
use super::input::tree::{Node, Value};
use super::keys::declared;
use super::keys::key::Key;

impl Source {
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
        if drawing::is_drawing(path) {
            return Err(InputError::plain(
                format!("{label} is a drawing, not a scenario"),
                "name it in one, as `drawing` in a [[region]]",
            ));
        }
        let mut problems = Problems::default();
        let text = builtin.map_or_else(|| read(path, &mut problems), |builtin| Ok(builtin.text.into()))?;
        Ok((Self::new(&label, &text, overrides), problems))
    }

    /// Reads the mesh file that `root` names, unless that is the one already held.
    pub(super) fn fetch_mesh(&mut self, root: &Node) -> Result<(), InputError> {
        let name = root
            .get(declared::top::MESH.name)
            .and_then(|mesh| mesh.get(declared::mesh::FILE.name)?.as_text());
        if name != self.mesh.as_ref().map(|mesh| mesh.0.as_str()) {
            self.mesh = name
                .map(|name| mesh_file::open(&self.beside(name)).map(|mesh| (name.into(), mesh)))
                .transpose()?;
        }
        Ok(())
    }

    /// Reads the maps of fractures and the drawings that `root` names, unless they are already held.
    pub(super) fn fetch_maps(&mut self, root: &Node, problems: &mut Problems) {
        let files = |list: Key, key: Key| {
            let tables = root.get(list.name).map_or(&[][..], |node| match &node.value {
                Value::List(tables) => tables,
                _ => std::slice::from_ref(node),
            });
            tables.iter().filter_map(move |table| table.get(key.name))
        };
        let maps = files(declared::top::JOINT_TRACES, declared::joint_traces::FILE);
        let mut held = std::mem::take(&mut self.traces);
        for node in maps.chain(files(declared::top::REGION, declared::region::DRAWING)) {
            let Some(name) = node.as_text().filter(|name| !self.traces.contains_key(*name)) else { continue };
            let open = || match drawing::is_drawing(name) {
                true => drawing::text_of(&self.beside(name)),
                // A map's numbers read alike in any code page, so there is nothing to warn of.
                false => text_of(&self.beside(name), &mut Problems::default()),
            };
            match held.remove(name).map_or_else(open, Ok) {
                Ok(text) => _ = self.traces.insert(name.into(), tidy(&text)),
                Err((cause, cure)) => _ = problems.error::<()>(node.span, cause, cure),
            }
        }
    }

    fn beside(&self, name: &str) -> PathBuf {
        Path::new(&self.label).parent().unwrap_or(Path::new("")).join(name)
    }
}
