//! Thins finely divided curves to the chords that a mesh needs.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use glam::DVec2;

use super::curve::length_of;
use super::faces::{edges_of, neighbours};
use super::network::{Edge, Network};
use crate::mesh::{Segment, rising, segment_tree, sorted};

/// The most that a curve turns along a chord. 48 sides miss 0.3 % of a circle's area.
const TURN: f64 = TAU / 48.0;
/// A chord is divided only if it is this many times too long, since its parts would be far too short.
const SPARE: f64 = 1.3;
/// A curve this near to a whole number of chords gets no more, so that round-off decides nothing.
const SPARE_CHORD: f64 = 0.05;
/// A chord is divided if another line comes within this many of its sagittas. A thin lining then keeps its
/// thickness to about an eighth.
const CLEARANCE: f64 = 8.0;

/// The furthest of a run of vertices from its chord, by its place in the run, and how far that is.
fn furthest(run: &[DVec2]) -> (usize, f64) {
    let chord = Segment { from: run[0], to: run[run.len() - 1] };
    let distance =
        |at: DVec2| if chord.length() > 0.0 { chord.distance(at) } else { at.distance(chord.from) };
    let inner = (1..run.len() - 1).map(|index| (index, distance(run[index])));
    inner.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, 0.0))
}

/// The places in a run of the inner vertices to keep, for chords up to `size` long. A bend within a
/// `hairline` counts as none.
pub fn thinned(run: &[DVec2], size: f64, hairline: f64) -> Vec<usize> {
    let (mut kept, mut waiting) = (Vec::new(), vec![(0, run.len() - 1)]);
    while let Some((first, last)) = waiting.pop() {
        let part = &run[first..=last];
        let (length, sagitta) = (length_of(part), furthest(part).1);
        // That of a circular arc with this chord and sagitta.
        let turn = 4.0 * libm::atan2(2.0 * sagitta, run[first].distance(run[last]));
        let wanted = (length / size).max(if sagitta > hairline { turn / TURN } else { 0.0 });
        if wanted < SPARE || part.len() < 3 {
            continue;
        }
        let step = length / (wanted - SPARE_CHORD).ceil();
        let (mut passed, mut next, mut stops) = (0.0, step, vec![first]);
        for index in first + 1..last {
            passed += run[index - 1].distance(run[index]);
            let reached = passed + 0.5 * run[index].distance(run[index + 1]);
            if reached >= next && length - passed > 0.5 * step {
                stops.push(index);
                next = step * ((reached / step).floor() + 1.0);
            }
        }
        if stops.len() > 1 {
            kept.extend(&stops[1..]);
            stops.push(last);
            waiting.extend(stops.windows(2).map(|pair| (pair[0], pair[1])));
        }
    }
    kept.sort_unstable();
    kept
}

/// Whether each point of the network is a vertex of the mesh's outlines. Each ring comes with its element size.
///
/// A curve that two regions share is thinned once, for the finer of them, so both get the same chords.
pub fn kept_points(network: &Network, rings: &[(&[usize], f64)]) -> Vec<bool> {
    let mut sizes: BTreeMap<Edge, f64> = BTreeMap::new();
    for (edge, size) in rings.iter().flat_map(|&(ring, size)| edges_of(ring).map(move |edge| (edge, size))) {
        sizes.entry(edge).and_modify(|least| *least = least.min(size)).or_insert(size);
    }
    let mut kept = vec![false; network.points.len()];
    for (point, fan) in neighbours(sizes.keys().copied()) {
        let [one, other] = [fan[0], fan[1]].map(|end| &network.edges[&rising([point, end])]);
        // Where two lines cross, a ring may turn from one onto the other.
        let goes_on = one.iter().any(|stroke| other.contains(stroke));
        kept[point] = network.points[point].is_corner || fan.len() > 2 || !goes_on;
    }
    for (ring, _) in rings {
        if !ring.iter().any(|&point| kept[point]) {
            ring.iter().min().into_iter().for_each(|&point| kept[point] = true);
        }
    }
    for run in runs(rings, &kept) {
        let edges = || run.windows(2).map(|pair| rising([pair[0], pair[1]]));
        // The mesher divides straight lines itself.
        let size = edges()
            .filter(|&edge| !network.is_straight(edge))
            .map(|edge| sizes[&edge])
            .fold(f64::INFINITY, f64::min);
        thinned(&positions(network, &run), size, network.finest)
            .into_iter()
            .for_each(|index| kept[run[index]] = true);
    }
    while divide_crowded(network, &runs(rings, &kept), &mut kept) {}
    kept
}

fn positions(network: &Network, run: &[usize]) -> Vec<DVec2> {
    run.iter().map(|&point| network.points[point].at).collect()
}

/// The stretches of the rings from one kept point to the next, each only once.
fn runs(rings: &[(&[usize], f64)], kept: &[bool]) -> Vec<Vec<usize>> {
    let mut runs = Vec::new();
    for (ring, _) in rings {
        let start = ring.iter().position(|&point| kept[point]).unwrap_or(0);
        let mut run = vec![ring[start]];
        for &point in ring[start + 1..].iter().chain(&ring[..=start]) {
            run.push(point);
            if kept[point] {
                let forward = std::mem::replace(&mut run, vec![point]);
                runs.push(forward.iter().rev().copied().collect::<Vec<_>>().min(forward));
            }
        }
    }
    sorted(runs.into_iter())
}

/// Keeps one more point of each run whose chord could cut off another line, as in a thin lining.
/// Returns whether there was any.
fn divide_crowded(network: &Network, runs: &[Vec<usize>], kept: &mut [bool]) -> bool {
    let ends = |run: &[usize]| [run[0], run[run.len() - 1]];
    let tree = segment_tree(runs.iter().map(|run| network.segment(ends(run))));
    let mut has_divided = false;
    for (index, run) in runs.iter().enumerate().filter(|(_, run)| run.len() > 2) {
        let ((middle, sagitta), chord) = (furthest(&positions(network, run)), network.segment(ends(run)));
        let is_beside = |point: usize| {
            !ends(run).contains(&point) && chord.distance(network.points[point].at) < CLEARANCE * sagitta
        };
        let near = tree.locate_in_envelope_intersecting(chord.bounds().grown(CLEARANCE * sagitta).envelope());
        let mut others = near.filter(|other| other.data != index).map(|other| ends(&runs[other.data]));
        let crowds = |other: Edge| {
            other == ends(run)
                || other.into_iter().any(is_beside)
                || chord.crossing(network.segment(other), 0.0).is_some()
        };
        if chord.length() == 0.0 || others.any(crowds) {
            (kept[run[middle]], has_divided) = (true, true);
        }
    }
    has_divided
}
