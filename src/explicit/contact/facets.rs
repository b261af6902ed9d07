//! The contact surface: a facet for each exposed edge.

use std::collections::BTreeMap;

use glam::{DVec2, Vec2};
use serde::{Deserialize, Serialize};

use super::limits::Limits;
use crate::compute::lanes::Motion;
use crate::compute::ranks::Owners;
use crate::compute::{Cache, prefetch, team};
use crate::explicit::triangles::Triangles;
use crate::material::FaceLaw;
use crate::mesh::{Bounds, EdgeId, Neighbour, triangle_area};
use crate::model::{Changes, Ground, Renumbering};
use crate::scenario::ContactLaw;

const NONE: u32 = u32::MAX;
const PER_TASK: usize = 2048;
/// A facet's nodes are asked for this many facets before its turn.
const AHEAD: usize = 24;
/// A real contact penetrates at most this share of a facet's length, and this share of half its
/// element's height. Anything deeper has come in through another face.
const DEPTH_IN_LENGTHS: f64 = 0.25;
const DEPTH_IN_HALF_HEIGHTS: f64 = 0.8;

/// How far a facet may go in the coming horizon, in what it would go at its present speed...
pub const SPEED_MARGIN: f64 = 1.5;
/// ...and, since it may be struck meanwhile, in its own length.
pub const LEAST_REACH: f64 = 1e-3;

/// Facets keep their numbers. One that is covered or cut in two stays as a gap in the lists.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Facets {
    pub list: Vec<Facet>,
    /// Each one's nodes, with its element on the left. Apart, as searches read little else.
    ends: Vec<[u32; 2]>,
    tracks: Vec<Track>,
    /// For each facet, the furthest that it may have travelled by the next search.
    #[serde(skip)]
    pub lookahead: Cache<Vec<f64>>,
    /// Those made by cutting a facet in two since the last search, in rising order.
    pub halved: Vec<u32>,
    #[serde(skip)]
    of_edge: Cache<Vec<u32>>,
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
    is_cohesive: bool,
    /// Whether its region keeps its strength in such a search.
    #[serde(default)]
    pub(super) is_exempt: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Marks {
    zone: u32,
    /// It takes no contact yet.
    is_cohesive: bool,
    /// It has a preload, or may dilate.
    pub may_press_across_gap: bool,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Track {
    /// Where its ends were at the last search.
    last: [DVec2; 2],
    /// How far it has gone in all.
    odometer: f64,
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
        self.of_edge.get(face.0 as usize).copied().filter(|&facet| facet != NONE)
    }

    pub fn takes_contact(&self, facet: u32) -> bool {
        self.is_alive(facet) && !self.marks[facet as usize].is_cohesive
    }

    pub fn is_alive(&self, facet: u32) -> bool {
        self.ends[facet as usize][0] != NONE
    }

    pub fn ends(&self, facet: u32) -> [u32; 2] {
        self.ends[facet as usize]
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, facet: u32) {
        prefetch::start_of(&self.tracks[facet as usize].odometer);
        if self.marks[facet as usize].may_press_across_gap {
            prefetch::start_of(&self.list[facet as usize].preload);
        }
    }

    pub fn odometer(&self, facet: u32) -> f64 {
        self.tracks[facet as usize].odometer
    }

    pub fn restore(&mut self, ground: &Ground) {
        *self.of_edge = vec![NONE; 3 * ground.elements.len()];
        for (facet, Facet { edge, .. }) in (0..).zip(&self.list) {
            if self.ends[facet as usize][0] != NONE {
                self.of_edge[edge.0 as usize] = facet;
            }
        }
        (0..self.list.len()).for_each(|facet| self.mark(facet));
    }

    fn mark(&mut self, facet: usize) {
        let Facet { zone, is_cohesive, preload, .. } = self.list[facet];
        let dilates = self.face_laws.iter().chain(self.pairs.values()).any(|law| law.dilation > 0.0);
        self.marks.resize(self.list.len(), Marks::default());
        self.marks[facet] = Marks { zone, is_cohesive, may_press_across_gap: preload > 0.0 || dilates };
    }

    pub fn renumber(&mut self, renumbering: &Renumbering) {
        let alive = self.ends.iter_mut().filter(|ends| ends[0] != NONE);
        alive.flatten().for_each(|node| renumbering.rename(node));
    }

    /// Returns, for each facet, whether it may have changed.
    pub fn follow(
        &mut self,
        ground: &Ground,
        triangles: &Triangles,
        changes: &Changes,
        law: ContactLaw,
        step: f64,
    ) -> Vec<bool> {
        self.of_edge.resize(3 * ground.elements.len(), NONE);
        let edges = || {
            changes.touched.iter().flat_map(|&element| (0..3).map(move |corner| EdgeId::new(element, corner)))
        };
        let mut has_changed = vec![false; self.list.len()];
        edges().filter_map(|edge| self.of(edge)).for_each(|facet| has_changed[facet as usize] = true);
        let mut halves: Vec<EdgeId> = Vec::new();
        for cut in &changes.cuts {
            let (old, new) = (cut.edge.next(), cut.renamed(cut.edge.next()));
            self.of_edge.swap(old.0 as usize, new.0 as usize);
            halves.iter_mut().for_each(|half| *half = cut.renamed(*half));
            if self.remove(cut.edge) || halves.contains(&cut.edge) {
                halves.extend([cut.edge, cut.second_part()]);
            }
        }
        for edge in edges() {
            if !ground.is_exposed(edge) {
                self.remove(edge);
                continue;
            }
            let (facet, ends) = (Facet::new(ground, triangles, edge, law, step), ground.ends(edge));
            match self.of_edge[edge.0 as usize] {
                NONE => {
                    self.of_edge[edge.0 as usize] = self.list.len() as u32;
                    self.halved.extend(halves.contains(&edge).then_some(self.list.len() as u32));
                    let preload = preload(ground, edge);
                    self.has_preload |= preload > 0.0 && preload.is_finite();
                    self.list.push(Facet { preload, ..facet });
                    self.ends.push(ends);
                    self.tracks.push(Track { last: ends.map(|node| ground.position(node)), odometer: 0.0 });
                }
                known => {
                    let known = known as usize;
                    (self.list[known], self.ends[known]) = (
                        Facet {
                            preload: self.list[known].preload,
                            travel: self.list[known].travel,
                            slip: self.list[known].slip,
                            ..facet
                        },
                        ends,
                    );
                }
            }
            self.mark(self.of_edge[edge.0 as usize] as usize);
        }
        for edge in edges().filter(|&edge| ground.is_exposed(edge)) {
            let [before, after] = ground.faces_beside(edge);
            let [before, own, after] = [before, edge, after].map(|edge| self.of_edge[edge.0 as usize]);
            self.list[own as usize].neighbours = [before, after];
            self.list[before as usize].neighbours[1] = own;
            self.list[after as usize].neighbours[0] = own;
        }
        has_changed
    }

    fn remove(&mut self, edge: EdgeId) -> bool {
        let facet = std::mem::replace(&mut self.of_edge[edge.0 as usize], NONE);
        if facet != NONE {
            self.ends[facet as usize] = [NONE; 2];
        }
        facet != NONE
    }

    /// Advances the odometers of this rank's facets. Returns those that have no box, or may leave it by `horizon`.
    pub fn track(&mut self, motion: &[Motion], horizon: f64, boxes: &[Bounds], owners: &Owners) -> Vec<u32> {
        self.lookahead.resize(self.list.len(), 0.0);
        let tasks = self
            .tracks
            .chunks_mut(PER_TASK)
            .zip(self.lookahead.chunks_mut(PER_TASK))
            .zip(self.ends.chunks(PER_TASK));
        let strays = team::map(tasks.enumerate(), |(task, ((tracks, lookahead), ends))| {
            let (mut strays, mut coming) =
                (Vec::new(), ends.iter().zip(&self.marks[task * PER_TASK..]).skip(AHEAD));
            for (facet, ((track, lookahead), ends)) in
                (task * PER_TASK..).zip(tracks.iter_mut().zip(lookahead).zip(ends))
            {
                if let Some((ends, marks)) = coming.next()
                    && owners.has_group(marks.zone as usize)
                {
                    prefetch::item(motion, ends[0] as usize);
                    prefetch::item(motion, ends[1] as usize);
                }
                if ends[0] == NONE {
                    // The search then looks at the pairs of this removed facet at once, and drops them.
                    *lookahead = f64::INFINITY;
                    continue;
                }
                let Marks { zone, is_cohesive, .. } = self.marks[facet];
                if !owners.has_group(zone as usize) {
                    continue;
                }
                if is_cohesive && boxes.get(facet).is_none_or(|bounds| bounds.min.x > bounds.max.x) {
                    // It has never had a box, and so is in no pair.
                    continue;
                }
                let [from, to] = [motion[ends[0] as usize], motion[ends[1] as usize]];
                track.odometer += from
                    .position
                    .distance_squared(track.last[0])
                    .max(to.position.distance_squared(track.last[1]))
                    .sqrt();
                track.last = [from.position, to.position];
                let reach = reach([from, to], horizon);
                *lookahead = track.odometer + reach;
                let swept =
                    Bounds { min: from.position.min(to.position), max: from.position.max(to.position) }
                        .grown(reach);
                if !boxes
                    .get(facet)
                    .is_some_and(|bounds| bounds.contains(swept.min) && bounds.contains(swept.max))
                    && !is_cohesive
                {
                    strays.push(facet as u32);
                }
            }
            strays
        });
        strays.concat()
    }

    pub fn is_own(&self, facet: u32, owners: &Owners) -> bool {
        owners.has_group(self.marks[facet as usize].zone as usize)
    }

    /// Those of other ranks' `facets`, once they have been advanced.
    pub fn borrow_odometers(&mut self, facets: &[u32], owners: &Owners) {
        let owner = |facet: u32| owners.of_group(self.marks[facet as usize].zone as usize);
        let answer = |facet: u32| (self.odometer(facet), self.lookahead[facet as usize]);
        for (facet, answer) in owners.ranks.ask(facets.iter().copied(), owner, answer) {
            (self.tracks[facet as usize].odometer, self.lookahead[facet as usize]) = answer;
        }
    }

    pub fn own_tracks(&self, owners: &Owners) -> Vec<(u32, Track)> {
        (0..).zip(self.tracks.iter().copied()).filter(|own| self.is_own(own.0, owners)).collect()
    }

    pub fn put_tracks(&mut self, tracks: Vec<(u32, Track)>) {
        tracks.into_iter().for_each(|(facet, track)| self.tracks[facet as usize] = track);
    }
}

/// How far any point of a facet may go in `horizon` seconds.
pub fn reach([from, to]: [Motion; 2], horizon: f64) -> f64 {
    let speed = from.velocity.length_squared().max(to.velocity.length_squared()).sqrt();
    SPEED_MARGIN * speed * horizon + LEAST_REACH * (to.position - from.position).abs().element_sum()
}

/// Points out of an element whose corners run anticlockwise.
pub fn outward(along: DVec2) -> DVec2 {
    -along.perp().normalize_or_zero()
}

/// A rigid wall bears whatever leans on it.
fn preload(ground: &Ground, face: EdgeId) -> f64 {
    if ground.region(&ground.elements[face.element()]).rigid {
        f64::INFINITY
    } else if matches!(ground.edge(face).neighbour, Neighbour::Joint | Neighbour::Outside) {
        let normal = outward(ground.meshed_span(face));
        -ground.stress_in_situ(face).traction(normal).dot(normal)
    } else {
        0.0
    }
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
