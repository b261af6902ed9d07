//! The contact surface: a facet for each exposed edge.

use std::collections::BTreeMap;

use glam::{DVec2, Vec2};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::limits::Limits;
use crate::compute::ranks::Owners;
use crate::compute::{Cache, team};
use crate::explicit::triangles::Triangles;
use crate::material::FaceLaw;
use crate::mesh::{EdgeId, Neighbour, triangle_area};
use crate::model::{Ground, Renumbering};
use crate::scenario::ContactLaw;

pub(super) const NONE: u32 = u32::MAX;
/// A real contact penetrates at most this share of a facet's length, and this share of half its
/// element's height. Anything deeper has come in through another face.
const DEPTH_IN_LENGTHS: f64 = 0.25;
const DEPTH_IN_HALF_HEIGHTS: f64 = 0.8;

/// Facets keep their numbers. One that is covered or cut in two stays as a gap in the lists.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Facets {
    pub list: Vec<Facet>,
    /// Each one's nodes, with its element on the left.
    pub(super) ends: Vec<[u32; 2]>,
    pub(super) tracks: Vec<Track>,
    #[serde(skip)]
    pub(super) digests: Cache<Vec<Digest>>,
    /// Those made by cutting a facet in two since the last search, in rising order.
    pub halved: Vec<u32>,
    #[serde(skip)]
    pub(super) of_edge: Cache<FxHashMap<u32, u32>>,
    /// For each facet. Apart, as searches ask these of all and need nothing else of most.
    #[serde(skip)]
    pub(super) marks: Cache<Vec<Marks>>,
    /// Whether any pair may press across a gap, by a preload or by dilation.
    pub has_preload: bool,
    /// Copies of the ground's.
    pub(super) face_laws: Vec<FaceLaw>,
    pub(super) pairs: BTreeMap<[usize; 2], FaceLaw>,
    /// What their strengths are divided by, in a search for the factor of safety.
    #[serde(default)]
    pub(super) reduction: Option<f64>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Facet {
    pub edge: EdgeId,
    pub zone: u32,
    /// The facets before and after it on the outline.
    pub neighbours: [u32; 2],
    /// A node that is deeper than this behind it came from elsewhere.
    pub depth: f64,
    /// Young's modulus over the size of its element.
    pub penalty: f64,
    /// The stiffest penalty that is stable.
    pub max_penalty: f64,
    pub surface_density: f64,
    pub(super) body: u32,
    /// Which of the face laws it has.
    pub(super) tag: u16,
    /// The pressure of the initial stress, which it bears with no penetration.
    pub(super) preload: f64,
    /// Its direction, as meshed.
    pub(super) line: Vec2,
    /// The furthest that it has slipped and opened, if its law has a memory.
    #[serde(default)]
    pub travel: f64,
    /// The part of that which was slip.
    #[serde(default)]
    pub slip: f64,
    /// The face of a cohesive crack takes no contact until that is spent, nor that of an interface until it parts.
    #[serde(default)]
    pub(super) is_cohesive: bool,
    /// Whether its region keeps its strength in such a search.
    #[serde(default)]
    pub(super) is_exempt: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Marks {
    pub zone: u32,
    pub element: u32,
    pub is_alive: bool,
    /// It takes no contact yet.
    pub is_cohesive: bool,
    /// It has a preload, or may dilate.
    pub may_press_across_gap: bool,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Track {
    /// Where its ends were at the last search.
    pub(super) last: [DVec2; 2],
    /// How far it has gone in all.
    pub(super) odometer: f64,
}

/// All that sifting reads of most facets, in half a line of the cache.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub(super) struct Digest {
    pub ends: [u32; 2],
    /// As of the present search: how far it has gone, and the furthest that it may have by the next.
    pub odometer: f64,
    pub lookahead: f64,
    /// At least its preload, and infinite if it may dilate.
    pub preload: f32,
    /// At most the penalty of any pair in which it is the softer.
    pub penalty: f32,
}

impl Digest {
    pub fn is_removed(&self) -> bool {
        self.ends[0] == NONE
    }
}

impl Facets {
    pub fn new(ground: &Ground) -> Self {
        let (face_laws, pairs) = (ground.face_laws.clone(), ground.contact_pairs.clone());
        Self {
            has_preload: face_laws.iter().any(|law| law.dilation > 0.0),
            face_laws,
            pairs,
            ..Self::default()
        }
    }

    pub(super) fn of(&self, face: EdgeId) -> Option<u32> {
        self.of_edge.get(&face.0).copied()
    }

    pub fn takes_contact(&self, facet: u32) -> bool {
        self.marks[facet as usize].is_alive && !self.marks[facet as usize].is_cohesive
    }

    pub fn is_alive(&self, facet: u32) -> bool {
        self.ends[facet as usize][0] != NONE
    }

    pub fn ends(&self, facet: u32) -> [u32; 2] {
        self.ends[facet as usize]
    }

    pub fn restore(&mut self) {
        let alive = (0..).zip(&self.list).filter(|own| self.is_alive(own.0));
        *self.of_edge = alive.map(|(index, facet)| (facet.edge.0, index)).collect();
        (0..self.list.len()).for_each(|facet| self.mark(facet));
    }

    pub(super) fn mark(&mut self, facet: usize) {
        let Facet { zone, edge, is_cohesive, preload, penalty, max_penalty, .. } = self.list[facet];
        let dilates = self.face_laws.iter().chain(self.pairs.values()).any(|law| law.dilation > 0.0);
        let (element, may_press_across_gap) = (edge.element() as u32, preload > 0.0 || dilates);
        let is_alive = self.is_alive(facet as u32);
        self.marks.resize(self.list.len(), Marks::default());
        self.marks[facet] = Marks { zone, element, is_alive, is_cohesive, may_press_across_gap };
        self.digests.resize(self.list.len(), Digest::default());
        let preload = if dilates { f32::INFINITY } else { (preload as f32).next_up() };
        let digest = &mut self.digests[facet];
        digest.ends = self.ends[facet];
        digest.preload = if may_press_across_gap { preload } else { 0.0 };
        digest.penalty = (penalty.min(max_penalty) as f32).next_down().max(f32::MIN_POSITIVE);
        if !is_alive {
            // The search then looks at its pairs at once, and drops them.
            digest.lookahead = f64::INFINITY;
        }
    }

    pub(super) fn set_preload(&mut self, facet: u32, preload: f64) {
        self.list[facet as usize].preload = preload;
        self.has_preload |= preload > 0.0;
        self.mark(facet as usize);
    }

    pub fn renumber(&mut self, renumbering: &Renumbering) {
        let pieces = self.ends.chunks_mut(team::LIGHT_ITEMS).zip(self.digests.chunks_mut(team::LIGHT_ITEMS));
        team::for_each(pieces, |(ends, digests)| {
            for (ends, digest) in ends.iter_mut().zip(digests).filter(|own| own.0[0] != NONE) {
                ends.iter_mut().for_each(|node| renumbering.rename(node));
                digest.ends = *ends;
            }
        });
    }

    pub fn is_own(&self, facet: u32, owners: &Owners) -> bool {
        owners.has_group(self.marks[facet as usize].zone as usize)
    }
}

/// Points out of an element whose corners run anticlockwise.
pub fn outward(along: DVec2) -> DVec2 {
    -along.perp().normalize_or_zero()
}

impl Facet {
    pub(super) fn new(
        ground: &Ground,
        triangles: &Triangles,
        edge: EdgeId,
        law: ContactLaw,
        step: f64,
    ) -> Self {
        let element = &ground.elements[edge.element()];
        let corners = ground.corners(element);
        let length = corners[edge.corner()].distance(corners[edge.next().corner()]);
        let limits = Limits::now(ground, triangles, edge.element());
        let tag = match ground.edge(edge).neighbour {
            Neighbour::Joint => ground.edge(edge).tag,
            Neighbour::Crack => ground.region(element).crack_tag,
            _ => 0,
        };
        let given = ground.face_laws[usize::from(tag)].normal_stiffness.or(law.penalty);
        Self {
            edge,
            zone: element.group,
            neighbours: [NONE; 2],
            depth: (DEPTH_IN_LENGTHS * length).min(DEPTH_IN_HALF_HEIGHTS * triangle_area(corners) / length),
            penalty: given
                .unwrap_or(ground.material(element).law.elastic().young() / (2.0 * element.area).sqrt()),
            max_penalty: given.unwrap_or_else(|| limits.stiffest(law, step)),
            surface_density: limits.surface_density,
            body: ground.region(element).body as u32,
            tag,
            is_exempt: ground.region(element).is_exempt,
            preload: 0.0,
            travel: 0.0,
            slip: 0.0,
            is_cohesive: ground.cohesive_twin(edge).is_some()
                || matches!(ground.edge(edge).neighbour, Neighbour::Interface(twin) if ground.is_present(twin)),
            line: ground.meshed_span(edge).normalize().as_vec2(),
        }
    }
}
