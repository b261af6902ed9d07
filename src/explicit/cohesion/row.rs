//! One point of each of eight sites: how it wears, what it bears, and the work that it does.

use fearless_simd::{Simd, prelude::*};
use glam::DVec2;

use super::point::{CohesivePoint, TEARING_SHARE, TEARING_WEAR};
use crate::compute::lanes::{LANES, Lanes, Mask, Part, Wide};
use crate::compute::{Abreast, Vectors, prefetch};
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
    /// The pressure is infinite until the face is spent. Few rows have a lane that is, and the others never read this.
    handover: [Lanes; 2],
    jump: [Lanes; 2],
    force: [Lanes; 2],
    /// Its two nodes, among those of its site.
    pub copies: [[u8; LANES]; 2],
    /// A bit a lane.
    pub used: u8,
    yields: u8,
    handed_over: u8,
}

impl Row {
    #[inline(always)]
    pub fn prefetch(&self) {
        for lanes in [&self.area, &self.lateral, &self.widest] {
            prefetch::start_of(lanes);
        }
        for lanes in [&self.traction, &self.wear, &self.jump, &self.force] {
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
        self.handed_over |= u8::from(point.handover.is_some()) << lane;
    }

    /// Asks for all that is read or set once a round.
    pub fn prefetch_wear(&self) {
        prefetch::all(&self.wear);
        prefetch::start_of(&self.lateral);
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
        self.handed_over >> lane & 1 == 1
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
    pub fn area<S: Simd>(&self, part: Part<S>) -> Wide<S> {
        self.area.load(part)
    }

    #[inline(always)]
    pub fn traction<S: Simd>(&self, part: Part<S>) -> Vectors<S> {
        Vectors::load(part, &self.traction)
    }

    #[inline(always)]
    pub fn strength<S: Simd>(&self, part: Part<S>) -> Strength<Abreast<S>> {
        let [tensile_strength, cohesion, friction] = &self.strength;
        Strength {
            tensile_strength: Abreast(tensile_strength.load(part)),
            cohesion: Abreast(cohesion.load(part)),
            friction: Abreast(friction.load(part)),
        }
    }

    #[inline(always)]
    fn weakening<S: Simd>(&self, part: Part<S>) -> Weakening<Abreast<S>> {
        let [residual_friction, opening, slip] = &self.weakening;
        Weakening {
            residual_friction: Abreast(residual_friction.load(part)),
            opening: Abreast(opening.load(part)),
            slip: Abreast(slip.load(part)),
        }
    }

    #[inline(always)]
    fn wear<S: Simd>(&self, part: Part<S>) -> [Abreast<S>; 2] {
        [Abreast(self.wear[0].load(part)), Abreast(self.wear[1].load(part))]
    }

    /// Wears the faces by the last step's motion, which has brought them to their `jump`.
    #[inline(always)]
    pub fn wear_by<S: Simd>(
        &mut self,
        part: Part<S>,
        Faces { frame, jump, live }: Faces<S>,
        length: Wide<S>,
    ) {
        let (zero, opening, widest) = (part.splat(0.0), frame.local(jump).y, self.widest.load(part));
        let yields = self.yields & part.bits(live);
        if yields != 0 {
            let slip = frame.local(jump - Vectors::load(part, &self.jump)).x;
            let [Abreast(in_tension), Abreast(in_shear)] =
                self.weakening(part).wear([Abreast(slip), Abreast((opening - widest).max(0.0))]);
            let (before, traction) =
                ([self.wear[0].load(part), self.wear[1].load(part)], self.traction(part));
            let Abreast(left) = crack_strength_left(self.wear(part));
            // A face that is askew to a compression bears more than the tensile strength, and is spent the sooner.
            let pull = traction.dot(traction).sqrt() / (self.strength(part).tensile_strength.0 * left);
            let is_pulled = left.simd_gt(0.0) & traction.y.simd_gt(0.0);
            let wear =
                [before[0] + in_tension * is_pulled.select(pull.max(1.0), zero + 1.0), before[1] + in_shear];
            let tears = left.simd_le(0.0)
                & (wear[0] + wear[1]).simd_lt(TEARING_WEAR)
                & jump.dot(jump).sqrt().simd_gt(length * TEARING_SHARE);
            let (factor, yields) = (tears.select(zero + TEARING_WEAR, zero + 1.0), part.mask(yields));
            self.wear[0].store(part, yields.select(wear[0] * factor + 0.0, before[0]));
            self.wear[1].store(part, yields.select(wear[1] * factor + 0.0, before[1]));
        }
        self.widest.store(part, live.select(widest.max(opening) + 0.0, widest));
        if self.handed_over != 0 {
            let pressure = self.handover[0].load(part);
            self.handover[0]
                .store(part, live.select((pressure - self.handover[1].load(part)).max(0.0) + 0.0, pressure));
        }
    }

    /// `stiffness` is the traction that takes a unit off the next step's opening.
    #[inline(always)]
    pub fn limits<S: Simd>(&self, part: Part<S>, faces: Faces<S>, stiffness: Wide<S>) -> Limits<S> {
        let opening = faces.frame.local(faces.jump).y;
        Limits {
            closing: [(opening - self.widest.load(part)) * stiffness, opening * stiffness],
            strength: self.strength(part).of_crack(
                self.weakening(part),
                self.wear(part),
                Abreast(self.lateral.load(part)),
            ),
        }
    }

    /// The traction that the faces would have if they were strong enough. `stopping` is the change that would stop them.
    #[inline(always)]
    pub fn trial<S: Simd>(&self, part: Part<S>, stopping: Vectors<S>, limits: &Limits<S>) -> [Abreast<S>; 2] {
        let stopping = self.traction(part) + stopping;
        let most =
            if self.handed_over == 0 { part.splat(f64::INFINITY) } else { self.handover[0].load(part) };
        let pressing = (stopping.y + limits.closing[1]).max(-most).min(0.0);
        [Abreast(stopping.x), Abreast((stopping.y + limits.closing[0]).max(0.0) + pressing)]
    }

    /// Gives the `lanes` the traction that their strength has left of a `trial` one, and returns its change.
    #[inline(always)]
    pub fn accept<S: Simd>(
        &mut self,
        part: Part<S>,
        lanes: u8,
        trial: [Abreast<S>; 2],
        [Abreast(x), Abreast(y)]: [Abreast<S>; 2],
    ) -> Vectors<S> {
        self.yields = self.yields & !lanes | part.bits(x.simd_ne(trial[0].0) | y.simd_ne(trial[1].0)) & lanes;
        let before = self.traction(part);
        let after = Vectors::select(part.mask(lanes), Vectors { x: x + 0.0, y: y + 0.0 }, before);
        after.store(part, &mut self.traction);
        after - before
    }

    /// Adds the last step's work by the trapezoidal rule, as central differences do it. Returns the force on the first face.
    #[inline(always)]
    pub fn commit<S: Simd>(
        &mut self,
        part: Part<S>,
        Faces { frame, jump, live }: Faces<S>,
        work: &mut Dissipated,
    ) -> Vectors<S> {
        let zero = part.splat(0.0);
        let (last_jump, last_force) = (Vectors::load(part, &self.jump), Vectors::load(part, &self.force));
        let force = frame.global(self.traction(part)) * self.area(part);
        let (mean, moved) = (frame.local((last_force + force) * (zero + 0.5)), frame.local(jump - last_jump));
        Vectors::select(live, jump, last_jump).store(part, &mut self.jump);
        Vectors::select(live, force, last_force).store(part, &mut self.force);

        let worn = self
            .strength(part)
            .worn(self.weakening(part), Abreast(zero + 1.0) - crack_strength_left(self.wear(part)));
        let (friction, shear, is_pressed) = (-mean.y * worn.friction.0, mean.x.abs(), mean.y.simd_lt(0.0));
        let share = is_pressed.select(friction.simd_lt(shear).select(friction / shear, zero + 1.0), zero);
        let (sliding, parting) = (live.select(mean.x * moved.x, zero), live.select(mean.y * moved.y, zero));
        let rubbing = live.select(share * sliding, zero);
        work.friction.add(part, rubbing);
        work.fracture.add(part, sliding - rubbing + is_pressed.select(zero, parting));
        work.damping.add(part, is_pressed.select(parting, zero));
        Vectors::select(live, force, Vectors { x: zero, y: zero })
    }
}

/// The energy that faces have dissipated, by lane.
#[derive(Default)]
pub struct Dissipated {
    pub fracture: Lanes,
    pub friction: Lanes,
    /// Lost where faces have struck each other, or handed their pressure to contact.
    pub damping: Lanes,
}

/// What bounds a row's tractions in one step.
pub struct Limits<S: Simd> {
    /// The further tractions that would bring the faces back to their widest opening over the next step, and shut them.
    closing: [Wide<S>; 2],
    pub strength: CrackStrength<Abreast<S>>,
}

/// How a row's faces lie in one step.
#[derive(Clone, Copy)]
pub struct Faces<S: Simd> {
    pub frame: Frame<S>,
    /// Of the second node against the first, along x and y.
    pub jump: Vectors<S>,
    /// The lanes that have a point with something to do.
    pub live: Mask<S>,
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
