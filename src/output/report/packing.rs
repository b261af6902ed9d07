//! Makes arrays small enough for a page. `page/frames.js` unpacks them.
//!
//! Values are quantised to integer levels. Each level is written as its difference from the one before it or,
//! if the array `follows`, from the same entry of the frame before. Differences are zigzag-encoded,
//! written as varints of seven bits a byte, deflated, and encoded in Base64.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

/// Of 10. A report is written at the end of every run, so speed matters more than the last few bytes.
const DEFLATE_LEVEL: u8 = 3;

pub struct Quantised {
    levels: Vec<i32>,
    step: f64,
    /// If not 0, a level stands for knee x sinh(step x level): linear up to the knee, and logarithmic beyond.
    knee: f64,
}

/// The power of two at or below a size, so that similar frames get the same one.
pub fn power_of_two(size: f64) -> f64 {
    if size > 0.0 && size.is_finite() { libm::exp2(libm::floor(libm::log2(size))) } else { 1.0 }
}

impl Quantised {
    pub fn integers(levels: Vec<i32>) -> Self {
        Self { levels, step: 1.0, knee: 0.0 }
    }

    pub fn uniform(values: impl Iterator<Item = f64>, step: f64) -> Self {
        Self { levels: values.map(|value| (value / step).round() as i32).collect(), step, knee: 0.0 }
    }

    pub fn logarithmic(values: impl Iterator<Item = f64>, step: f64, knee: f64) -> Self {
        Self {
            knee,
            ..Self::uniform(
                values.map(|value| if value == 0.0 { 0.0 } else { libm::asinh(value / knee) }),
                step,
            )
        }
    }

    fn differences(&self, earlier: &[i32]) -> Vec<u8> {
        let (mut bytes, mut last) = (Vec::with_capacity(self.levels.len()), 0);
        for (index, &level) in self.levels.iter().enumerate() {
            let difference = level.wrapping_sub(earlier.get(index).copied().unwrap_or(last));
            let mut zigzag = ((difference << 1) ^ (difference >> 31)) as u32;
            while zigzag > 127 {
                bytes.push(zigzag as u8 | 128);
                zigzag >>= 7;
            }
            bytes.push(zigzag as u8);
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
        let data = BASE64_STANDARD.encode(miniz_oxide::deflate::compress_to_vec_zlib(
            following.as_ref().unwrap_or(&alone),
            DEFLATE_LEVEL,
        ));
        json!({ "length": self.levels.len(), "step": self.step, "knee": self.knee, "follows": following.is_some(), "data": data })
    }
}
