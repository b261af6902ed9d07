//! What a scenario or a laboratory file is read from.

use std::path::{Path, PathBuf};

use goaf::{InputError, Laboratory, Scenario};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// `goaf._input.Input`.
#[derive(FromPyObject)]
pub struct Input {
    /// A path or a built-in's name, or else what messages call the `text`.
    label: PathBuf,
    text: Option<String>,
    overrides: Vec<String>,
}

impl Input {
    pub fn path(&self) -> Option<&Path> {
        self.text.is_none().then_some(&self.label)
    }

    pub fn scenario(&self) -> Result<Scenario, InputError> {
        match &self.text {
            Some(text) => Scenario::parse(&self.label.to_string_lossy(), text, &self.overrides),
            None => Scenario::load(&self.label, &self.overrides),
        }
    }

    pub fn laboratory(&self) -> Result<Laboratory, InputError> {
        match &self.text {
            Some(text) => Laboratory::parse(&self.label.to_string_lossy(), text, &self.overrides),
            None => Laboratory::load(&self.label, &self.overrides),
        }
    }
}

/// As the command chooses it.
pub fn folder(out: Option<PathBuf>, name: &str) -> PathBuf {
    out.unwrap_or_else(|| Path::new("results").join(name))
}

/// Writes a JSON value as a TOML document, or else as one TOML value.
#[pyfunction]
pub fn toml_of(json: &str, is_document: bool) -> PyResult<String> {
    let value: toml::Value =
        serde_json::from_str(json).map_err(|error| PyValueError::new_err(error.to_string()))?;
    if is_document {
        toml::to_string(&value).map_err(|error| PyValueError::new_err(error.to_string()))
    } else {
        Ok(value.to_string())
    }
}
