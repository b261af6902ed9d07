//! The four isoparametric elements: their nodes, shape functions and integration points.
//!
//! Corners come first, anticlockwise, then the middle of each side. That is VTK's order too.

use glam::{DMat2, DVec2};
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// The abscissa of two-point Gauss quadrature on -1 to 1.
pub const GAUSS: f64 = 0.577_350_269_189_625_8;
/// Newton iterations that find natural coordinates. The map is nearly linear, so a few reach round-off.
const INVERSE_MAP_ITERATIONS: usize = 8;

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

/// The element type: a triangle or a quadrilateral, with its number of nodes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum ElementType {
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

impl ElementType {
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

    /// The natural coordinates of its nodes.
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

    /// The natural coordinates of its integration points. Q8 has reduced integration, 2 x 2, which keeps it
    /// from locking.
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

    /// The quadrature weight, which is the same at each integration point.
    pub fn weight(self) -> f64 {
        if self.is_quadrilateral() { 1.0 } else { 0.5 / self.points().len() as f64 }
    }

    /// The weights that extrapolate a value from the integration points to `natural`.
    pub fn point_weights(self, natural: DVec2) -> Each<f64> {
        match self {
            Self::T3 => [1.0].into_iter().collect(),
            Self::T6 => Self::T3.shape_functions(2.0 * natural - 1.0 / 3.0).0,
            Self::Q4 | Self::Q8 => Self::Q4.shape_functions(natural / GAUSS).0,
        }
    }

    /// Evaluates the shape functions and their gradients at `natural`, in the element with these `nodes`.
    pub fn sample(self, nodes: &[DVec2], natural: DVec2) -> Sample {
        let (values, derivatives) = self.shape_functions(natural);
        let jacobian = (nodes.iter().zip(&derivatives))
            .map(|(node, derivative)| {
                DMat2::from_cols((node - nodes[0]) * derivative.x, (node - nodes[0]) * derivative.y)
            })
            .sum::<DMat2>();
        let inverse = jacobian.inverse().transpose();
        Sample {
            values,
            gradients: derivatives.iter().map(|&derivative| inverse * derivative).collect(),
            jacobian,
        }
    }

    /// The value at `natural` of a vector that is given at the nodes.
    pub fn interpolate(self, nodal: &[DVec2], natural: DVec2) -> DVec2 {
        self.shape_functions(natural).0.iter().zip(nodal).map(|(share, value)| *share * value).sum()
    }

    /// The natural coordinates of a point in or near the element.
    pub fn locate(self, nodes: &[DVec2], point: DVec2) -> DVec2 {
        (0..INVERSE_MAP_ITERATIONS).fold(self.points()[0], |natural, _| {
            natural
                + self.sample(nodes, natural).jacobian.inverse() * (point - self.interpolate(nodes, natural))
        })
    }

    /// The shape functions, and their derivatives by the natural coordinates.
    fn shape_functions(self, natural: DVec2) -> (Each<f64>, Each<DVec2>) {
        let areas =
            [(1.0 - natural.x - natural.y, DVec2::NEG_ONE), (natural.x, DVec2::X), (natural.y, DVec2::Y)];
        let function = |(index, &node): (usize, &DVec2)| {
            let linear = 1.0 + node * natural;
            let (bilinear, derivative) = (0.25 * linear.x * linear.y, 0.25 * node * at(linear.y, linear.x));
            let bubble = 1.0 - natural * natural;
            match (self, index) {
                (Self::T3, _) => areas[index],
                (Self::T6, ..3) => {
                    let (area, derivative) = areas[index];
                    (area * (2.0 * area - 1.0), (4.0 * area - 1.0) * derivative)
                }
                (Self::T6, _) => {
                    let [first, second] = [areas[index - 3], areas[(index - 2) % 3]];
                    (4.0 * first.0 * second.0, 4.0 * (first.0 * second.1 + second.0 * first.1))
                }
                (Self::Q4, _) => (bilinear, derivative),
                (Self::Q8, ..4) => {
                    let corner_factor = node.dot(natural) - 1.0;
                    (bilinear * corner_factor, derivative * corner_factor + bilinear * node)
                }
                (Self::Q8, 4 | 6) => {
                    (0.5 * bubble.x * linear.y, at(-natural.x * linear.y, 0.5 * bubble.x * node.y))
                }
                (Self::Q8, _) => {
                    (0.5 * bubble.y * linear.x, at(0.5 * bubble.y * node.x, -natural.y * linear.x))
                }
            }
        };
        self.nodes().iter().enumerate().map(function).unzip()
    }
}
