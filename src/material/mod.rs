//! Material laws, at one point. Nothing here knows of meshes or solvers. Tension is positive.

mod elastic;
mod mohr_coulomb;
mod mohr_coulomb_rankine;
mod plane_stress;
mod rankine;
mod tensor;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

pub use elastic::Elastic;
pub use mohr_coulomb::MohrCoulomb;
pub use mohr_coulomb_rankine::MohrCoulombRankine;
pub use rankine::Rankine;
pub use tensor::{Axes, Tensor};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Analysis {
    PlaneStrain,
    PlaneStress,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Material {
    pub density: f64,
    /// The viscous stress is the elastic stress of the strain made in this time (Kelvin-Voigt).
    pub viscosity: f64,
    pub law: Law,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Law {
    Elastic(Elastic),
    MohrCoulombRankine(MohrCoulombRankine),
}

/// What a point remembers besides its stress.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct History {
    /// Tensile plastic strain over the strain at which no strength is left. Its largest principal
    /// value is the failure factor (Écsi and Élesztős, eq. 2.21), and may exceed 1.
    pub opening: Tensor,
    /// The accumulated size of the plastic strain in shear.
    pub plastic_strain: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Point {
    pub stress: Tensor,
    pub history: History,
}

/// A point after a strain increment, and the energy per volume that it dissipated on the way.
#[derive(Clone, Copy, Debug)]
pub struct Update {
    pub point: Point,
    pub shear_work: f64,
    pub tensile_work: f64,
}

impl Update {
    fn elastic(stress: Tensor, history: History) -> Self {
        Self { point: Point { stress, history }, shear_work: 0.0, tensile_work: 0.0 }
    }
}

impl Law {
    pub fn elastic(&self) -> Elastic {
        match self {
            Self::Elastic(elastic) => *elastic,
            Self::MohrCoulombRankine(law) => law.elastic,
        }
    }

    /// Whether elements of this law crack apart in explicit stages.
    pub fn splits(&self) -> bool {
        matches!(self, Self::MohrCoulombRankine(_))
    }

    /// The surface that bounds elastic stresses in shear, if there is one.
    pub fn shear_surface(&self) -> Option<MohrCoulomb> {
        match self {
            Self::Elastic(_) => None,
            Self::MohrCoulombRankine(law) => Some(law.shear),
        }
    }

    /// The tension that the point bears elastically in its weakest direction.
    pub fn least_tensile_strength(&self, history: &History) -> f64 {
        match self {
            Self::Elastic(_) => f64::INFINITY,
            Self::MohrCoulombRankine(law) => {
                law.tension.strengths(history.opening.principal().0).min_element()
            }
        }
    }

    /// Applies a strain increment. Softening is spread over a band `band_width` wide.
    pub fn update(&self, point: &Point, strain: Tensor, band_width: f64) -> Update {
        match self {
            Self::Elastic(elastic) => Update::elastic(point.stress + elastic.stress(strain), point.history),
            Self::MohrCoulombRankine(law) => law.update(point, strain, band_width),
        }
    }

    /// As [`Self::update`], with the strain out of the plane set by the analysis.
    pub fn update_in_plane(
        &self,
        analysis: Analysis,
        point: &Point,
        strain: Tensor,
        band_width: f64,
    ) -> Update {
        match analysis {
            Analysis::PlaneStrain => self.update(point, strain, band_width),
            Analysis::PlaneStress => plane_stress::update(self, point, strain, band_width),
        }
    }
}

/// The width of the crack band in a triangle (Écsi and Élesztős, eq. B.5a).
pub fn band_width(area: f64) -> f64 {
    (4.0 * area / std::f64::consts::PI).sqrt()
}
