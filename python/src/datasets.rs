//! Reads a frame's HDF5 file into plain bytes, so that Python needs no h5py.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use hdf5_pure::{DType, File, Group};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;

/// NumPy's name for the type of its numbers, its shape, and its bytes.
type Dataset = (&'static str, Vec<u64>, Vec<u8>);
type Datasets = BTreeMap<String, Dataset>;

const GROUPS: [&str; 3] = ["VTKHDF", "VTKHDF/PointData", "VTKHDF/CellData"];

/// The frame's time and caption, and each dataset by its path.
#[pyfunction]
pub fn datasets(python: Python, path: PathBuf) -> PyResult<(f64, String, Datasets)> {
    python.detach(|| read(&path)).ok_or_else(|| PyOSError::new_err("not a sound frame"))
}

fn read(path: &Path) -> Option<(f64, String, Datasets)> {
    let (file, mut found) = (File::open(path).ok()?, Datasets::new());
    collect(&file.root(), "", &mut found)?;
    for name in GROUPS {
        collect(&file.group(name).ok()?, &format!("{name}/"), &mut found)?;
    }
    let attributes = file.group(GROUPS[0]).ok()?.attrs().ok()?;
    Some((attributes.get("Time")?.as_f64()?, attributes.get("Caption")?.as_str()?.into(), found))
}

fn collect(group: &Group, prefix: &str, found: &mut Datasets) -> Option<()> {
    for name in group.datasets().ok()? {
        let dataset = group.dataset(&name).ok()?;
        let kind = match dataset.dtype().ok()? {
            DType::F32 => "<f4",
            DType::F64 => "<f8",
            DType::I32 => "<i4",
            DType::I64 => "<i8",
            DType::U8 => "u1",
            _ => return None,
        };
        found.insert(format!("{prefix}{name}"), (kind, dataset.shape().ok()?, dataset.read_raw().ok()?));
    }
    Some(())
}
