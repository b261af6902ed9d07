//! The four isoparametric elements: their nodes, shape functions and integration points.
//!
//! Corners come first, anticlockwise, then the middle of each side. That is VTK's order too.

use glam::{DMat2, DVec2};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// The two-point rule has its points this far from the middle of -1 to 1.
pub const GAUSS: f64 = 0.577_350_269_189_625_8;

const fn at(x: f64, y: f64) -> DVec2 {
    DVec2::new(x, y)
}

const TRIANGLE: [DVec2; 6] =
    [at(0.0, 0.0), at(1.0, 0.0), at(0.0, 1.0), at(0.5, 0.0), at(0.5, 0.5), at(0.0, 0.5)];
const SQUARE: [DVec2; 8] = [
    at(-1.0, -1.0),
    at(1.0, -1.0),
    at(1.0, 1.0),
    at(-1.0, 1.0),
    at(0.0, -1.0),
    at(1.0, 0.0),
    at(0.0, 1.0),
    at(-1.0, 0.0),
];

/// A value for each node, or for each integration point.
pub type Each<T> = SmallVec<[T; 8]>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Form {
    #[default]
    T3,
    T6,
    Q4,
    Q8,
}

/// The shape functions at one place in one element.
pub struct Sample {
    pub values: Each<f64>,
    pub gradients: Each<DVec2>,
    /// Takes a step in natural coordinates to one in space.
    pub jacobian: DMat2,
}

impl Form {
    pub fn is_quadrilateral(self) -> bool {
        matches!(self, Self::Q4 | Self::Q8)
    }

    pub fn is_quadratic(self) -> bool {
        matches!(self, Self::T6 | Self::Q8)
    }

    /// The triangle whose sides match this form's.
    pub fn triangle(self) -> Self {
        if self.is_quadratic() { Self::T6 } else { Self::T3 }
    }

    /// In natural coordinates.
    pub fn nodes(self) -> &'static [DVec2] {
        match self {
            Self::T3 => &TRIANGLE[..3],
            Self::T6 => &TRIANGLE,
            Self::Q4 => &SQUARE[..4],
            Self::Q8 => &SQUARE,
        }
    }

    /// The three-node triangles that cover it, by its own numbers of their nodes.
    pub fn triangles(self) -> &'static [[usize; 3]] {
        match self {
            Self::T3 => &[[0, 1, 2]],
            Self::T6 => &[[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]],
            Self::Q4 => &[[0, 1, 2], [0, 2, 3]],
            Self::Q8 => &[[0, 4, 7], [4, 1, 5], [5, 2, 6], [7, 6, 3], [7, 4, 5], [7, 5, 6]],
        }
    }

    /// In natural coordinates. Q8 takes 2 x 2, which keeps it from locking.
    pub fn points(self) -> &'static [DVec2] {
        const CENTROID: [DVec2; 1] = [at(1.0 / 3.0, 1.0 / 3.0)];
        const THREE: [DVec2; 3] =
            [at(1.0 / 6.0, 1.0 / 6.0), at(2.0 / 3.0, 1.0 / 6.0), at(1.0 / 6.0, 2.0 / 3.0)];
        const FOUR: [DVec2; 4] = [at(-GAUSS, -GAUSS), at(GAUSS, -GAUSS), at(GAUSS, GAUSS), at(-GAUSS, GAUSS)];
        match self {
            Self::T3 => &CENTROID,
            Self::T6 => &THREE,
            Self::Q4 | Self::Q8 => &FOUR,
        }
    }

    /// Of each of its points.
    pub fn weight(self) -> f64 {
        if self.is_quadrilateral() { 1.0 } else { 0.5 / self.points().len() as f64 }
    }

    /// The share of each integration point in a value at `natural`.
    pub fn point_weights(self, natural: DVec2) -> Each<f64> {
        match self {
            Self::T3 => [1.0].into_iter().collect(),
            Self::T6 => Self::T3.functions(2.0 * natural - 1.0 / 3.0).0,
            Self::Q4 | Self::Q8 => Self::Q4.functions(natural / GAUSS).0,
        }
    }

    pub fn sample(self, nodes: &[DVec2], natural: DVec2) -> Sample {
        let (values, slopes) = self.functions(natural);
        let jacobian = (nodes.iter().zip(&slopes))
            .map(|(node, slope)| DMat2::from_cols((node - nodes[0]) * slope.x, (node - nodes[0]) * slope.y))
            .sum::<DMat2>();
        let inverse = jacobian.inverse().transpose();
        Sample { values, gradients: slopes.iter().map(|&slope| inverse * slope).collect(), jacobian }
    }

    /// The value at `natural` of a vector that is given at the nodes.
    pub fn interpolate(self, nodal: &[DVec2], natural: DVec2) -> DVec2 {
        self.functions(natural).0.iter().zip(nodal).map(|(share, value)| *share * value).sum()
    }

    /// The natural coordinates of a point in or near the element.
    pub fn locate(self, nodes: &[DVec2], point: DVec2) -> DVec2 {
        (0..8).fold(self.points()[0], |natural, _| {
            natural
                + self.sample(nodes, natural).jacobian.inverse() * (point - self.interpolate(nodes, natural))
        })
    }

    /// The shape functions, and their slopes in natural coordinates.
    fn functions(self, natural: DVec2) -> (Each<f64>, Each<DVec2>) {
        let areas =
            [(1.0 - natural.x - natural.y, DVec2::NEG_ONE), (natural.x, DVec2::X), (natural.y, DVec2::Y)];
        let function = |(index, &node): (usize, &DVec2)| {
            let near = 1.0 + node * natural;
            let (bilinear, slope) = (0.25 * near.x * near.y, 0.25 * node * at(near.y, near.x));
            let bulge = 1.0 - natural * natural;
            match (self, index) {
                (Self::T3, _) => areas[index],
                (Self::T6, ..3) => {
                    let (area, slope) = areas[index];
                    (area * (2.0 * area - 1.0), (4.0 * area - 1.0) * slope)
                }
                (Self::T6, _) => {
                    let [first, second] = [areas[index - 3], areas[(index - 2) % 3]];
                    (4.0 * first.0 * second.0, 4.0 * (first.0 * second.1 + second.0 * first.1))
                }
                (Self::Q4, _) => (bilinear, slope),
                (Self::Q8, ..4) => {
                    let lean = node.dot(natural) - 1.0;
                    (bilinear * lean, slope * lean + bilinear * node)
                }
                (Self::Q8, 4 | 6) => {
                    (0.5 * bulge.x * near.y, at(-natural.x * near.y, 0.5 * bulge.x * node.y))
                }
                (Self::Q8, _) => (0.5 * bulge.y * near.x, at(0.5 * bulge.y * node.x, -natural.y * near.x)),
            }
        };
        self.nodes().iter().enumerate().map(function).unzip()
    }
}
