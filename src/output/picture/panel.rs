//! One scalar of a frame in colour, with axes, a caption and a colour bar.

use std::io;

use super::canvas::{Canvas, Colour, Pen};
use super::diagram::Diagram;
use super::draw::{Shade, Style, draw_frame, widest_crack};
use super::plot::{DEFAULT_WIDTH, Window};
use super::scale::{Scale, category_colour};
use super::smoothing::at_corners;
use crate::mesh::Bounds;
use crate::output::frame::Frame;
use crate::output::scalars::Scalar;
use crate::text::{Units, brief, multiples};

/// Red and pink, which the colour scale lacks.
const JOINT: Pen = Pen::new([215, 70, 40], 0.45, 1.0);
const BAR: Pen = Pen::new([255, 120, 220], 1.0, 1.5);

/// The ground under a diagram, and cells that are left out.
const PALE: Colour = [236, 234, 228];

/// How to show a frame. All pictures of an animation share one.
pub struct Panel {
    pub title: String,
    pub scalar: Scalar,
    pub bounds: Bounds,
    pub scale: Scale,
    /// Written over the colour bar, with the one of the `units` that suits the scale.
    pub symbol: &'static str,
    pub units: Units,
    /// In pixels, between the axes.
    pub width: f64,
    pub style: Style,
    /// If the scalar is a section force.
    pub diagram: Option<Diagram>,
    /// For each cell, whether it is left out of the colours. If this is empty, none is.
    pub is_left_out: Vec<bool>,
}

impl Panel {
    /// With no title, and with colours that span the values within `bounds` in these frames.
    pub fn fitted(frames: &[Frame], scalar: Scalar, bounds: Bounds, magnify: f64) -> Self {
        Self::fitted_without(Vec::new(), frames, scalar, bounds, magnify)
    }

    pub(super) fn fitted_without(
        is_left_out: Vec<bool>,
        frames: &[Frame],
        scalar: Scalar,
        bounds: Bounds,
        magnify: f64,
    ) -> Self {
        let in_view = frames.iter().flat_map(|frame| {
            let values = frame.triangles().zip(scalar.values(frame).unwrap_or_default());
            let values = values.filter(|(triangle, _)| is_left_out.get(triangle.cell) != Some(&true));
            values.filter_map(move |(triangle, value)| {
                let corners = triangle.nodes.map(|node| frame.position(node, magnify));
                Bounds::around(corners).meets(bounds).then_some(value)
            })
        });
        let (units, widest_crack) =
            (multiples(scalar.unit), frames.iter().map(widest_crack).fold(0.0, f64::max));
        Self {
            title: String::new(),
            scalar,
            bounds,
            scale: Scale::of(in_view.collect(), units, scalar.is_magnitude),
            symbol: scalar.name,
            units,
            width: DEFAULT_WIDTH,
            style: Style { magnify, mesh: None, joint: JOINT, bar: BAR, widest_crack },
            diagram: scalar.effect().map(|effect| Diagram::fitted(frames, effect, scalar.unit, magnify)),
            is_left_out,
        }
    }

    /// Shows just the structures, if it draws a diagram.
    pub fn look_at_diagram(&mut self) {
        self.bounds = self.diagram.map_or(self.bounds, Diagram::view);
    }

    pub fn png(&self, frame: &Frame) -> io::Result<Vec<u8>> {
        self.draw(frame, &self.caption(frame))?.into_png()
    }

    pub fn gif_frame(&self, frame: &Frame) -> io::Result<gif::Frame<'static>> {
        Ok(self.draw(frame, &self.caption(frame))?.into_gif_frame())
    }

    fn caption(&self, frame: &Frame) -> String {
        let (caption, magnify) = (format!("{}: {}", self.scalar.label, frame.caption), self.style.magnify);
        if magnify == 1.0 { caption } else { format!("{caption}, displacements x {}", brief(magnify)) }
    }

    pub(super) fn draw(&self, frame: &Frame, caption: &str) -> io::Result<Canvas> {
        let (window, mut canvas) = Window::open(self.bounds, self.width)?;
        if let Some(diagram) = self.diagram {
            draw_frame(&mut canvas, window, frame, std::iter::repeat(Shade::Flat(PALE)), &self.style);
            diagram.draw(&mut canvas, window, frame, self.style.magnify);
            window.draw_axes(&mut canvas, &self.title, caption);
            diagram.draw_key(&mut canvas, window);
            return Ok(canvas);
        }
        let is_category = self.scalar.is_category();
        let shades =
            frame.triangles().zip(at_corners(frame, self.scalar)).map(|(triangle, values)| {
                match self.is_left_out.get(triangle.cell) {
                    Some(true) => Shade::Flat(PALE),
                    _ if is_category => Shade::Flat(category_colour(values[0] as usize)),
                    _ => Shade::Graded(&self.scale, values),
                }
            });
        draw_frame(&mut canvas, window, frame, shades, &self.style);
        window.draw_axes(&mut canvas, &self.title, caption);
        if !is_category {
            self.scale.draw(&mut canvas, window, self.symbol, self.units);
        }
        Ok(canvas)
    }
}
