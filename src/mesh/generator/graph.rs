//! Cuts segments wherever they meet, so that they touch only at shared end points.

use glam::DVec2;
use rustc_hash::FxHashMap;

use crate::mesh::geometry::bounds::Bounds;
use crate::mesh::geometry::segment::{Segment, segment_tree};
use crate::mesh::layout::MAX_ELEMENTS;

/// The side of a bucket of the spatial hash, in tolerances: large enough that most searches stay in one
/// bucket.
const BUCKET_SIZE: f64 = 64.0;
/// In buckets. It keeps round coordinates off the borders between them.
const BUCKET_OFFSET: f64 = 0.37;
/// Each crossing of two lines has at least four elements around it.
const MAX_POINTS: usize = MAX_ELEMENTS / 4;

/// A stretch of one of the segments given. Segments that overlap each have their own.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub ends: [usize; 2],
    pub source: usize,
}

#[derive(Clone, Debug)]
pub struct Graph {
    pub points: Vec<DVec2>,
    pub links: Vec<Link>,
    tolerance: f64,
    /// A spatial hash of the points, to find those that coincide.
    buckets: FxHashMap<[i64; 2], Vec<usize>>,
}

impl Graph {
    /// Points within `tolerance` become the first of them. `stops` cut the segments they lie on.
    /// `None` if there are more crossings than a mesh could hold.
    pub fn new(segments: &[Segment], stops: &[DVec2], tolerance: f64) -> Option<Self> {
        let mut graph =
            Self { points: Vec::new(), links: Vec::new(), tolerance, buckets: FxHashMap::default() };
        let mut cuts: Vec<Vec<usize>> =
            segments.iter().map(|segment| vec![graph.point(segment.from), graph.point(segment.to)]).collect();
        for &stop in stops {
            graph.point(stop);
        }
        let tree = segment_tree(segments.iter().copied());
        for (point, &position) in graph.points.iter().enumerate() {
            for entry in tree.locate_within_distance(position.into(), tolerance * tolerance) {
                cuts[entry.data].push(point);
            }
        }
        for (index, segment) in segments.iter().enumerate() {
            for other in tree.locate_in_envelope_intersecting(segment.bounds().envelope()) {
                if other.data > index
                    && let Some(crossing) = segment.crossing(segments[other.data], tolerance)
                {
                    let point = graph.point(crossing);
                    cuts[index].push(point);
                    cuts[other.data].push(point);
                }
            }
            if graph.points.len() > MAX_POINTS {
                return None;
            }
        }
        for (source, (segment, mut cuts)) in segments.iter().zip(cuts).enumerate() {
            let share = |point: usize| segment.share(graph.points[point]);
            cuts.sort_by(|&a, &b| share(a).total_cmp(&share(b)).then(a.cmp(&b)));
            cuts.dedup();
            graph.links.extend(cuts.windows(2).map(|pair| Link { ends: [pair[0], pair[1]], source }));
        }
        Some(graph)
    }

    pub fn segment(&self, link: &Link) -> Segment {
        Segment { from: self.points[link.ends[0]], to: self.points[link.ends[1]] }
    }

    /// The number of the point at `position`, which is added if it is new.
    pub fn point(&mut self, position: DVec2) -> usize {
        let bucket =
            |at: DVec2| (at / (BUCKET_SIZE * self.tolerance) + BUCKET_OFFSET).floor().as_i64vec2().to_array();
        let known =
            Bounds::around([position]).grown(self.tolerance).corners().into_iter().find_map(|corner| {
                let near = self.buckets.get(&bucket(corner))?;
                near.iter().copied().find(|&point| self.points[point].distance(position) <= self.tolerance)
            });
        known.unwrap_or_else(|| {
            self.buckets.entry(bucket(position)).or_default().push(self.points.len());
            self.points.push(position);
            self.points.len() - 1
        })
    }
}
