//! Frames as VTKHDF unstructured grids, and the series index that ParaView opens.

use std::io;

use glam::DVec2;
use hdf5_pure::{AttrValue, DatasetBuilder, FileBuilder};

use crate::fracture::Fragments;
use crate::model::{Element, Model};

pub const SERIES: &str = "frames.vtkhdf.series";
const VTK_TRIANGLE: u8 = 5;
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
    let elements: Vec<(usize, &Element)> = model.active_elements().collect();
    let (points, cells) = (nodes.len(), elements.len());
    let vectors = |value: &dyn Fn(usize) -> DVec2| -> Vec<f64> {
        nodes.iter().flat_map(|&node| value(node).extend(0.0).to_array()).collect()
    };
    let scalars = |value: fn(&Element) -> f64| -> Vec<f32> {
        elements.iter().map(|(_, element)| value(element) as f32).collect()
    };

    let mut file = FileBuilder::new();
    let mut grid = file.create_group("VTKHDF");
    grid.set_attr("Version", AttrValue::I64Array(vec![2, 0]));
    grid.set_attr("Type", AttrValue::AsciiString("UnstructuredGrid".into()));
    grid.set_attr("Time", AttrValue::F64(time));
    for (name, count) in
        [("NumberOfPoints", points), ("NumberOfCells", cells), ("NumberOfConnectivityIds", 3 * cells)]
    {
        grid.create_dataset(name).with_i64_data(&[count as i64]);
    }
    let positions = vectors(&|node| model.nodes.motion[node].position + model.offset);
    packed(grid.create_dataset("Points").with_f64_data(&positions), points, 3);
    let connectivity: Vec<i32> =
        elements.iter().flat_map(|(_, element)| element.nodes.map(|node| numbers[node as usize])).collect();
    packed(grid.create_dataset("Connectivity").with_i32_data(&connectivity), 3 * cells, 1);
    let offsets: Vec<i32> = (0..=cells as i32).map(|cell| 3 * cell).collect();
    packed(grid.create_dataset("Offsets").with_i32_data(&offsets), cells + 1, 1);
    packed(grid.create_dataset("Types").with_u8_data(&vec![VTK_TRIANGLE; cells]), cells, 1);

    let mut on_points = grid.create_group("PointData");
    let displacement = vectors(&|node| model.nodes.motion[node].position - model.nodes.origin[node]);
    packed(on_points.create_dataset("displacement").with_f64_data(&displacement), points, 3);
    let velocity: Vec<f32> =
        vectors(&|node| model.nodes.motion[node].velocity).into_iter().map(|part| part as f32).collect();
    packed(on_points.create_dataset("velocity").with_f32_data(&velocity), points, 3);
    grid.add_group(on_points.finish());

    let mut on_cells = grid.create_group("CellData");
    let stresses = elements.iter().map(|(_, element)| model.stress(element));
    let stress: Vec<f32> = stresses
        .flat_map(|stress| [stress.xx, stress.yy, stress.zz, stress.xy, 0.0, 0.0].map(|part| part as f32))
        .collect();
    packed(on_cells.create_dataset("stress").with_f32_data(&stress), cells, 6);
    let regions: Vec<i32> = elements.iter().map(|(_, element)| element.region as i32).collect();
    packed(on_cells.create_dataset("region").with_i32_data(&regions), cells, 1);
    let labels = Fragments::of(model).labels;
    let fragments: Vec<i32> = elements.iter().map(|&(index, _)| labels[index] as i32).collect();
    packed(on_cells.create_dataset("fragment").with_i32_data(&fragments), cells, 1);
    if model.materials.iter().any(|material| material.law.splits()) {
        packed(
            on_cells.create_dataset("failure_factor").with_f32_data(&scalars(|element| element.failure().0)),
            cells,
            1,
        );
        let plastic_strain = scalars(|element| element.point.history.plastic_strain);
        packed(on_cells.create_dataset("plastic_strain").with_f32_data(&plastic_strain), cells, 1);
    }
    grid.add_group(on_cells.finish());
    file.add_group(grid.finish());
    file.finish().map_err(io::Error::other)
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
