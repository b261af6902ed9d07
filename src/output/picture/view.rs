//! The part of the plane that a picture of a frame shows.

use glam::DVec2;

use crate::mesh::Bounds;
use crate::output::frame::Frame;
use crate::output::statistics::trimmed_range;

/// The share of the nodes, at each end of each axis, that may be flying fragments.
const OUTLIERS: f64 = 0.002;
/// Outliers are still shown if they are within this share of the size of the rest.
const MARGIN: f64 = 0.1;
/// In sizes of the mesh, from the median node. It bounds the view of a run that has blown up.
const FARTHEST: f64 = 3.5;
/// While some of the model stays in place, rock is shown until it has fallen this share of the mesh's size below it.
const DEEPEST: f64 = 0.25;
/// Nodes enough to find the outliers, without sorting millions.
const SAMPLES: usize = 20_000;
/// The share of the nodes, at each end of each axis, that is taken for the coarse far field.
const FAR_FIELD: f64 = 0.15;
/// What is shown around the rest, as a share of its diagonal.
const FOCUS_MARGIN: f64 = 0.25;
/// A closer view is worth losing the far field only if its diagonal is under this share of the whole one's.
const CLOSE: f64 = 0.5;

/// The box around the nodes, less the few that have been thrown far from the mesh and from the rest.
pub fn view(frame: &Frame, magnify: f64) -> Bounds {
    let positions =
        (0..frame.points.len()).map(|node| frame.position(node, magnify)).filter(|at| at.is_finite());
    let (meshed, bulk, median) =
        (frame.meshed_bounds(), trimmed(frame, magnify, OUTLIERS), trimmed(frame, magnify, 0.5));
    let near_bulk = intersection(
        bulk.grown(MARGIN * bulk.size().max_element()),
        median.grown(FARTHEST * meshed.size().max_element()),
    );
    let mut shown = intersection(Bounds::around(positions), meshed.union(near_bulk));
    if bulk.max.y > meshed.min.y {
        shown.min.y = shown.min.y.max(meshed.min.y - DEEPEST * meshed.size().max_element());
    }
    shown
}

/// Where most of the nodes are, if that is a small part of the `whole`: a mesh is made fine where things happen.
pub fn refined_part(frame: &Frame, whole: Bounds) -> Bounds {
    let bulk = trimmed(frame, 1.0, FAR_FIELD);
    let part = intersection(bulk.grown(FOCUS_MARGIN * bulk.size().length()), whole);
    let is_close = part.size().min_element() > 0.0 && part.size().length() < CLOSE * whole.size().length();
    if is_close { part } else { whole }
}

/// The box around the nodes, less this `share` of them at each end of each axis.
fn trimmed(frame: &Frame, magnify: f64, share: f64) -> Bounds {
    let nodes = (0..frame.points.len()).step_by(1 + frame.points.len() / SAMPLES);
    let samples = nodes.map(|node| frame.position(node, magnify)).filter(|at| at.is_finite());
    let [x, y] = [0, 1].map(|axis| trimmed_range(samples.clone().map(|at| at[axis]).collect(), share));
    Bounds::around([DVec2::new(x.0, y.0), DVec2::new(x.1, y.1)])
}

pub fn intersection(one: Bounds, other: Bounds) -> Bounds {
    Bounds { min: one.min.max(other.min), max: one.max.min(other.max) }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A grid of 40 x 40 nodes, a metre apart.
    fn displaced(by: impl Fn(usize) -> DVec2) -> Frame {
        let meshed = |node: usize| DVec2::new((node % 40) as f64, (node / 40) as f64);
        let points = (0..1600).map(|node| meshed(node) + by(node)).collect();
        Frame { points, displacement: (0..1600).map(by).collect(), ..Frame::default() }
    }

    #[test]
    fn only_a_graded_mesh_has_a_refined_part() {
        let even = displaced(|_| DVec2::ZERO);
        assert_eq!(refined_part(&even, view(&even, 1.0)).size(), DVec2::splat(39.0));
        // The last row and column are a far boundary.
        let far = |index: usize| if index == 39 { 500.0 } else { 0.0 };
        let mut graded = displaced(|node| DVec2::new(far(node % 40), far(node / 40)));
        graded.displacement.fill(DVec2::ZERO);
        assert!((30.0..60.0).contains(&refined_part(&graded, view(&graded, 1.0)).max.x));
    }

    #[test]
    fn view_leaves_out_a_flying_fragment() {
        let frame = displaced(|node| if node == 0 { 1000.0 * DVec2::X } else { DVec2::ZERO });
        assert!((39.0..45.0).contains(&view(&frame, 1.0).max.x));
    }

    #[test]
    fn view_leaves_out_what_has_fallen_from_a_model_that_stays() {
        let bounds =
            view(&displaced(|node| if node % 40 < 4 { DVec2::ZERO } else { -100.0 * DVec2::Y }), 1.0);
        assert!(bounds.min.y > -10.0 && bounds.max.y == 39.0, "{bounds:?}");
    }

    #[test]
    fn view_follows_a_body_that_falls_far() {
        let bounds = view(&displaced(|_| -1000.0 * DVec2::Y), 1.0);
        assert_eq!([bounds.min.y, bounds.max.y], [-1000.0, -961.0]);
    }
}
