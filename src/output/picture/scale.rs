//! A range of values as colours, and its bar.

use glam::Vec2;

use super::canvas::{Canvas, Colour, INK};
use super::plot::{LABEL, Window, ticks};
use crate::text::{Units, multiple, with_unit};

pub const STRAIN: Units = &[(0.01, "%")];

/// A prime, so that rows of blocks seldom repeat their colours.
pub const LABELS: usize = 11;

pub struct Scale {
    low: f64,
    high: f64,
}

impl Scale {
    /// A few values at a tip would take up the whole scale, so they are left beyond its ends.
    pub fn of(values: Vec<f64>, units: Units) -> Self {
        let (low, high) = quantiles(values, 0.005);
        let margin = (5e-4 * low.abs().max(high.abs())).max(1e-6 * units[units.len() - 1].0);
        Self { low: low - margin, high: high + margin }
    }

    pub fn between([low, high]: [f64; 2]) -> Self {
        Self { low, high }
    }

    pub fn colour(&self, value: f64) -> Colour {
        colour((value - self.low) / (self.high - self.low))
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
                colour(f64::from((bottom - row) / (bottom - top))),
            );
        }
        let (unit, name) = multiple(units, low.abs().max(high.abs()));
        canvas.text(&with_unit(symbol, name), Vec2::new(left, window.min.y + 6.0), 0.0, LABEL);
        for (value, label) in ticks(low / unit, high / unit, (bottom - top) / 90.0) {
            let at = Vec2::new(right, bottom - (bottom - top) * ((value * unit - low) / (high - low)) as f32);
            canvas.lines([[at, at + 6.0 * Vec2::X]], INK, 1.0, 1.2);
            canvas.text(&label, at + 10.0 * Vec2::X, 0.0, LABEL);
        }
    }
}

/// The range of the values, without the `share` at each end.
pub fn quantiles(mut values: Vec<f64>, share: f64) -> (f64, f64) {
    values.retain(|value| value.is_finite());
    values.sort_by(f64::total_cmp);
    let skipped = (share * values.len() as f64) as usize;
    values.get(skipped).map_or((0.0, 0.0), |&low| (low, values[values.len() - 1 - skipped]))
}

/// For numbers that only name things.
pub fn labelled(label: usize) -> Colour {
    colorous::SET3[label % LABELS].as_array()
}

/// From 0 to 1, evenly to the eye.
pub fn colour(share: f64) -> Colour {
    colorous::VIRIDIS.eval_continuous(if share.is_nan() { 0.0 } else { share.clamp(0.0, 1.0) }).as_array()
}
