//! Finds the facets whose boxes meet a box: an R-tree for each zone, so that threads can fill them, and one of the zones.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use crate::compute::team;
use crate::mesh::Bounds;

/// A zone that outgrows its bounds gets this share of their size to spare, so that it seldom does.
const SPARE: f64 = 0.05;

type Entry = GeomWithData<Rectangle<[f64; 2]>, u32>;

#[derive(Clone, Debug, Default)]
pub struct Trees {
    zones: Vec<ZoneTree>,
    of_zones: RTree<Entry>,
}

#[derive(Clone, Debug)]
struct ZoneTree {
    facets: Vec<u32>,
    bounds: Bounds,
    /// Built when it is first searched, so a rank builds few besides its own. It also holds the boxes that have since grown.
    tree: OnceLock<RTree<Entry>>,
}

/// The box of a facet, before and after it grew. A new facet's was empty.
pub struct Growth {
    pub facet: u32,
    pub zone: u32,
    pub old: Bounds,
    pub new: Bounds,
}

impl Trees {
    /// From the facets of each zone, and the `boxes` of all. Those of the zones that are `needed` are built at once.
    pub fn renew(&mut self, zones: Vec<Vec<u32>>, boxes: &[Bounds], needed: impl Fn(usize) -> bool + Sync) {
        // A tree is many small pieces of memory, and takes a while to free.
        team::for_each(std::mem::take(&mut self.zones), drop);
        self.zones = team::map(zones.into_iter().enumerate(), |(index, facets)| {
            let bounds = facets.iter().fold(Bounds::EMPTY, |all, &facet| all.union(boxes[facet as usize]));
            let zone = ZoneTree { facets, bounds, tree: OnceLock::new() };
            needed(index).then(|| zone.tree(boxes));
            zone
        });
        self.of_zones = tree_of_zones(&self.zones);
    }

    pub fn facets_of(&self, zone: usize) -> &[u32] {
        &self.zones[zone].facets
    }

    pub fn grow(&mut self, grown: &[Growth]) {
        let mut grown: Vec<&Growth> = grown.iter().collect();
        grown.sort_unstable_by_key(|own| (own.zone, own.facet));
        let (mut pieces, mut zones, mut has_spread) = (Vec::new(), (0..).zip(&mut self.zones), false);
        for own in grown.chunk_by(|one, other| one.zone == other.zone) {
            let (_, zone) = zones.find(|zone| zone.0 == own[0].zone).expect("every facet has a zone");
            let bounds = own.iter().fold(zone.bounds, |all, own| all.union(own.new));
            if bounds != zone.bounds {
                (zone.bounds, has_spread) = (bounds.grown(SPARE * bounds.size().max_element()), true);
            }
            pieces.push((zone, own));
        }
        let insert = |(zone, own): (&mut ZoneTree, &[&Growth])| {
            for &&Growth { facet, old, new, .. } in own {
                zone.facets.extend(old.is_empty().then_some(facet));
                zone.tree.get_mut().into_iter().for_each(|tree| tree.insert(entry(facet, new)));
            }
        };
        team::for_each(pieces, insert);
        if has_spread {
            self.of_zones = tree_of_zones(&self.zones);
        }
    }

    /// Visits each facet of the `wanted` zones whose box meets these `bounds`, at least once.
    pub fn visit(
        &self,
        bounds: Bounds,
        boxes: &[Bounds],
        wanted: impl Fn(usize) -> bool,
        mut visit: impl FnMut(u32),
    ) {
        search(&self.of_zones, bounds, |zone| {
            if wanted(zone as usize) {
                search(self.zones[zone as usize].tree(boxes), bounds, &mut visit);
            }
        });
    }
}

impl ZoneTree {
    fn tree(&self, boxes: &[Bounds]) -> &RTree<Entry> {
        let entries = || self.facets.iter().map(|&facet| entry(facet, boxes[facet as usize])).collect();
        self.tree.get_or_init(|| RTree::bulk_load(entries()))
    }
}

fn tree_of_zones(zones: &[ZoneTree]) -> RTree<Entry> {
    let filled = (0..).zip(zones).filter(|(_, zone)| !zone.bounds.is_empty());
    RTree::bulk_load(filled.map(|(index, zone)| entry(index, zone.bounds)).collect())
}

fn search(tree: &RTree<Entry>, bounds: Bounds, mut visit: impl FnMut(u32)) {
    _ = tree.locate_in_envelope_intersecting_int(bounds.envelope(), |entry| {
        visit(entry.data);
        ControlFlow::<()>::Continue(())
    });
}

fn entry(index: u32, bounds: Bounds) -> Entry {
    GeomWithData::new(Rectangle::from_aabb(bounds.envelope()), index)
}

#[test]
fn a_search_finds_every_box_that_it_meets_as_boxes_come_and_grow() {
    use glam::DVec2;

    use crate::compute::Dice;

    let throw = |case: [i64; 2]| {
        let [x, y, size] = [0, 1, 2].map(|own| Dice::new(3).for_case(case).for_case([own]).share());
        // The four zones lie side by side, and spread over each other as the rounds go on.
        let corner = DVec2::new((case[1] % 4) as f64 + x * (1 + case[0]) as f64, y);
        Bounds { min: corner, max: corner + 0.1 * size }
    };
    let mut boxes: Vec<Bounds> = (0..200).map(|facet| throw([0, facet])).collect();
    let mut trees = Trees::default();
    trees.renew((0..4).map(|zone| (zone..200).step_by(4).collect()).collect(), &boxes, |zone| zone < 2);
    for round in 1..5 {
        let known = boxes.len() as u32;
        boxes.resize(boxes.len() + 20, Bounds::EMPTY);
        let grown = (round..known).step_by(9).chain(known..known + 20).map(|facet| {
            let old = boxes[facet as usize];
            boxes[facet as usize] = old.union(throw([round.into(), facet.into()]));
            Growth { facet, zone: facet % 4, old, new: boxes[facet as usize] }
        });
        trees.grow(&grown.collect::<Vec<_>>());
        for &bounds in &boxes {
            let mut found = Vec::new();
            trees.visit(bounds, &boxes, |_| true, |facet| found.push(facet));
            let meeting = (0..).zip(&boxes).filter(|own| own.1.meets(bounds)).map(|own| own.0);
            assert_eq!(crate::mesh::sorted(found.into_iter()), meeting.collect::<Vec<u32>>());
        }
    }
}
