//! Neighbouring sites that one thread takes at a time, and their layout for the kernel.

use glam::DVec2;
use smallvec::SmallVec;

use super::point::CohesivePoint;
use super::row::{Row, Work};
use super::sites::{Block, Copies, Sites, Step};
use crate::compute::lanes::LANES;
use crate::compute::{ForceBuffer, prefetch};
use crate::explicit::triangles::Triangles;
use crate::model::Ground;

/// The rock beside a point is asked for this many points before its turn.
const AHEAD: usize = 8;

/// Steps change only the lanes. The points are brought up to date whenever the solver pauses.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    /// In the order of their sites.
    pub points: Vec<CohesivePoint>,
    /// Whether the points or their nodes have changed since they were laid out.
    pub is_stale: bool,
    /// For each point.
    links: Vec<Link>,
    sites: Sites,
    /// The nodes of all the rows' faces.
    ends: Vec<u32>,
    pub buffer: ForceBuffer,
    /// The rank that has its points.
    pub owner: usize,
    /// The points that were found spent when the rock was last read.
    pub spent: Vec<usize>,
}

#[derive(Clone, Copy, Debug)]
struct Link {
    /// Its first face, as meshed.
    span: DVec2,
    /// Its row and lane. A crack's tip has none, since its two nodes are one.
    home: Option<(u32, u8)>,
}

/// The nodes of a site, and its points that lie between two of them.
#[derive(Default)]
struct Site {
    nodes: SmallVec<[u32; 4]>,
    points: SmallVec<[(u32, [u8; 2]); 4]>,
}

impl Batch {
    pub fn of(points: Vec<CohesivePoint>, owner: usize) -> Self {
        Self { points, owner, is_stale: true, ..Self::default() }
    }

    pub fn lay_out(&mut self, ground: &Ground) {
        self.links.clear();
        self.ends.clear();
        let mut sites = Vec::with_capacity(self.points.len() / 2);
        for points in self.points.chunk_by(|a, b| a.site == b.site) {
            let mut site = Site::default();
            for point in points {
                let nodes = point.corners().map(|corner| ground.node(corner));
                if nodes[0] != nodes[1] {
                    let copies = nodes.map(|node| site.number(node));
                    site.points.push((self.links.len() as u32, copies));
                }
                self.links.push(Link { span: ground.meshed_span(point.faces[0]), home: None });
            }
            sites.extend(Some(site).filter(|site| !site.points.is_empty()));
        }
        // A block costs as much as its largest site.
        sites.sort_by_key(|site| (site.points.len(), site.nodes.len()));
        let Sites { blocks, rows, copies } = &mut self.sites;
        blocks.clear();
        rows.clear();
        copies.clear();
        for sites in sites.chunks(LANES) {
            let (first_row, first_copy) = (rows.len(), copies.len());
            rows.resize(first_row + sites[sites.len() - 1].points.len(), Row::default());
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
                    row.set(lane, point);
                    [row.ends[0][lane], row.ends[1][lane]] = ground.ends(point.faces[0]);
                    self.ends.extend(row.ends.map(|ends| ends[lane]));
                    [row.copies[0][lane], row.copies[1][lane]] = numbers;
                    self.links[index as usize].home = Some((at as u32, lane as u8));
                }
            }
            blocks.push(Block { rows: first_row..rows.len(), copies: first_copy..copies.len() });
        }
        self.is_stale = false;
    }

    /// Those of its sites, and those at the ends of their faces.
    pub fn nodes_read(&self) -> impl Iterator<Item = u32> {
        self.ends.iter().chain(self.buffer.nodes()).copied()
    }

    pub fn solve(&mut self, step: Step) -> Work {
        self.sites.rows.iter().take(LANES).for_each(Row::prefetch);
        prefetch::all(&self.sites.blocks);
        prefetch::all(&self.sites.copies);
        self.buffer.clear_forces();
        self.sites.solve(step, &mut self.buffer.force)
    }

    pub fn update_points(&mut self) {
        for (point, link) in self.points.iter_mut().zip(&self.links) {
            link.home
                .into_iter()
                .for_each(|(row, lane)| self.sites.rows[row as usize].copy_to(lane.into(), point));
        }
    }

    /// Each point reads the rock beside it. A batch with a point that has done with its handover turns stale.
    pub fn read_rock(&mut self, ground: &Ground, triangles: &Triangles) {
        let links = if self.is_stale { &[] } else { &self.links[..] };
        self.spent.clear();
        for index in 0..self.points.len() {
            if let Some(coming) = self.points.get(index + AHEAD) {
                coming.faces.iter().for_each(|face| triangles.prefetch(face.element()));
            }
            let (point, link) = (&mut self.points[index], links.get(index));
            point.read_rock(
                link.map_or_else(|| ground.meshed_span(point.faces[0]), |link| link.span),
                triangles,
            );
            if let Some((row, lane)) = link.and_then(|link| link.home) {
                self.sites.rows[row as usize].set_rock(lane.into(), point);
            }
            self.spent.extend((point.total_wear() >= 1.0 && point.handover.is_none()).then_some(index));
            self.is_stale |= point.is_done();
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
