//! The law of a pair of faces: of a joint, of a crack, or of two bodies in contact.
//!
//! Faces slide on Coulomb friction with cohesion, and part at a tensile strength. As they slip or open,
//! they wear: all three fall, to a residual friction alone.
//! A traction holds the shear, then the normal stress, with tension positive.

use serde::{Deserialize, Serialize};

use crate::compute::Real;

/// Faces keep their friction and cohesion until they have parted by this many times the closure that
/// those would cause. Vibration lifts them by less.
pub const LIFT_OFF: f64 = 100.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct FaceLaw {
    /// The coefficient, not the angle. It includes the dilation.
    pub friction: f64,
    pub cohesion: f64,
    #[serde(default)]
    pub tensile_strength: f64,
    /// The opening per slip, while the faces are unworn.
    #[serde(default)]
    pub dilation: f64,
    /// `None` if they never wear.
    pub weakening: Option<Weakening>,
    /// Traction per relative displacement. `None` leaves it to the contact's penalty.
    pub normal_stiffness: Option<f64>,
    pub shear_stiffness: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Strength<T = f64> {
    pub tensile_strength: T,
    pub cohesion: T,
    pub friction: T,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Weakening<T = f64> {
    pub residual_friction: T,
    /// The opening that spends the faces, and the slip that does.
    pub opening: T,
    pub slip: T,
}

impl FaceLaw {
    pub fn coulomb(friction: f64, cohesion: f64) -> Self {
        Self { friction, cohesion, ..Self::default() }
    }

    /// Whether faces must remember how far they have slipped or opened.
    pub fn has_memory(&self) -> bool {
        self.weakening.is_some() || self.dilation > 0.0 || self.tensile_strength > 0.0
    }

    /// From 0 to 1, once they have slipped or opened this far.
    pub fn wear(&self, travel: f64) -> f64 {
        self.weakening.map_or(0.0, |weakening| (travel / weakening.slip).min(1.0))
    }

    pub fn strength(&self, travel: f64) -> Strength {
        let peak = Strength {
            tensile_strength: self.tensile_strength,
            cohesion: self.cohesion,
            friction: self.friction,
        };
        self.weakening.map_or(peak, |weakening| peak.worn(weakening, self.wear(travel)))
    }

    /// How far dilation has lifted the faces apart after this slip.
    pub fn dilatancy(&self, slip: f64) -> f64 {
        let dilating = self.weakening.map_or(slip, |weakening| slip.min(weakening.slip));
        self.dilation * dilating * (1.0 - 0.5 * self.wear(slip))
    }

    /// The greater of the stiffnesses that are given.
    pub fn stiffest(&self) -> Option<f64> {
        self.normal_stiffness.into_iter().chain(self.shear_stiffness).reduce(f64::max)
    }
}

impl<T: Real> Strength<T> {
    #[inline(always)]
    pub fn worn(self, weakening: Weakening<T>, wear: T) -> Self {
        let whole = wear.constant(1.0);
        let left = (whole - wear).at_least(wear.constant(0.0));
        Self {
            tensile_strength: left * self.tensile_strength,
            cohesion: left * self.cohesion,
            friction: left * self.friction + (whole - left) * weakening.residual_friction,
        }
    }

    /// For a plane with this `lateral` pressure along it.
    #[inline(always)]
    pub fn rankine(self, lateral: T) -> Rankine<T> {
        let confined = self.tensile_strength + lateral;
        let in_shear = lateral.constant(1.0) / (self.tensile_strength * confined);
        Rankine { in_tension: in_shear * confined, in_shear }
    }

    /// How many times the traction's shear is that at which the faces slide.
    #[inline(always)]
    pub fn coulomb_ratio(self, [shear, normal]: [T; 2]) -> T {
        let zero = normal.constant(0.0);
        (shear.magnitude() + self.friction * normal.at_least(zero))
            / (self.cohesion - self.friction * normal.at_most(zero))
    }

    /// Of a crack in rock of this strength.
    #[inline(always)]
    pub fn of_crack(self, weakening: Weakening<T>, wear: [T; 2], lateral: T) -> CrackStrength<T> {
        let (left, confined) = (crack_strength_left(wear), self.tensile_strength + lateral);
        CrackStrength {
            rock: self,
            rankine: self.rankine(lateral),
            confined,
            unpressed: (self.tensile_strength * confined).root(),
            left,
            residual_friction: (left.constant(1.0) - left) * weakening.residual_friction,
        }
    }
}

/// The tensile strength ft of intact rock, as a plane in it meets that.
///
/// The major principal stress is ft on the parabola normal + shear^2 / (ft + lateral) = ft. So a face that lies
/// askew to a crack opens with it, and does not lock in shear.
#[derive(Clone, Copy)]
pub struct Rankine<T> {
    /// 1 / ft, and that over ft + lateral.
    in_tension: T,
    in_shear: T,
}

impl<T: Real> Rankine<T> {
    /// How many times the traction is that at which the rock reaches its tensile strength.
    #[inline(always)]
    pub fn ratio(self, [shear, normal]: [T; 2]) -> T {
        let normal = normal * self.in_tension;
        (normal + (normal * normal + shear * shear * (self.in_shear * 4.0)).root()) * 0.5
    }
}

/// What a crack can bear, as it is now worn.
#[derive(Clone, Copy)]
pub struct CrackStrength<T> {
    rock: Strength<T>,
    rankine: Rankine<T>,
    /// The tensile strength plus the lateral pressure, and the shear that cracks the rock with no pressure on the face.
    confined: T,
    unpressed: T,
    /// The share of the rock's strength that it has left, and the friction that the rest gives.
    left: T,
    residual_friction: T,
}

impl<T: Real> CrackStrength<T> {
    /// The nearest traction to a `trial` one. An open crack pulls against its motion, whichever way that is, like a
    /// bundle of fibres.
    #[inline(always)]
    pub fn traction(&self, trial: [T; 2]) -> [T; 2] {
        let ([shear, normal], rock, left) = (trial, self.rock, self.left);
        let (zero, whole) = (left.constant(0.0), left.constant(1.0));
        let ratio = self.rankine.ratio(trial).at_least(rock.coulomb_ratio(trial));
        let if_open = ratio.if_over(left, left / ratio, whole);

        let pressure = (-normal).at_least(zero);
        let unworn = ((rock.tensile_strength + pressure) * self.confined)
            .root()
            .at_least(self.unpressed + rock.friction * pressure)
            .at_most(rock.cohesion + rock.friction * pressure);
        let limit = left * unworn + self.residual_friction * pressure;
        [
            normal.if_over(zero, shear * if_open, shear.at_least(-limit).at_most(limit)),
            normal.if_over(zero, normal * if_open, normal),
        ]
    }
}

/// The opening that spends a crack, over Gf / ft: the inverse of the area under its softening curve.
pub const OPENING_PER_ENERGY: f64 = 4.0;

/// The share of its strength that a crack has left, after this wear in tension and in shear.
///
/// In tension it falls as a cubic: steeply at first and then with a long tail, close to Petersson's (1981)
/// curve for concrete. A straight line makes structures too strong. In shear it falls in a straight line.
#[inline(always)]
pub fn crack_strength_left<T: Real>([in_tension, in_shear]: [T; 2]) -> T {
    let unopened = in_tension.constant(1.0) - in_tension;
    (unopened - in_shear).at_least(in_shear.constant(0.0)) * unopened * unopened
}

/// The wear in tension that takes this share of a crack's strength.
pub fn crack_wear_that_takes(share: f64) -> f64 {
    if share > 0.0 { 1.0 - libm::cbrt(1.0 - share) } else { 0.0 }
}

impl<T: Real> Weakening<T> {
    /// The wear in tension and in shear of a further slip and opening.
    ///
    /// Up to 45 degrees from its normal a face is a step in a tensile crack. Beyond that it turns
    /// into a shear crack, or slip would spend it as cheaply as opening does.
    #[inline(always)]
    pub fn wear(self, [slip, opening]: [T; 2]) -> [T; 2] {
        let (zero, squared) = (slip.constant(0.0), slip * slip + opening * opening);
        let in_shear =
            squared.if_over(zero, (slip * slip - opening * opening) / squared, zero).at_least(zero);
        let distance = squared.root();
        [(slip.constant(1.0) - in_shear) * distance / self.opening, in_shear * distance / self.slip]
    }
}

#[cfg(test)]
mod tests {
    use glam::DVec2;

    use super::*;

    const ROCK: Strength = Strength { tensile_strength: 2.0, cohesion: 9.0, friction: 0.8 };
    const WEAKENING: Weakening = Weakening { residual_friction: 0.5, opening: 1.0, slip: 7.0 };

    #[test]
    fn the_area_under_the_softening_curve_is_the_fracture_energy() {
        let area: f64 =
            (0..1000).map(|step| crack_strength_left([(f64::from(step) + 0.5) / 1e3, 0.0]) / 1e3).sum();
        assert!((area * OPENING_PER_ENERGY - 1.0).abs() < 1e-5);
    }

    #[test]
    fn a_crack_takes_over_from_a_band_at_the_strength_that_it_had_left() {
        for share in [0.0, 0.3, 0.9, 1.0] {
            assert!((crack_strength_left([crack_wear_that_takes(share), 0.0]) - (1.0 - share)).abs() < 1e-12);
        }
    }

    /// By Mohr's circle, for a tension along x and a pressure along y.
    #[test]
    fn every_plane_opens_when_the_major_stress_reaches_the_strength() {
        for (degrees, pressure) in [(0.0_f64, 0.0), (25.0, 0.0), (25.0, 5.0), (40.0, 1.0)] {
            let (sin, cos) = degrees.to_radians().sin_cos();
            let (normal, along) =
                (2.0 * cos * cos - pressure * sin * sin, 2.0 * sin * sin - pressure * cos * cos);
            let ratio = ROCK.rankine(-along).ratio([(2.0 + pressure) * sin * cos, normal]);
            assert!((ratio - 1.0).abs() < 1e-12, "{degrees}: {ratio}");
        }
    }

    #[test]
    fn a_spent_crack_has_its_residual_friction_alone() {
        for wear in [[1.0, 0.0], [0.3, 0.7], [0.0, 2.0]] {
            let traction =
                |trial: DVec2| DVec2::from(ROCK.of_crack(WEAKENING, wear, 3.0).traction(trial.into()));
            assert!(traction(DVec2::new(5.0, 1.0)).length() < 1e-12);
            assert!(traction(DVec2::new(-50.0, -10.0)).distance(DVec2::new(-5.0, -10.0)) < 1e-12);
        }
    }
}
