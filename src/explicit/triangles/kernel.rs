//! The stress and the nodal forces of three-node triangles, several at a time.
//!
//! Stress is kept in the corotational frame, which turns with each element's polar rotation. The strain increment is
//! taken on the shape at mid-step and turned into that frame, which integrates the Green-Naghdi
//! rate (Écsi and Élesztős, eq. 2.17-2.20) and makes a rigid rotation exactly free of strain.

use fearless_simd::{Simd, prelude::*};

use crate::compute::lanes::{LANES, Lanes, Motion, Part, Wide};
use crate::compute::{Gathered, Vectors, prefetch};
use crate::material::{Analysis, Material, Tensor};

/// An elastic stress difference of this many shear moduli changes the shape enough to matter to
/// the time step.
const LARGE_STRESS: f64 = 0.02;

/// Its fields are in this order so that [`Self::prefetch_shape`] and [`Self::prefetch_stress`] ask for each line once.
#[derive(Clone, Debug, Default)]
#[repr(C)]
pub struct Block {
    /// The gradients of the second and third shape functions, when unstrained: x, y, x, y.
    pub gradients: [Lanes; 4],
    /// xx, yy, zz, xy.
    pub stress: [Lanes; 4],
    /// Unused lanes repeat the first one's nodes and shape, and have no slots.
    pub nodes: [[u32; LANES]; 3],
    pub slots: [[u32; LANES]; 3],
    /// At most the tension that each element bears elastically in every direction.
    strength: [f32; LANES],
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
    pub fn prefetch_shape(&self) {
        prefetch::start_of(&self.nodes[0]);
        prefetch::start_of(&self.nodes[2]);
        prefetch::all(&self.gradients);
    }

    #[inline(always)]
    pub fn prefetch_stress(&self) {
        prefetch::all(&self.stress);
        prefetch::start_of(&self.slots[1]);
        prefetch::start_of(&self.flagged);
    }

    pub fn set_strength(&mut self, lane: usize, strength: f64) {
        let rounded = strength as f32;
        self.strength[lane] = if f64::from(rounded) > strength { rounded.next_down() } else { rounded };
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

/// The shapes of a part at the end of a step, and how those have changed.
pub struct Shape<S: Simd> {
    /// From the first corner to the other two, and their rates.
    edges: [Vectors<S>; 2],
    rates: [Vectors<S>; 2],
    /// The hoop strain at the centroid, and half the thickness or circumference there.
    pub hoop: Wide<S>,
    pub half_thickness: Wide<S>,
}

/// Their polar rotations at the end of the step and at mid-step: each a doubled angle as a vector, with that vector's length.
pub struct Turns<S: Simd> {
    at_end: (Vectors<S>, Wide<S>),
    midway: (Vectors<S>, Wide<S>),
    /// Their edges at mid-step, and twice their areas.
    edges: [Vectors<S>; 2],
    doubled_area: Wide<S>,
    /// Of the product of that and both lengths: one division serves all three.
    inverse: Wide<S>,
}

/// One step of a part's motion.
pub struct Kinematics<'a, S: Simd> {
    pub shape: &'a Shape<S>,
    /// The cosine and sine of twice the rotation.
    rotation: Vectors<S>,
    /// xx, yy, xy, in the corotational frame.
    pub strain: [Wide<S>; 3],
    /// Twice the area at mid-step.
    pub doubled_area: Wide<S>,
}

impl<S: Simd> Shape<S> {
    #[inline(always)]
    pub fn new(part: Part<S>, block: &Block, motion: &[Motion], constants: &Constants) -> Self {
        let base = Gathered::new(part, motion, &block.nodes[0]);
        let (second, second_velocity) = Gathered::new(part, motion, &block.nodes[1]).relative_to(base);
        let (third, third_velocity) = Gathered::new(part, motion, &block.nodes[2]).relative_to(base);
        let (mut hoop, mut half_thickness) = (part.splat(0.0), part.splat(constants.half_thickness));
        if constants.is_axisymmetric {
            let (position, velocity) = base.absolute();
            let radius = position.x + (second.x + third.x) * (1.0 / 3.0);
            let growth =
                (velocity.x + (second_velocity.x + third_velocity.x) * (1.0 / 3.0)) * constants.elapsed;
            (hoop, half_thickness) = (growth / (radius - growth * 0.5), radius * std::f64::consts::PI);
        }
        Self { edges: [second, third], rates: [second_velocity, third_velocity], hoop, half_thickness }
    }
}

impl<S: Simd> Turns<S> {
    #[inline(always)]
    pub fn new(part: Part<S>, block: &Block, shape: &Shape<S>, constants: &Constants) -> Self {
        let half = part.splat(0.5 * constants.elapsed);
        let edges = [shape.edges[0] - shape.rates[0] * half, shape.edges[1] - shape.rates[1] * half];
        let (at_end, midway) =
            (doubled_rotation(part, block, shape.edges), doubled_rotation(part, block, edges));
        let doubled_area = edges[0].perp_dot(edges[1]);
        Self { at_end, midway, edges, doubled_area, inverse: (doubled_area * at_end.1 * midway.1).recip() }
    }
}

impl<'a, S: Simd> Kinematics<'a, S> {
    #[inline(always)]
    pub fn new(shape: &'a Shape<S>, turns: &Turns<S>, constants: &Constants) -> Self {
        let &Turns { at_end, midway, edges: [second, third], doubled_area, inverse } = turns;
        let scale = inverse * at_end.1 * midway.1 * (0.5 * constants.elapsed);
        let rotation = at_end.0 * (inverse * doubled_area * midway.1);
        let midway_rotation = midway.0 * (inverse * doubled_area * at_end.1);

        let [second_rate, third_rate] = shape.rates;
        let stretch_x = second_rate.x * third.y - third_rate.x * second.y;
        let stretch_y = third_rate.y * second.x - second_rate.y * third.x;
        let shearing = third_rate.x * second.x - second_rate.x * third.x + second_rate.y * third.y
            - third_rate.y * second.y;
        let centre = (stretch_x + stretch_y) * scale;
        let radius = Vectors::<S> { x: stretch_x - stretch_y, y: shearing } * scale;
        let reach = midway_rotation.dot(radius);
        let strain = [centre + reach, centre - reach, midway_rotation.perp_dot(radius)];
        Self { shape, rotation, strain, doubled_area }
    }

    /// The stress if the step were elastic.
    #[inline(always)]
    pub fn trial_stress(&self, part: Part<S>, block: &Block, constants: &Constants) -> [Wide<S>; 4] {
        let ([xx, yy, xy], hoop) = (self.strain, self.shape.hoop);
        let (volumetric, stiffness) = ((xx + yy + hoop) * constants.lame, 2.0 * constants.shear);
        [
            block.stress[0].load(part) + volumetric + xx * stiffness,
            block.stress[1].load(part) + volumetric + yy * stiffness,
            block.stress[2].load(part) + (xx + yy + hoop) * constants.lame_out_of_plane + hoop * stiffness,
            block.stress[3].load(part) + xy * stiffness,
        ]
    }

    /// Renews the `viscous` stress, and returns its work by the trapezoidal rule.
    #[inline(always)]
    pub fn update_viscous(&self, part: Part<S>, viscous: &mut [Lanes; 4], constants: &Constants) -> Wide<S> {
        let ([xx, yy, xy], hoop) = (self.strain, self.shape.hoop);
        let share = constants.viscosity / constants.elapsed;
        let (volumetric, stiffness) =
            ((xx + yy + hoop) * (share * constants.lame), 2.0 * share * constants.shear);
        let new = [
            volumetric + xx * stiffness,
            volumetric + yy * stiffness,
            volumetric + hoop * stiffness,
            xy * stiffness,
        ];
        let density = (viscous[0].load(part) + new[0]) * xx
            + (viscous[1].load(part) + new[1]) * yy
            + (viscous[2].load(part) + new[2]) * hoop
            + (viscous[3].load(part) + new[3]) * xy * 2.0;
        for component in 0..4 {
            viscous[component].store(part, new[component]);
        }
        density * self.doubled_area * self.shape.half_thickness * 0.5
    }

    /// The lanes that may yield, and those whose shape needs a look.
    #[inline(always)]
    pub fn screen(
        &self,
        part: Part<S>,
        block: &Block,
        [xx, yy, zz, xy]: [Wide<S>; 4],
        constants: &Constants,
    ) -> (u8, u8) {
        let (centre, reach) = ((xx + yy) * 0.5, (xx - yy) * 0.5);
        let radius = (reach * reach + xy * xy).sqrt();
        let (major, minor) = ((centre + radius).max(zz), (centre - radius).min(zz));
        let yielding = major.simd_gt(part.widen(&block.strength))
            | ((major * constants.major - minor * constants.minor) * f64::from(block.weakness))
                .simd_gt(constants.limit);
        let sound = (major - minor).simd_lt(LARGE_STRESS * constants.shear) & self.doubled_area.simd_gt(0.0);
        (part.bits(yielding) & block.plastic, part.among(!part.bits(sound)) & block.used)
    }

    /// Those of a stress, on the three corners.
    #[inline(always)]
    pub fn forces(&self, [xx, yy, zz, xy]: [Wide<S>; 4], constants: &Constants) -> [Vectors<S>; 3] {
        let half = self.shape.half_thickness;
        let (centre, reach, xy) = ((xx + yy) * (half * 0.5), (xx - yy) * (half * 0.5), xy * half);
        let (reach, xy) =
            (self.rotation.x * reach - self.rotation.y * xy, self.rotation.y * reach + self.rotation.x * xy);
        let (xx, yy) = (centre + reach, centre - reach);
        let [second, third] = self.shape.edges;
        let on_second = Vectors::<S> { x: xy * third.x - xx * third.y, y: yy * third.x - xy * third.y };
        let on_third = Vectors { x: xx * second.y - xy * second.x, y: xy * second.y - yy * second.x };
        let mut forces = [-(on_second + on_third), on_second, on_third];
        if constants.is_axisymmetric {
            let inward = zz * second.perp_dot(third) * (std::f64::consts::PI / 3.0);
            forces[0].x -= inward;
            forces[1].x -= inward;
            forces[2].x -= inward;
        }
        forces
    }
}

/// The polar rotation's doubled angle as a vector, and that vector's length.
#[inline(always)]
fn doubled_rotation<S: Simd>(part: Part<S>, block: &Block, edges: [Vectors<S>; 2]) -> (Vectors<S>, Wide<S>) {
    let second = Vectors { x: block.gradients[0].load(part), y: block.gradients[1].load(part) };
    let third = Vectors { x: block.gradients[2].load(part), y: block.gradients[3].load(part) };
    let cosine = second.dot(edges[0]) + third.dot(edges[1]);
    let sine = second.perp_dot(edges[0]) + third.perp_dot(edges[1]);
    (Vectors { x: cosine * cosine - sine * sine, y: cosine * sine * 2.0 }, cosine * cosine + sine * sine)
}
