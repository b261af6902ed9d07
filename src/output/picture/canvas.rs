//! Polygons, lines and text, in pixels. The font is built in: a fresh machine has none.

use std::io;

use ab_glyph::{Font, FontRef, ScaleFont};
use glam::{UVec2, Vec2};
use tiny_skia::{Color, FillRule, Paint, PathBuilder, Pixmap, Stroke, Transform};

use crate::text::printable;

pub type Colour = [u8; 3];
pub const INK: Colour = [25, 25, 30];
pub const PAPER: Colour = [255; 3];

/// Longer text could not fit in a picture.
const MOST_LETTERS: usize = 200;
/// From the middle of a line of text down to its baseline, as a share of its size.
const BASELINE: f32 = 0.32;
/// From 1, which finds the best palette, to 30, which is the fastest.
const GIF_PALETTE_SPEED: i32 = 20;
/// Of 9. Every run ends with a picture, and a small run would wait longest for that.
const DEFLATE_LEVEL: u8 = 2;
/// In pixels from the corner. Shapes that reach further are left out.
const FARTHEST: f32 = 2e4;
/// Width over height, beyond which two pictures fit a screen better one above the other.
const WIDE: f32 = 1.6;

/// How a line is drawn.
#[derive(Clone, Copy)]
pub struct Pen {
    pub colour: Colour,
    opacity: f32,
    /// In pixels.
    width: f32,
}

impl Pen {
    pub const fn new(colour: Colour, opacity: f32, width: f32) -> Self {
        Self { colour, opacity, width }
    }
}

pub struct Canvas {
    pixmap: Pixmap,
    font: FontRef<'static>,
}

impl Canvas {
    pub fn new(size: Vec2) -> io::Result<Self> {
        let mut pixmap = Pixmap::new(size.x as u32, size.y as u32)
            .ok_or_else(|| io::Error::other("the picture has no size"))?;
        pixmap.fill(Color::WHITE);
        Ok(Self { pixmap, font: FontRef::try_from_slice(dejavu::sans::regular()).map_err(io::Error::other)? })
    }

    /// Not anti-aliased, or seams would show between neighbours.
    pub fn fill(&mut self, corners: &[Vec2], colour: Colour) {
        self.shade(corners, colour, 1.0);
    }

    pub fn shade(&mut self, corners: &[Vec2], colour: Colour, opacity: f32) {
        let Some(first) = corners.first() else { return };
        let mut path = PathBuilder::new();
        path.move_to(first.x, first.y);
        corners[1..].iter().for_each(|corner| path.line_to(corner.x, corner.y));
        if let Some(path) = path.finish().filter(|_| corners.iter().all(|&corner| is_drawable(corner))) {
            self.pixmap.fill_path(
                &path,
                &paint(colour, opacity, false),
                FillRule::Winding,
                Transform::identity(),
                None,
            );
        }
    }

    /// Fills a triangle with the `colour` of a value that is linear between those at its corners.
    pub fn grade(&mut self, corners: [Vec2; 3], values: [f64; 3], colour: impl Fn(f64) -> Colour) {
        let [a, b, c] = corners.map(|corner| corner.as_dvec2());
        let doubled_area = (b - a).perp_dot(c - a);
        if !corners.into_iter().all(is_drawable) || doubled_area == 0.0 {
            return;
        }
        let size = UVec2::new(self.pixmap.width(), self.pixmap.height());
        let (min, max) = (a.min(b).min(c).as_uvec2(), a.max(b).max(c).ceil().as_uvec2().min(size));
        let pixels = self.pixmap.data_mut();
        for (x, y) in (min.y..max.y).flat_map(|y| (min.x..max.x).map(move |x| (x, y))) {
            let centre = UVec2::new(x, y).as_dvec2() + 0.5;
            // A neighbour finds just the opposite for the side that they share, so no pixel falls between them.
            let weights = [(b, c), (c, a), (a, b)]
                .map(|(from, to)| (from - centre).perp_dot(to - centre) / doubled_area);
            if weights.iter().all(|&weight| weight >= 0.0) {
                let value = (0..3).map(|corner| weights[corner] * values[corner]).sum();
                pixels[4 * (y as usize * size.x as usize + x as usize)..][..3]
                    .copy_from_slice(&colour(value));
            }
        }
    }

    pub fn fill_box(&mut self, min: Vec2, max: Vec2, colour: Colour) {
        self.fill(&[min, Vec2::new(max.x, min.y), max, Vec2::new(min.x, max.y)], colour);
    }

    pub fn lines(&mut self, lines: impl IntoIterator<Item = [Vec2; 2]>, Pen { colour, opacity, width }: Pen) {
        let mut path = PathBuilder::new();
        for [from, to] in lines.into_iter().filter(|line| line.iter().all(|&end| is_drawable(end))) {
            path.move_to(from.x, from.y);
            path.line_to(to.x, to.y);
        }
        if let Some(path) = path.finish() {
            let stroke = Stroke { width, ..Stroke::default() };
            self.pixmap.stroke_path(
                &path,
                &paint(colour, opacity, true),
                &stroke,
                Transform::identity(),
                None,
            );
        }
    }

    /// One line, centred on `at` in height. `anchor` is 0 for its left end there, 1 for its right.
    pub fn text(&mut self, text: &str, at: Vec2, anchor: f32, size: f32) {
        let font = self.font.as_scaled(size);
        let glyphs: Vec<_> =
            printable(text).chars().take(MOST_LETTERS).map(|letter| font.scaled_glyph(letter)).collect();
        let mut cursor = at.x - anchor * glyphs.iter().map(|glyph| font.h_advance(glyph.id)).sum::<f32>();
        let (width, height) = (self.pixmap.width() as i32, self.pixmap.height() as i32);
        for mut glyph in glyphs {
            glyph.position = ab_glyph::point(cursor, at.y + BASELINE * size);
            cursor += font.h_advance(glyph.id);
            let Some(outline) = font.outline_glyph(glyph) else { continue };
            let corner = outline.px_bounds().min;
            outline.draw(|x, y, coverage| {
                let (x, y) = (corner.x as i32 + x as i32, corner.y as i32 + y as i32);
                if (0..width).contains(&x) && (0..height).contains(&y) {
                    let pixel = &mut self.pixmap.data_mut()[4 * (y * width + x) as usize..];
                    for (channel, ink) in pixel.iter_mut().zip(INK) {
                        *channel = (f32::from(*channel)
                            + coverage.min(1.0) * (f32::from(ink) - f32::from(*channel)))
                            as u8;
                    }
                }
            });
        }
    }

    /// With `next` to its right or, if it is a wide picture, below it.
    pub fn and(self, next: Self) -> io::Result<Self> {
        let [first, second] =
            [&self, &next].map(|part| UVec2::new(part.pixmap.width(), part.pixmap.height()));
        let offset = first * if first.x as f32 > WIDE * first.y as f32 { UVec2::Y } else { UVec2::X };
        let mut both = Self::new(first.max(offset + second).as_vec2())?;
        for (at, part) in [(UVec2::ZERO, self), (offset, next)] {
            let (x, y) = at.as_ivec2().into();
            both.pixmap.draw_pixmap(
                x,
                y,
                part.pixmap.as_ref(),
                &Default::default(),
                Transform::identity(),
                None,
            );
        }
        Ok(both)
    }

    /// With a palette of its own.
    pub fn into_gif_frame(mut self) -> gif::Frame<'static> {
        let (width, height) = (self.pixmap.width() as u16, self.pixmap.height() as u16);
        gif::Frame::from_rgba_speed(width, height, self.pixmap.data_mut(), GIF_PALETTE_SPEED)
    }

    pub fn into_png(self) -> io::Result<Vec<u8>> {
        let opaque: Vec<Colour> = self
            .pixmap
            .data()
            .as_chunks()
            .0
            .iter()
            .map(|&[red, green, blue, _]| [red, green, blue])
            .collect();
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.pixmap.width(), self.pixmap.height());
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_deflate_compression(png::DeflateCompression::Level(DEFLATE_LEVEL));
        encoder.set_filter(png::Filter::Up);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(opaque.as_flattened())?;
        writer.finish()?;
        Ok(bytes)
    }
}

/// The nodes of a failed run can be very far away, or not finite.
fn is_drawable(point: Vec2) -> bool {
    point.abs().cmplt(Vec2::splat(FARTHEST)).all()
}

fn paint([red, green, blue]: Colour, opacity: f32, anti_alias: bool) -> Paint<'static> {
    let mut paint = Paint { anti_alias, ..Paint::default() };
    paint.set_color_rgba8(red, green, blue, (255.0 * opacity) as u8);
    paint
}
