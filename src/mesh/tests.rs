use std::f64::consts::{PI, TAU};

use glam::DVec2;
use proptest::prelude::*;

use super::*;
use crate::testing::seeded;

fn rectangle([x0, y0, x1, y1]: [f64; 4]) -> Shape {
    Shape::polygon(Bounds::around([DVec2::new(x0, y0), DVec2::new(x1, y1)]).corners().to_vec())
}

fn solid(shape: Shape, size: f64) -> Region {
    Region { shape, body: Some(0), size, grid: None }
}

fn mesh(regions: Vec<Region>, joints: Vec<Joint>) -> Mesh {
    let mesh = Layout { regions, joints, ..Layout::default() }.mesh().unwrap();
    for (element, triangle) in mesh.triangles.iter().enumerate() {
        assert!(triangle_area(mesh.corners(triangle)) > 0.0);
        for (corner, edge) in triangle.edges.iter().enumerate() {
            if let Neighbour::Bonded(twin) = edge.neighbour {
                let other = &mesh.triangles[twin.element()];
                assert_eq!(
                    other.edges[twin.corner()].neighbour,
                    Neighbour::Bonded(EdgeId::new(element, corner))
                );
                assert_eq!(other.nodes[twin.next().corner()], triangle.nodes[corner]);
            }
        }
    }
    mesh
}

fn area(mesh: &Mesh) -> f64 {
    mesh.triangles.iter().map(|triangle| triangle_area(mesh.corners(triangle))).sum()
}

fn edges(mesh: &Mesh) -> impl Iterator<Item = (Neighbour, f64)> {
    mesh.triangles.iter().flat_map(|triangle| {
        let corners = mesh.corners(triangle);
        [0, 1, 2]
            .map(|edge| (triangle.edges[edge].neighbour, corners[edge].distance(corners[(edge + 1) % 3])))
    })
}

fn joint_length(mesh: &Mesh) -> f64 {
    edges(mesh).filter(|edge| edge.0 == Neighbour::Joint).map(|edge| 0.5 * edge.1).sum()
}

fn least_angle(mesh: &Mesh) -> f64 {
    mesh.triangles
        .iter()
        .map(|triangle| least_sine(mesh.corners(triangle)))
        .fold(1.0, f64::min)
        .asin()
        .to_degrees()
}

fn set(dip: f64, spacing: f64, persistence_and_bridge: Option<(f64, f64)>) -> JointSet {
    JointSet {
        region: 0,
        dip,
        spacing,
        persistence_and_bridge,
        origin: DVec2::ZERO,
        stagger: 0.5,
        scatter: Default::default(),
    }
}

#[test]
fn edges_have_the_size_asked_for() {
    let mesh = mesh(vec![solid(rectangle([0.0, 0.0, 13.0, 7.0]), 0.3)], Vec::new());
    let mean = edges(&mesh).map(|edge| edge.1).sum::<f64>() / (3 * mesh.triangles.len()) as f64;
    assert!((mean / 0.3 - 1.0).abs() < 0.08, "{mean}");
    assert!(least_angle(&mesh) > 28.0, "{}", least_angle(&mesh));
}

#[test]
fn a_small_hole_is_round_and_graded() {
    let hole = Region { body: None, ..solid(Shape::Circle { centre: DVec2::splat(5.0), radius: 0.2 }, 1.0) };
    let mesh = mesh(vec![solid(rectangle([0.0, 0.0, 10.0, 10.0]), 1.0), hole], Vec::new());
    assert!(((100.0 - area(&mesh)) / (PI * 0.04) - 1.0).abs() < 0.007);
    assert!(least_angle(&mesh) > 22.0, "{}", least_angle(&mesh));
}

#[test]
fn a_grid_is_cut_from_lower_left_to_upper_right() {
    let grid = Region { grid: Some([7, 3]), ..solid(rectangle([0.1, 0.2, 1.5, 2.3]), 0.7) };
    let mesh = mesh(vec![grid], Vec::new());
    assert_eq!((mesh.points.len(), mesh.triangles.len()), (32, 42));
    for triangle in &mesh.triangles {
        let corners = mesh.corners(triangle);
        let bounds = Bounds::around(corners);
        assert!(corners.contains(&bounds.min) && corners.contains(&bounds.max));
    }
}

#[test]
fn a_joint_doubles_every_node_but_its_tip() {
    let grid = Region { grid: Some([8, 4]), ..solid(rectangle([0.0, 0.0, 8.0, 4.0]), 1.0) };
    let mesh = mesh(vec![grid], vec![Joint::single(DVec2::new(-1.0, 2.0), DVec2::new(3.0, 2.0), None)]);
    assert_eq!((mesh.points.len(), mesh.triangles.len()), (45 + 3, 64));
}

#[test]
fn a_grid_conforms_to_its_neighbour() {
    let grid = Region { grid: Some([5, 5]), ..solid(rectangle([0.0, 0.0, 2.0, 2.0]), 0.4) };
    let mesh = mesh(vec![grid, solid(rectangle([2.0, 0.0, 5.0, 2.0]), 0.3)], Vec::new());
    let free: f64 = edges(&mesh).filter(|edge| edge.0 == Neighbour::Outside).map(|edge| edge.1).sum();
    assert!((free - 14.0).abs() < 1e-9);
    assert_eq!(mesh.triangles.iter().filter(|triangle| triangle.region == 0).count(), 50);
}

#[test]
fn a_set_has_the_length_that_its_persistence_gives() {
    let shape = rectangle([0.0, 0.0, 18.0, 10.0]);
    let joints = set(0.0, 2.0, Some((3.0, 1.5))).joints(shape.bounds());
    let mesh = mesh(vec![solid(shape, 0.5)], joints);
    assert!((joint_length(&mesh) - 4.0 * 12.0).abs() < 1e-9);
}

#[test]
fn oblique_sets_leave_no_slivers() {
    let shape = rectangle([0.0, 0.0, 40.0, 25.0]);
    let sets = [set(37.0, 2.3, Some((7.0, 2.2))), set(112.0, 3.1, None)];
    let joints = sets.iter().flat_map(|set| set.joints(shape.bounds())).collect();
    let mesh = mesh(vec![solid(shape, 1.0)], joints);
    let expected = 1000.0 * (7.0 / 9.2 / 2.3 + 1.0 / 3.1);
    assert!((joint_length(&mesh) / expected - 1.0).abs() < 0.03, "{}", joint_length(&mesh));
    assert!(edges(&mesh).all(|edge| edge.1 > 0.3));
    assert!(least_angle(&mesh) > 12.0, "{}", least_angle(&mesh));
}

fn point() -> impl Strategy<Value = DVec2> {
    // Whole numbers make the coincidences that real drawings are full of.
    let coordinate = || prop_oneof![-4.0..4.0, (-4..=4).prop_map(f64::from)];
    (coordinate(), coordinate()).prop_map(DVec2::from)
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_star_with_joints_and_sets_meshes_to_its_area(
        radii in prop::collection::vec(1.0..4.0, 3..12),
        ends in prop::collection::vec((point(), point()), 0..6),
        sets in prop::collection::vec((0.0..180.0, 0.5..3.0), 0..3),
        size in 0.3..3.0,
    ) {
        let turn = TAU / radii.len() as f64;
        let expected: f64 = (0..radii.len()).map(|i| 0.5 * radii[i] * radii[(i + 1) % radii.len()] * turn.sin()).sum();
        let shape = Shape::polygon((0..radii.len()).map(|i| radii[i] * DVec2::from_angle(turn * i as f64)).collect());
        let mut joints: Vec<Joint> = ends.into_iter().map(|(from, to)| Joint::single(from, to, None)).collect();
        joints.extend(sets.into_iter().flat_map(|(dip, spacing)| set(dip, spacing, None).joints(shape.bounds())));
        let mesh = mesh(vec![solid(shape, size)], joints);
        prop_assert!((area(&mesh) / expected - 1.0).abs() < 1e-5);
    }

    #[test]
    fn any_polygon_meshes_to_its_area_or_crosses_itself(
        vertices in prop::collection::vec(point(), 3..7),
        ends in prop::collection::vec((point(), point()), 0..4),
    ) {
        let shape = Shape::polygon(vertices);
        if shape.area() > 1e-3 && shape.self_crossing().is_none() {
            let expected = shape.area();
            let joints = ends.into_iter().map(|(from, to)| Joint::single(from, to, None)).collect();
            prop_assert!((area(&mesh(vec![solid(shape, 0.8)], joints)) - expected).abs() < 1e-4);
        }
    }
}
