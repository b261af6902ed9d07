//! Hands a stage out from the first rank, and brings it back.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::compute::NODES_PER_CHUNK;
use crate::compute::lanes::Motion;
use crate::compute::ranks::{Owners, Ranks};
use crate::explicit::cohesion::CohesivePoint;
use crate::explicit::contact::{Track, Zone};
use crate::explicit::solver::Solver;
use crate::explicit::triangles::Triangles;
use crate::model::{FaceWear, Ground, Model, Nodes};

/// What a near pair and a cohesive point cost, in elements, as measured late in a mine.
const PAIR_COST: f64 = 1.8;
const POINT_COST: f64 = 4.0;

/// What only one rank holds, besides the states of its triangles.
#[derive(Serialize, Deserialize)]
struct Portion {
    zones: Vec<(usize, Zone)>,
    batches: Vec<(usize, Vec<CohesivePoint>)>,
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
        // An aligned list is copied whenever it grows, and the copies stay in memory. So this one goes into room made for it.
        let motion = std::mem::take(&mut model.ground.nodes.motion);
        ranks.send(&ranks.others(), &(&*model, &*self, &groups, &layout));
        ranks.others().into_iter().for_each(|rank| ranks.send_all(rank, motion.chunks(NODES_PER_CHUNK)));
        model.ground.nodes.motion = motion;
        (self.triangles, self.contact.zones, self.cohesion) = (triangles, zones, cohesion);

        *self.owners = owners_of(&model.ground, ranks, groups);
        for rank in ranks.others() {
            ranks.send_all(rank, self.triangles.give_up(|group| self.owners.of_group(group) == rank));
            ranks.send(&[rank], &self.give_up(rank));
        }
        self.begin_sharing(model);
    }

    pub fn take_part(ranks: Ranks) -> (Model, Self) {
        let (mut model, mut solver, groups, layout): (Model, Self, Vec<usize>, _) = ranks.receive(0);
        let Nodes { motion, mass, .. } = &mut model.ground.nodes;
        motion.reserve_exact(mass.len());
        motion.extend(ranks.receive_all::<Vec<Motion>>(0).flatten());
        solver.triangles = Triangles::remote(model.ground.elements.len());
        solver.contact.zones = vec![Zone::default(); groups.len()];
        solver.cohesion.take_layout(layout);
        *solver.owners = owners_of(&model.ground, ranks, groups);
        ranks.receive_all(0).for_each(|states| solver.triangles.adopt(states));
        solver.adopt(ranks.receive(0));
        solver.begin_sharing(&mut model);
        (model, solver)
    }

    fn begin_sharing(&mut self, model: &mut Model) {
        self.cohesion.ranks = self.owners.ranks;
        self.restore(model);
        self.triangles.find_border(&model.ground);
        self.contact.find_neighbourhood(&self.owners);
        self.link(model);
    }

    /// Lets the first rank read all that a row of the history needs until the next step, or else all that a frame does.
    pub fn show(&mut self, ground: &mut Ground, is_for_frame: bool) {
        let ranks = self.owners.ranks;
        if ranks.own > 0 {
            let wear = if is_for_frame { self.cohesion.wear() } else { Vec::new() };
            ranks.send(&[0], &wear);
            self.send_own_nodes(ground);
            return ranks.send_all(0, self.triangles.patches.iter().map(|patch| patch.states()));
        }
        self.cohesion.remote_wear.clear();
        for rank in ranks.others() {
            self.cohesion.remote_wear.extend(ranks.receive::<Vec<FaceWear>>(rank));
            self.receive_nodes(ground, rank);
            ranks.receive_all(rank).for_each(|states| self.triangles.keep_borrowed(states));
        }
    }

    /// Gives the first rank the whole state again. The others have none left.
    pub fn reunite(&mut self, model: &mut Model) {
        let (ranks, ground) = (self.owners.ranks, &mut model.ground);
        if ranks.own > 0 {
            ranks.send_all(0, self.triangles.give_up(|_| true));
            self.send_own_nodes(ground);
            return ranks
                .send(&[0], &(self.contact.facets.own_tracks(&self.owners), self.give_up(ranks.own)));
        }
        self.triangles.forget_borrowed();
        for rank in ranks.others() {
            ranks.receive_all(rank).for_each(|states| self.triangles.adopt(states));
            self.receive_nodes(ground, rank);
            let (tracks, portion): (Vec<(u32, Track)>, _) = ranks.receive(rank);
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

    /// Their motion and their forces, to the first rank.
    fn send_own_nodes(&self, Ground { nodes, .. }: &Ground) {
        let chunks =
            nodes.motion.chunks(NODES_PER_CHUNK).zip(nodes.force.chunks(NODES_PER_CHUNK)).enumerate();
        self.owners.ranks.send_all(0, chunks.filter(|own| self.owners.has_chunk(own.0)));
    }

    fn receive_nodes(&self, Ground { nodes, .. }: &mut Ground, rank: usize) {
        for (chunk, (motion, force)) in
            self.owners.ranks.receive_all::<(usize, (Vec<Motion>, Vec<DVec2>))>(rank)
        {
            let own = chunk * NODES_PER_CHUNK..chunk * NODES_PER_CHUNK + motion.len();
            nodes.motion[own.clone()].copy_from_slice(&motion);
            nodes.force[own].copy_from_slice(&force);
        }
    }

    fn give_up(&mut self, rank: usize) -> Portion {
        let zones =
            self.contact.zones.iter_mut().enumerate().filter(|own| self.owners.of_group(own.0) == rank);
        let zones = zones.map(|(index, zone)| (index, std::mem::take(zone))).collect();
        Portion { zones, batches: self.cohesion.give_up(rank) }
    }

    fn adopt(&mut self, Portion { zones, batches }: Portion) {
        zones.into_iter().for_each(|(index, zone)| self.contact.zones[index] = zone);
        self.cohesion.adopt(batches);
    }
}

fn owners_of(ground: &Ground, ranks: Ranks, groups: Vec<usize>) -> Owners {
    let mut owners = Owners::new(ranks, groups);
    owners.deal_nodes(ground.corners_by_group());
    owners
}
