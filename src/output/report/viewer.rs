//! Chooses and packs the frames that the page's viewer shows.

use std::f64::consts::PI;
use std::path::PathBuf;

use glam::DVec2;
use serde_json::{Map, Value, json};

use super::packing::{Quantised, power_of_two};
use crate::compute::team;
use crate::mesh::{Bounds, centroid, triangle_area};
use crate::output::breakage::element_size;
use crate::output::cave::{Cave, caved_drop};
use crate::output::frame::{Frame, Triangle};
use crate::output::frames;
use crate::output::lines::Kind;
use crate::output::picture::scale::{CATEGORY_COLOURS, category_colour, ramp};
use crate::output::picture::view;
use crate::output::scalars::{Scalar, stresses};
use crate::output::statistics::trimmed_range;
use crate::scenario::Plan;

/// Frames that would take more bytes than this are packed at the coarse precision.
const FINE_BUDGET: usize = 8_000_000;
/// Beyond this many bytes, some frames are left out.
const BUDGET: usize = 22_000_000;
/// Early frames may overdraw their share of that by this much, since the first carries the mesh.
const OVERDRAFT: usize = BUDGET / 10;
/// Few frames pack smaller at the fine precision, so a large run need not try it.
const LEAST_BYTES_PER_CELL: usize = 4;
/// The JSON around one packed array, in bytes.
const ARRAY_OVERHEAD: usize = 100;
/// The mean size of a frame over that of the last, which has the most to show.
const MEAN_TO_LAST_SIZE: f64 = 0.6;
const MOST_FRAMES: usize = 300;
/// Frames are read side by side, up to about this many cells in all, which bounds the memory.
const CELLS_AT_ONCE: usize = 1_000_000;
/// Every so many frames comes a keyframe, which needs none before it, so that the viewer can jump.
const KEYFRAME_INTERVAL: usize = 20;
/// The number of a frame's arrays, from the first, that hold the mesh.
const MESH_ARRAYS: usize = 3;
/// The default magnification makes the largest displacement at most this share of the model.
const SHOWN_DISPLACEMENT: f64 = 0.03;

/// Coordinates are rounded to this share of the shortest side, and displacements to no more than this.
const COORDINATE_STEP: f64 = 1.0 / 32.0;
const DISPLACEMENT_STEP: f64 = 1.0 / 16.0;
/// In metres. Only differences of head matter, so it is not rounded by its size.
const HEAD_STEP: f64 = 1.0 / 1024.0;
/// So that levels fit in 32 bits, a side counts as at least this share of the model, and a step of
/// displacement is at least this share of the largest.
const LEAST_SIDE: f64 = 1e-6;
const LEAST_DISPLACEMENT_STEP: f64 = 1e-8;
const VOID_RATIO_STEP: f64 = 1e-4;
/// In radians.
const CRACK_ANGLE_STEP: f64 = PI / 64.0;
/// A field's large values are found from about this many samples, less this share of outliers.
const SAMPLES: usize = 4096;
const OUTLIERS: f64 = 0.01;

#[derive(Clone, Copy)]
struct Precision {
    /// From one level to the next, as a share of the value.
    ratio: f64,
    /// Quantised are evenly spaced below this share of a field's large values.
    knee: f64,
    /// The step of displacements, as a share of the largest.
    motion: f64,
    /// The significant digits that are worth showing.
    digits: u32,
}

const FINE: Precision = Precision { ratio: 1.0 / 2048.0, knee: 1.0 / 64.0, motion: 1e-5, digits: 3 };
const COARSE: Precision = Precision { ratio: 1.0 / 32.0, knee: 1.0 / 16.0, motion: 1e-3, digits: 2 };

type Arrays = Vec<(&'static str, Quantised)>;

/// What is the same for every frame.
#[derive(Clone, Copy)]
struct Packer {
    offset: DVec2,
    /// Of all triangles, as meshed.
    shortest_side: f64,
    precision: Precision,
}

pub struct Viewer {
    pub data: Value,
    /// With the time of each frame. Drawn rock is in none.
    pub caves: Vec<(f64, Cave)>,
}

impl Viewer {
    /// Shows the frames in these `files` that can be read, and then the `present` state, if that is not among them.
    pub fn of(plan: &Plan, mut files: Vec<PathBuf>, present: Option<Frame>) -> Option<Self> {
        let last =
            present.or_else(|| std::iter::from_fn(|| files.pop()).find_map(|file| frames::read(&file)))?;
        let bounds = Some(last.meshed_bounds()).filter(|bounds| bounds.size().x > 0.0)?;
        let sides = last.triangles().flat_map(|triangle| {
            let [a, b, c] = triangle.nodes.map(|node| last.position(node, 0.0));
            [a.distance(b), b.distance(c), c.distance(a)]
        });
        let shortest_side = sides.fold(f64::INFINITY, f64::min).max(LEAST_SIDE * bounds.size().length());
        let mut packer = Packer { offset: bounds.min, shortest_side, precision: FINE };
        // A frame's mesh costs almost nothing, since it mostly repeats that of the frame before.
        let pack_last = |packer: Packer| {
            let arrays = packer.arrays(&last);
            let [mut mesh, rest] = [&arrays[..MESH_ARRAYS], &arrays[MESH_ARRAYS..]].map(|own| pack(own, &[]));
            let cost = size(&rest);
            mesh.extend(rest);
            (mesh, cost)
        };
        let may_fit = last.forms.len() * (files.len() + 1) <= FINE_BUDGET / LEAST_BYTES_PER_CELL;
        let fine =
            may_fit.then(|| pack_last(packer)).filter(|fine| fine.1 * (files.len() + 1) <= FINE_BUDGET);
        let (last_packed, cost) = fine.unwrap_or_else(|| {
            packer.precision = COARSE;
            pack_last(packer)
        });
        let last_cave = packer.cave(&last, plan);
        let count = (BUDGET.saturating_sub(size(&last_packed))
            / (MEAN_TO_LAST_SIZE * cost as f64 + 1.0) as usize)
            .min(MOST_FRAMES)
            .min(files.len());
        let magnify =
            if plan.stages.iter().all(|stage| stage.stepping.is_some()) { magnification(&last) } else { 1.0 };
        let (mut shown, caption) = (bounds.union(view(&last, magnify)), last.caption.clone());
        let at_once = (CELLS_AT_ONCE / last.forms.len().max(1)).clamp(1, rayon::current_num_threads());
        drop(last);

        let read = |index: usize| {
            let frame =
                frames::read(&files[index * files.len() / count]).filter(|frame| !frame.points.is_empty())?;
            Some((
                index,
                packer.arrays(&frame),
                packer.cave(&frame, plan),
                view(&frame, magnify),
                frame.caption,
            ))
        };
        let (mut list, mut caves, mut earlier, mut used) =
            (Vec::new(), Vec::new(), Vec::new(), size(&last_packed));
        let batches =
            (0..count).step_by(at_once).map(|first| team::map(first..count.min(first + at_once), read));
        for (index, arrays, cave, bounds, caption) in batches.flatten().flatten() {
            let packed =
                pack(&arrays, if list.len().is_multiple_of(KEYFRAME_INTERVAL) { &[] } else { &earlier });
            caves.extend(cave);
            // The frames so far may take their share of the budget.
            if used + size(&packed)
                <= BUDGET.min(size(&last_packed) + BUDGET * (index + 1) / count + OVERDRAFT)
            {
                (used, shown, earlier) = (used + size(&packed), shown.union(bounds), arrays);
                list.push(json!({ "caption": caption, "arrays": packed }));
            }
        }
        caves.extend(last_cave);
        list.push(json!({ "caption": caption, "arrays": last_packed }));
        Some(Self { data: packer.describe(plan, list, files.len() + 1, shown, magnify), caves })
    }
}

fn pack(arrays: &[(&'static str, Quantised)], earlier: &[(&'static str, Quantised)]) -> Map<String, Value> {
    let each = team::map(arrays, |(name, levels)| {
        (name.to_string(), levels.pack(earlier.iter().find(|same| same.0 == *name).map(|same| &same.1)))
    });
    each.into_iter().collect()
}

fn size(packed: &Map<String, Value>) -> usize {
    packed.values().map(|array| array["data"].as_str().map_or(0, str::len) + ARRAY_OVERHEAD).sum()
}

/// The round factor that makes the largest displacement easy to see.
fn magnification(frame: &Frame) -> f64 {
    let largest = frame.displacement.iter().fold(0.0, |largest, moved| moved.length().max(largest));
    let wanted = SHOWN_DISPLACEMENT * frame.meshed_bounds().size().max_element() / largest;
    let round = (0..7).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10_f64.powi(power)));
    round.take_while(|&factor| factor <= wanted && largest > 0.0).last().unwrap_or(1.0)
}

/// The magnitude that few of these values exceed.
fn large_value(values: &[f64]) -> f64 {
    let sizes = values
        .iter()
        .step_by(1 + values.len() / SAMPLES)
        .filter(|value| **value != 0.0)
        .map(|value| value.abs());
    trimmed_range(sizes.collect(), OUTLIERS).1
}

impl Packer {
    /// The mesh comes first: see [`MESH_ARRAYS`].
    fn arrays(self, frame: &Frame) -> Arrays {
        let Precision { ratio, knee, motion, .. } = self.precision;
        let meshed = |axis: usize| {
            let coordinates =
                (0..frame.points.len()).map(|node| (frame.position(node, 0.0) - self.offset)[axis]);
            Quantised::uniform(coordinates, power_of_two(self.shortest_side * COORDINATE_STEP))
        };
        let furthest =
            frame.displacement.iter().fold(0.0, |furthest, moved| moved.abs().max_element().max(furthest));
        let step = power_of_two(
            (motion * furthest)
                .min(self.shortest_side * DISPLACEMENT_STEP)
                .max(LEAST_DISPLACEMENT_STEP * furthest),
        );
        let moved =
            |axis: usize| Quantised::uniform(frame.displacement.iter().map(|moved| moved[axis]), step);
        let mut arrays = vec![
            ("x", meshed(0)),
            ("y", meshed(1)),
            (
                "corners",
                Quantised::integers(
                    frame.triangles().flat_map(|triangle| triangle.nodes.map(|node| node as i32)).collect(),
                ),
            ),
            ("faces", Quantised::integers(frame.triangles().map(|triangle| triangle.faces.into()).collect())),
            ("ux", moved(0)),
            ("uy", moved(1)),
        ];
        arrays.extend(self.stress(frame));
        let values = |name| Scalar::named(name)?.values(frame);
        for name in [
            "velocity",
            "plastic_strain",
            "damage",
            "crack_width",
            "bar_stress",
            "pore_pressure",
            "mechanism",
        ] {
            arrays.extend(values(name).map(|values| {
                (
                    name,
                    Quantised::logarithmic(
                        values.iter().copied(),
                        ratio,
                        power_of_two(knee * large_value(&values)),
                    ),
                )
            }));
        }
        for (name, step) in
            [("void_ratio", VOID_RATIO_STEP), ("head", HEAD_STEP), ("fragment", 1.0), ("region", 1.0)]
        {
            arrays.extend(values(name).map(|values| (name, Quantised::uniform(values.into_iter(), step))));
        }
        if frame.field("face_wear").is_some() {
            // Three bits a side: 1 to 3 quarters spent in tension, or 4 to 7 for 1 to 4 in shear.
            let wear = frame.side_wear();
            let level = |cell, side| match wear(cell, side) {
                (quarters @ 1.., true) => i32::from(quarters) + 3,
                (quarters, _) => i32::from(quarters) % 4,
            };
            let sides = |cell| (0..3).map(|side| level(cell, side) << (3 * side)).sum();
            arrays.push((
                "wear",
                Quantised::integers(frame.triangles().map(|triangle| sides(triangle.cell)).collect()),
            ));
        }
        let lines = frame.lines.iter().filter(|line| line.kind != Kind::Member);
        if lines.clone().next().is_some() {
            // Each line is its kind, counted from 1, and x and y at each end.
            let meshed =
                lines.clone().flat_map(|line| line.ends(0.0)).flat_map(|end| (end - self.offset).to_array());
            let moved = lines.clone().flat_map(|line| line.displacement).flat_map(|end| end.to_array());
            arrays
                .push(("line_kinds", Quantised::integers(lines.map(|line| line.kind as i32 + 1).collect())));
            arrays.push((
                "line_ends",
                Quantised::uniform(meshed, power_of_two(self.shortest_side * COORDINATE_STEP)),
            ));
            arrays.push(("line_moves", Quantised::uniform(moved, step)));
        }
        if let Some(crack_in) = frame.cell_cracks() {
            // Angles run from pi to 2 pi, since 0 stands for no crack.
            let angle = |(along, _): (DVec2, f64)| PI + libm::atan2(along.y, along.x).rem_euclid(PI);
            let angles = frame.triangles().map(|triangle| crack_in(triangle.cell).map_or(0.0, angle));
            arrays.push(("hatch", Quantised::uniform(angles, CRACK_ANGLE_STEP)));
        }
        arrays
    }

    /// As principal values, so that a small one keeps its digits beside a large one.
    fn stress(self, frame: &Frame) -> Arrays {
        let Precision { ratio, knee, .. } = self.precision;
        let sizes: Vec<f64> = stresses(frame).map(|stress| stress.as_stress().abs().max_element()).collect();
        let knee = power_of_two(knee * large_value(&sizes));
        let part = |axis: usize| {
            Quantised::logarithmic(stresses(frame).map(|stress| stress.principal().0[axis]), ratio, knee)
        };
        let angles = stresses(frame).map(|stress| {
            let (values, axes) = stress.principal();
            if values.x - values.y < knee * ratio { 0.0 } else { libm::atan2(axes.0.y, axes.0.x) }
        });
        vec![
            ("major", part(0)),
            ("minor", part(1)),
            ("szz", part(2)),
            ("turn", Quantised::uniform(angles, PI * ratio / 2.0)),
        ]
    }

    fn cave(self, frame: &Frame, plan: &Plan) -> Option<(f64, Cave)> {
        let down = plan.gravity.try_normalize()?;
        let meshed = |triangle: Triangle| triangle.nodes.map(|node| frame.position(node, 0.0) - self.offset);
        let size = element_size(frame.triangles().map(meshed).map(triangle_area));
        let least_drop = caved_drop(plan.output.caved_drop, size);
        let has_dropped = |triangle: &Triangle| {
            centroid(triangle.nodes.map(|node| frame.displacement[node])).dot(down) > least_drop
        };
        Some((frame.time, Cave::of(frame.triangles().filter(has_dropped).map(meshed), down)))
    }

    fn describe(self, plan: &Plan, frames: Vec<Value>, of: usize, view: Bounds, magnify: f64) -> Value {
        let Bounds { min, max } = plan.output.window.unwrap_or(view).moved(-self.offset);
        let shown = if frames.len() < of {
            format!("This page has room for {} of the {of} frames. ", frames.len())
        } else {
            String::new()
        };
        let error =
            if self.precision.digits < FINE.digits { "2 %, and more coarsely near zero" } else { "0.1 %" };
        let mut data = json!({
            "offset": self.offset,
            "bounds": [min.x, min.y, max.x, max.y],
            "magnify": magnify,
            "digits": self.precision.digits,
            "note": format!("Tension is positive. {shown}Values are rounded to about {error}; the files in frames/ hold them in full."),
            "regions": plan.regions.iter().map(|region| &region.name).collect::<Vec<_>>(),
            "ramp": (0..=255).map(|level| ramp(f64::from(level) / 255.0)).collect::<Vec<_>>(),
            "labels": (0..CATEGORY_COLOURS).map(category_colour).collect::<Vec<_>>(),
        });
        data["frames"] = frames.into();
        data
    }
}
