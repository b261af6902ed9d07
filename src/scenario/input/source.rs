//! The text that a scenario is read from.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::mesh::ElementType;
use crate::mesh::import::{Imported, Members};
use crate::storage::append;

/// A scenario's text and the `--set` changes made to it: all that is needed to read it again.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Source {
    /// The file's path as it was given, or the name of a built-in.
    pub label: String,
    pub text: String,
    pub overrides: Vec<String>,
    /// The mesh file that it names, once that has been read: its name and what it held.
    pub mesh: Option<(String, Imported)>,
    #[serde(default)]
    pub defaults: Defaults,
    /// The text of each map of fractures and each drawing that it names, once that has been read.
    #[serde(default)]
    pub traces: BTreeMap<String, String>,
}

/// Those of the release that began a run, which it keeps to its end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Defaults {
    #[default]
    Format1,
    Format2,
}

impl Source {
    pub fn new(label: &str, text: &str, overrides: &[String]) -> Self {
        Self {
            label: label.into(),
            text: tidy(text),
            overrides: overrides.into(),
            mesh: None,
            defaults: Defaults::Format2,
            traces: BTreeMap::new(),
        }
    }

    /// The file's name without its extension, or the built-in's name.
    pub fn name(&self) -> &str {
        let stem = Path::new(&self.label).file_stem().and_then(|stem| stem.to_str());
        stem.filter(|stem| !stem.trim_matches('.').is_empty()).unwrap_or("scenario")
    }

    /// A hash of the text, the overrides, the mesh and the maps. The label is left out, so a file may be moved.
    ///
    /// Sweeps know their cases by it, so it must never change: it goes by plain values, not by
    /// the layout of any type.
    pub fn hash(&self) -> String {
        let mut bytes = Vec::new();
        append(&(&self.text, &self.overrides, self.mesh.is_some()), &mut bytes);
        if let Some((name, Imported { points, elements, groups, .. })) = &self.mesh {
            append(&(name, points.len()), &mut bytes);
            points.iter().for_each(|point| append(&point.to_array(), &mut bytes));
            append(&elements.len(), &mut bytes);
            for element in elements {
                let form: u8 = match element.form {
                    ElementType::T3 => 0,
                    ElementType::T6 => 1,
                    ElementType::Q4 => 2,
                    ElementType::Q8 => 3,
                };
                append(&(form, &element.nodes), &mut bytes);
            }
            append(&groups.len(), &mut bytes);
            for group in groups {
                append(&(&group.name, group.is_named), &mut bytes);
                match &group.members {
                    Members::Points(nodes) => append(&(0_u8, nodes), &mut bytes),
                    Members::Lines(ends) => append(&(1_u8, ends), &mut bytes),
                    Members::Elements(elements) => append(&(2_u8, elements), &mut bytes),
                }
                append(&group.strays, &mut bytes);
            }
        }
        self.traces.iter().for_each(|file| append(&file, &mut bytes));
        format!("{:016x}", xxhash_rust::xxh3::xxh3_64(&bytes))
    }
}

/// Drops what editors leave in a text that does not belong to it.
pub fn tidy(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    text.replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace(['\u{a0}', '\u{202f}'], " ")
}
