//! One body's regions, and the lines that its mesh has to follow.

use std::collections::BTreeMap;

use glam::DVec2;
use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::graph::{Graph, Link};
use super::grid::{Grid, Proximity};
use super::sizing::Sizing;
use super::{lattice, snap};
use crate::mesh::geometry::bounds::Bounds;
use crate::mesh::geometry::segment::{Segment, SegmentTree, nearest_in, segment_tree, sides};
use crate::mesh::indices::rising;
use crate::mesh::joint::Joint;
use crate::mesh::layout::{Layout, MAX_ELEMENTS, MeshError, Region};

/// Points closer than this share of the finest element size are one point.
const MERGE_TOLERANCE: f64 = 1e-5;
/// So are points closer than this share of the largest coordinate, since far from the origin digits are
/// lost.
const COORDINATE_ROUND_OFF: f64 = 1e-12;
/// Elements beside an outline are at most this many times as long as its side, so that the mesh is graded
/// towards short sides.
const MAX_SIZE_PER_SIDE: f64 = 1.3;
/// A mark gets a node only this many element sizes from other nodes and lines, or it would leave a sliver.
const MARK_CLEARANCE: f64 = 0.5;
/// How often a mapped network is snapped again. Each pass leaves far fewer slivers than the last.
const RESNAPS: usize = 4;

pub struct Body<'a> {
    pub regions: &'a [Region],
    /// The body's regions and the holes that reach it, each with the sides of its outline.
    parts: BTreeMap<usize, SegmentTree>,
    part_bounds: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
    /// The grid of each region that has one.
    pub grids: BTreeMap<usize, Grid>,
    first_region: usize,
    pub bounds: Bounds,
    /// Points this close are one point.
    tolerance: f64,
}

/// The points and edges that the triangulation must keep.
pub struct Constraints {
    pub points: Vec<DVec2>,
    /// Outlines and joints, by their ends in rising order: whether each is a joint.
    pub edges: BTreeMap<[usize; 2], bool>,
    /// Diagonals of grid cells, to be kept where no line crosses them.
    pub diagonals: Vec<[usize; 2]>,
    pub sizing: Sizing,
}

impl<'a> Body<'a> {
    pub fn all(layout: &'a Layout) -> impl Iterator<Item = Self> {
        let mut bodies: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        let mut holes = Vec::new();
        for (index, region) in layout.regions.iter().enumerate() {
            region.body.map_or(&mut holes, |body| bodies.entry(body).or_default()).push(index);
        }
        bodies.into_values().map(move |members| Self::new(layout, members, &holes))
    }

    fn new(layout: &'a Layout, mut members: Vec<usize>, holes: &[usize]) -> Self {
        let (regions, first_region) = (&layout.regions, members[0]);
        let bounds_of = |region: usize| regions[region].shape.bounds();
        let bounds = members.iter().map(|&region| bounds_of(region)).fold(Bounds::EMPTY, Bounds::union);
        let finest =
            members.iter().map(|&region| regions[region].size).fold(bounds.size().length(), f64::min);
        members.extend(holes.iter().filter(|&&hole| hole > first_region && bounds_of(hole).meets(bounds)));
        let outline =
            |region: usize| segment_tree(regions[region].shape.outline(regions[region].size).into_iter());
        let entry =
            |&region: &usize| GeomWithData::new(Rectangle::from_aabb(bounds_of(region).envelope()), region);
        let tolerance = (MERGE_TOLERANCE * finest)
            .max(COORDINATE_ROUND_OFF * bounds.min.abs().max(bounds.max.abs()).max_element());
        let mut grids: BTreeMap<usize, Grid> =
            members.iter().filter_map(|&region| Some((region, Grid::of(&regions[region])?))).collect();
        if layout.form.is_quadrilateral() {
            grids.extend(lattice::grids(regions, &members, &layout.marks, tolerance));
        }
        Self {
            regions,
            grids,
            parts: members.iter().map(|&region| (region, outline(region))).collect(),
            part_bounds: RTree::bulk_load(members.iter().map(entry).collect()),
            first_region,
            bounds,
            tolerance,
        }
    }

    /// Whether the shape of `region`, as drawn, covers `point`.
    pub fn covers(&self, region: usize, point: DVec2) -> bool {
        let ray = Bounds { min: point, max: DVec2::new(f64::MAX, point.y) };
        let crossed = self.parts[&region].locate_in_envelope_intersecting(ray.envelope()).filter(|side| {
            let (from, to) = (DVec2::from(side.geom().from), DVec2::from(side.geom().to));
            (from.y > point.y) != (to.y > point.y)
                && ((to - from).perp_dot(point - from) > 0.0) == (to.y > from.y)
        });
        crossed.count() % 2 == 1
    }

    /// The last region or hole drawn over `point`.
    pub fn owner(&self, point: DVec2) -> Option<usize> {
        let near = self.part_bounds.locate_all_at_point(point.into()).map(|entry| entry.data);
        near.filter(|&region| self.covers(region, point)).max()
    }

    pub fn solid(&self, owner: Option<usize>) -> Option<usize> {
        owner.filter(|&region| self.regions[region].body.is_some())
    }

    pub fn too_large(&self) -> MeshError {
        MeshError::TooLarge { region: self.first_region }
    }

    pub fn tangled(&self, near: DVec2) -> MeshError {
        MeshError::Tangled { region: self.solid(self.owner(near)).unwrap_or(self.first_region), near }
    }

    /// Points just to the left and the right of a segment.
    pub fn points_beside(&self, segment: Segment) -> [DVec2; 2] {
        let step = 2.0 * self.tolerance * (segment.to - segment.from).perp().normalize();
        [segment.at(0.5) + step, segment.at(0.5) - step]
    }

    fn beside(&self, segment: Segment) -> [Option<usize>; 2] {
        self.points_beside(segment).map(|point| self.owner(point))
    }

    /// The finest size that the owners beside a segment ask for.
    fn size_beside(&self, segment: Segment) -> f64 {
        let sizes = self.beside(segment).into_iter().flatten().map(|region| self.regions[region].size);
        sizes.fold(f64::INFINITY, f64::min)
    }

    fn graph(&self, segments: &[Segment], stops: &[DVec2]) -> Result<Graph, MeshError> {
        Graph::new(segments, stops, self.tolerance).ok_or(self.too_large())
    }

    pub fn lines(&self, joints: &[Joint], marks: &[Bounds]) -> Result<Constraints, MeshError> {
        let outlines = self.visible_outlines()?;
        let coarsest = self.parts.keys().map(|&region| self.regions[region].size).fold(0.0, f64::max);
        let sizes = outlines
            .iter()
            .map(|&side| (side, self.size_beside(side).min(MAX_SIZE_PER_SIDE * side.length())));
        let sizing = Sizing::new(sizes.filter(|&(_, size)| size < coarsest));
        let segments = [&outlines[..], &self.snapped_joints(joints, &outlines, &sizing)?].concat();

        let tree = segment_tree(segments.iter().copied());
        if self.grids.values().any(|grid| grid.count() > MAX_ELEMENTS) {
            return Err(self.too_large());
        }
        let grids: Vec<(&Grid, Vec<(DVec2, Proximity)>)> = (self.grids.iter())
            .map(|(&region, grid)| {
                (grid, grid.nodes().map(|node| (node, self.proximity(region, grid, node, &tree))).collect())
            })
            .collect();
        let on_lines = grids.iter().flat_map(|(_, nodes)| nodes).filter(|node| node.1 == Proximity::OnLine);
        let mut stops: Vec<DVec2> = on_lines.map(|node| node.0).collect();
        let grid_stops = stops.len();
        stops.extend(self.marked_points(marks, &segments, &tree, &sizing));
        let mut graph = self.graph(&segments, &stops)?;

        let mut on_grid = vec![false; graph.points.len()];
        stops[..grid_stops].iter().for_each(|&stop| on_grid[graph.point(stop)] = true);
        let mut links: BTreeMap<[usize; 2], bool> = BTreeMap::new();
        for link in &graph.links {
            *links.entry(rising(link.ends)).or_default() |= link.source >= outlines.len();
        }
        let mut lines = Constraints {
            points: graph.points.clone(),
            edges: BTreeMap::new(),
            diagonals: Vec::new(),
            sizing,
        };
        for (ends, is_joint) in links {
            let segment = Segment { from: graph.points[ends[0]], to: graph.points[ends[1]] };
            let beside = self.beside(segment).map(|owner| self.solid(owner));
            let in_grid = beside.iter().flatten().any(|region| self.grids.contains_key(region));
            let cell_edge = ends.iter().all(|&end| on_grid[end])
                && (segment.to - segment.from).abs().min_element() <= self.tolerance;
            let inner = match (in_grid && cell_edge) || beside == [None; 2] {
                true => Vec::new(),
                false => lines.sizing.divide(segment, self.size_beside(segment)),
            };
            let mut previous = ends[0];
            for point in inner {
                lines.edges.insert([previous, lines.points.len()], is_joint);
                previous = lines.points.len();
                lines.points.push(point);
            }
            lines.edges.insert(rising([previous, ends[1]]), is_joint);
        }
        for (grid, nodes) in grids {
            let mut number = |(node, proximity): (DVec2, Proximity)| match proximity {
                Proximity::OnLine => Some(graph.point(node)),
                Proximity::Crowded => None,
                Proximity::Clear => {
                    lines.points.push(node);
                    Some(lines.points.len() - 1)
                }
            };
            let numbers: Vec<Option<usize>> = nodes.into_iter().map(&mut number).collect();
            lines
                .diagonals
                .extend(grid.diagonals().filter_map(|[low, high]| Some([numbers[low]?, numbers[high]?])));
        }
        Ok(lines)
    }

    /// The stretches of outline that part two different things, one of them solid.
    fn visible_outlines(&self) -> Result<Vec<Segment>, MeshError> {
        let drawn = self.parts.keys().flat_map(|&region| {
            let region = &self.regions[region];
            region.shape.outline(region.size)
        });
        let graph = self.graph(&drawn.collect::<Vec<_>>(), &[])?;
        let visible = |&segment: &Segment| {
            let [left, right] = self.beside(segment);
            left != right && self.solid(left).or(self.solid(right)).is_some()
        };
        Ok(graph.links.iter().map(|link| graph.segment(link)).filter(visible).collect())
    }

    fn snapped_joints(
        &self,
        joints: &[Joint],
        outlines: &[Segment],
        sizing: &Sizing,
    ) -> Result<Vec<Segment>, MeshError> {
        let segment_of = |joint: &Joint| Segment { from: joint.from, to: joint.to };
        let joints: Vec<&Joint> = joints
            .iter()
            .filter(|joint| joint.region.is_none_or(|region| self.parts.contains_key(&region)))
            .filter(|joint| {
                segment_of(joint).bounds().meets(self.bounds) && segment_of(joint).length() > self.tolerance
            })
            .collect();
        if joints.is_empty() {
            return Ok(Vec::new());
        }
        let segments: Vec<Segment> =
            outlines.iter().copied().chain(joints.iter().map(|joint| segment_of(joint))).collect();
        let graph = self.graph(&segments, &[])?;
        let with_slack = |link: &Link| {
            let joint = joints[link.source.checked_sub(outlines.len())?];
            let segment = graph.segment(link);
            let [left, right] = self.beside(segment).map(|owner| self.solid(owner));
            let inside = [left?, right?].iter().any(|&region| joint.region.is_none_or(|own| own == region));
            let size = sizing.at(segment.at(0.5), self.size_beside(segment));
            inside.then_some((*link, joint.most_shift.min(joint.slack * size)))
        };
        let links: Vec<(Link, f64)> = graph.links.iter().filter_map(with_slack).collect();
        let mut snapped = snap::joints(&graph, &links, outlines, self.tolerance);
        if joints.iter().any(|joint| joint.is_mapped) {
            for _ in 0..RESNAPS {
                snapped = self.resnapped(&snapped, outlines, sizing)?;
            }
        }
        Ok(snapped.into_iter().map(|(segment, _)| segment).collect())
    }

    /// Snaps joints again, at every node that they will have. That closes thin wedges, and
    /// the slivers that snapping has itself made.
    fn resnapped(
        &self,
        joints: &[(Segment, f64)],
        outlines: &[Segment],
        sizing: &Sizing,
    ) -> Result<Vec<(Segment, f64)>, MeshError> {
        let is_inside = |&&(segment, _): &&(Segment, f64)| {
            self.beside(segment).iter().all(|&owner| self.solid(owner).is_some())
        };
        let joints: Vec<&(Segment, f64)> = joints.iter().filter(is_inside).collect();
        let segments: Vec<Segment> =
            outlines.iter().copied().chain(joints.iter().map(|joint| joint.0)).collect();
        let stops = joints.iter().flat_map(|joint| sizing.divide(joint.0, self.size_beside(joint.0)));
        let graph = self.graph(&segments, &stops.collect::<Vec<_>>())?;
        let with_slack = |link: &Link| Some((*link, joints[link.source.checked_sub(outlines.len())?].1));
        let mut links: Vec<(Link, f64)> = graph.links.iter().filter_map(with_slack).collect();
        links.sort_by_key(|link| rising(link.0.ends));
        links.dedup_by_key(|link| rising(link.0.ends));
        Ok(snap::joints(&graph, &links, outlines, self.tolerance))
    }

    /// A grid node counts only where its own region is left.
    fn proximity(&self, region: usize, grid: &Grid, node: DVec2, lines: &SegmentTree) -> Proximity {
        let owns = |offset: DVec2| self.owner(node + offset) == Some(region);
        match grid.proximity(node, lines, self.tolerance) {
            Proximity::OnLine
                if Bounds::around([DVec2::ZERO])
                    .grown(4.0 * self.tolerance)
                    .corners()
                    .into_iter()
                    .any(owns) =>
            {
                Proximity::OnLine
            }
            Proximity::Clear if owns(DVec2::ZERO) => Proximity::Clear,
            _ => Proximity::Crowded,
        }
    }

    /// Where marks ask for nodes, leaving out those that would crowd another node or a grid.
    fn marked_points(
        &self,
        marks: &[Bounds],
        segments: &[Segment],
        tree: &SegmentTree,
        sizing: &Sizing,
    ) -> Vec<DVec2> {
        let mut wanted = Vec::new();
        for mark in marks.iter().filter(|mark| mark.meets(self.bounds)) {
            if mark.min == mark.max {
                wanted.push(mark.min);
            }
            for border in sides(&mark.corners()).filter(|border| border.length() > 0.0) {
                let step = 4.0 * self.tolerance / border.length();
                let border = Segment { from: border.at(-step), to: border.at(1.0 + step) };
                let near =
                    tree.locate_in_envelope_intersecting(border.bounds().grown(self.tolerance).envelope());
                wanted.extend(near.filter_map(|entry| segments[entry.data].crossing(border, self.tolerance)));
            }
        }
        let mut points: Vec<DVec2> = Vec::new();
        for point in wanted {
            let Some((index, foot)) = nearest_in(tree, point) else { continue };
            let line = segments[index];
            let on_line = foot.distance(point) <= self.tolerance;
            let owners = if on_line { self.beside(line) } else { [self.owner(point), None] };
            let regions = owners.into_iter().filter_map(|owner| self.solid(owner));
            let own = regions.clone().map(|region| self.regions[region].size).fold(f64::INFINITY, f64::min);
            let clearance = MARK_CLEARANCE * sizing.at(point, own);
            let crowded =
                [line.from, line.to].iter().chain(&points).any(|other| other.distance(point) < clearance);
            if own.is_finite()
                && regions.clone().all(|region| !self.grids.contains_key(&region))
                && !crowded
                && (on_line || foot.distance(point) >= clearance)
            {
                points.push(if on_line { foot } else { point });
            }
        }
        points
    }
}
