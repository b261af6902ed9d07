//! A window on the model, with a title, axes in metres, and room for a key on the right.

use std::io;

use glam::{DVec2, Vec2};

use super::canvas::{Canvas, INK, PAPER, Pen};
use crate::mesh::Bounds;

/// In pixels, between the axes.
pub const DEFAULT_WIDTH: f64 = 1400.0;
/// The limits of the window's size at that width.
const LARGEST: DVec2 = DVec2::new(DEFAULT_WIDTH, 1050.0);
const SMALLEST: DVec2 = DVec2::new(700.0, 320.0);
/// The pixels between the corners of the picture and those of the window.
const TOP_LEFT: Vec2 = Vec2::new(125.0, 84.0);
const BOTTOM_RIGHT: Vec2 = Vec2::new(210.0, 72.0);
/// Left free around the model, as a share of its size.
const MARGIN: f64 = 0.03;
/// About this many pixels lie between ticks, along x and along y.
const TICK_SPACING: Vec2 = Vec2::new(150.0, 110.0);
/// A round step between ticks may be shorter than the one asked for by this factor.
const STEP_TOLERANCE: f64 = 1.4;
/// Ends the list where a range is too narrow for its digits, and steps do not advance.
const MOST_TICKS: u32 = 40;

/// Heights of text and of a row in a key, and the length of a tick, in pixels.
const TITLE_SIZE: f32 = 28.0;
pub const LABEL_SIZE: f32 = 19.0;
pub const KEY_ROW: f32 = 26.0;
pub const TICK_LENGTH: f32 = 6.0;
pub const AXIS: Pen = Pen::new(INK, 1.0, 1.2);

#[derive(Clone, Copy)]
pub struct Window {
    bounds: Bounds,
    /// Pixels per metre.
    scale: f64,
    /// In pixels.
    pub min: Vec2,
    pub max: Vec2,
}

impl Window {
    /// Shows at least `bounds`, at one scale on both axes, and at most `width` pixels wide.
    pub fn open(bounds: Bounds, width: f64) -> io::Result<(Self, Canvas)> {
        let largest = LARGEST * (width / LARGEST.x);
        let extent = bounds.size().max_element();
        let bounds = if extent.is_finite() && extent > 0.0 {
            bounds.grown(MARGIN * extent)
        } else {
            Bounds::around([DVec2::ZERO, DVec2::ONE])
        };
        let scale = (largest / bounds.size()).min_element();
        let size = (bounds.size() * scale).clamp(SMALLEST.min(largest), largest).round();
        let bounds =
            Bounds { min: bounds.centre() - 0.5 * size / scale, max: bounds.centre() + 0.5 * size / scale };
        let window = Self { bounds, scale, min: TOP_LEFT, max: TOP_LEFT + size.as_vec2() };
        Ok((window, Canvas::new(window.max + BOTTOM_RIGHT)?))
    }

    pub fn pixel(self, point: DVec2) -> Vec2 {
        self.min
            + (DVec2::new(point.x - self.bounds.min.x, self.bounds.max.y - point.y) * self.scale).as_vec2()
    }

    /// Covers what was drawn outside the window, and adds the axes and headings.
    pub fn draw_axes(self, canvas: &mut Canvas, title: &str, subtitle: &str) {
        let (Self { min, max, .. }, whole) = (self, self.max + BOTTOM_RIGHT);
        for (from, to) in [
            (Vec2::ZERO, whole.with_y(min.y)),
            (Vec2::ZERO, whole.with_x(min.x)),
            (max.with_y(0.0), whole),
            (max.with_x(0.0), whole),
        ] {
            canvas.fill_box(from, to, PAPER);
        }
        let corners = [min, min.with_x(max.x), max, min.with_y(max.y)];
        canvas.lines((0..4).map(|side| [corners[side], corners[(side + 1) % 4]]), AXIS);
        let shown = self.bounds;
        for (value, label) in ticks(shown.min.x, shown.max.x, (max.x - min.x) / TICK_SPACING.x) {
            let at = self.pixel(DVec2::new(value, self.bounds.min.y));
            canvas.lines([[at, at + TICK_LENGTH * Vec2::Y]], AXIS);
            canvas.text(&label, at + 20.0 * Vec2::Y, 0.5, LABEL_SIZE);
        }
        for (value, label) in ticks(shown.min.y, shown.max.y, (max.y - min.y) / TICK_SPACING.y) {
            let at = self.pixel(DVec2::new(self.bounds.min.x, value));
            canvas.lines([[at, at - TICK_LENGTH * Vec2::X]], AXIS);
            canvas.text(&label, at - 10.0 * Vec2::X, 1.0, LABEL_SIZE);
        }
        canvas.text("x (m)", Vec2::new(0.5 * (min.x + max.x), max.y + 48.0), 0.5, LABEL_SIZE);
        canvas.text("y (m)", min - Vec2::new(24.0, 22.0), 1.0, LABEL_SIZE);
        canvas.text(title, Vec2::new(min.x, 28.0), 0.0, TITLE_SIZE);
        canvas.text(subtitle, Vec2::new(min.x, 62.0), 0.0, LABEL_SIZE);
    }
}

/// About `count` round values from `low` to `high`, with their labels.
pub fn ticks(low: f64, high: f64, count: f32) -> Vec<(f64, String)> {
    let rough = (high - low) / f64::from(count);
    let power = rough.log10().floor();
    let decade = 10_f64.powf(power);
    let step = decade
        * [1.0, 2.0, 5.0].into_iter().find(|&step| STEP_TOLERANCE * step * decade >= rough).unwrap_or(10.0);
    let decimals = (-step.log10().floor()).clamp(0.0, 15.0) as usize;
    let values = (0..MOST_TICKS).map(|index| ((low / step).ceil() + f64::from(index)) * step + 0.0);
    values.take_while(|&value| value <= high).map(|value| (value, format!("{value:.decimals$}"))).collect()
}
