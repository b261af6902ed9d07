//! Draws a frame: its elements, faces, bars, bolts, liners and smeared cracks. Every picture of a mesh is drawn here.

use std::borrow::Cow;

use glam::DVec2;

use super::canvas::{Canvas, Colour, INK, Pen};
use super::plot::Window;
use super::scale::Scale;
use crate::mesh::triangle_area;
use crate::output::frame::{Face, Frame, SmearedCrack};
use crate::output::lines::Kind;

const CRACK: Pen = Pen::new(INK, 0.7, 1.0);
/// Of faces that were spent in shear. Those spent in tension are in ink.
const SHEAR: Colour = [255, 0, 200];
pub const BOLT: Pen = Pen::new([255, 140, 0], 1.0, 2.5);
pub const LINER: Pen = Pen::new([130, 130, 140], 1.0, 4.0);
const OUTLINE: Pen = Pen::new(INK, 1.0, 1.0);
/// For smeared cracks, from the narrowest to the widest.
const SMEARED_CRACKS: [Pen; 6] = [
    Pen::new(INK, 0.5, 0.7),
    Pen::new(INK, 0.6, 1.4),
    Pen::new(INK, 0.7, 2.1),
    Pen::new(INK, 0.8, 2.8),
    Pen::new(INK, 0.9, 3.5),
    Pen::new(INK, 1.0, 4.2),
];

/// What differs between one kind of picture and another.
pub struct Style {
    /// The factor on displacements.
    pub magnify: f64,
    /// For the sides between bonded elements, if those are drawn.
    pub mesh: Option<Pen>,
    pub joint: Pen,
    pub bar: Pen,
    /// The width of a smeared crack that gets the heaviest line, in metres.
    pub widest_crack: f64,
}

/// How a triangle is filled.
#[derive(Clone, Copy)]
pub enum Shade<'a> {
    Flat(Colour),
    /// By the values at its corners.
    Graded(&'a Scale, [f64; 3]),
}

/// `shades` has one for each of [`Frame::triangles`].
pub fn draw_frame<'a>(
    canvas: &mut Canvas,
    window: Window,
    frame: &Frame,
    shades: impl Iterator<Item = Shade<'a>>,
    style: &Style,
) {
    let pixel = |node: usize| window.pixel(frame.position(node, style.magnify));
    let pixels = |ends: [DVec2; 2]| ends.map(|end| window.pixel(end));
    for (triangle, shade) in frame.triangles().zip(shades) {
        let corners = triangle.nodes.map(pixel);
        match shade {
            Shade::Flat(colour) => canvas.grade(corners, [0.0; 3], |_| colour),
            Shade::Graded(scale, values) => canvas.grade(corners, values, |value| scale.colour(value)),
        }
    }
    let faces = [(Face::Joint, style.joint), (Face::Crack, CRACK), (Face::Outline, OUTLINE)];
    for (face, pen) in style.mesh.map(|pen| (Face::Bonded, pen)).into_iter().chain(faces) {
        canvas.lines(frame.cells().flat_map(|cell| cell.segments(face)).map(|ends| ends.map(pixel)), pen);
    }
    // The further a face is spent, the heavier its line. Cracks that were spent in tension are drawn already.
    let wear = frame.side_wear();
    for (quarters, in_shear) in
        (1..=4).flat_map(|quarters| [(quarters, false), (quarters, true)]).filter(|&kind| kind != (4, false))
    {
        let sides = frame.triangles().flat_map(|triangle| {
            let own = (0..3).filter(|&side| wear(triangle.cell, side) == (quarters, in_shear));
            own.map(|side| [side, (side + 1) % 3].map(|corner| pixel(triangle.nodes[corner])))
                .collect::<Vec<_>>()
        });
        canvas.lines(sides, Pen::new(if in_shear { SHEAR } else { INK }, 0.15 * f32::from(quarters), 1.0));
    }
    for (kind, pen) in [(Kind::Bar, style.bar), (Kind::Liner, LINER), (Kind::Bolt, BOLT)] {
        canvas.lines(
            frame.lines.iter().filter(|line| line.kind == kind).map(|line| pixels(line.ends(style.magnify))),
            pen,
        );
    }

    // By the square root, so that hairline cracks still differ beside one that is wide open.
    let weight = |crack: &SmearedCrack| {
        let share = (crack.width / style.widest_crack).min(1.0).sqrt();
        (share * (SMEARED_CRACKS.len() as f64 - 0.5)) as usize
    };
    let cracks = smeared_cracks(frame, style.magnify);
    for (index, pen) in SMEARED_CRACKS.into_iter().enumerate() {
        canvas
            .lines(cracks.iter().filter(|crack| weight(crack) == index).map(|crack| pixels(crack.ends)), pen);
    }
}

/// The width of a frame's widest smeared crack, or 0.
pub fn widest_crack(frame: &Frame) -> f64 {
    smeared_cracks(frame, 1.0).iter().fold(0.0, |widest, crack| crack.width.max(widest))
}

/// Those of the overlays, or else the widest of each cell, drawn across its centre.
fn smeared_cracks(frame: &Frame, magnify: f64) -> Cow<'_, [SmearedCrack]> {
    if let Some(cracks) = &frame.overlays.smeared_cracks {
        return cracks.into();
    }
    let Some(crack_in) = frame.cell_cracks() else { return Cow::default() };
    let cracks = frame.cells().filter_map(|cell| {
        let (direction, width) = crack_in(cell.index)?;
        let triangles = cell.triangles().map(|triangle| triangle.nodes.map(|node| frame.position(node, 0.0)));
        let area: f64 = triangles.map(triangle_area).sum();
        let corners = cell.corners().map(|node| frame.position(node, magnify));
        let centre = corners.sum::<DVec2>() / cell.corners().len() as f64;
        Some(SmearedCrack::through(centre, area.sqrt() * direction, width))
    });
    cracks.collect()
}
