//! Joints, and the sets that they come in.

use glam::DVec2;

use super::geometry::bounds::Bounds;
use crate::compute::Dice;

/// A joint that the user placed may move by this share of the element size, or of its own length if that is
/// less.
const SINGLE_JOINT_SLACK: f64 = 0.1;
/// A joint of a set may move by this share of the element size: its exact place matters less than a sliver
/// would.
const SET_SLACK: f64 = 0.45;
/// It may move by at most this share of the spacing, persistence or bridge, so that neighbours stay
/// distinct.
const SET_MAX_SHIFT: f64 = 0.3;
/// A smaller component of a unit vector is the round-off of a sine or a cosine.
const DIRECTION_ROUND_OFF: f64 = 1e-14;
/// A line or an end this near to the border of its region lies on it, as a share of the spacing or of half
/// the joint.
const BORDER_TOLERANCE: f64 = 1e-9;

#[derive(Clone, Copy, Debug)]
pub struct Joint {
    pub from: DVec2,
    pub to: DVec2,
    /// The only region that it cuts; `None` for all.
    pub region: Option<usize>,
    /// How far it may be moved to avoid a sliver, as a share of the element size.
    pub slack: f64,
    /// The same as a length, so that close joints stay distinct on a coarse mesh.
    pub most_shift: f64,
}

impl Joint {
    /// A joint that the user placed, and which therefore hardly moves.
    pub fn single(from: DVec2, to: DVec2, region: Option<usize>) -> Self {
        Self {
            from,
            to,
            region,
            slack: SINGLE_JOINT_SLACK,
            most_shift: SINGLE_JOINT_SLACK * from.distance(to),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct JointSet {
    pub region: usize,
    /// Degrees anticlockwise from x.
    pub dip: f64,
    pub spacing: f64,
    /// A joint's length and the rock bridge after it; `None` for through-going joints.
    pub persistence_and_bridge: Option<(f64, f64)>,
    /// Where one joint starts.
    pub origin: DVec2,
    /// The shift between neighbouring lines, in periods of persistence + bridge.
    pub stagger: f64,
    pub scatter: Scatter,
}

/// The largest deviations of a joint from its set, either way. They are uniformly distributed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Scatter {
    /// In degrees.
    pub dip: f64,
    /// This and `persistence` are shares of the set's own values.
    pub spacing: f64,
    pub persistence: f64,
    pub dice: Dice,
}

impl JointSet {
    /// A unit vector along the joints, exact along the axes.
    pub fn direction(&self) -> DVec2 {
        let angle = self.dip.to_radians();
        DVec2::new(libm::cos(angle), libm::sin(angle))
            .map(|part| if part.abs() < DIRECTION_ROUND_OFF { 0.0 } else { part })
    }

    /// An upper bound on the number of joints that [`Self::joints`] would make.
    pub fn count(&self, bounds: Bounds) -> f64 {
        let lines = bounds.size().dot(self.direction().perp().abs()) / self.spacing + 1.0;
        let Some((persistence, bridge)) = self.persistence_and_bridge else { return lines };
        lines * (bounds.size().dot(self.direction().abs()) / (persistence + bridge) + 2.0)
    }

    /// The set's joints, cut to `bounds`.
    pub fn joints(&self, bounds: Bounds) -> Vec<Joint> {
        let along = self.direction();
        let offsets = bounds.corners().map(|corner| (corner - self.origin).dot(along.perp()) / self.spacing);
        let first = offsets.into_iter().fold(f64::INFINITY, f64::min);
        let last = offsets.into_iter().fold(f64::NEG_INFINITY, f64::max);
        let shortest = self.persistence_and_bridge.map_or(self.spacing, |(a, b)| self.spacing.min(a).min(b));
        let mut joints = Vec::new();
        let Scatter { dice, .. } = self.scatter;
        // A line just outside may stray in.
        let margin = 0.5 * self.scatter.spacing - BORDER_TOLERANCE;
        for line in (first - margin).ceil() as i64..=(last + margin).floor() as i64 {
            let level = line as f64 + 0.5 * self.scatter.spacing * dice.for_case([line]).either_way();
            if level <= first || level >= last {
                continue;
            }
            let base = self.origin + level * self.spacing * along.perp();
            let (enter, leave) = clip_to_bounds(bounds, base, along);
            let mut add = |index: i64, start: f64, end: f64| {
                let [turn, growth] = [0, 1].map(|draw| dice.for_case([line, index, draw]).either_way());
                let growth = 0.5 * (end - start) * self.scatter.persistence * growth;
                let (start, end) = ((start - growth).max(enter), (end + growth).min(leave));
                if end > start {
                    let ends = [base + start * along, base + end * along];
                    let [from, to] = self.rotated(ends, (self.scatter.dip * turn).to_radians(), bounds);
                    joints.push(Joint {
                        from,
                        to,
                        region: Some(self.region),
                        slack: SET_SLACK,
                        most_shift: SET_MAX_SHIFT * shortest,
                    });
                }
            };
            let Some((persistence, bridge)) = self.persistence_and_bridge else {
                add(0, enter, leave);
                continue;
            };
            let period = persistence + bridge;
            let shift = (line as f64 * self.stagger).rem_euclid(1.0) * period;
            for index in
                ((enter - shift) / period).floor() as i64 - 1..=((leave - shift) / period).ceil() as i64
            {
                let start = shift + index as f64 * period;
                add(index, start, start + persistence);
            }
        }
        joints
    }

    /// Rotates a joint about its middle. An end that was on the border of `bounds` stays on it.
    fn rotated(&self, ends: [DVec2; 2], angle: f64, bounds: Bounds) -> [DVec2; 2] {
        if angle == 0.0 {
            return ends;
        }
        let (middle, reach) = (ends[0].midpoint(ends[1]), 0.5 * ends[0].distance(ends[1]));
        let along = DVec2::new(libm::cos(angle), libm::sin(angle)).rotate(self.direction());
        let (enter, leave) = clip_to_bounds(bounds, middle, along);
        let within = |end: DVec2| {
            if bounds.grown(-BORDER_TOLERANCE * reach).contains(end) { reach } else { f64::INFINITY }
        };
        [middle + enter.max(-within(ends[0])) * along, middle + leave.min(within(ends[1])) * along]
    }
}

/// The distances from `base` at which a line enters and leaves a box that it crosses.
fn clip_to_bounds(bounds: Bounds, base: DVec2, along: DVec2) -> (f64, f64) {
    (0..2).filter(|&axis| along[axis] != 0.0).fold(
        (f64::NEG_INFINITY, f64::INFINITY),
        |(enter, leave), axis| {
            let [a, b] = [bounds.min, bounds.max].map(|corner| (corner[axis] - base[axis]) / along[axis]);
            (enter.max(a.min(b)), leave.min(a.max(b)))
        },
    )
}
