//! The stress and the nodal forces of three-node triangles, eight at a time.
//!
//! Stress is kept in the corotational frame, which turns with each element's polar rotation. The strain increment is
//! taken on the shape at mid-step and turned into that frame, which integrates the Green-Naghdi
//! rate (Écsi and Élesztős, eq. 2.17-2.20) and makes a rigid rotation exactly free of strain.

use fearless_simd::{Simd, f64x8, prelude::*};
use glam::DVec2;

use crate::compute::lanes::{Gathered, LANES, Lanes, Motion, Vectors};
use crate::compute::prefetch;
use crate::material::{Analysis, Material, Tensor};

/// An elastic stress difference of this many shear moduli changes the shape enough to matter to
/// the time step.
const LARGE_STRESS: f64 = 0.02;
/// A block brings up to eight new nodes, two to a line of the cache. These are some four blocks ahead.
const LATER_NODES: [usize; 5] = [24, 26, 28, 30, 32];

#[derive(Clone, Debug, Default)]
pub struct Block {
    /// The gradients of the second and third shape functions, when unstrained: x, y, x, y.
    pub gradients: [Lanes; 4],
    /// xx, yy, zz, xy.
    pub stress: [Lanes; 4],
    /// The tension that each element bears elastically in every direction.
    pub strength: Lanes,
    /// Unused lanes repeat the first one's nodes and shape, and have no slots.
    pub nodes: [[u32; LANES]; 3],
    pub slots: [[u32; LANES]; 3],
    /// The material's strength over that of the block's weakest element.
    pub weakness: f32,
    /// A bit a lane: whether it holds an element.
    pub used: u8,
    /// Whether that element can yield.
    pub plastic: u8,
    /// Whether it has yielded or strained much since these bits were last cleared.
    pub flagged: u8,
}

impl Block {
    #[inline(always)]
    pub fn prefetch(&self) {
        prefetch::all(&self.nodes);
        prefetch::all(&self.gradients);
        prefetch::all(&self.stress);
        prefetch::start_of(&self.strength);
        prefetch::start_of(&self.slots[1]);
        prefetch::start_of(&self.weakness);
    }

    /// Nodes are numbered as the elements meet them, so the blocks to come have those that follow this one's.
    #[inline(always)]
    pub fn prefetch_later_nodes(&self, motion: &[Motion]) {
        for beyond in LATER_NODES {
            prefetch::item(motion, self.nodes[1][LANES - 1] as usize + beyond);
        }
    }

    pub fn stress_of(&self, lane: usize) -> Tensor {
        lane_of(&self.stress, lane)
    }

    pub fn set_stress(&mut self, lane: usize, stress: Tensor) {
        set_lane(&mut self.stress, lane, stress);
    }
}

pub fn lane_of([xx, yy, zz, xy]: &[Lanes; 4], lane: usize) -> Tensor {
    Tensor { xx: xx[lane], yy: yy[lane], zz: zz[lane], xy: xy[lane] }
}

pub fn set_lane([xx, yy, zz, xy]: &mut [Lanes; 4], lane: usize, value: Tensor) {
    (xx[lane], yy[lane], zz[lane], xy[lane]) = (value.xx, value.yy, value.zz, value.xy);
}

/// What all elements of one material share in one step.
#[derive(Clone, Copy)]
pub struct Constants {
    elapsed: f64,
    half_thickness: f64,
    is_axisymmetric: bool,
    viscosity: f64,
    lame: f64,
    lame_out_of_plane: f64,
    shear: f64,
    /// Shear yield is `major` s1 - `minor` s3 > `limit`.
    major: f64,
    minor: f64,
    limit: f64,
}

impl Constants {
    pub fn new(
        Material { law, viscosity, .. }: &Material,
        analysis: Analysis,
        thickness: f64,
        elapsed: f64,
    ) -> Self {
        let elastic = law.elastic();
        let (sine, limit) =
            law.shear_surface().map_or((0.0, f64::INFINITY), |surface| (surface.sin_friction, surface.limit));
        Self {
            elapsed,
            half_thickness: 0.5 * thickness,
            is_axisymmetric: analysis == Analysis::Axisymmetric,
            viscosity: *viscosity,
            lame: elastic.lame_in_plane(analysis),
            lame_out_of_plane: if analysis == Analysis::PlaneStress { 0.0 } else { elastic.lame },
            shear: elastic.shear,
            major: 1.0 + sine,
            minor: 1.0 - sine,
            limit,
        }
    }
}

/// One step of a block's motion.
#[derive(Clone, Copy)]
pub struct Kinematics<S: Simd> {
    /// From the first corner to the other two.
    edges: [Vectors<S>; 2],
    /// The cosine and sine of twice the rotation.
    rotation: Vectors<S>,
    /// xx, yy, xy, in the corotational frame.
    pub strain: [f64x8<S>; 3],
    /// Twice the area at mid-step.
    pub doubled_area: f64x8<S>,
    /// The hoop strain at the centroid, and half the thickness or circumference there.
    pub hoop: f64x8<S>,
    pub half_thickness: f64x8<S>,
}

impl<S: Simd> Kinematics<S> {
    #[inline(always)]
    pub fn new(simd: S, block: &Block, motion: &[Motion], constants: &Constants) -> Self {
        let base = Gathered::new(simd, motion, &block.nodes[0]);
        let (second, second_velocity) = Gathered::new(simd, motion, &block.nodes[1]).relative_to(base);
        let (third, third_velocity) = Gathered::new(simd, motion, &block.nodes[2]).relative_to(base);
        let half = f64x8::splat(simd, 0.5 * constants.elapsed);
        let midway = [second - second_velocity * half, third - third_velocity * half];
        let doubled_area = midway[0].perp_dot(midway[1]);

        let (rotation, rotation_size) = doubled_rotation(simd, block, [second, third]);
        let (midway_rotation, midway_size) = doubled_rotation(simd, block, midway);
        // One division serves all three denominators.
        let inverse = (doubled_area * rotation_size * midway_size).recip();
        let scale = inverse * rotation_size * midway_size * half;
        let rotation = rotation * (inverse * doubled_area * midway_size);
        let midway_rotation = midway_rotation * (inverse * doubled_area * rotation_size);

        let stretch_x = second_velocity.x * midway[1].y - third_velocity.x * midway[0].y;
        let stretch_y = third_velocity.y * midway[0].x - second_velocity.y * midway[1].x;
        let shearing = third_velocity.x * midway[0].x - second_velocity.x * midway[1].x
            + second_velocity.y * midway[1].y
            - third_velocity.y * midway[0].y;
        let centre = (stretch_x + stretch_y) * scale;
        let radius = Vectors { x: stretch_x - stretch_y, y: shearing } * scale;
        let reach = midway_rotation.dot(radius);
        let (mut hoop, mut half_thickness) =
            (f64x8::splat(simd, 0.0), f64x8::splat(simd, constants.half_thickness));
        if constants.is_axisymmetric {
            let (position, velocity) = base.absolute();
            let radius = position.x + (second.x + third.x) * (1.0 / 3.0);
            let growth =
                (velocity.x + (second_velocity.x + third_velocity.x) * (1.0 / 3.0)) * constants.elapsed;
            (hoop, half_thickness) = (growth / (radius - growth * 0.5), radius * std::f64::consts::PI);
        }
        Self {
            hoop,
            half_thickness,
            edges: [second, third],
            rotation,
            strain: [centre + reach, centre - reach, midway_rotation.perp_dot(radius)],
            doubled_area,
        }
    }

    /// The stress if the step were elastic.
    #[inline(always)]
    pub fn trial_stress(&self, simd: S, block: &Block, constants: &Constants) -> [f64x8<S>; 4] {
        let [xx, yy, xy] = self.strain;
        let (volumetric, stiffness) = ((xx + yy + self.hoop) * constants.lame, 2.0 * constants.shear);
        [
            block.stress[0].load(simd) + volumetric + xx * stiffness,
            block.stress[1].load(simd) + volumetric + yy * stiffness,
            block.stress[2].load(simd)
                + (xx + yy + self.hoop) * constants.lame_out_of_plane
                + self.hoop * stiffness,
            block.stress[3].load(simd) + xy * stiffness,
        ]
    }

    /// Renews the `viscous` stress, and returns its work by the trapezoidal rule.
    #[inline(always)]
    pub fn update_viscous(&self, simd: S, viscous: &mut [Lanes; 4], constants: &Constants) -> f64x8<S> {
        let ([xx, yy, xy], hoop) = (self.strain, self.hoop);
        let share = constants.viscosity / constants.elapsed;
        let (volumetric, stiffness) =
            ((xx + yy + hoop) * (share * constants.lame), 2.0 * share * constants.shear);
        let new = [
            volumetric + xx * stiffness,
            volumetric + yy * stiffness,
            volumetric + hoop * stiffness,
            xy * stiffness,
        ];
        let density = (viscous[0].load(simd) + new[0]) * xx
            + (viscous[1].load(simd) + new[1]) * yy
            + (viscous[2].load(simd) + new[2]) * hoop
            + (viscous[3].load(simd) + new[3]) * xy * 2.0;
        for part in 0..4 {
            viscous[part].store(new[part]);
        }
        density * self.doubled_area * self.half_thickness * 0.5
    }

    /// The lanes that may yield, and those whose shape needs a look.
    #[inline(always)]
    pub fn screen(
        &self,
        simd: S,
        block: &Block,
        [xx, yy, zz, xy]: [f64x8<S>; 4],
        constants: &Constants,
    ) -> (u8, u8) {
        let (centre, reach) = ((xx + yy) * 0.5, (xx - yy) * 0.5);
        let radius = (reach * reach + xy * xy).sqrt();
        let (major, minor) = ((centre + radius).max(zz), (centre - radius).min(zz));
        let yielding = major.simd_gt(block.strength.load(simd))
            | ((major * constants.major - minor * constants.minor) * f64::from(block.weakness))
                .simd_gt(constants.limit);
        let sound = (major - minor).simd_lt(LARGE_STRESS * constants.shear) & self.doubled_area.simd_gt(0.0);
        (yielding.to_bitmask() as u8 & block.plastic, !sound.to_bitmask() as u8 & block.used)
    }

    #[inline(always)]
    pub fn add_forces(
        &self,
        block: &Block,
        [xx, yy, zz, xy]: [f64x8<S>; 4],
        constants: &Constants,
        force: &mut [DVec2],
    ) {
        let half = self.half_thickness;
        let (centre, reach, xy) = ((xx + yy) * (half * 0.5), (xx - yy) * (half * 0.5), xy * half);
        let (reach, xy) =
            (self.rotation.x * reach - self.rotation.y * xy, self.rotation.y * reach + self.rotation.x * xy);
        let (xx, yy) = (centre + reach, centre - reach);
        let [second, third] = self.edges;
        let on_second = Vectors { x: xy * third.x - xx * third.y, y: yy * third.x - xy * third.y };
        let on_third = Vectors { x: xx * second.y - xy * second.x, y: xy * second.y - yy * second.x };
        let mut forces = [-(on_second + on_third), on_second, on_third];
        if constants.is_axisymmetric {
            let inward = zz * second.perp_dot(third) * (std::f64::consts::PI / 3.0);
            forces[0].x -= inward;
            forces[1].x -= inward;
            forces[2].x -= inward;
        }
        forces[0].scatter(&block.slots[0], force);
        forces[1].scatter(&block.slots[1], force);
        forces[2].scatter(&block.slots[2], force);
    }
}

/// The polar rotation's doubled angle as a vector, and that vector's length.
#[inline(always)]
fn doubled_rotation<S: Simd>(simd: S, block: &Block, edges: [Vectors<S>; 2]) -> (Vectors<S>, f64x8<S>) {
    let second = Vectors { x: block.gradients[0].load(simd), y: block.gradients[1].load(simd) };
    let third = Vectors { x: block.gradients[2].load(simd), y: block.gradients[3].load(simd) };
    let cosine = second.dot(edges[0]) + third.dot(edges[1]);
    let sine = second.perp_dot(edges[0]) + third.perp_dot(edges[1]);
    (Vectors { x: cosine * cosine - sine * sine, y: cosine * sine * 2.0 }, cosine * cosine + sine * sine)
}
