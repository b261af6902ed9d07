//! A range of values as colours, and its bar.

use glam::Vec2;

use super::canvas::{Canvas, Colour};
use super::plot::{AXIS, LABEL_SIZE, TICK_LENGTH, Window, ticks};
use crate::output::statistics::trimmed_range;
use crate::text::{Units, multiple, with_unit};

/// A prime, so that rows of blocks seldom repeat their colours.
pub const CATEGORY_COLOURS: usize = 11;
/// The share of the values that is left beyond each end, or those at a crack tip would take up the scale.
const OUTLIERS: f64 = 0.005;
/// Each end is moved out by this share of the largest value, or else by this share of the smallest
/// unit, so that the rounding errors of a uniform field do not show as a pattern.
const RELATIVE_MARGIN: f64 = 5e-4;
const ABSOLUTE_MARGIN: f64 = 1e-6;
/// In pixels, roughly.
const TICK_SPACING: f32 = 90.0;

pub struct Scale {
    low: f64,
    high: f64,
}

impl Scale {
    /// Spans all but the extremes of these values.
    pub fn of(values: Vec<f64>, units: Units) -> Self {
        let (low, high) = trimmed_range(values, OUTLIERS);
        let margin =
            (RELATIVE_MARGIN * low.abs().max(high.abs())).max(ABSOLUTE_MARGIN * units[units.len() - 1].0);
        Self { low: low - margin, high: high + margin }
    }

    pub fn between([low, high]: [f64; 2]) -> Self {
        Self { low, high }
    }

    pub fn colour(&self, value: f64) -> Colour {
        ramp((value - self.low) / (self.high - self.low))
    }

    pub fn draw(&self, canvas: &mut Canvas, window: Window, symbol: &str, units: Units) {
        let Self { low, high } = *self;
        let (left, right, top, bottom) =
            (window.max.x + 30.0, window.max.x + 58.0, window.min.y + 30.0, window.max.y);
        for row in top as u32..bottom as u32 {
            let row = row as f32;
            canvas.fill_box(
                Vec2::new(left, row),
                Vec2::new(right, row + 1.0),
                ramp(f64::from((bottom - row) / (bottom - top))),
            );
        }
        let (unit, name) = multiple(units, low.abs().max(high.abs()));
        canvas.text(&with_unit(symbol, name), Vec2::new(left, window.min.y + 6.0), 0.0, LABEL_SIZE);
        for (value, label) in ticks(low / unit, high / unit, (bottom - top) / TICK_SPACING) {
            let at = Vec2::new(right, bottom - (bottom - top) * ((value * unit - low) / (high - low)) as f32);
            canvas.lines([[at, at + TICK_LENGTH * Vec2::X]], AXIS);
            canvas.text(&label, at + 10.0 * Vec2::X, 0.0, LABEL_SIZE);
        }
    }
}

/// For the number of a region or a fragment.
pub fn category_colour(number: usize) -> Colour {
    colorous::SET3[number % CATEGORY_COLOURS].as_array()
}

/// A perceptually uniform ramp, from 0 to 1.
pub fn ramp(share: f64) -> Colour {
    colorous::VIRIDIS.eval_continuous(if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) }).as_array()
}
