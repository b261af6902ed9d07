//! Frames as VTKHDF unstructured grids, and the series index that ParaView opens.

use std::fs::File;
use std::io::{self, BufWriter, Write};

use glam::DVec2;
use hdf5_pure::{AttrValue, DatasetBuilder, FileBuilder};

use super::Frame;
use super::fields::Field;
use crate::mesh::Form;

pub const SERIES: &str = "frames.vtkhdf.series";
/// Rows in a compressed chunk.
const CHUNK: u64 = 16_384;

pub fn name(index: usize) -> String {
    format!("frame_{index:06}.vtkhdf")
}

/// The number of the frame that has this file name.
pub fn index_of(file: &str) -> Option<usize> {
    let index = file.strip_prefix("frame_")?.strip_suffix(".vtkhdf")?.parse().ok()?;
    (name(index) == file).then_some(index)
}

/// Lists the frames. ParaView shows only one frame for each time, so a frame taken while the clock
/// stood still is listed a `tick` after the one before.
pub fn series(times: &[f64], tick: f64, exists: impl Fn(&str) -> bool) -> Vec<u8> {
    let mut last = f64::NEG_INFINITY;
    let entries =
        times.iter().enumerate().filter(|(index, _)| exists(&name(*index))).map(|(index, &time)| {
            last = if time > last { time } else { last + tick };
            serde_json::json!({ "name": name(index), "time": last })
        });
    format!(
        "{:#}\n",
        serde_json::json!({ "file-series-version": "1.0", "files": entries.collect::<Vec<_>>() })
    )
    .into_bytes()
}

/// Returns the slow part: compressing and writing. Each array is dropped once the file has it, so that
/// no more than one is in memory twice.
pub fn lay_out(frame: Frame) -> impl FnOnce(&mut File) -> io::Result<()> + Send {
    let Frame {
        time,
        points: positions,
        displacement,
        velocity,
        forms,
        connectivity,
        region,
        fragment,
        faces,
        fields,
    } = frame;
    let (points, cells) = (positions.len(), forms.len());
    let spatial = |vectors: Vec<DVec2>| -> Vec<f64> {
        vectors.into_iter().flat_map(|vector| vector.extend(0.0).to_array()).collect()
    };

    let mut file = FileBuilder::new();
    let mut grid = file.create_group("VTKHDF");
    grid.set_attr("Version", AttrValue::I64Array(vec![2, 0]));
    grid.set_attr("Type", AttrValue::AsciiString("UnstructuredGrid".into()));
    grid.set_attr("Time", AttrValue::F64(time));
    for (name, count) in [
        ("NumberOfPoints", points),
        ("NumberOfCells", cells),
        ("NumberOfConnectivityIds", connectivity.len()),
    ] {
        grid.create_dataset(name).with_i64_data(&[count as i64]);
    }
    packed(grid.create_dataset("Points").with_f64_data(&spatial(positions)), points, 3);
    let ends = forms.iter().scan(0, |end, form| {
        *end += form.nodes().len() as i32;
        Some(*end)
    });
    packed(
        grid.create_dataset("Offsets").with_i32_data(&[0].into_iter().chain(ends).collect::<Vec<_>>()),
        cells + 1,
        1,
    );
    let length = connectivity.len();
    packed(grid.create_dataset("Connectivity").with_i32_data(&{ connectivity }), length, 1);
    packed(
        grid.create_dataset("Types").with_u8_data(&forms.into_iter().map(vtk_type).collect::<Vec<_>>()),
        cells,
        1,
    );

    let mut on_points = grid.create_group("PointData");
    packed(on_points.create_dataset("displacement").with_f64_data(&spatial(displacement)), points, 3);
    let velocity: Vec<f32> = velocity.into_iter().flat_map(|vector| vector.extend(0.0).to_array()).collect();
    packed(on_points.create_dataset("velocity").with_f32_data(&{ velocity }), points, 3);
    grid.add_group(on_points.finish());

    let mut on_cells = grid.create_group("CellData");
    for (name, numbers) in [("region", region), ("fragment", fragment)] {
        packed(on_cells.create_dataset(name).with_i32_data(&numbers), cells, 1);
    }
    packed(on_cells.create_dataset("faces").with_u8_data(&faces), cells, 1);
    for Field { name, columns, values } in fields {
        packed(on_cells.create_dataset(name).with_f32_data(&values), cells, columns);
    }
    grid.add_group(on_cells.finish());
    file.add_group(grid.finish());
    move |target| {
        let mut target = BufWriter::new(target);
        file.finish_to(&mut target).map_err(|error| match error {
            hdf5_pure::Error::Io(error) => error,
            other => io::Error::other(other),
        })?;
        target.flush()
    }
}

fn vtk_type(form: Form) -> u8 {
    match form {
        Form::T3 => 5,
        Form::T6 => 22,
        Form::Q4 => 9,
        Form::Q8 => 23,
    }
}

fn packed(dataset: &mut DatasetBuilder, rows: usize, columns: u64) {
    let (rows, rank) = (rows as u64, if columns == 1 { 1 } else { 2 });
    dataset.with_shape(&[rows, columns][..rank]);
    if rows > 256 {
        dataset
            .with_chunks(&[rows.div_ceil(rows.div_ceil(CHUNK)), columns][..rank])
            .with_shuffle()
            .with_deflate(1);
    }
}
