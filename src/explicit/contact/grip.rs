//! The pressure that friction goes by.
//!
//! On the pressure of the instant, a ringing block slips a little in each trough, and crawls down slopes
//! that should hold it. So friction goes by a smoothed pressure. One low-pass filter would lag, and let a
//! block off to a flying start. Two in series do not, on the whole (Brown's double exponential smoothing).
//!
//! Under a block that slides, friction that lags behind the pressure would feed its rocking. So sliding makes a
//! contact young again, as in the ageing law of rate-and-state friction (Dieterich 1979).

use fearless_simd::{Simd, prelude::*};

use super::pairs::EndHistory;
use crate::compute::lanes::{Lanes, Mask, Part, Wide};
use crate::material::LIFT_OFF;

/// Each filter remembers about this many steps: a period or two of a block that is ten elements thick.
/// Faces that have just met take as long to come under the filters, so an impact has its friction at once.
const SMOOTHING_STEPS: f64 = 160.0;
/// A slip of this many elastic slips renews a contact. Under 100 a ringing block begins to crawl, and over 1000
/// a sliding one rocks.
const RENEWAL: f64 = 200.0;

/// One end of several pairs.
pub struct Grip<S: Simd> {
    pub pressure: Wide<S>,
    /// The gap, times the penalty. Negative if they touch.
    pub parting: Wide<S>,
    pub cohesion: Wide<S>,
    pub is_live: Mask<S>,
    /// They have a tensile strength, and so never part.
    pub is_bonded: Mask<S>,
}

impl<S: Simd> Grip<S> {
    /// The smoothed pressure after this many `steps`, and the lanes that have not parted.
    #[inline(always)]
    pub fn smooth(&self, part: Part<S>, history: &mut EndHistory<Lanes>, steps: f64) -> (Wide<S>, Mask<S>) {
        let (zero, age) = (part.splat(0.0), history.age.load(part));
        let share = steps / SMOOTHING_STEPS;
        let (mean, lagging) = (history.mean_pressure.load(part), history.lagging_pressure.load(part));
        let gripped = age.simd_gt(0.0);
        let (mean, lagging) = (gripped.select(mean, self.pressure), gripped.select(lagging, self.pressure));
        let mean = mean + (self.pressure - mean) * share;
        let lagging = lagging + (mean - lagging) * share;

        let is_near = ((mean + self.cohesion) * LIFT_OFF).simd_gt(self.parting);
        let grips = (self.parting.simd_lt(0.0) | (gripped & is_near) | self.is_bonded) & self.is_live;
        history.age.store(part, grips.select((age + share).min(1.0), zero));
        history.mean_pressure.store(part, grips.select(mean, zero));
        history.lagging_pressure.store(part, grips.select(lagging, zero));
        let smoothed = (mean * 2.0 - lagging).max(0.0);
        (self.pressure + (smoothed - self.pressure) * age, grips)
    }
}

/// Takes from the age of ends that have just slipped. `released` is the traction that their springs have lost by it.
#[inline(always)]
pub fn renew<S: Simd>(
    part: Part<S>,
    history: &mut EndHistory<Lanes>,
    released: Wide<S>,
    [friction, cohesion]: [Wide<S>; 2],
) {
    // On the pressure of the instant, age would be lost in each trough, and friction with it.
    let reach = (history.lagging_pressure.load(part) * friction + cohesion) * RENEWAL + f64::MIN_POSITIVE;
    // Ends that grip keep some age, which is how they are known. The quotient is never subnormal, which would be slow.
    history.age.store(part, history.age.load(part) * (reach / (reach + released.min(reach))));
}
