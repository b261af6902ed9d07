//! The picture that `check` draws: regions, joints, supports and loads, as meshed.

use std::collections::{BTreeMap, BTreeSet};
use std::io;

use glam::{DVec2, Vec2};

use super::canvas::{Canvas, Colour, INK, Pen};
use super::draw::{BOLT, LINER, Shade, Style, draw_frame};
use super::plot::{DEFAULT_WIDTH, KEY_ROW, LABEL_SIZE, Window};
use super::view::view;
use crate::output::frame::Frame;
use crate::scenario::Plan;

const SUPPORT: Colour = [20, 90, 200];
const LOAD: Pen = Pen::new([210, 40, 30], 1.0, 1.5);
const JOINT: Pen = Pen::new([90, 50, 20], 0.8, 1.0);
const BAR: Pen = Pen::new([150, 30, 160], 1.0, 2.0);
const MESH: Pen = Pen::new(INK, 0.1, 1.0);
/// With more triangles than this, their sides would only turn the picture grey.
const MOST_TRIANGLES_OUTLINED: usize = 200_000;
/// Symbols of one kind are thinned to one in a square of this many pixels.
const SYMBOL_SPACING: f32 = 16.0;
/// In pixels.
const SUPPORT_LENGTH: f32 = 10.0;
const ARROWHEAD_LENGTH: f32 = 8.0;
const ARROW_LENGTH: f32 = 24.0;

/// A model as meshed, with the supports and loads of all stages.
pub struct Layout {
    /// Of every region, active or not.
    pub frame: Frame,
    /// Node and axis.
    pub supports: BTreeSet<(usize, usize)>,
    /// The force on each loaded node.
    pub loads: BTreeMap<usize, DVec2>,
}

impl Layout {
    pub fn png(&self, plan: &Plan, title: &str) -> io::Result<Vec<u8>> {
        let frame = &self.frame;
        let (window, mut canvas) = Window::open(view(frame, 0.0), DEFAULT_WIDTH)?;
        let mesh = (frame.triangles().count() < MOST_TRIANGLES_OUTLINED).then_some(MESH);
        let style = Style { magnify: 0.0, mesh, joint: JOINT, bar: BAR, widest_crack: 0.0 };
        let colours = frame.triangles().map(|triangle| region_colour(frame.region[triangle.cell] as usize));
        draw_frame(&mut canvas, window, frame, colours.map(Shade::Flat), &style);
        self.draw_symbols(&mut canvas, window);
        window.draw_axes(&mut canvas, title, "As meshed, with the supports and loads of all stages.");
        draw_key(&mut canvas, window, plan);
        canvas.into_png()
    }

    /// A triangle points at each supported node, and an arrow at each loaded one.
    fn draw_symbols(&self, canvas: &mut Canvas, window: Window) {
        let pixel = |node: usize| window.pixel(self.frame.points[node]);
        let square = |node: usize| (pixel(node) / SYMBOL_SPACING).floor().as_ivec2().to_array();
        let mut taken = BTreeSet::new();
        for &(node, axis) in self.supports.iter().filter(|&&(node, axis)| taken.insert((square(node), axis)))
        {
            let (tip, back) = (pixel(node), [Vec2::NEG_X, Vec2::Y][axis] * SUPPORT_LENGTH);
            canvas.fill(&[tip, tip + back + 0.5 * back.perp(), tip + back - 0.5 * back.perp()], SUPPORT);
        }
        let mut taken = BTreeSet::new();
        for (&node, force) in self.loads.iter().filter(|load| taken.insert(square(*load.0))) {
            // Against the force, with y downwards as in pixels.
            let back = DVec2::new(-force.x, force.y).normalize_or_zero().as_vec2();
            let (tip, head) = (pixel(node), ARROWHEAD_LENGTH * back);
            let ends = [ARROW_LENGTH * back, head + 0.5 * head.perp(), head - 0.5 * head.perp()];
            canvas.lines(ends.map(|end| [tip, tip + end]), LOAD);
        }
    }
}

fn region_colour(region: usize) -> Colour {
    colorous::SET3[region % colorous::SET3.len()].as_array()
}

/// With as many regions as there is room for.
fn draw_key(canvas: &mut Canvas, window: Window, plan: &Plan) {
    let joint = if plan.interfaces.is_empty() { "joint" } else { "interface" };
    let symbols = [("support", SUPPORT), ("load", LOAD.colour), (joint, JOINT.colour)];
    let regions = plan.regions.iter().enumerate().filter(|(_, region)| region.material.is_some());
    let entries = (symbols.into_iter())
        .chain(plan.bars.first().map(|_| ("bar", BAR.colour)))
        .chain(plan.bolts.first().map(|_| ("bolt", BOLT.colour)))
        .chain(plan.liners.first().map(|_| ("liner", LINER.colour)))
        .chain(regions.map(|(index, region)| (region.name.as_str(), region_colour(index))));
    let rows = ((window.max.y - window.min.y) / KEY_ROW) as usize;
    for (row, (name, colour)) in entries.take(rows).enumerate() {
        let at = Vec2::new(window.max.x + 20.0, window.min.y + KEY_ROW * row as f32);
        canvas.fill_box(at, at + 18.0, colour);
        canvas.text(name, at + Vec2::new(26.0, 9.0), 0.0, LABEL_SIZE);
    }
}
