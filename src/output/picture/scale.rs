//! A range of values as colours, and its bar.

use glam::Vec2;

use super::canvas::{Canvas, Colour};
use super::plot::{AXIS, LABEL_SIZE, TICK_LENGTH, Window, ticks};
use crate::output::statistics::trimmed_range;
use crate::text::{Units, multiple, with_unit};

/// A prime, so that rows of blocks seldom repeat their colours.
pub const CATEGORY_COLOURS: usize = 11;
/// The share of the values that is left beyond each end, or those at a crack tip would take up the scale.
pub const OUTLIERS: f64 = 0.005;
/// Each end is moved out by this share of the largest value, or else by this share of the smallest
/// unit, so that the rounding errors of a uniform field do not show as a pattern.
const RELATIVE_MARGIN: f64 = 5e-4;
const ABSOLUTE_MARGIN: f64 = 1e-6;
/// In pixels, roughly.
const TICK_SPACING: f32 = 90.0;
/// As many colours as an eye tells apart.
const LEVELS: usize = 256;
/// The pale ramp stops at this share of its length, where black cracks still show on it.
const DARKEST: f64 = 0.8;
/// If most magnitudes are under this share of the largest, the colours are stretched.
const SMALL: f64 = 0.25;

pub struct Scale {
    low: f64,
    high: f64,
    /// Whether the colours go by the square root, which shows small values beside a few large ones.
    is_stretched: bool,
    colours: Vec<Colour>,
}

impl Scale {
    /// Spans all but the extremes of these values. A magnitude starts at zero, which is pale, so that
    /// what has moved or yielded stands out.
    pub fn of(values: Vec<f64>, units: Units, is_magnitude: bool) -> Self {
        let median = is_magnitude.then(|| trimmed_range(values.clone(), 0.5).0);
        let (low, high) = trimmed_range(values, OUTLIERS);
        let margin =
            (RELATIVE_MARGIN * low.abs().max(high.abs())).max(ABSOLUTE_MARGIN * units[units.len() - 1].0);
        let colour = |level: usize| {
            let share = level as f64 / (LEVELS - 1) as f64;
            if is_magnitude {
                colorous::YELLOW_GREEN_BLUE.eval_continuous(DARKEST * share).as_array()
            } else {
                ramp(share)
            }
        };
        Self {
            low: if is_magnitude { 0.0 } else { low - margin },
            high: high + margin,
            is_stretched: median.is_some_and(|median| median < SMALL * high),
            colours: (0..LEVELS).map(colour).collect(),
        }
    }

    /// The same colours, spread evenly over this range.
    pub fn between(self, [low, high]: [f64; 2]) -> Self {
        Self { low, high, is_stretched: false, ..self }
    }

    pub fn colour(&self, value: f64) -> Colour {
        self.colour_at(self.share(value))
    }

    /// How far along the bar a value lies, from 0 to 1.
    fn share(&self, value: f64) -> f64 {
        let share = ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0);
        if self.is_stretched { share.sqrt() } else { share }
    }

    fn colour_at(&self, share: f64) -> Colour {
        self.colours[((share * LEVELS as f64) as usize).min(LEVELS - 1)]
    }

    pub fn draw(&self, canvas: &mut Canvas, window: Window, symbol: &str, units: Units) {
        let Self { low, high, .. } = *self;
        let (left, right, top, bottom) =
            (window.max.x + 30.0, window.max.x + 58.0, window.min.y + 30.0, window.max.y);
        for row in top as u32..bottom as u32 {
            let row = row as f32;
            canvas.fill_box(
                Vec2::new(left, row),
                Vec2::new(right, row + 1.0),
                self.colour_at(f64::from((bottom - row) / (bottom - top))),
            );
        }
        let (unit, name) = multiple(units, low.abs().max(high.abs()));
        canvas.text(&with_unit(symbol, name), Vec2::new(left, window.min.y + 6.0), 0.0, LABEL_SIZE);
        for (value, label) in ticks(low / unit, high / unit, (bottom - top) / TICK_SPACING) {
            let at = Vec2::new(right, bottom - (bottom - top) * self.share(value * unit) as f32);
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
