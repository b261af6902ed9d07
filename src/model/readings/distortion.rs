//! How far a model is from small strain, by measures that a shear band, a crack or a singular point does not inflate.

use glam::DVec2;
use rustc_hash::FxHashSet;

use crate::mesh::{Bounds, EdgeId};
use crate::model::ground::Ground;

/// A measure, and the triangle in which it is largest.
#[derive(Clone, Copy, Debug, Default)]
pub struct Distortion {
    pub size: f64,
    pub triangle: usize,
}

impl Distortion {
    /// Beyond this size in one stage, small strain gives no useful answer.
    pub const MOST: f64 = 0.35;

    /// The largest rotation beyond what shear explains, in radians. It is 0 in simple shear and in an opening crack.
    pub fn rotation(ground: &Ground, displacement: impl Fn(EdgeId) -> DVec2) -> Self {
        let each = ground.active_elements().map(|(triangle, _)| {
            let [of_x, of_y] = gradient(ground, triangle, &displacement);
            let shear = DVec2::new(of_x.x - of_y.y, of_x.y + of_y.x).length();
            Self { size: 0.5 * ((of_y.x - of_x.y).abs() - shear), triangle }
        });
        each.fold(Self::default(), Self::larger)
    }

    /// The largest displacement, over the size of the part that moves half as far or more. A layer that is wide
    /// and thin goes by how far that part is squeezed.
    pub fn travel(ground: &Ground, displacement: impl Fn(EdgeId) -> DVec2) -> Self {
        let each = ground
            .active_elements()
            .map(|(triangle, _)| Self { size: furthest(triangle, &displacement), triangle });
        let furthest = each.clone().fold(Self::default(), Self::larger);
        let (mut part, mut area, mut lost) = (Bounds::EMPTY, 0.0, 0.0);
        for Self { triangle, .. } in each.filter(|own| own.size >= 0.5 * furthest.size) {
            let (element, [of_x, of_y]) =
                (&ground.elements[triangle], gradient(ground, triangle, &displacement));
            part = part.union(Bounds::around(ground.meshed_corners(element)));
            (area, lost) = (area + element.area, lost - element.area * (of_x.x + of_y.y));
        }
        Self { size: (furthest.size / part.size().length()).max(lost / area), ..furthest }
    }

    /// Whether the piece that it lies in has moved mostly as a whole, as a block does on an interface.
    fn is_rigid(self, ground: &Ground, displacement: impl Fn(EdgeId) -> DVec2) -> bool {
        let own = displacement(EdgeId::new(self.triangle, 0));
        let (mut open, mut seen) = (vec![self.triangle], FxHashSet::from_iter([self.triangle]));
        while let Some(triangle) = open.pop() {
            if furthest(triangle, |corner| displacement(corner) - own) > 0.5 * own.length() {
                return false;
            }
            open.extend(ground.neighbours(triangle).filter(|&neighbour| seen.insert(neighbour)));
        }
        true
    }

    /// The larger of the two.
    pub fn of(ground: &Ground, displacement: impl Fn(EdgeId) -> DVec2 + Copy) -> Self {
        Self::rotation(ground, displacement).larger(Self::travel(ground, displacement))
    }

    /// Clay is squeezed far without harm, as a block is carried far. They get only a warning.
    pub fn leaves_small_strain(self, ground: &Ground, displacement: impl Fn(EdgeId) -> DVec2) -> bool {
        self.size > Self::MOST && !ground.law(self.triangle).is_clay() && !self.is_rigid(ground, displacement)
    }

    fn larger(self, other: Self) -> Self {
        if other.size > self.size { other } else { self }
    }
}

fn furthest(triangle: usize, displacement: impl Fn(EdgeId) -> DVec2) -> f64 {
    (0..3).map(|corner| displacement(EdgeId::new(triangle, corner)).length()).fold(0.0, f64::max)
}

/// Of the displacement along x, and of that along y.
fn gradient(ground: &Ground, triangle: usize, displacement: impl Fn(EdgeId) -> DVec2) -> [DVec2; 2] {
    let [a, b, c] = [0, 1, 2].map(|corner| displacement(EdgeId::new(triangle, corner)));
    let [second, third] = ground.gradients(&ground.elements[triangle]);
    [0, 1].map(|axis| (b - a)[axis] * second + (c - a)[axis] * third)
}
