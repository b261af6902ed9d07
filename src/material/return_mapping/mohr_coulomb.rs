//! The return to the Mohr-Coulomb pyramid, alone or where tension planes cut it
//! (Écsi and Élesztős, Appendices A and C).

use glam::{DMat3, DVec3};
use serde::{Deserialize, Serialize};

use crate::material::algebra::tangent::outer3;
use crate::material::elastic::Elastic;

/// Tensile strengths that are never reached.
pub const NO_CUT_OFF: DVec3 = DVec3::splat(1e100);
/// A returned stress may lie outside a plane by this share of the largest trial stress, to allow for round-
/// off.
const YIELD_TOLERANCE: f64 = 1e-10;
/// Planes whose scaled coupling matrix has a smaller determinant are linearly dependent, and fix no return.
const SINGULAR_DETERMINANT: f64 = 1e-12;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct MohrCoulomb {
    pub sin_friction: f64,
    pub(in crate::material) sin_dilation: f64,
    /// 2 c cos(friction), which (1 + sin) s1 - (1 - sin) s3 may not exceed (eq. A.1).
    pub limit: f64,
}

/// A returned principal stress, and the part of its plastic strain that came from tension planes.
pub struct Return {
    pub stress: DVec3,
    pub tensile_strain: DVec3,
    /// A bit for each plane that it returned to; none at an apex that flow cannot reach.
    active: u32,
}

/// The derivatives of a returned principal stress, from which the consistent tangent is built.
#[derive(Clone, Copy)]
pub struct Derivatives {
    pub by_trial: DMat3,
    pub by_strengths: DMat3,
    /// Along a given change of the shear surface, as hardening makes.
    pub by_surface: DVec3,
}

impl Derivatives {
    pub const NONE: Self = Self { by_trial: DMat3::ZERO, by_strengths: DMat3::ZERO, by_surface: DVec3::ZERO };
}

/// The pyramid's faces, by the ranks of their more tensile and their more compressive stress.
const FACES: [(usize, usize); 6] = [(0, 2), (0, 1), (1, 2), (1, 0), (2, 1), (2, 0)];
/// The three tension planes are numbered after the faces.
const PLANES: usize = FACES.len() + 3;
/// The main plane, its two edges, and the mixed corners of Figure 13: nearly every return.
const LIKELY: [&[usize]; 7] = [&[0], &[0, 6], &[0, 1], &[0, 2], &[0, 1, 6], &[0, 2, 6], &[0, 6, 7]];

#[derive(Clone, Copy, Default)]
struct Plane {
    normal: DVec3,
    /// The stress relieved by a unit of plastic flow.
    relief: DVec3,
    limit: f64,
}

impl MohrCoulomb {
    /// Angles in degrees.
    pub fn new(cohesion: f64, friction: f64, dilation: f64) -> Self {
        Self {
            sin_friction: libm::sin(friction.to_radians()),
            sin_dilation: libm::sin(dilation.to_radians()),
            limit: 2.0 * cohesion * libm::cos(friction.to_radians()),
        }
    }

    pub fn cos_friction(self) -> f64 {
        (1.0 - self.sin_friction * self.sin_friction).sqrt()
    }

    pub fn cohesion(self) -> f64 {
        0.5 * self.limit / self.cos_friction()
    }

    /// Whether these principal stresses lie within the yield surface.
    pub fn admits(self, stress: DVec3) -> bool {
        (1.0 + self.sin_friction) * stress.max_element() - (1.0 - self.sin_friction) * stress.min_element()
            <= self.limit
    }

    /// The strength in uniaxial tension that the pyramid alone gives.
    pub fn tensile_strength(self) -> f64 {
        self.limit / (1.0 + self.sin_friction)
    }

    /// Finds the planes that are active, in the sense of eq. 2.10-2.11, and returns to them.
    ///
    /// The tensile `strengths` stay fixed within the step: with softening, a mixed corner has
    /// several solutions.
    pub fn return_stress(self, elastic: Elastic, trial: DVec3, strengths: DVec3) -> Return {
        let planes = self.planes(elastic, ranked(trial), strengths);
        let tolerance = YIELD_TOLERANCE * trial.abs().max_element();
        let attempt = |active: &[usize]| return_to(&planes, active, trial, tolerance);
        // Three planes fix a point, so where more of them meet, some three give the same stress.
        let any = || {
            (1_u32..1 << PLANES).filter(|set| set.count_ones() <= 3).find_map(|set| {
                let mut members = (0..PLANES).filter(|plane| set >> plane & 1 == 1);
                let active = [(); 3].map(|()| members.next().unwrap_or(0));
                attempt(&active[..set.count_ones() as usize])
            })
        };
        LIKELY.into_iter().find_map(attempt).or_else(any).unwrap_or_else(|| {
            // Flow with too little dilation cannot get there, so the apex has its own rule (eq. A.16).
            let apex = (0.5 * self.limit / self.sin_friction).min(strengths.min_element());
            Return { stress: DVec3::splat(apex), tensile_strain: DVec3::ZERO, active: 0 }
        })
    }

    /// Differentiates a return, with its planes kept active. `change` is that of this surface.
    pub fn derivatives(
        self,
        elastic: Elastic,
        trial: DVec3,
        strengths: DVec3,
        to: &Return,
        change: Self,
    ) -> Derivatives {
        if to.active == 0 {
            let apex = (0.5 * change.limit - to.stress.x * change.sin_friction) / self.sin_friction;
            return match (0..3).find(|&axis| strengths[axis] == to.stress.x) {
                Some(weakest) => Derivatives {
                    by_strengths: outer3(DVec3::ONE, DVec3::AXES[weakest]),
                    ..Derivatives::NONE
                },
                None => Derivatives { by_surface: DVec3::splat(apex), ..Derivatives::NONE },
            };
        }
        let (axes, active) = (ranked(trial), (0..PLANES).filter(|plane| to.active >> plane & 1 == 1));
        let planes = self.planes(elastic, axes, strengths);
        // A column for each active plane.
        let [mut normals, mut reliefs, mut cut_offs, mut dilation_changes] = [DMat3::ZERO; 4];
        let (mut inactive, mut excess, mut limit_changes) = (DVec3::ONE, DVec3::ZERO, DVec3::ZERO);
        for (column, index) in active.enumerate() {
            let Plane { normal, relief, limit } = planes[index];
            (*normals.col_mut(column), *reliefs.col_mut(column)) = (normal, relief);
            (inactive[column], excess[column]) = (0.0, normal.dot(trial) - limit);
            match FACES.get(index).map(|&(major, minor)| axes[major] + axes[minor]) {
                Some(both) => {
                    *dilation_changes.col_mut(column) = elastic.principal_stress(change.sin_dilation * both);
                    limit_changes[column] = change.limit - change.sin_friction * both.dot(to.stress);
                }
                None => *cut_offs.col_mut(column) = normal,
            }
        }
        let flows = (normals.transpose() * reliefs + DMat3::from_diagonal(inactive)).inverse();
        let by_limits = reliefs * flows;
        let by_trial = DMat3::IDENTITY - by_limits * normals.transpose();
        let by_surface = by_limits * limit_changes - by_trial * (dilation_changes * (flows * excess));
        Derivatives { by_trial, by_strengths: by_limits * cut_offs.transpose(), by_surface }
    }

    fn planes(self, elastic: Elastic, axes: [DVec3; 3], strengths: DVec3) -> [Plane; PLANES] {
        // With `array::from_fn`, some builds make a call for each plane, and a slope takes a tenth longer.
        let mut planes = [Plane::default(); PLANES];
        let (faces, cut_offs) = planes.split_at_mut(FACES.len());
        for (plane, (major, minor)) in faces.iter_mut().zip(FACES) {
            let face = |sine: f64| (1.0 + sine) * axes[major] - (1.0 - sine) * axes[minor];
            let relief = elastic.principal_stress(face(self.sin_dilation));
            *plane = Plane { normal: face(self.sin_friction), relief, limit: self.limit };
        }
        for (plane, normal) in cut_offs.iter_mut().zip(axes) {
            *plane = Plane { normal, relief: elastic.principal_stress(normal), limit: normal.dot(strengths) };
        }
        planes
    }
}

/// The axes, from that of the most tensile stress to that of the least.
fn ranked(stress: DVec3) -> [DVec3; 3] {
    let mut ranks = [0, 1, 2];
    ranks.sort_by(|&a, &b| stress[b].total_cmp(&stress[a]));
    ranks.map(|axis| DVec3::AXES[axis])
}

/// Solves eq. 2.12 for the `active` planes. `None` if they are not the right ones.
fn return_to(planes: &[Plane; PLANES], active: &[usize], trial: DVec3, tolerance: f64) -> Option<Return> {
    let scale = planes[0].relief.abs().max_element();
    let mut coupling = DMat3::IDENTITY;
    let mut excess = DVec3::ZERO;
    for (row, &plane) in active.iter().enumerate() {
        excess[row] = planes[plane].normal.dot(trial) - planes[plane].limit;
        for (column, &flow) in active.iter().enumerate() {
            coupling.col_mut(column)[row] = planes[plane].normal.dot(planes[flow].relief) / scale;
        }
    }
    if coupling.determinant().abs() < SINGULAR_DETERMINANT {
        return None;
    }
    let multipliers = coupling.inverse() * excess;
    if multipliers.min_element() < -tolerance {
        return None;
    }
    let mut result = Return { stress: trial, tensile_strain: DVec3::ZERO, active: 0 };
    for (row, &plane) in active.iter().enumerate() {
        let flow = multipliers[row] / scale;
        result.active |= 1 << plane;
        result.stress -= flow * planes[plane].relief;
        if plane >= FACES.len() {
            result.tensile_strain += flow.max(0.0) * planes[plane].normal;
        }
    }
    planes.iter().all(|plane| plane.normal.dot(result.stress) - plane.limit <= tolerance).then_some(result)
}
