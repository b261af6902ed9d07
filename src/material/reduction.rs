//! Strength reduction: cohesion, tension and the tangent of friction are divided by one factor, and dilation stays under friction.

use super::laws::cam_clay::CamClay;
use super::laws::damage::{Damage, Evolution};
use super::laws::face::{FaceLaw, Strength, Weakening};
use super::laws::interface::InterfaceLaw;
use super::laws::law::Law;
use super::laws::soil::Soil;
use super::return_mapping::mohr_coulomb::MohrCoulomb;

/// In degrees.
fn angle(degrees: f64, factor: f64) -> f64 {
    libm::atan(libm::tan(degrees.to_radians()) / factor).to_degrees()
}

/// The sine of the reduced angle, from that of the whole one.
fn sine(whole: f64, factor: f64) -> f64 {
    whole / (factor * factor + whole * whole * (1.0 - factor * factor)).sqrt()
}

impl Law {
    /// Concrete is a structure and not ground, so it keeps its strength.
    pub fn reduced(&self, factor: f64) -> Self {
        let mut law = self.clone();
        match &mut law {
            Self::Elastic(_) | Self::SmearedCrack(_) => {}
            Self::Soil(soil) => *soil = soil.reduced(factor),
            Self::HoekBrown(rock) => rock.reduction *= factor,
            Self::MohrCoulombRankine(rock) => {
                let shear = rock.shear.reduced(factor);
                *rock = rock.scaled(factor.recip());
                rock.shear = shear;
            }
            Self::Damage(damage) => *damage = damage.reduced(factor),
            Self::CamClay(clay) => *clay = clay.reduced(factor),
            Self::CementedSand(sand) => {
                (*sand.matrix, sand.bond) = (sand.matrix.reduced(factor), sand.bond.reduced(factor))
            }
        }
        law
    }
}

impl MohrCoulomb {
    fn reduced(self, factor: f64) -> Self {
        let sin_friction = sine(self.sin_friction, factor);
        let turned = Self { sin_friction, sin_dilation: self.sin_dilation.min(sin_friction), ..self };
        Self { limit: 2.0 * self.cohesion() / factor * turned.cos_friction(), ..turned }
    }
}

impl Soil {
    /// Its own law keeps its dilation under its friction.
    fn reduced(self, factor: f64) -> Self {
        Self {
            cohesion: self.cohesion / factor,
            cohesion_gradient: self.cohesion_gradient.map(|(gradient, level)| (gradient / factor, level)),
            hardening: self.hardening / factor,
            tensile_strength: self.tensile_strength.map(|strength| strength / factor),
            friction: angle(self.friction, factor),
            final_friction: self.final_friction.map(|(last, decay)| (angle(last, factor), decay)),
            ..self
        }
    }
}

impl Damage {
    /// Its thresholds are energies, which go as the square of a stress.
    fn reduced(self, factor: f64) -> Self {
        let growth = self.growth / if self.evolution == Evolution::Linear { factor * factor } else { 1.0 };
        Self { threshold: self.threshold / (factor * factor), growth, ..self }
    }
}

impl CamClay {
    /// By the friction angle of its critical state in triaxial compression.
    fn reduced(self, factor: f64) -> Self {
        let reduced = sine(3.0 * self.critical_slope / (6.0 + self.critical_slope), factor);
        Self { critical_slope: 6.0 * reduced / (3.0 - reduced), ..self }
    }
}

impl Strength {
    pub fn reduced(self, factor: f64) -> Self {
        Self {
            tensile_strength: self.tensile_strength / factor,
            cohesion: self.cohesion / factor,
            friction: self.friction / factor,
        }
    }
}

impl Weakening {
    pub fn reduced(self, factor: f64) -> Self {
        Self { residual_friction: self.residual_friction / factor, ..self }
    }
}

impl FaceLaw {
    pub fn reduced(self, factor: f64) -> Self {
        Self {
            friction: self.friction / factor,
            cohesion: self.cohesion / factor,
            tensile_strength: self.tensile_strength / factor,
            dilation: self.dilation.min(self.friction / factor),
            weakening: self.weakening.map(|weakening| weakening.reduced(factor)),
            ..self
        }
    }
}

impl InterfaceLaw {
    pub fn reduced(self, factor: f64) -> Self {
        Self { cohesion: self.cohesion / factor, friction: self.friction / factor, ..self }
    }
}
