//! `goaf._native`: the library's public API, for the Python package around it. Figures cross as JSON.

#![forbid(unsafe_code)]

mod datasets;
mod errors;
mod input;
mod run;
mod worker;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use goaf::{Check, DrawingCheck, MeshCheck, TraceCheck};
use pyo3::prelude::*;
use serde_json::json;

use input::Input;
use worker::Worker;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{check, command, datasets::datasets, errors::Refusal, input::toml_of, lab, run::Run};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

#[pyfunction]
fn command(python: Python, arguments: Vec<OsString>) -> u8 {
    python.detach(|| goaf::command(arguments))
}

/// The figures of `goaf check --json`, and a PNG if one is wanted.
#[pyfunction]
fn check(python: Python, input: Input, wants_picture: bool) -> PyResult<(String, Vec<u8>)> {
    Worker::default().run(python, move |_| {
        if wants_picture {
            let (check, picture) = Check::with_picture(&input.scenario()?)?;
            return Ok((json!(check).to_string(), picture));
        }
        let figures = match input.path().map(check_attachment).transpose()?.flatten() {
            Some(figures) => figures,
            None => json!(Check::of(&input.scenario()?)?),
        };
        Ok((figures.to_string(), Vec::new()))
    })
}

/// `None` unless the file is a mesh, a drawing or a map of fractures.
fn check_attachment(path: &Path) -> Result<Option<serde_json::Value>, goaf::InputError> {
    Ok(if let Some(mesh) = MeshCheck::of(path)? {
        Some(json!(mesh))
    } else if let Some(drawing) = DrawingCheck::of(path)? {
        Some(json!(drawing))
    } else {
        TraceCheck::of(path)?.map(|map| json!(map))
    })
}

/// Returns the results folder, and the warnings of the file.
#[pyfunction]
fn lab(
    python: Python,
    input: Input,
    out: Option<PathBuf>,
    force: bool,
    threads: Option<usize>,
    fits: bool,
) -> PyResult<(PathBuf, Vec<String>)> {
    Worker { threads, ..Worker::default() }.run(python, move |_| {
        let laboratory = input.laboratory()?;
        let folder = input::folder(out, laboratory.name());
        if fits { laboratory.fit(&folder, force) } else { laboratory.run(&folder, force) }?;
        Ok((folder, laboratory.warnings().to_vec()))
    })
}
