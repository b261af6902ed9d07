//! One point of each of eight sites: how it wears, what it bears, and the work that it does.

use fearless_simd::{Simd, f64x8, mask64x8, prelude::*};
use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::point::{CohesivePoint, TEARING_SHARE, TEARING_WEAR};
use crate::compute::lanes::{LANES, Lanes, Vectors};
use crate::compute::prefetch;
use crate::material::{CrackStrength, Strength, Weakening, crack_strength_left};

/// The fields of [`CohesivePoint`], a point to a lane.
#[derive(Clone, Debug, Default)]
pub struct Row {
    area: Lanes,
    strength: [Lanes; 3],
    weakening: [Lanes; 3],
    lateral: Lanes,
    traction: [Lanes; 2],
    wear: [Lanes; 2],
    widest: Lanes,
    /// The pressure is infinite until the face is spent.
    handover: [Lanes; 2],
    jump: [Lanes; 2],
    force: [Lanes; 2],
    /// Its two nodes, among those of its site.
    pub copies: [[u8; LANES]; 2],
    /// A bit a lane.
    pub used: u8,
    yields: u8,
}

impl Row {
    #[inline(always)]
    pub fn prefetch(&self) {
        for lanes in [&self.area, &self.lateral, &self.widest] {
            prefetch::start_of(lanes);
        }
        for lanes in [&self.traction, &self.wear, &self.handover, &self.jump, &self.force] {
            prefetch::all(lanes);
        }
        prefetch::all(&self.strength);
        prefetch::all(&self.weakening);
        prefetch::start_of(&self.used);
    }

    pub fn set(&mut self, lane: usize, point: &CohesivePoint) {
        let put = |lanes: &mut [Lanes], values: &[f64]| {
            lanes.iter_mut().zip(values).for_each(|(lanes, &value)| lanes[lane] = value)
        };
        let Strength { tensile_strength, cohesion, friction } = point.strength;
        let Weakening { residual_friction, opening, slip } = point.weakening;
        put(&mut self.strength, &[tensile_strength, cohesion, friction]);
        put(&mut self.weakening, &[residual_friction, opening, slip]);
        put(&mut self.traction, &point.traction.to_array());
        put(&mut self.handover, &point.handover.unwrap_or([f64::INFINITY, 0.0]));
        put(&mut self.jump, &point.jump.to_array());
        put(&mut self.force, &point.force.to_array());
        (self.area[lane], self.widest[lane]) = (point.area, point.widest);
        self.set_rock(lane, point.lateral, point.wear);
        self.used |= 1 << lane;
        self.yields |= u8::from(point.yields) << lane;
    }

    /// Asks for all that is read or set once a round.
    pub fn prefetch_wear(&self) {
        prefetch::all(&self.wear);
        for lanes in [&self.lateral, &self.handover[0]] {
            prefetch::start_of(lanes);
        }
        prefetch::start_of(&self.used);
    }

    pub fn set_rock(&mut self, lane: usize, lateral: f64, wear: [f64; 2]) {
        (self.lateral[lane], [self.wear[0][lane], self.wear[1][lane]]) = (lateral, wear);
    }

    pub fn wear_of(&self, lane: usize) -> [f64; 2] {
        [self.wear[0][lane], self.wear[1][lane]]
    }

    pub fn force_of(&self, lane: usize) -> DVec2 {
        DVec2::new(self.force[0][lane], self.force[1][lane])
    }

    pub fn is_handed_over(&self, lane: usize) -> bool {
        self.handover[0][lane] != f64::INFINITY
    }

    /// Gives the point all that changes.
    pub fn copy_to(&self, lane: usize, point: &mut CohesivePoint) {
        let get = |lanes: &[Lanes; 2]| DVec2::new(lanes[0][lane], lanes[1][lane]);
        (point.traction, point.jump, point.force) = (get(&self.traction), get(&self.jump), get(&self.force));
        (point.wear, point.widest, point.lateral) =
            (self.wear_of(lane), self.widest[lane], self.lateral[lane]);
        point.yields = self.yields >> lane & 1 == 1;
        point.handover.iter_mut().for_each(|handover| handover[0] = self.handover[0][lane]);
    }

    #[inline(always)]
    pub fn area<S: Simd>(&self, simd: S) -> f64x8<S> {
        self.area.load(simd)
    }

    #[inline(always)]
    pub fn traction<S: Simd>(&self, simd: S) -> Vectors<S> {
        Vectors::load(simd, &self.traction)
    }

    #[inline(always)]
    pub fn strength<S: Simd>(&self, simd: S) -> Strength<f64x8<S>> {
        let [tensile_strength, cohesion, friction] = &self.strength;
        Strength {
            tensile_strength: tensile_strength.load(simd),
            cohesion: cohesion.load(simd),
            friction: friction.load(simd),
        }
    }

    #[inline(always)]
    fn weakening<S: Simd>(&self, simd: S) -> Weakening<f64x8<S>> {
        let [residual_friction, opening, slip] = &self.weakening;
        Weakening {
            residual_friction: residual_friction.load(simd),
            opening: opening.load(simd),
            slip: slip.load(simd),
        }
    }

    #[inline(always)]
    fn wear<S: Simd>(&self, simd: S) -> [f64x8<S>; 2] {
        [self.wear[0].load(simd), self.wear[1].load(simd)]
    }

    /// Wears the faces by the last step's motion, which has brought them to their `jump`.
    #[inline(always)]
    pub fn wear_by<S: Simd>(&mut self, simd: S, Faces { frame, jump, live }: Faces<S>, length: f64x8<S>) {
        let (zero, opening, widest) = (f64x8::splat(simd, 0.0), frame.local(jump).y, self.widest.load(simd));
        let yields = self.yields & live.to_bitmask() as u8;
        if yields != 0 {
            let slip = frame.local(jump - Vectors::load(simd, &self.jump)).x;
            let [in_tension, in_shear] = self.weakening(simd).wear([slip, (opening - widest).max(0.0)]);
            let (before, traction) = (self.wear(simd), self.traction(simd));
            let left = crack_strength_left(before);
            // A face that is askew to a compression bears more than the tensile strength, and is spent the sooner.
            let pull = traction.dot(traction).sqrt() / (self.strength(simd).tensile_strength * left);
            let is_pulled = left.simd_gt(0.0) & traction.y.simd_gt(0.0);
            let wear =
                [before[0] + in_tension * is_pulled.select(pull.max(1.0), zero + 1.0), before[1] + in_shear];
            let tears = left.simd_le(0.0)
                & (wear[0] + wear[1]).simd_lt(TEARING_WEAR)
                & jump.dot(jump).sqrt().simd_gt(length * TEARING_SHARE);
            let (factor, yields) = (
                tears.select(zero + TEARING_WEAR, zero + 1.0),
                mask64x8::from_bitmask(simd, u64::from(yields)),
            );
            self.wear[0].store(yields.select(wear[0] * factor + 0.0, before[0]));
            self.wear[1].store(yields.select(wear[1] * factor + 0.0, before[1]));
        }
        self.widest.store(live.select(widest.max(opening) + 0.0, widest));
        let pressure = self.handover[0].load(simd);
        self.handover[0]
            .store(live.select((pressure - self.handover[1].load(simd)).max(0.0) + 0.0, pressure));
    }

    /// `stiffness` is the traction that takes a unit off the next step's opening.
    #[inline(always)]
    pub fn limits<S: Simd>(&self, simd: S, faces: Faces<S>, stiffness: f64x8<S>) -> Limits<S> {
        let opening = faces.frame.local(faces.jump).y;
        Limits {
            closing: [(opening - self.widest.load(simd)) * stiffness, opening * stiffness],
            strength: self.strength(simd).of_crack(
                self.weakening(simd),
                self.wear(simd),
                self.lateral.load(simd),
            ),
        }
    }

    /// The traction that the faces would have if they were strong enough. `stopping` is the change that would stop them.
    #[inline(always)]
    pub fn trial<S: Simd>(&self, simd: S, stopping: Vectors<S>, limits: &Limits<S>) -> [f64x8<S>; 2] {
        let stopping = self.traction(simd) + stopping;
        let pressing = (stopping.y + limits.closing[1]).max(-self.handover[0].load(simd)).min(0.0);
        [stopping.x, (stopping.y + limits.closing[0]).max(0.0) + pressing]
    }

    /// Gives the `lanes` the traction that their strength has left of a `trial` one, and returns its change.
    #[inline(always)]
    pub fn accept<S: Simd>(
        &mut self,
        simd: S,
        lanes: mask64x8<S>,
        trial: [f64x8<S>; 2],
        [x, y]: [f64x8<S>; 2],
    ) -> Vectors<S> {
        let (yields, bits) = ((x.simd_ne(trial[0]) | y.simd_ne(trial[1])).to_bitmask(), lanes.to_bitmask());
        self.yields = self.yields & !bits as u8 | (yields & bits) as u8;
        let before = self.traction(simd);
        let after = Vectors::select(lanes, Vectors { x: x + 0.0, y: y + 0.0 }, before);
        after.store(&mut self.traction);
        after - before
    }

    /// Adds the last step's work by the trapezoidal rule, as central differences do it. Returns the force on the first face.
    #[inline(always)]
    pub fn commit<S: Simd>(
        &mut self,
        simd: S,
        Faces { frame, jump, live }: Faces<S>,
        work: &mut Work<f64x8<S>>,
    ) -> Vectors<S> {
        let zero = f64x8::splat(simd, 0.0);
        let (last_jump, last_force) = (Vectors::load(simd, &self.jump), Vectors::load(simd, &self.force));
        let force = frame.global(self.traction(simd)) * self.area(simd);
        let (mean, moved) = (frame.local((last_force + force) * (zero + 0.5)), frame.local(jump - last_jump));
        Vectors::select(live, jump, last_jump).store(&mut self.jump);
        Vectors::select(live, force, last_force).store(&mut self.force);

        let worn =
            self.strength(simd).worn(self.weakening(simd), zero + 1.0 - crack_strength_left(self.wear(simd)));
        let (friction, shear, is_pressed) = (-mean.y * worn.friction, mean.x.abs(), mean.y.simd_lt(0.0));
        let share = is_pressed.select(friction.simd_lt(shear).select(friction / shear, zero + 1.0), zero);
        let (sliding, parting) = (live.select(mean.x * moved.x, zero), live.select(mean.y * moved.y, zero));
        let rubbing = live.select(share * sliding, zero);
        work.friction += rubbing;
        work.fracture += sliding - rubbing + is_pressed.select(zero, parting);
        work.damping += is_pressed.select(parting, zero);
        Vectors::select(live, force, Vectors { x: zero, y: zero })
    }
}

/// The energy that faces have dissipated.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Work<T = f64> {
    pub fracture: T,
    pub friction: T,
    /// Lost where faces have struck each other, or handed their pressure to contact.
    pub damping: T,
}

/// What bounds a row's tractions in one step.
pub struct Limits<S: Simd> {
    /// The further tractions that would bring the faces back to their widest opening over the next step, and shut them.
    closing: [f64x8<S>; 2],
    pub strength: CrackStrength<f64x8<S>>,
}

/// How a row's faces lie in one step.
#[derive(Clone, Copy)]
pub struct Faces<S: Simd> {
    pub frame: Frame<S>,
    /// Of the second node against the first, along x and y.
    pub jump: Vectors<S>,
    /// The lanes that have a point with something to do.
    pub live: mask64x8<S>,
}

/// The face's tangent. Its outward normal is a quarter turn clockwise.
#[derive(Clone, Copy)]
pub struct Frame<S: Simd>(pub Vectors<S>);

impl<S: Simd> Frame<S> {
    #[inline(always)]
    pub fn local(self, vector: Vectors<S>) -> Vectors<S> {
        Vectors { x: vector.dot(self.0), y: vector.perp_dot(self.0) }
    }

    #[inline(always)]
    pub fn global(self, vector: Vectors<S>) -> Vectors<S> {
        self.0 * vector.x - self.0.perp() * vector.y
    }
}
