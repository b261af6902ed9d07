//! `final.png`: the first principal stress, with cracks and joints.

use std::io;

use glam::{DVec2, Vec2};

use super::canvas::{Canvas, Colour, INK};
use super::plot::{LABEL, Window, ticks};
use crate::mesh::{Beyond, Bounds};
use crate::model::{Element, Model};
use crate::text::brief;

const JOINT: Colour = [215, 70, 40];

pub fn stress(model: &Model, title: &str, time: f64) -> io::Result<Vec<u8>> {
    let (window, mut canvas) = Window::open(view(model))?;
    let major = |element: &Element| element.point.stress.principal().0.max_element();
    // A few elements at a tip would otherwise take up the whole scale.
    let (low, high) = quantiles(model.active_elements().map(|(_, element)| major(element)).collect(), 0.005);
    let margin = (5e-4 * low.abs().max(high.abs())).max(1e-3);
    let (low, high) = (low - margin, high + margin);
    for (_, element) in model.active_elements() {
        canvas.fill(
            &model.corners(element).map(|corner| window.pixel(corner)),
            colour((major(element) - low) / (high - low)),
        );
    }
    let faces = |kind: fn(Beyond) -> bool| {
        let faces =
            model.edges().filter(move |&edge| model.is_exposed(edge) && kind(model.edge(edge).beyond));
        faces.map(|edge| model.ends(edge).map(|node| window.pixel(model.position(node))))
    };
    canvas.lines(faces(|beyond| beyond == Beyond::Joint), JOINT, 0.45, 1.0);
    canvas.lines(faces(|beyond| beyond == Beyond::Crack), INK, 0.7, 1.0);
    canvas.lines(faces(|beyond| !matches!(beyond, Beyond::Joint | Beyond::Crack)), INK, 1.0, 1.0);
    let subtitle = format!(
        "First principal stress at {} s, tension positive. Cracks are black and joints red.",
        brief(time)
    );
    window.frame(&mut canvas, model.offset, title, &subtitle);
    colour_bar(&mut canvas, window, low, high);
    canvas.into_png()
}

/// The model, less the few pieces that have been thrown far.
fn view(model: &Model) -> Bounds {
    let positions = || model.active_elements().map(|(_, element)| model.position(element.nodes[0]));
    let [x, y] = [0, 1].map(|axis| quantiles(positions().map(|position| position[axis]).collect(), 0.002));
    let most = Bounds { min: DVec2::new(x.0, y.0), max: DVec2::new(x.1, y.1) };
    let (reach, all) = (most.grown(0.1 * most.size().max_element()), model.bounds());
    if model.elements.len() < 1000 {
        all
    } else {
        Bounds { min: all.min.max(reach.min), max: all.max.min(reach.max) }
    }
}

/// The range of the values, without the `share` at each end.
fn quantiles(mut values: Vec<f64>, share: f64) -> (f64, f64) {
    values.retain(|value| value.is_finite());
    values.sort_by(f64::total_cmp);
    let skipped = (share * values.len() as f64) as usize;
    values.get(skipped).map_or((0.0, 0.0), |&low| (low, values[values.len() - 1 - skipped]))
}

fn colour(share: f64) -> Colour {
    colorous::VIRIDIS.eval_continuous(if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) }).as_array()
}

fn colour_bar(canvas: &mut Canvas, window: Window, low: f64, high: f64) {
    let (left, right, top, bottom) =
        (window.max.x + 30.0, window.max.x + 58.0, window.min.y + 30.0, window.max.y);
    for row in top as u32..bottom as u32 {
        let row = row as f32;
        canvas.fill_box(
            Vec2::new(left, row),
            Vec2::new(right, row + 1.0),
            colour(f64::from((bottom - row) / (bottom - top))),
        );
    }
    let units = [(1e9, "GPa"), (1e6, "MPa"), (1e3, "kPa")];
    let (unit, name) =
        units.into_iter().find(|unit| low.abs().max(high.abs()) >= unit.0).unwrap_or((1.0, "Pa"));
    canvas.text(&format!("σ1 ({name})"), Vec2::new(left, window.min.y + 6.0), 0.0, LABEL);
    for (value, label) in ticks(low / unit, high / unit, (bottom - top) / 90.0) {
        let at = Vec2::new(right, bottom - (bottom - top) * ((value * unit - low) / (high - low)) as f32);
        canvas.lines([[at, at + 6.0 * Vec2::X]], INK, 1.0, 1.2);
        canvas.text(&label, at + 10.0 * Vec2::X, 0.0, LABEL);
    }
}
