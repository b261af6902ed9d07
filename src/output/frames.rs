//! Frames as VTKHDF unstructured grids, and the series index that ParaView opens.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use glam::{DVec2, Vec2};
use hdf5_pure::{
    AttrValue, DatasetBuilder, Datatype, FileBuilder, make_f32_type, make_f64_type, make_i32_type,
};

use super::frame::{Field, Frame, Overlays};
use super::lines::{Kind, Line};
use crate::compute::team;
use crate::mesh::ElementType;

const VTK_LINE: u8 = 3;
/// The dataset that holds every line. It lies outside of the grid, which other programs read.
const LINES: &str = "Lines";

/// The index, and the same under the only name that ParaView 5.11 has a reader for.
pub const SERIES: [&str; 2] = ["frames.vtkhdf.series", "frames.hdf.series"];
/// Rows in a compressed chunk.
const CHUNK_ROWS: u64 = 16_384;
/// A dataset with no more rows is stored plainly: the index of its chunks would outweigh the saving.
const MOST_PLAIN_ROWS: u64 = 256;
/// The fastest, since the solver may be waiting to write the next frame.
const DEFLATE_LEVEL: u32 = 1;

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
pub fn lay_out(mut frame: Frame) -> impl FnOnce(&mut File) -> io::Result<()> + Send {
    let line_cells = append_line_cells(&mut frame);
    let Frame {
        time,
        caption,
        points: positions,
        displacement,
        velocity,
        forms,
        lines,
        connectivity,
        region,
        fragment,
        faces,
        fields,
        overlays: _,
    } = frame;
    let (points, cells) = (positions.len(), forms.len() + line_cells);
    let in_3d = |vector: &DVec2| vector.extend(0.0).to_array().map(f64::to_le_bytes);
    let (integer, single) = (|own: &i32| [own.to_le_bytes()], |own: &f32| [own.to_le_bytes()]);

    let mut file = FileBuilder::new();
    let mut grid = file.create_group("VTKHDF");
    grid.set_attr("Version", AttrValue::I64Array(vec![2, 0]));
    grid.set_attr("Type", AttrValue::AsciiString("UnstructuredGrid".into()));
    grid.set_attr("Time", AttrValue::F64(time));
    grid.set_attr("Caption", AttrValue::String(caption));
    for (name, count) in [
        ("NumberOfPoints", points),
        ("NumberOfCells", cells),
        ("NumberOfConnectivityIds", connectivity.len()),
    ] {
        grid.create_dataset(name).with_i64_data(&[count as i64]);
    }
    shape_and_compress(fill(grid.create_dataset("Points"), make_f64_type(), positions, in_3d), points, 3);
    let sizes = forms.iter().map(|form| form.nodes().len() as i32).chain(std::iter::repeat_n(2, line_cells));
    let offsets = [0].into_iter().chain(sizes).scan(0, |end, size| {
        *end += size;
        Some(*end)
    });
    shape_and_compress(
        fill(grid.create_dataset("Offsets"), make_i32_type(), offsets.collect(), integer),
        cells + 1,
        1,
    );
    let length = connectivity.len();
    shape_and_compress(
        fill(grid.create_dataset("Connectivity"), make_i32_type(), connectivity, integer),
        length,
        1,
    );
    let types = forms.into_iter().map(vtk_type).chain(std::iter::repeat_n(VTK_LINE, line_cells));
    shape_and_compress(grid.create_dataset("Types").with_u8_data(&types.collect::<Vec<_>>()), cells, 1);

    let mut on_points = grid.create_group("PointData");
    shape_and_compress(
        fill(on_points.create_dataset("displacement"), make_f64_type(), displacement, in_3d),
        points,
        3,
    );
    let in_3d = |vector: &Vec2| vector.extend(0.0).to_array().map(f32::to_le_bytes);
    shape_and_compress(
        fill(on_points.create_dataset("velocity"), make_f32_type(), velocity, in_3d),
        points,
        3,
    );
    grid.add_group(on_points.finish());

    let mut on_cells = grid.create_group("CellData");
    for (name, numbers) in [("region", region), ("fragment", fragment)] {
        shape_and_compress(fill(on_cells.create_dataset(name), make_i32_type(), numbers, integer), cells, 1);
    }
    shape_and_compress(on_cells.create_dataset("faces").with_u8_data(&faces), cells, 1);
    for Field { name, columns, values } in fields {
        shape_and_compress(
            fill(on_cells.create_dataset(&name), make_f32_type(), values, single),
            cells,
            columns,
        );
    }
    grid.add_group(on_cells.finish());
    file.add_group(grid.finish());
    if !lines.is_empty() {
        let rows: Vec<f64> = lines.iter().flat_map(Line::row).collect();
        shape_and_compress(
            file.create_dataset(LINES).with_f64_data(&rows),
            lines.len(),
            Line::COLUMNS as u64,
        );
    }
    move |target| {
        let mut target = BufWriter::new(target);
        file.finish_to(&mut target).map_err(|error| match error {
            hdf5_pure::Error::Io(error) => error,
            other => io::Error::other(other),
        })?;
        target.flush()
    }
}

/// Makes each line of a bolt or a liner a cell with two points of its own, after all others. Returns their count.
fn append_line_cells(frame: &mut Frame) -> usize {
    let lines: Vec<Line> =
        frame.lines.iter().filter(|line| matches!(line.kind, Kind::Bolt | Kind::Liner)).copied().collect();
    for line in &lines {
        frame.connectivity.extend([0, 1].map(|end| frame.points.len() as i32 + end));
        frame.points.extend(line.points);
        frame.displacement.extend(line.displacement);
    }
    let cells = frame.forms.len() + lines.len();
    frame.velocity.resize(frame.points.len(), Vec2::ZERO);
    frame.region.resize(cells, -1);
    frame.fragment.resize(cells, -1);
    frame.faces.resize(cells, 0);
    frame.fields.iter_mut().for_each(|field| field.values.resize(cells * field.columns as usize, 0.0));
    for (effect, name) in ["thrust", "shear", "moment"].into_iter().enumerate().filter(|_| !lines.is_empty())
    {
        let means = lines.iter().map(|line| line.forces[0][effect].midpoint(line.forces[1][effect]) as f32);
        frame.fields.push(Field {
            name: name.into(),
            columns: 1,
            values: frame.forms.iter().map(|_| 0.0).chain(means).collect(),
        });
    }
    lines.len()
}

/// Undoes [`append_line_cells`].
fn drop_line_cells(frame: &mut Frame, count: usize) -> Option<()> {
    let (cells, points) = (frame.forms.len(), frame.points.len().checked_sub(2 * count)?);
    frame.connectivity.truncate(frame.connectivity.len().checked_sub(2 * count)?);
    frame.points.truncate(points);
    frame.displacement.truncate(points);
    frame.velocity.truncate(points);
    frame.region.truncate(cells);
    frame.fragment.truncate(cells);
    frame.faces.truncate(cells);
    frame
        .fields
        .iter_mut()
        .for_each(|field| field.values.truncate(cells.saturating_mul(field.columns as usize)));
    Some(())
}

/// The frames' files in a folder, in order.
pub fn list(folder: &Path) -> Vec<PathBuf> {
    let names = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.file_name());
    crate::mesh::sorted(names.filter_map(|file| index_of(file.to_str()?)))
        .into_iter()
        .map(|index| folder.join(name(index)))
        .collect()
}

/// `None` unless the file holds a whole and consistent frame.
pub fn read(path: &Path) -> Option<Frame> {
    let file = hdf5_pure::File::open(path).ok()?;
    let grid = file.group("VTKHDF").ok()?;
    let (attributes, on_cells) = (grid.attrs().ok()?, grid.group("CellData").ok()?);
    let dataset = |name: &str| file.dataset(&format!("VTKHDF/{name}")).ok();
    let vectors =
        |name| Some(dataset(name)?.read_f64().ok()?.chunks_exact(3).map(DVec2::from_slice).collect());
    let form = |code| {
        [ElementType::T3, ElementType::T6, ElementType::Q4, ElementType::Q8]
            .into_iter()
            .find(|&form| vtk_type(form) == code)
    };
    let field = |name: String| {
        let dataset = on_cells.dataset(&name).ok()?;
        Some(Field {
            columns: dataset.shape().ok()?.get(1).copied().unwrap_or(1),
            values: dataset.read_f32().ok()?,
            name,
        })
    };
    let names = on_cells
        .datasets()
        .ok()?
        .into_iter()
        .filter(|name| !["region", "fragment", "faces"].contains(&name.as_str()));
    let types = dataset("Types")?.read_u8().ok()?;
    let solid = types.iter().take_while(|&&code| code != VTK_LINE).count();
    let rows = file.dataset(LINES).map_or(Some(Vec::new()), |rows| rows.read_f64().ok())?;
    let mut frame = Frame {
        time: attributes.get("Time")?.as_f64()?,
        caption: attributes.get("Caption")?.as_str()?.into(),
        points: vectors("Points")?,
        displacement: vectors("PointData/displacement")?,
        velocity: dataset("PointData/velocity")?
            .read_f32()
            .ok()?
            .chunks_exact(3)
            .map(Vec2::from_slice)
            .collect(),
        forms: types[..solid].iter().copied().map(form).collect::<Option<_>>()?,
        connectivity: dataset("Connectivity")?.read_i32().ok()?,
        region: dataset("CellData/region")?.read_i32().ok()?,
        fragment: dataset("CellData/fragment")?.read_i32().ok()?,
        faces: dataset("CellData/faces")?.read_u8().ok()?,
        fields: names.map(field).collect::<Option<_>>()?,
        lines: rows.chunks_exact(Line::COLUMNS).map(Line::from_row).collect::<Option<_>>()?,
        overlays: Overlays::default(),
    };
    if solid < types.len() {
        drop_line_cells(&mut frame, types.len() - solid)?;
    }
    is_consistent(&frame).then_some(frame)
}

fn is_consistent(frame: &Frame) -> bool {
    let (points, cells) = (frame.points.len(), frame.forms.len());
    let columns = |field: &Field| {
        [("stress", 6), ("crack_normal", 3), ("face_wear", 3), ("face_shear", 3)]
            .iter()
            .find(|wide| wide.0 == field.name)
            .map_or(1, |wide| wide.1)
    };
    [frame.displacement.len(), frame.velocity.len()] == [points; 2]
        && [frame.region.len(), frame.fragment.len(), frame.faces.len()] == [cells; 3]
        && frame.connectivity.len() == frame.forms.iter().map(|form| form.nodes().len()).sum::<usize>()
        && frame.connectivity.iter().all(|&node| (node as usize) < points)
        && frame.field("stress").is_some()
        && frame.fields.iter().all(|field| field.values.len() == cells * columns(field))
}

fn vtk_type(form: ElementType) -> u8 {
    match form {
        ElementType::T3 => 5,
        ElementType::T6 => 22,
        ElementType::Q4 => 9,
        ElementType::Q8 => 23,
    }
}

/// Each of the `values` is so many numbers, of so many bytes.
fn fill<T: Sync, const NUMBERS: usize, const BYTES: usize>(
    dataset: &mut DatasetBuilder,
    datatype: Datatype,
    values: Vec<T>,
    bytes: impl Fn(&T) -> [[u8; BYTES]; NUMBERS] + Send + Sync,
) -> &mut DatasetBuilder {
    let numbers = team::collect(&values, bytes).into_flattened();
    let count = numbers.len() as u64;
    dataset.with_raw_data(datatype, numbers.into_flattened(), count)
}

fn shape_and_compress(dataset: &mut DatasetBuilder, rows: usize, columns: u64) {
    let (rows, rank) = (rows as u64, if columns == 1 { 1 } else { 2 });
    dataset.with_shape(&[rows, columns][..rank]);
    if rows > MOST_PLAIN_ROWS {
        dataset
            .with_chunks(&[rows.div_ceil(rows.div_ceil(CHUNK_ROWS)), columns][..rank])
            .with_shuffle()
            .with_deflate(DEFLATE_LEVEL);
    }
}
