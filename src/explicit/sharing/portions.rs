//! Hands a stage out from the first rank, and brings it back.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::compute::lanes::Motion;
use crate::compute::ranks::{Owners, Ranks};
use crate::explicit::cohesion::CohesivePoint;
use crate::explicit::contact::{Track, Zone};
use crate::explicit::solver::Solver;
use crate::explicit::triangles::{TriangleState, Triangles};
use crate::model::{FaceWear, Ground, Model};

/// What a near pair and a cohesive point cost, in elements, as measured late in a mine.
const PAIR_COST: f64 = 2.5;
const POINT_COST: f64 = 2.5;

/// What only one rank holds.
#[derive(Serialize, Deserialize)]
struct Portion {
    triangles: Vec<(u32, TriangleState)>,
    zones: Vec<(usize, Zone)>,
    batches: Vec<(usize, Vec<CohesivePoint>)>,
}

/// The present values of a rank's own nodes.
#[derive(Serialize, Deserialize)]
struct OwnNodes {
    motion: Vec<(usize, Vec<Motion>)>,
    force: Vec<(usize, Vec<DVec2>)>,
}

impl Solver {
    pub fn is_shared(&self) -> bool {
        !self.owners.is_alone()
    }

    /// Bands split from one list for the whole model.
    pub fn can_be_shared(ground: &Ground) -> bool {
        !ground.is_format_1 && !ground.splits_in_bands()
    }

    /// On the first rank, while the others [`Self::take_part`].
    pub fn hand_out(&mut self, model: &mut Model, ranks: Ranks) {
        let groups = Owners::balanced(ranks.count, &self.costs(&model.ground));
        let layout = self.cohesion.share_out(|element| groups[model.ground.elements[element].group as usize]);
        let (triangles, zones, cohesion) = (
            std::mem::take(&mut self.triangles),
            std::mem::take(&mut self.contact.zones),
            std::mem::take(&mut self.cohesion),
        );
        ranks.send(&ranks.others(), &(&*model, &*self, &groups, &layout));
        (self.triangles, self.contact.zones, self.cohesion) = (triangles, zones, cohesion);

        *self.owners = owners_of(&model.ground, ranks, groups);
        for rank in ranks.others() {
            ranks.send(&[rank], &self.give_up(&model.ground, rank));
        }
        self.begin_sharing(model);
    }

    pub fn take_part(ranks: Ranks) -> (Model, Self) {
        let (mut model, mut solver, groups, layout): (Model, Self, Vec<usize>, _) = ranks.receive(0);
        solver.triangles = Triangles::remote(model.ground.elements.len());
        solver.contact.zones = vec![Zone::default(); groups.len()];
        solver.cohesion.take_layout(layout);
        *solver.owners = owners_of(&model.ground, ranks, groups);
        solver.adopt(ranks.receive(0));
        solver.begin_sharing(&mut model);
        (model, solver)
    }

    fn begin_sharing(&mut self, model: &mut Model) {
        self.cohesion.ranks = self.owners.ranks;
        self.restore(model);
        self.contact.find_neighbourhood(&self.owners);
        self.link(model);
    }

    /// Lets the first rank read all that a row of the history needs until the next step, or else all that a frame does.
    pub fn show(&mut self, ground: &mut Ground, is_for_frame: bool) {
        let ranks = self.owners.ranks;
        if ranks.own > 0 {
            let wear: Vec<FaceWear> = self.cohesion.wear().filter(|_| is_for_frame).collect();
            return ranks.send(&[0], &(self.own_nodes(ground), self.states_of(ground, ranks.own), wear));
        }
        self.cohesion.remote_wear.clear();
        for rank in ranks.others() {
            let (nodes, states, wear): (OwnNodes, _, Vec<FaceWear>) = ranks.receive(rank);
            nodes.put(ground);
            self.triangles.keep_borrowed(states);
            self.cohesion.remote_wear.extend(wear);
        }
    }

    /// Gives the first rank the whole state again. The others have none left.
    pub fn reunite(&mut self, model: &mut Model) {
        let (ranks, ground) = (self.owners.ranks, &mut model.ground);
        if ranks.own > 0 {
            let (nodes, tracks) = (self.own_nodes(ground), self.contact.facets.own_tracks(&self.owners));
            return ranks.send(&[0], &(nodes, tracks, self.give_up(ground, ranks.own)));
        }
        self.triangles.forget_borrowed();
        for rank in ranks.others() {
            let (nodes, tracks, portion): (OwnNodes, Vec<(u32, Track)>, _) = ranks.receive(rank);
            nodes.put(ground);
            self.contact.facets.put_tracks(tracks);
            self.adopt(portion);
        }
        (self.owners, self.links) = Default::default();
        self.cohesion.stop_sharing();
        self.restore(model);
    }

    /// This rank's work in a step, in elements.
    pub fn load(&self) -> f64 {
        let pairs: usize = self.contact.zones.iter().map(Zone::near_pairs).sum();
        self.triangles.packed() as f64 + PAIR_COST * pairs as f64 + POINT_COST * self.cohesion.count() as f64
    }

    /// The same for each group, on a rank that has them all.
    fn costs(&self, ground: &Ground) -> Vec<f64> {
        let mut costs: Vec<f64> =
            self.contact.zones.iter().map(|zone| PAIR_COST * zone.near_pairs() as f64).collect();
        ground.active_elements().for_each(|(_, element)| costs[element.group as usize] += 1.0);
        for element in self.cohesion.elements().step_by(2) {
            costs[ground.elements[element].group as usize] += POINT_COST;
        }
        costs
    }

    fn own_nodes(&self, ground: &Ground) -> OwnNodes {
        OwnNodes {
            motion: self.owners.own_chunks(&ground.nodes.motion),
            force: self.owners.own_chunks(&ground.nodes.force),
        }
    }

    fn states_of(&self, ground: &Ground, rank: usize) -> Vec<(u32, TriangleState)> {
        let own = ground
            .active_elements()
            .filter(|(_, element)| self.owners.of_group(element.group as usize) == rank);
        own.map(|(index, _)| (index as u32, self.triangles.state(index))).collect()
    }

    fn give_up(&mut self, ground: &Ground, rank: usize) -> Portion {
        let triangles = self.states_of(ground, rank);
        triangles.iter().for_each(|own| self.triangles.give_up(own.0 as usize));
        let zones =
            self.contact.zones.iter_mut().enumerate().filter(|own| self.owners.of_group(own.0) == rank);
        let zones = zones.map(|(index, zone)| (index, std::mem::take(zone))).collect();
        Portion { triangles, zones, batches: self.cohesion.give_up(rank) }
    }

    fn adopt(&mut self, Portion { triangles, zones, batches }: Portion) {
        self.triangles.adopt(triangles);
        zones.into_iter().for_each(|(index, zone)| self.contact.zones[index] = zone);
        self.cohesion.adopt(batches);
    }
}

impl OwnNodes {
    fn put(self, ground: &mut Ground) {
        Owners::put_chunks(&mut ground.nodes.motion, self.motion);
        Owners::put_chunks(&mut ground.nodes.force, self.force);
    }
}

fn owners_of(ground: &Ground, ranks: Ranks, groups: Vec<usize>) -> Owners {
    let mut owners = Owners::new(ranks, groups);
    owners.deal_nodes(ground.corners_by_group());
    owners
}
