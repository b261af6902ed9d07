//! Frames as VTKHDF unstructured grids, and the series index that ParaView opens.

use std::io;

use glam::DVec2;
use hdf5_pure::{AttrValue, DatasetBuilder, FileBuilder};

use super::fields::{self, Field};
use crate::fracture::Fragments;
use crate::mesh::Form;
use crate::model::Model;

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

/// The active elements, where they now are.
pub fn encode(model: &Model, time: f64) -> io::Result<Vec<u8>> {
    let nodes: Vec<usize> =
        (0..model.nodes.mass.len()).filter(|&node| model.nodes.mass[node] > 0.0).collect();
    let mut numbers = vec![0; model.nodes.mass.len()];
    nodes.iter().zip(0..).for_each(|(&node, number): (_, i32)| numbers[node] = number);
    let elements: Vec<usize> =
        model.leading_triangles().filter(|&first| model.is_active(&model.elements[first])).collect();
    let (mut connectivity, mut offsets, mut types) = (Vec::new(), vec![0], Vec::new());
    for &first in &elements {
        let (form, own) = model
            .cell_over(first)
            .map_or((Form::T3, &model.elements[first].nodes[..]), |cell| (cell.form, &cell.nodes));
        connectivity.extend(own.iter().map(|&node| numbers[node as usize]));
        offsets.push(connectivity.len() as i32);
        types.push(vtk_type(form));
    }
    let (points, cells) = (nodes.len(), elements.len());
    let vectors = |value: &dyn Fn(usize) -> DVec2| -> Vec<f64> {
        nodes.iter().flat_map(|&node| value(node).extend(0.0).to_array()).collect()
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
    let positions = vectors(&|node| model.nodes.motion[node].position + model.offset);
    packed(grid.create_dataset("Points").with_f64_data(&positions), points, 3);
    packed(grid.create_dataset("Connectivity").with_i32_data(&connectivity), connectivity.len(), 1);
    packed(grid.create_dataset("Offsets").with_i32_data(&offsets), cells + 1, 1);
    packed(grid.create_dataset("Types").with_u8_data(&types), cells, 1);

    let mut on_points = grid.create_group("PointData");
    let displacement = vectors(&|node| model.nodes.motion[node].position - model.nodes.origin[node]);
    packed(on_points.create_dataset("displacement").with_f64_data(&displacement), points, 3);
    let velocity: Vec<f32> =
        vectors(&|node| model.nodes.motion[node].velocity).into_iter().map(|part| part as f32).collect();
    packed(on_points.create_dataset("velocity").with_f32_data(&velocity), points, 3);
    grid.add_group(on_points.finish());

    let mut on_cells = grid.create_group("CellData");
    let regions: Vec<i32> = elements.iter().map(|&first| model.elements[first].region as i32).collect();
    packed(on_cells.create_dataset("region").with_i32_data(&regions), cells, 1);
    let labels = Fragments::of(model).labels;
    let fragments: Vec<i32> = elements.iter().map(|&first| labels[first] as i32).collect();
    packed(on_cells.create_dataset("fragment").with_i32_data(&fragments), cells, 1);
    for Field { name, columns, values } in fields::of(model, &elements) {
        packed(on_cells.create_dataset(name).with_f32_data(&values), cells, columns);
    }
    grid.add_group(on_cells.finish());
    file.add_group(grid.finish());
    file.finish().map_err(io::Error::other)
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
