//! Rational B-splines, given by their control points or by points that they pass through.

use glam::{DVec2, DVec3};
use smallvec::SmallVec;

/// The highest degree that CAD programs write. Evaluation costs its square.
const MAX_DEGREE: usize = 11;
/// A spline that turns by more than this many radians at a knot has a corner there.
const MIN_CORNER: f64 = 1e-3;
/// Each sweep at least halves the error of the tangents, so this many reach round-off.
const SWEEPS: usize = 53;

pub struct Spline {
    degree: usize,
    knots: Vec<f64>,
    /// Homogeneous: x and y times the weight, and the weight.
    controls: Vec<DVec3>,
}

impl Spline {
    /// `None` if these make no curve. With no `weights`, all are 1.
    pub fn new(degree: usize, knots: Vec<f64>, points: &[DVec2], weights: &[f64]) -> Option<Self> {
        let is_sound = (1..=MAX_DEGREE).contains(&degree)
            && points.len() > degree
            && knots.len() == points.len() + degree + 1
            && knots.is_sorted()
            && knots[degree] < knots[points.len()]
            && (weights.is_empty() || weights.len() == points.len())
            && weights.iter().all(|&weight| weight > 0.0 && weight.is_normal());
        let weights = weights.iter().copied().chain(std::iter::repeat(1.0));
        let controls = points.iter().zip(weights).map(|(point, weight)| weight * point.extend(1.0)).collect();
        is_sound.then_some(Self { degree, knots, controls })
    }

    /// The cubic through `points`, with its parameter growing by their distances. An end with no
    /// tangent has no curvature.
    pub fn through(
        mut points: Vec<DVec2>,
        end_tangents: [Option<DVec2>; 2],
        is_closed: bool,
    ) -> Option<Self> {
        points.extend(points.first().copied().filter(|_| is_closed));
        points.dedup();
        let last = points.len().checked_sub(1).filter(|&last| last > 0)?;
        let lengths: Vec<f64> = points.windows(2).map(|ends| ends[0].distance(ends[1])).collect();
        let slope = |span: usize| (points[span + 1] - points[span]) / lengths[span];
        let given = end_tangents.map(|tangent| tangent?.try_normalize());
        let mut tangents = vec![DVec2::ZERO; last + 1];
        for point in (0..SWEEPS).flat_map(|_| 0..=last) {
            tangents[point] = match point {
                0 if !is_closed => given[0].unwrap_or(1.5 * slope(0) - 0.5 * tangents[1]),
                _ if point == last && !is_closed => {
                    given[1].unwrap_or(1.5 * slope(last - 1) - 0.5 * tangents[last - 1])
                }
                // The curvature is the same on both sides of the point.
                _ => {
                    let (before, after) = ((point + last - 1) % last, point % last);
                    (lengths[after] * (3.0 * slope(before) - tangents[before])
                        + lengths[before] * (3.0 * slope(after) - tangents[after + 1]))
                        / (2.0 * (lengths[before] + lengths[after]))
                }
            };
        }
        let (mut knots, mut controls, mut passed) = (vec![0.0; 4], vec![points[0]], 0.0);
        for (span, length) in lengths.iter().enumerate() {
            let [leaving, arriving] = [span, span + 1].map(|end| tangents[end] * length / 3.0);
            controls.extend([points[span] + leaving, points[span + 1] - arriving, points[span + 1]]);
            passed += length;
            knots.extend([passed; 3]);
        }
        knots.push(passed);
        Self::new(3, knots, &controls, &[])
    }

    fn range(&self) -> [f64; 2] {
        [self.knots[self.degree], self.knots[self.controls.len()]]
    }

    /// By de Boor's algorithm.
    pub fn at(&self, parameter: f64) -> DVec2 {
        let [start, end] = self.range();
        let parameter = parameter.clamp(start, end);
        let first = self.knots.partition_point(|&knot| knot <= parameter && knot < end) - 1 - self.degree;
        let mut points = SmallVec::<[DVec3; 4]>::from_slice(&self.controls[first..=first + self.degree]);
        for level in 1..=self.degree {
            for point in (level..=self.degree).rev() {
                let [low, high] =
                    [point, point + 1 + self.degree - level].map(|knot| self.knots[first + knot]);
                points[point] = points[point - 1].lerp(points[point], (parameter - low) / (high - low));
            }
        }
        points[self.degree].truncate() / points[self.degree].z
    }

    /// The parameters of its ends and its corners. A corner takes a knot that is repeated `degree` times.
    pub fn corners(&self) -> Vec<f64> {
        let [start, end] = self.range();
        let point = |index: usize| self.controls[index].truncate() / self.controls[index].z;
        let is_corner = |&knot: &usize| {
            let [before, after] = [point(knot - 1) - point(knot - 2), point(knot) - point(knot - 1)];
            self.knots[knot] == self.knots[knot + self.degree - 1]
                && before.normalize_or_zero().dot(after.normalize_or_zero()) < libm::cos(MIN_CORNER)
        };
        let inner = (self.degree + 1..self.controls.len()).filter(is_corner).map(|knot| self.knots[knot]);
        let mut corners: Vec<f64> = [start].into_iter().chain(inner).chain([end]).collect();
        corners.dedup();
        corners
    }

    /// Parameters over a range, close enough together that no bend lies unseen between two.
    pub fn stops(&self, [start, end]: [f64; 2]) -> Vec<f64> {
        let within =
            self.knots.partition_point(|&knot| knot < start)..self.knots.partition_point(|&knot| knot <= end);
        let spans = self.knots[within].windows(2).filter(|span| span[0] < span[1]);
        let divided = |span: &[f64]| {
            let (from, step) = (span[0], (span[1] - span[0]) / self.degree as f64);
            (0..self.degree).map(move |part| from + step * part as f64)
        };
        spans.flat_map(divided).chain([end]).collect()
    }
}
