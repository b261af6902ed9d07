//! Makes arrays small enough for a page. `page/frames.js` unpacks them.
//!
//! Values are rounded to whole levels. Each level is written as its difference from the one before it or,
//! if the array `follows`, from the same entry of the frame before. Differences are folded to be positive,
//! written in groups of seven bits, deflated, and spelt in Base64.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

pub struct Levels {
    levels: Vec<i32>,
    step: f64,
    /// If not 0, a level stands for knee x sinh(step x level): even steps up to the knee, and even ratios beyond.
    knee: f64,
}

/// The power of two at or below a size, so that similar frames get the same one.
pub fn power_of_two(size: f64) -> f64 {
    if size > 0.0 && size.is_finite() { libm::exp2(libm::floor(libm::log2(size))) } else { 1.0 }
}

impl Levels {
    pub fn whole(levels: Vec<i32>) -> Self {
        Self { levels, step: 1.0, knee: 0.0 }
    }

    pub fn even(values: impl Iterator<Item = f64>, step: f64) -> Self {
        Self { levels: values.map(|value| (value / step).round() as i32).collect(), step, knee: 0.0 }
    }

    pub fn by_ratios(values: impl Iterator<Item = f64>, step: f64, knee: f64) -> Self {
        Self {
            knee,
            ..Self::even(values.map(|value| if value == 0.0 { 0.0 } else { libm::asinh(value / knee) }), step)
        }
    }

    fn differences(&self, earlier: &[i32]) -> Vec<u8> {
        let (mut bytes, mut last) = (Vec::with_capacity(self.levels.len()), 0);
        for (index, &level) in self.levels.iter().enumerate() {
            let difference = level.wrapping_sub(earlier.get(index).copied().unwrap_or(last));
            let mut folded = ((difference << 1) ^ (difference >> 31)) as u32;
            while folded > 127 {
                bytes.push(folded as u8 | 128);
                folded >>= 7;
            }
            bytes.push(folded as u8);
            last = level;
        }
        bytes
    }

    pub fn pack(&self, earlier: Option<&Self>) -> Value {
        let bits = |bytes: &[u8]| bytes.iter().map(|&byte| u64::from(8 - byte.leading_zeros())).sum::<u64>();
        let alone = self.differences(&[]);
        let following = (earlier.filter(|earlier| (earlier.step, earlier.knee) == (self.step, self.knee)))
            .map(|earlier| self.differences(&earlier.levels))
            .filter(|following| bits(following) < bits(&alone));
        let data = BASE64_STANDARD
            .encode(miniz_oxide::deflate::compress_to_vec_zlib(following.as_ref().unwrap_or(&alone), 3));
        json!({ "length": self.levels.len(), "step": self.step, "knee": self.knee, "follows": following.is_some(), "data": data })
    }
}
