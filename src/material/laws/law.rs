//! The laws of a continuum, and the one interface through which the solvers call them.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::cam_clay::CamClay;
use super::crushing::Crushing;
use super::damage::Damage;
use super::hoek_brown::HoekBrown;
use super::mohr_coulomb_rankine::{MohrCoulombRankine, Splitting};
use super::smeared_crack::SmearedCrack;
use super::soil::Soil;
use crate::material::algebra::tangent::Tangent;
use crate::material::algebra::tensor::Tensor;
use crate::material::analysis::Analysis;
use crate::material::elastic::Elastic;
use crate::material::history::{Band, History, Point, Update, band_width};
use crate::material::return_mapping::mohr_coulomb::MohrCoulomb;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Material {
    pub density: f64,
    /// The viscous stress is the elastic stress of the strain made in this time (Kelvin-Voigt).
    pub viscosity: f64,
    pub law: Law,
    /// What its density gains once its pores are full.
    #[serde(default)]
    pub water_content: f64,
    /// The hydraulic conductivity, if it is given. At 0 the material has no pores.
    #[serde(default)]
    pub permeability: Option<f64>,
}

impl Material {
    /// With this share of it under water.
    pub fn density_at(&self, saturation: f64) -> f64 {
        self.density + saturation * self.water_content
    }

    pub fn is_porous(&self) -> bool {
        self.permeability != Some(0.0)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Law {
    Elastic(Elastic),
    MohrCoulombRankine(MohrCoulombRankine),
    Soil(Soil),
    SmearedCrack(SmearedCrack),
    Damage(Damage),
    CamClay(CamClay),
    CementedSand(CementedSand),
    HoekBrown(HoekBrown),
}

/// Its matrix is itself a [`Law`], so the two are declared together. Its methods are in `cemented_sand.rs`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CementedSand {
    pub matrix: Box<Law>,
    pub bond: Damage,
    /// The cement's share of the whole volume.
    pub bond_fraction: f64,
    /// The intact bond's strain over that of the pores (eq. 3.5).
    pub structure: f64,
    /// How fast that falls with damage (eq. 3.9).
    pub destructuring: f64,
}

impl Law {
    /// The elastic constants. Where they depend on the state, only their order of magnitude.
    pub fn elastic(&self) -> Elastic {
        self.stiffest(&History::Intact)
    }

    /// An upper bound on the stiffness of a point with this history, until it yields again.
    pub fn stiffest(&self, history: &History) -> Elastic {
        match self {
            Self::Elastic(elastic) => *elastic,
            Self::MohrCoulombRankine(law) => law.elastic,
            Self::Soil(law) => law.elastic,
            Self::HoekBrown(law) => law.elastic,
            Self::SmearedCrack(law) => law.elastic,
            Self::Damage(law) => law.secant(history.loss()),
            Self::CamClay(law) => law.stiffest(history),
            Self::CementedSand(law) => law.stiffest(history),
        }
    }

    /// The initial state of a point under this stress.
    pub fn initial_point(&self, stress: Tensor) -> Point {
        let history = match self {
            Self::CamClay(law) => {
                History::Soil { plastic_strain: 0.0, clay: Some(law.consolidated(stress)), bond: None }
            }
            Self::CementedSand(law) => law.cured(stress),
            _ => History::Intact,
        };
        Point { stress, history }
    }

    /// Whether it has a void ratio, and has neither stiffness nor strength without pressure.
    pub fn is_clay(&self) -> bool {
        matches!(self, Self::CamClay(_)) || matches!(self, Self::CementedSand(law) if law.matrix.is_clay())
    }

    pub fn has_damage(&self) -> bool {
        matches!(self, Self::Damage(_) | Self::CementedSand(_))
    }

    pub fn is_linear(&self) -> bool {
        matches!(self, Self::Elastic(_))
    }

    /// Whether it has plastic flow in shear, which is nearly incompressible and can lock an element.
    pub fn flows(&self) -> bool {
        !matches!(self, Self::Elastic(_) | Self::SmearedCrack(_) | Self::Damage(_))
    }

    /// Whether elements of this law crack apart in explicit stages.
    pub fn splits(&self) -> bool {
        self.is_rock() || matches!(self, Self::SmearedCrack(law) if law.splits)
    }

    pub fn is_rock(&self) -> bool {
        matches!(self, Self::MohrCoulombRankine(_))
    }

    pub fn crushing(&self) -> Option<Crushing> {
        if let Self::SmearedCrack(law) = self { law.crushing } else { None }
    }

    /// Whether they do so as soon as they reach their strength, into faces that carry the fracture energy.
    pub fn splits_cohesively(&self) -> bool {
        matches!(self, Self::MohrCoulombRankine(law) if law.splitting == Splitting::Cohesive)
    }

    /// A yield surface in shear. Within it, and below [`Self::elastic_tension`], a step is surely elastic.
    pub fn shear_surface(&self) -> Option<MohrCoulomb> {
        match self {
            Self::MohrCoulombRankine(law) => Some(law.shear),
            Self::Soil(law) => Some(law.pyramid()),
            _ => self.crushing().map(Crushing::pyramid),
        }
    }

    /// The tension that the point bears elastically in every direction. Minus infinity if only
    /// [`Self::update`] can tell.
    pub fn elastic_tension(&self, history: &History) -> f64 {
        match self {
            Self::Elastic(_) => f64::INFINITY,
            Self::MohrCoulombRankine(_) if history.wear()[1] > 0.0 => f64::NEG_INFINITY,
            Self::MohrCoulombRankine(law) => {
                law.tension.strengths(history.opening().principal().0).min_element()
            }
            Self::Soil(law) if law.encloses_pyramid(history) => law.tensile_strength.unwrap_or(f64::INFINITY),
            Self::SmearedCrack(law) if *history == History::Intact => law.softening.tensile_strength(),
            _ => f64::NEG_INFINITY,
        }
    }

    /// How far a point at this height lies below the level from which its cohesion grows.
    pub fn depth_at(&self, height: impl FnOnce() -> f64) -> f64 {
        match self {
            Self::Soil(Soil { cohesion_gradient: Some((_, level)), .. }) => (level - height()).max(0.0),
            _ => 0.0,
        }
    }

    /// The crack band of a triangle.
    pub fn band(&self, area: f64) -> Band {
        Band::even(match self {
            // The side of the square that two such triangles make.
            Self::SmearedCrack(_) => (2.0 * area).sqrt(),
            _ => band_width(area),
        })
    }

    /// The widest band that softens in tension without snapping back, and the fracture energy that
    /// it goes with.
    pub fn widest_band(&self) -> Option<(f64, f64)> {
        let young = self.elastic().young();
        match self {
            Self::MohrCoulombRankine(law) => {
                Some((law.tension.widest_band(young), law.tension.fracture_energy))
            }
            Self::SmearedCrack(law) => {
                Some((young / law.softening.steepest(), law.softening.fracture_energy()))
            }
            _ => None,
        }
    }

    /// The normal and the width of each crack that is smeared over the point.
    pub fn cracks(&self, history: &History, band: Band) -> impl Iterator<Item = (DVec2, f64)> {
        let (opening, axes) = history.opening().principal();
        let rotating = match self {
            Self::MohrCoulombRankine(law) if opening.x > 0.0 => {
                Some((axes.first(), opening.x * law.scaled(band.strength).tension.critical_strain(1.0)))
            }
            _ => None,
        };
        history
            .cracks()
            .map(move |crack| (crack.normal, crack.opening * band.across(crack.normal)))
            .chain(rotating)
    }

    pub fn crack_width(&self, history: &History, band: Band) -> f64 {
        self.cracks(history, band).fold(0.0, |widest, (_, width)| width.max(widest))
    }

    /// The energy per volume that unloading would give back.
    pub fn stored_energy(&self, point: &Point, band: Band) -> f64 {
        match self {
            Self::SmearedCrack(law) => law.elastic.energy(point.stress) + law.stored_in(&point.history, band),
            Self::CamClay(law) => law.stored_energy(point),
            Self::CementedSand(law) => law.stored_energy(point),
            _ => self.stiffest(&point.history).energy(point.stress),
        }
    }

    /// Applies a strain increment, and fills in the `tangent` if there is one.
    pub fn update(
        &self,
        point: &Point,
        strain: Tensor,
        band: Band,
        mut tangent: Option<&mut Tangent>,
    ) -> Update {
        if let Some(tangent) = &mut tangent {
            **tangent = self.elastic().tangent();
        }
        match self {
            Self::Elastic(elastic) => Update::elastic(point.stress + elastic.stress(strain), point.history),
            Self::MohrCoulombRankine(law) if band.has_faces => {
                law.scaled(band.strength).update_between_faces(point, strain, band.width)
            }
            Self::MohrCoulombRankine(law) => {
                law.scaled(band.strength).update(point, strain, band.width, tangent)
            }
            Self::Soil(law) => law.at_depth(band.depth).update(point, strain, tangent),
            Self::HoekBrown(law) => law.update(point, strain, tangent),
            Self::SmearedCrack(law) => law.update(Analysis::PlaneStrain, point, strain, band, tangent),
            Self::Damage(law) => law.update_alone(point, strain, tangent),
            Self::CamClay(law) => law.update(point, strain, tangent),
            Self::CementedSand(law) => law.update(point, strain, tangent),
        }
    }
}
