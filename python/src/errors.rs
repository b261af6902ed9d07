//! The library's errors as exceptions.

use pyo3::exceptions::{PyException, PyOSError};
use pyo3::prelude::*;

pyo3::create_exception!(
    goaf._native,
    Refusal,
    PyException,
    "Bad input: its message, and its faults as JSON."
);

pub fn exception(error: goaf::Error) -> PyErr {
    match error {
        goaf::Error::Input(error) => {
            Refusal::new_err((error.to_string(), serde_json::json!(error.faults()).to_string()))
        }
        other => PyOSError::new_err(other.to_string()),
    }
}
