//! The element size that is wanted at each point, growing gently away from fine outlines.

use std::collections::BTreeMap;

use glam::DVec2;

use crate::mesh::geometry::segment::{Segment, SegmentTree, nearest_in, segment_tree};

/// Size gained per distance from a finer outline.
const GROWTH: f64 = 0.3;
/// Size classes for each doubling of the element size. More would be more exact, and slower to search.
const CLASSES_PER_OCTAVE: f64 = 2.0;
/// The step along a segment, in local element sizes: short enough to follow the grading.
const MARCH_STEP: f64 = 0.5;
/// As a share of the segment. A shorter step could be lost in round-off, and the march would never end.
const MIN_MARCH_STEP: f64 = 1e-12;
/// A segment may be this many element sizes too long before it gets one more edge.
const SPARE_LENGTH: f64 = 0.3;

#[derive(Default)]
pub struct Sizing {
    /// Outlines of about one size share a tree, so that the nearest one decides for them all.
    classes: Vec<(SegmentTree, Vec<f64>)>,
}

impl Sizing {
    /// Takes outlines with the size wanted along each.
    pub fn new(outlines: impl Iterator<Item = (Segment, f64)>) -> Self {
        let mut classes: BTreeMap<i64, (Vec<Segment>, Vec<f64>)> = BTreeMap::new();
        for (segment, size) in outlines {
            let class = classes.entry((CLASSES_PER_OCTAVE * libm::log2(size)).floor() as i64).or_default();
            class.0.push(segment);
            class.1.push(size);
        }
        let classes =
            classes.into_values().map(|(segments, sizes)| (segment_tree(segments.into_iter()), sizes));
        Self { classes: classes.collect() }
    }

    /// The size at `point`, in a region whose own size is `own`.
    pub fn at(&self, point: DVec2, own: f64) -> f64 {
        self.classes.iter().fold(own, |size, (tree, sizes)| {
            nearest_in(tree, point)
                .map_or(size, |(index, foot)| size.min(sizes[index] + GROWTH * foot.distance(point)))
        })
    }

    /// The inner points that divide a segment into pieces of the local size.
    pub fn divide(&self, segment: Segment, own: f64) -> Vec<DVec2> {
        // March along it and count sizes: (share of the segment, sizes passed).
        let length = segment.length();
        let mut marks = vec![(0.0, 0.0)];
        let (mut share, mut passed) = (0.0, 0.0);
        while share < 1.0 {
            let size = self.at(segment.at(share), own);
            let next = (share + (MARCH_STEP * size / length).max(MIN_MARCH_STEP)).min(1.0);
            passed += (next - share) * length / self.at(segment.at(0.5 * (share + next)), own);
            share = next;
            marks.push((share, passed));
        }
        let pieces = (passed - SPARE_LENGTH).ceil().max(1.0) as usize;
        let point = |piece: usize| {
            let wanted = passed * piece as f64 / pieces as f64;
            let after = marks.partition_point(|mark| mark.1 < wanted);
            let (low, high) = (marks[after - 1], marks[after]);
            segment.at(low.0 + (high.0 - low.0) * (wanted - low.1) / (high.1 - low.1))
        };
        (1..pieces).map(point).collect()
    }
}
