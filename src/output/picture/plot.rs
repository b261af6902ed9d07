//! A window on the model, with a title, axes in metres, and room for a key on the right.

use std::io;

use glam::{DVec2, Vec2};

use super::canvas::{Canvas, INK, PAPER};
use crate::mesh::Bounds;

const LARGEST: DVec2 = DVec2::new(1400.0, 1050.0);
const SMALLEST: DVec2 = DVec2::new(700.0, 320.0);
const TOP_LEFT: Vec2 = Vec2::new(125.0, 84.0);
const BOTTOM_RIGHT: Vec2 = Vec2::new(210.0, 72.0);
pub const LABEL: f32 = 19.0;

#[derive(Clone, Copy)]
pub struct Window {
    bounds: Bounds,
    /// Pixels per metre.
    pub scale: f64,
    /// In pixels.
    pub min: Vec2,
    pub max: Vec2,
}

impl Window {
    /// Shows at least `bounds`, at one scale on both axes.
    pub fn open(bounds: Bounds) -> io::Result<(Self, Canvas)> {
        Self::open_at_width(bounds, LARGEST.x)
    }

    /// At most `width` pixels wide, between its axes.
    pub fn open_at_width(bounds: Bounds, width: f64) -> io::Result<(Self, Canvas)> {
        let largest = LARGEST * (width / LARGEST.x);
        let extent = bounds.size().max_element();
        let bounds = if extent.is_finite() && extent > 0.0 {
            bounds.grown(0.03 * extent)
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

    /// Covers what was drawn outside the window, and adds the axes. `offset` is the model's.
    pub fn frame(self, canvas: &mut Canvas, offset: DVec2, title: &str, subtitle: &str) {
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
        canvas.lines((0..4).map(|side| [corners[side], corners[(side + 1) % 4]]), INK, 1.0, 1.2);
        let shown = self.bounds.moved(offset);
        for (value, label) in ticks(shown.min.x, shown.max.x, (max.x - min.x) / 150.0) {
            let at = self.pixel(DVec2::new(value - offset.x, self.bounds.min.y));
            canvas.lines([[at, at + 6.0 * Vec2::Y]], INK, 1.0, 1.2);
            canvas.text(&label, at + 20.0 * Vec2::Y, 0.5, LABEL);
        }
        for (value, label) in ticks(shown.min.y, shown.max.y, (max.y - min.y) / 110.0) {
            let at = self.pixel(DVec2::new(self.bounds.min.x, value - offset.y));
            canvas.lines([[at, at - 6.0 * Vec2::X]], INK, 1.0, 1.2);
            canvas.text(&label, at - 10.0 * Vec2::X, 1.0, LABEL);
        }
        canvas.text("x (m)", Vec2::new(0.5 * (min.x + max.x), max.y + 48.0), 0.5, LABEL);
        canvas.text("y (m)", min - Vec2::new(24.0, 22.0), 1.0, LABEL);
        canvas.text(title, Vec2::new(min.x, 28.0), 0.0, 28.0);
        canvas.text(subtitle, Vec2::new(min.x, 62.0), 0.0, LABEL);
    }
}

/// About `count` round values from `low` to `high`, with their labels.
pub fn ticks(low: f64, high: f64, count: f32) -> Vec<(f64, String)> {
    let rough = (high - low) / f64::from(count);
    let power = rough.log10().floor();
    let decade = 10_f64.powf(power);
    let step =
        decade * [1.0, 2.0, 5.0].into_iter().find(|&step| 1.4 * step * decade >= rough).unwrap_or(10.0);
    let decimals = (-step.log10().floor()).clamp(0.0, 15.0) as usize;
    let values = (0..40).map(|index| ((low / step).ceil() + f64::from(index)) * step + 0.0);
    values.take_while(|&value| value <= high).map(|value| (value, format!("{value:.decimals$}"))).collect()
}
