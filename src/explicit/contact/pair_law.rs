//! The strength, stiffness and preload of a pair, from those of its two facets.

use fearless_simd::{Simd, prelude::*};

use super::facets::Facets;
use crate::compute::lanes::{LANES, Part, Wide};
use crate::material::{FaceLaw, Strength};
use crate::mesh::{EdgeId, rising};
use crate::model::FaceWear;

/// The cosine of the largest angle between faces that lie against each other.
const FLUSH: f32 = 0.99;

/// One facet is soft beside another if its penalty is under this share of the other's.
const SOFT: f64 = 0.05;

impl Facets {
    /// Half of a facet carries on the contact that the whole one had, with the penetration that it has. Soft ground
    /// on a stiff body does not: the whole may have started deep inside it, and that would now be energy from nowhere.
    pub fn carries_on(&self, pair: [u32; 2]) -> bool {
        let [one, other] = pair.map(|facet| self.list[facet as usize].penalty);
        pair.iter().any(|facet| self.halved.binary_search(facet).is_ok())
            && one.min(other) >= SOFT * one.max(other)
    }

    /// Of two faces of one body that differ, the one with less friction when worn gives the law of their wear.
    pub fn law(&self, pair: [u32; 2]) -> FaceLaw {
        self.law_after(pair, f64::INFINITY)
    }

    /// That of the face which has less friction left after this `travel`.
    fn law_after(&self, pair: [u32; 2], travel: f64) -> FaceLaw {
        let laws @ [one, other] = self.laws(pair);
        let [first, second] = laws.map(|law| law.strength(travel)).map(|left| (left.friction, left.cohesion));
        let law = if first <= second { one } else { other };
        match self.reduction {
            Some(factor) if !pair.iter().all(|&facet| self.list[facet as usize].is_exempt) => {
                law.reduced(factor)
            }
            _ => *law,
        }
    }

    fn laws(&self, pair: [u32; 2]) -> [&FaceLaw; 2] {
        let [first, second] = pair.map(|facet| &self.list[facet as usize]);
        if first.body != second.body {
            let bodies = rising([first.body as usize, second.body as usize]);
            return [self.pairs.get(&bodies).unwrap_or(&self.face_laws[0]); 2];
        }
        [first, second].map(|facet| &self.face_laws[usize::from(facet.tag)])
    }

    /// Once the pair has slipped and opened this far.
    pub fn strength(&self, pair: [u32; 2], travel: f64) -> Strength {
        let strength = self.strength_of_mates(pair, travel);
        if self.are_mates(pair) { strength } else { Strength { tensile_strength: 0.0, ..strength } }
    }

    /// That of a joint at this `face`, as it is now worn.
    pub fn strength_left(&self, face: EdgeId) -> Option<Strength> {
        self.of(face).map(|facet| self.strength_of_mates([facet; 2], self.travel([facet; 2])))
    }

    fn strength_of_mates(&self, pair: [u32; 2], travel: f64) -> Strength {
        let law = self.law_after(pair, travel);
        let strength = law.strength(travel);
        // Tension that never weakens would otherwise hold a block that has long fallen away.
        let holds = law.weakening.is_some() || travel < self.depth(pair);
        Strength { tensile_strength: if holds { strength.tensile_strength } else { 0.0 }, ..strength }
    }

    /// How far dilation has lifted the pair apart after this slip. It stays within reach of the search.
    pub fn dilatancy(&self, pair: [u32; 2], slip: f64) -> f64 {
        if self.are_mates(pair) { self.law(pair).dilatancy(slip).min(self.depth(pair)) } else { 0.0 }
    }

    /// The travel that a new pair starts with. A face that cannot wear has no say in it.
    pub fn travel(&self, pair: [u32; 2]) -> f64 {
        let [one, other] = pair.map(|facet| self.list[facet as usize].travel);
        match self.laws(pair).map(FaceLaw::has_memory) {
            [true, false] => one,
            [false, true] => other,
            _ => one.min(other),
        }
    }

    /// The slip that it starts with.
    pub fn slip(&self, pair: [u32; 2]) -> f64 {
        self.list[pair[0] as usize].slip.min(self.list[pair[1] as usize].slip)
    }

    /// The least that is real of a penetration of either.
    pub fn depth(&self, pair: [u32; 2]) -> f64 {
        self.list[pair[0] as usize].depth.min(self.list[pair[1] as usize].depth)
    }

    /// Whether they were meshed as the two sides of one kind of joint, rather than meeting by chance.
    fn are_mates(&self, pair: [u32; 2]) -> bool {
        let [first, second] = pair.map(|facet| &self.list[facet as usize]);
        first.tag == second.tag && first.line.dot(second.line) < -FLUSH
    }

    /// The joints that have begun to weaken.
    pub fn wear(&self) -> impl Iterator<Item = FaceWear> {
        let remembers = self.face_laws.iter().any(FaceLaw::has_memory);
        let alive = (0..)
            .zip(&self.list)
            .take_while(move |_| remembers)
            .filter(|&(index, facet)| facet.travel > 0.0 && self.is_alive(index));
        alive.map(|(_, facet)| {
            let wear = self.face_laws[usize::from(facet.tag)].wear(facet.travel);
            let shear = wear * (facet.slip / facet.travel).min(1.0);
            FaceWear { face: facet.edge, tension: wear - shear, shear }
        })
    }

    /// Shear stress per slip.
    pub fn shear_penalty(&self, pair: [u32; 2]) -> f64 {
        let given =
            pair.map(|facet| self.face_laws[usize::from(self.list[facet as usize].tag)].shear_stiffness);
        given[0].unwrap_or(self.penalty(pair)).min(given[1].unwrap_or(self.penalty(pair)))
    }

    /// Pressure per penetration.
    pub fn penalty(&self, pair: [u32; 2]) -> f64 {
        let [first, second] = pair.map(|facet| &self.list[facet as usize]);
        first.penalty.max(second.penalty).min(first.max_penalty).min(second.max_penalty)
    }

    /// The gap at which a pair begins to press: that of its dilation, and that which its preload would close.
    /// Faces that only meet at a point, as where joints cross, have none.
    #[inline(always)]
    pub fn preload_gap(&self, pair: [u32; 2]) -> f64 {
        let may_have_one = pair.iter().all(|&facet| self.marks[facet as usize].may_press_across_gap);
        if may_have_one { self.gap_of_preload_and_dilation(pair) } else { 0.0 }
    }

    /// At least that gap of each pair, and much sooner found.
    #[inline(always)]
    pub fn widest_preload_gaps<S: Simd>(&self, part: Part<S>, pairs: &[[u32; 2]; LANES]) -> Wide<S> {
        let (mut preloads, mut penalties) = ([[0.0_f32; LANES]; 2], [[0.0_f32; LANES]; 2]);
        for lane in part.lanes() {
            for (side, &facet) in pairs[lane].iter().enumerate() {
                let own = &self.digests[facet as usize];
                (preloads[side][lane], penalties[side][lane]) = (own.preload, own.penalty);
            }
        }
        part.widen(&preloads[0]).min(part.widen(&preloads[1]))
            / part.widen(&penalties[0]).min(part.widen(&penalties[1]))
    }

    fn gap_of_preload_and_dilation(&self, pair: [u32; 2]) -> f64 {
        let [first, second] = pair.map(|facet| &self.list[facet as usize]);
        let preload = first.preload.min(second.preload);
        let is_pressed = preload > 0.0 && preload.is_finite() && first.line.dot(second.line) < -FLUSH;
        let lift = if self.slip(pair) > 0.0 { self.dilatancy(pair, self.slip(pair)) } else { 0.0 };
        lift + if is_pressed { preload / self.penalty(pair) } else { 0.0 }
    }
}
