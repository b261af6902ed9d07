//! A scalar at the corners of each triangle, so that a picture shows the elements and not the triangles that cover them.

use rustc_hash::FxHashMap;

use crate::mesh::{ElementType, triangle_area};
use crate::output::frame::{Frame, Triangle};
use crate::output::scalars::Scalar;

/// For each of [`Frame::triangles`]. A frame that lacks the scalar gives zeros.
///
/// A three-node element keeps its one value, which is all that it has. Other elements take the mean at each
/// node, by area, and within their own region: stress jumps from one material to the next.
pub fn at_corners(frame: &Frame, scalar: Scalar) -> impl Iterator<Item = [f64; 3]> {
    let values = scalar.values(frame).unwrap_or_else(|| vec![0.0; frame.triangles().count()]);
    let is_smoothed = move |triangle: Triangle| {
        frame.forms[triangle.cell] != ElementType::T3
            && !scalar.is_category()
            && scalar.at_node(frame, triangle.nodes[0]).is_none()
    };
    let mut sums = FxHashMap::<(usize, i32), [f64; 2]>::default();
    for (triangle, value) in frame.triangles().zip(&values).filter(|pair| is_smoothed(pair.0)) {
        let area = triangle_area(triangle.nodes.map(|node| frame.position(node, 0.0))).abs();
        for node in triangle.nodes {
            let [weighted, weight] = sums.entry((node, frame.region[triangle.cell])).or_default();
            (*weighted, *weight) = (*weighted + area * value, *weight + area);
        }
    }
    frame.triangles().zip(values).map(move |(triangle, own)| {
        triangle.nodes.map(|node| {
            let sum = sums.get(&(node, frame.region[triangle.cell])).filter(|_| is_smoothed(triangle));
            scalar.at_node(frame, node).or(sum.map(|[weighted, weight]| weighted / weight)).unwrap_or(own)
        })
    })
}

#[cfg(test)]
mod tests {
    use glam::DVec2;

    use super::*;
    use crate::output::frame::Field;
    use crate::output::scalars::PORE_PRESSURE;

    /// Two unit squares side by side, with pressures of 10 and 30. Returns the values on the side that they share.
    fn on_shared_side(region: [i32; 2]) -> Vec<f64> {
        let frame = Frame {
            points: (0..6).map(|node| DVec2::new(f64::from(node % 3), f64::from(node / 3))).collect(),
            displacement: vec![DVec2::ZERO; 6],
            forms: vec![ElementType::Q4; 2],
            connectivity: vec![0, 1, 4, 3, 1, 2, 5, 4],
            region: region.into(),
            faces: vec![0; 2],
            fields: vec![Field { name: "pore_pressure".into(), columns: 1, values: vec![10.0, 30.0] }],
            ..Frame::default()
        };
        let nodes = frame.triangles().flat_map(|triangle| triangle.nodes);
        let corners = nodes.zip(at_corners(&frame, PORE_PRESSURE).flatten());
        corners.filter(|corner| corner.0 == 1).map(|corner| corner.1).collect()
    }

    #[test]
    fn values_are_continuous_within_a_region_and_jump_between_two() {
        let within = on_shared_side([0, 0]);
        assert!(within.iter().all(|&value| value == within[0] && value > 10.0 && value < 30.0), "{within:?}");
        let between = on_shared_side([0, 1]);
        assert_eq!((between[0], between[between.len() - 1]), (10.0, 30.0));
    }
}
