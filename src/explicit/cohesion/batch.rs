//! Neighbouring sites that one thread takes at a time, and their layout for the kernel.

use fixedbitset::FixedBitSet;
use glam::DVec2;
use smallvec::SmallVec;

use super::order::order;
use super::point::CohesivePoint;
use super::rock::{Beside, Spent};
use super::row::Row;
use super::sites::{Block, Copies, Sites, Step};
use crate::compute::lanes::{LANES, set_lanes};
use crate::compute::{ForceBuffer, prefetch};
use crate::explicit::triangles::Triangles;
use crate::explicit::work::Work;
use crate::model::Ground;

/// The elements of a point are asked for this many points before its turn.
const AHEAD: usize = 12;

/// While it is laid out, its rows have all that changes, and the points' own copies of that are out of date.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    /// In the order of their sites.
    points: Vec<CohesivePoint>,
    /// Those that this round has made, until they are merged in. That moves the others, which is left to the threads.
    added: Vec<CohesivePoint>,
    is_laid_out: bool,
    /// For each point, its row and lane. A crack's tip has none, since its two nodes are one.
    homes: Vec<Option<(u16, u8)>>,
    /// The points that have none.
    tips: Vec<usize>,
    sites: Sites,
    /// For each row.
    beside: Vec<Beside>,
    /// It has a slot for every node that is read, so that those wait for its forces.
    pub buffer: ForceBuffer,
    /// When it last read the rock.
    pub spent: Vec<Spent>,
    /// The rank that has its points.
    pub owner: usize,
}

/// The nodes of a site, and its points that lie between two of them.
#[derive(Default)]
struct Site {
    nodes: SmallVec<[u32; 4]>,
    points: SmallVec<[(u32, [u8; 2]); 4]>,
}

impl Batch {
    pub fn of(points: Vec<CohesivePoint>, owner: usize) -> Self {
        Self { points, owner, ..Self::default() }
    }

    pub fn is_laid_out(&self) -> bool {
        self.is_laid_out
    }

    /// All but those just added. Only their sites and faces, and whether they have been handed over, are sure to be up to date.
    pub fn listed(&self) -> &[CohesivePoint] {
        &self.points
    }

    pub fn points(&self) -> impl Iterator<Item = CohesivePoint> {
        self.points.iter().cloned().enumerate().map(|(index, mut point)| {
            if let Some((row, lane)) = self.is_laid_out.then(|| self.homes[index]).flatten() {
                self.sites.rows[usize::from(row)].copy_to(lane.into(), &mut point);
            }
            point
        })
    }

    /// It must then be laid out again.
    pub fn points_mut(&mut self) -> &mut Vec<CohesivePoint> {
        self.leave_rows();
        if !self.added.is_empty() {
            self.points.append(&mut self.added);
            self.points.sort_by(|one, other| order(one.site, other.site));
        }
        &mut self.points
    }

    /// It will come after the others of its site.
    pub fn add(&mut self, point: CohesivePoint) {
        self.leave_rows();
        self.added.push(point);
    }

    pub fn retain_at(&mut self, site: DVec2, mut keep: impl FnMut(&mut CohesivePoint) -> bool) {
        self.leave_rows();
        let start = self.points.partition_point(|own| order(own.site, site).is_lt());
        let count = self.points[start..].iter().take_while(|own| own.site == site).count();
        self.points.extract_if(start..start + count, |point| !keep(point)).for_each(drop);
        self.added.retain_mut(|point| point.site != site || keep(point));
    }

    fn leave_rows(&mut self) {
        if std::mem::take(&mut self.is_laid_out) {
            self.sites.rows.iter().for_each(Row::prefetch);
            for (point, home) in self.points.iter_mut().zip(&self.homes) {
                home.inspect(|&(row, lane)| self.sites.rows[usize::from(row)].copy_to(lane.into(), point));
            }
        }
    }

    /// The two beside each point.
    pub fn elements(&self) -> impl Iterator<Item = usize> {
        let (rows, listed) =
            if self.is_laid_out { (&self.beside[..], &[][..]) } else { (&[][..], &self.points[..]) };
        let tips = self.tips.iter().filter(|_| self.is_laid_out).map(|&tip| &self.points[tip]);
        let of_rows = rows
            .iter()
            .zip(&self.sites.rows)
            .flat_map(|(beside, row)| set_lanes(row.used).map(|lane| beside.faces[lane]));
        of_rows
            .chain(listed.iter().chain(&self.added).chain(tips).map(|point| point.faces))
            .flatten()
            .map(|face| face.element())
    }

    pub fn lay_out(&mut self, ground: &Ground) {
        for point in self.points_mut().iter_mut().filter(|point| *point.span == DVec2::ZERO) {
            *point.span = ground.meshed_span(point.faces[0]);
        }
        let mut sites = self.find_sites(ground);
        // A block costs as much as its largest site.
        sites.sort_by_cached_key(|site| (site.points.len(), site.nodes.len()));
        let Sites { blocks, rows, ends, copies } = &mut self.sites;
        blocks.clear();
        rows.clear();
        ends.clear();
        copies.clear();
        self.beside.clear();
        for sites in sites.chunks(LANES) {
            let (first_row, first_copy) = (rows.len(), copies.len());
            rows.resize(first_row + sites[sites.len() - 1].points.len(), Row::default());
            ends.resize(rows.len(), Default::default());
            self.beside.resize(rows.len(), Beside::default());
            copies.resize(
                first_copy + sites.iter().map(|site| site.nodes.len()).max().unwrap_or(0),
                Copies::default(),
            );
            for (lane, site) in sites.iter().enumerate() {
                for (copies, &node) in copies[first_copy..].iter_mut().zip(&site.nodes) {
                    (copies.nodes[lane], copies.slots[lane]) = (node, self.buffer.slot(node));
                }
                for (at, &(index, numbers)) in (first_row..).zip(&site.points) {
                    let (row, point) = (&mut rows[at], &self.points[index as usize]);
                    let face = ground.ends(point.faces[0]);
                    row.set(lane, point);
                    [ends[at][0][lane], ends[at][1][lane]] = face;
                    [row.copies[0][lane], row.copies[1][lane]] = numbers;
                    self.buffer.slot(face[usize::from(point.is_start)]);
                    self.beside[at].set(lane, point.faces, *point.span);
                    self.homes[index as usize] =
                        Some((at.try_into().expect("a large batch is halved"), lane as u8));
                }
            }
            blocks.push(Block { rows: first_row..rows.len(), copies: first_copy..copies.len() });
        }
        self.is_laid_out = true;
    }

    /// Those with any point but a tip.
    fn find_sites(&mut self, ground: &Ground) -> Vec<Site> {
        self.homes.clear();
        self.tips.clear();
        let mut sites = Vec::with_capacity(self.points.len() / 2);
        for points in self.points.chunk_by(|a, b| a.site == b.site) {
            let mut site = Site::default();
            for point in points {
                let index = self.homes.len();
                for face in self.points.get(index + AHEAD).into_iter().flat_map(|coming| coming.faces) {
                    prefetch::start_of(&ground.elements[face.element()].nodes);
                }
                let nodes = point.corners().map(|corner| ground.node(corner));
                if nodes[0] == nodes[1] {
                    self.tips.push(index);
                } else {
                    let copies = nodes.map(|node| site.number(node));
                    site.points.push((index as u32, copies));
                }
                self.homes.push(None);
            }
            sites.extend(Some(site).filter(|site| !site.points.is_empty()));
        }
        sites
    }

    /// One of its nodes, which tells where they lie in memory.
    pub fn first_node(&self) -> Option<u32> {
        self.buffer.nodes().1.first().copied()
    }

    pub fn solve(&mut self, step: Step) -> Work {
        prefetch::all(&self.sites.ends);
        prefetch::all(&self.sites.blocks);
        prefetch::all(&self.sites.copies);
        self.buffer.clear_forces();
        self.sites.solve(step, &mut self.buffer.force)
    }

    /// Each point reads the rock beside it. If any has done with its handover, the batch is to be laid out again.
    pub fn read_rock(&mut self, triangles: &Triangles, may_be_worn: &FixedBitSet) {
        let mut is_any_done = false;
        self.spent.clear();
        if self.is_laid_out {
            let rock = (triangles, may_be_worn);
            is_any_done = Beside::read_all(&self.beside, &mut self.sites.rows, rock, &mut self.spent);
        } else {
            self.points_mut();
        }
        let count = if self.is_laid_out { self.tips.len() } else { self.points.len() };
        let index = |turn: usize| if self.is_laid_out { self.tips[turn] } else { turn };
        for turn in 0..count {
            if turn + AHEAD < count {
                let faces = self.points[index(turn + AHEAD)].faces;
                faces.iter().for_each(|face| {
                    triangles.prefetch(face.element(), may_be_worn.contains(face.element()))
                });
            }
            if turn + 2 * AHEAD < count {
                prefetch::start_of(&self.points[index(turn + 2 * AHEAD)].faces);
            }
            let point = &mut self.points[index(turn)];
            point.read_rock(triangles, |element| may_be_worn.contains(element));
            self.spent.extend(point.is_spent().then_some((point.faces[0], point.wear)));
            is_any_done |= point.is_done();
        }
        if is_any_done {
            self.points_mut();
        }
    }
}

impl Site {
    fn number(&mut self, node: u32) -> u8 {
        let known = self.nodes.iter().position(|&own| own == node);
        known.unwrap_or_else(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        }) as u8
    }
}
