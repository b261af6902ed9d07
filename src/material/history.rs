//! The state of an integration point: its stress and its history variables.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::algebra::tensor::{Axes, Tensor};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Point {
    pub stress: Tensor,
    pub history: History,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum History {
    #[default]
    Intact,
    Yielded {
        /// Tensile plastic strain over the strain at which no strength is left. Its largest principal
        /// value is the failure factor (Écsi and Élesztős, eq. 2.21), and may exceed 1.
        opening: Tensor,
        /// The accumulated size of the plastic strain in shear.
        plastic_strain: f64,
        /// The share of its cohesion that rock has lost in shear.
        #[serde(default)]
        shear_wear: f64,
    },
    Cracked([Crack; 2]),
    Soil {
        plastic_strain: f64,
        clay: Option<Clay>,
        bond: Option<Damaged>,
    },
    /// The logarithm of the intact stiffness over the present one.
    Damaged(f64),
    /// Concrete that has begun to crush, and may be cracked too.
    Crushed {
        cracks: [Crack; 2],
        plastic_strain: f64,
        /// The share of its compressive strength that it has lost. It may exceed 1.
        wear: f64,
    },
}

/// A smeared crack. Its measures are strains.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Crack {
    pub normal: DVec2,
    pub opening: f64,
    /// The elastic part of its shear strain.
    pub slip: f64,
    /// The largest opening so far; 0 until it forms.
    pub widest: f64,
}

/// The history variables of Cam clay.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Clay {
    pub preconsolidation: f64,
    pub void_ratio: f64,
}

/// The state of the damage law. Its stiffness is exp(-`loss`) of the intact one (Alonso, eq. 2.56-2.57).
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Damaged {
    pub stress: Tensor,
    pub loss: f64,
}

/// A point after a strain increment, and the energy per volume that it dissipated on the way.
#[derive(Clone, Copy, Debug)]
pub struct Update {
    pub point: Point,
    pub shear_work: f64,
    pub tensile_work: f64,
}

/// What a point takes from its element: the width of its crack band, and what its place does to its strength.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Band {
    pub width: f64,
    /// The element's length along x over that along y.
    pub aspect: f64,
    /// Its strengths over those of its material.
    pub strength: f64,
    /// Whether cracks in the plane are left to the element's faces, rather than smeared over it.
    #[serde(default)]
    pub has_faces: bool,
    /// Below the level from which its cohesion grows.
    #[serde(default)]
    pub depth: f64,
}

impl Band {
    pub fn even(width: f64) -> Self {
        Self { width, aspect: 1.0, strength: 1.0, has_faces: false, depth: 0.0 }
    }

    /// In an oblong element, a crack along a side is as wide as the other side is long.
    pub fn across(self, normal: DVec2) -> f64 {
        self.width / (normal.x * normal.x / self.aspect + normal.y * normal.y * self.aspect).sqrt()
    }

    /// This many times as wide along one axis.
    pub fn stretched(self, axis: usize, factor: f64) -> Self {
        let aspect = if axis == 0 { self.aspect * factor } else { self.aspect / factor };
        Self { width: self.width * factor.sqrt(), aspect, ..self }
    }

    pub fn widest(self) -> f64 {
        self.across(DVec2::X).max(self.across(DVec2::Y))
    }
}

impl History {
    pub fn opening(&self) -> Tensor {
        if let Self::Yielded { opening, .. } = self { *opening } else { Tensor::ZERO }
    }

    pub fn plastic_strain(&self) -> f64 {
        if let Self::Yielded { plastic_strain, .. }
        | Self::Soil { plastic_strain, .. }
        | Self::Crushed { plastic_strain, .. } = self
        {
            *plastic_strain
        } else {
            0.0
        }
    }

    /// The shares of its strength that rock has lost in the plane: by smeared opening, and in shear.
    pub fn wear(&self) -> [f64; 2] {
        match self {
            Self::Yielded { opening, shear_wear, .. } => [opening.principal().0.x.min(1.0), *shear_wear],
            _ => [0.0; 2],
        }
    }

    pub fn clay(&self) -> Option<Clay> {
        if let Self::Soil { clay, .. } = self { *clay } else { None }
    }

    pub fn bond(&self) -> Option<Damaged> {
        if let Self::Soil { bond, .. } = self { *bond } else { None }
    }

    /// The logarithm of the intact stiffness over the present one: of the bond, if there is one.
    pub fn loss(&self) -> f64 {
        if let Self::Damaged(loss) = self { *loss } else { self.bond().map_or(0.0, |bond| bond.loss) }
    }

    /// The damage variable: the share of the intact stiffness that is lost.
    pub fn damage(&self) -> f64 {
        -libm::expm1(-self.loss())
    }

    pub fn cracks(&self) -> impl Iterator<Item = &Crack> {
        let cracks: &[Crack] =
            if let Self::Cracked(cracks) | Self::Crushed { cracks, .. } = self { cracks } else { &[] };
        cracks.iter().filter(|crack| crack.widest > 0.0)
    }

    /// Whether it has flowed or cracked further since it was `before`.
    pub fn has_grown(&self, before: &Self) -> bool {
        let widest = |history: &Self| history.cracks().map(|crack| crack.widest).sum::<f64>();
        let marks =
            |history: &Self| (widest(history), history.plastic_strain(), history.loss(), history.opening());
        marks(self) != marks(before)
    }

    /// Gives back the tensile strength that opening has cost.
    pub fn heal(&mut self) {
        match self {
            Self::Yielded { opening, .. } => *opening = Tensor::ZERO,
            Self::Cracked(_) => *self = Self::Intact,
            Self::Crushed { cracks, .. } => *cracks = Default::default(),
            _ => {}
        }
    }

    /// Its cracks alone, and the plastic strain and the wear of its crushing.
    pub(super) fn without_crushing(&self) -> (Self, [f64; 2]) {
        let Self::Crushed { cracks, plastic_strain, wear } = *self else { return (*self, [0.0; 2]) };
        (if cracks[0].widest > 0.0 { Self::Cracked(cracks) } else { Self::Intact }, [plastic_strain, wear])
    }

    /// Heals each crack but those whose normal is `kept`.
    pub fn keep_cracks(&mut self, kept: impl Fn(DVec2) -> bool) {
        let mut left = [Crack::default(); 2];
        left.iter_mut()
            .zip(self.cracks().filter(|crack| kept(crack.normal)))
            .for_each(|(to, from)| *to = *from);
        match self {
            Self::Cracked(_) if left[0].widest == 0.0 => *self = Self::Intact,
            Self::Cracked(cracks) | Self::Crushed { cracks, .. } => *cracks = left,
            _ => {}
        }
    }

    /// Spreads its cracks over another band, so that they keep their widths.
    pub fn spread(&mut self, [from, to]: [Band; 2]) {
        if let Self::Cracked(cracks) | Self::Crushed { cracks, .. } = self {
            for crack in cracks.iter_mut().filter(|crack| crack.widest > 0.0) {
                let ratio = from.across(crack.normal) / to.across(crack.normal);
                (crack.opening, crack.widest) = (ratio * crack.opening, ratio * crack.widest);
            }
        }
    }
}

impl Point {
    /// The state after the rotation that takes x to the first of `axes`.
    pub fn rotated(mut self, axes: Axes) -> Self {
        match &mut self.history {
            History::Intact | History::Damaged(_) => {}
            History::Soil { bond, .. } => {
                bond.iter_mut().for_each(|bond| bond.stress = bond.stress.rotated(axes))
            }
            History::Yielded { opening, .. } => *opening = opening.rotated(axes),
            History::Cracked(cracks) | History::Crushed { cracks, .. } => {
                cracks.iter_mut().for_each(|crack| crack.normal = axes.first().rotate(crack.normal))
            }
        }
        Self { stress: self.stress.rotated(axes), ..self }
    }
}

impl Update {
    pub(super) fn elastic(stress: Tensor, history: History) -> Self {
        Self { point: Point { stress, history }, shear_work: 0.0, tensile_work: 0.0 }
    }
}

/// The width of the crack band in a triangle (Écsi and Élesztős, eq. B.5a).
pub fn band_width(area: f64) -> f64 {
    (4.0 * area / std::f64::consts::PI).sqrt()
}
