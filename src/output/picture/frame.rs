//! One field of a frame, with its cracks and joints.

use std::io;

use glam::DVec2;

use super::canvas::{Canvas, INK, JOINT};
use super::plot::Window;
use super::scale::{Scale, labelled};
use crate::mesh::{Bounds, centroid};
use crate::output::Frame;
use crate::output::frame::Face;
use crate::output::shown::{NAMES_A_THING, Shown};
use crate::text::{brief, multiples};

/// What all pictures of an animation share.
pub struct Staging {
    pub title: String,
    pub shown: Shown,
    pub bounds: Bounds,
    pub scale: Scale,
    pub magnify: f64,
    /// In pixels, between the axes.
    pub width: f64,
}

impl Staging {
    pub fn png(&self, frame: &Frame) -> io::Result<Vec<u8>> {
        self.draw(frame)?.into_png()
    }

    pub fn gif_frame(&self, frame: &Frame) -> io::Result<gif::Frame<'static>> {
        Ok(self.draw(frame)?.into_gif_frame())
    }

    fn draw(&self, frame: &Frame) -> io::Result<Canvas> {
        let (window, mut canvas) = Window::open_at_width(self.bounds, self.width)?;
        let pixel = |node: usize| window.pixel(frame.place(node, self.magnify));
        let (values, is_label) =
            (self.shown.values(frame).unwrap_or_default(), self.shown.unit == NAMES_A_THING);
        for (triangle, value) in frame.triangles().zip(values.into_iter().chain(std::iter::repeat(0.0))) {
            canvas.fill(
                &triangle.nodes.map(pixel),
                if is_label { labelled(value as usize) } else { self.scale.colour(value) },
            );
        }
        for (face, colour, opacity) in
            [(Face::Joint, JOINT, 0.45), (Face::Crack, INK, 0.7), (Face::Outline, INK, 1.0)]
        {
            let sides = frame.triangles().flat_map(|triangle| triangle.sides(face));
            canvas.lines(sides.map(|ends| ends.map(pixel)), colour, opacity, 1.0);
        }
        if let Some(hatching) = frame.hatching() {
            let strokes = frame.triangles().filter_map(|triangle| {
                let reach = 0.6 * frame.meshed_area(triangle).sqrt() * hatching(triangle.cell)?;
                let centre = centroid(triangle.nodes.map(|node| frame.place(node, self.magnify)));
                Some([centre - reach, centre + reach].map(|end| window.pixel(end)))
            });
            canvas.lines(strokes, INK, 0.9, 1.2);
        }
        let magnified = if self.magnify == 1.0 {
            String::new()
        } else {
            format!(", displacements x {}", brief(self.magnify))
        };
        window.frame(
            &mut canvas,
            DVec2::ZERO,
            &self.title,
            &format!("{}: {}{magnified}", self.shown.label, frame.caption),
        );
        if !is_label {
            self.scale.draw(&mut canvas, window, self.shown.name, multiples(self.shown.unit));
        }
        Ok(canvas)
    }
}
