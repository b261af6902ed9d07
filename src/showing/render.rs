//! Pictures and animations of a run's frames.

use std::io;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::results::require_folder;
use crate::mesh::Bounds;
use crate::output::picture::{DEFAULT_WIDTH, Panel, view};
use crate::output::scalars::{SCALARS, Scalar};
use crate::output::{Frame, frames};
use crate::scenario::{InputError, suggest};
use crate::simulation::{folder, heading, last_saved};

/// Widths in pixels, between the axes.
const ANIMATION_WIDTH: f64 = 900.0;
const LEAST_WIDTH: f64 = 200.0;
const MOST_WIDTH: f64 = 8000.0;
/// An animation's window and colours are fitted to this many frames, evenly spaced from first to last.
const SAMPLES: usize = 5;
/// In hundredths of a second. Browsers slow down a GIF whose frames are shorter.
const LEAST_DELAY: u16 = 2;
/// In metres. Beyond it, a window's corner is taken for a mistake.
const FARTHEST_CORNER: f64 = 1e12;

/// How to draw a run's frames. All lengths and values are in SI units.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Rendering {
    /// One of [`Rendering::fields`]. Default: `s1`.
    pub field: Option<String>,
    /// The part to show: x0, y0, x1, y1. Default: the scenario's `output.window`, or all.
    pub window: Option<[f64; 4]>,
    /// The values at the ends of the colours. Default: all but the extreme 0.5 % at each end.
    pub range: Option<[f64; 2]>,
    /// The factor on displacements. Default: 1.
    pub magnify: Option<f64>,
    /// The most pixels between the axes. Default: 1,400 for a picture and 900 for an animation.
    pub width: Option<u16>,
}

impl Rendering {
    /// The names of the fields that can be drawn.
    pub fn fields() -> impl Iterator<Item = &'static str> {
        SCALARS.iter().map(|scalar| scalar.name)
    }

    /// A PNG of the frame with this number, from 0. Default: the last.
    pub fn picture(&self, results: impl AsRef<Path>, frame: Option<usize>) -> Result<Vec<u8>, InputError> {
        let (results, files) = (results.as_ref(), files(results.as_ref())?);
        let frame = match (frame, files.last()) {
            (None, None) => last_saved(results)?,
            (None, Some(last)) => read(last)?,
            (Some(number), _) => {
                let file =
                    files.iter().find(|file| file.ends_with(frames::name(number))).ok_or_else(|| {
                        let cure = format!(
                            "it has {} frames, numbered from 0; leave out --frame for its last state",
                            files.len()
                        );
                        InputError::plain(format!("{} has no frame {number}", results.display()), cure)
                    })?;
                read(file)?
            }
        };
        self.panel(heading(results)?, std::slice::from_ref(&frame), DEFAULT_WIDTH)?
            .png(&frame)
            .map_err(undrawable)
    }

    /// A GIF of all the frames, in one window and one range of colours, at this many a second.
    pub fn animation(&self, results: impl AsRef<Path>, rate: u8) -> Result<Vec<u8>, InputError> {
        let (results, files) = (results.as_ref(), files(results.as_ref())?);
        if files.is_empty() {
            return Err(InputError::plain(
                format!("{} has no frames", results.display()),
                "run it with `frames` above 0 under [output]",
            ));
        }
        let samples = (0..SAMPLES)
            .map(|sample| read(&files[sample * (files.len() - 1) / (SAMPLES - 1)]))
            .collect::<Result<Vec<_>, _>>()?;
        let panel = self.panel(heading(results)?, &samples, ANIMATION_WIDTH)?;
        drop(samples);
        let draw = |file: &PathBuf| {
            let mut picture = panel.gif_frame(&read(file)?).map_err(undrawable)?;
            picture.delay = (100 / u16::from(rate.max(1))).max(LEAST_DELAY);
            picture.make_lzw_pre_encoded();
            Ok(picture)
        };
        let pictures = files.par_iter().map(draw).collect::<Result<Vec<_>, InputError>>()?;
        let encode = || {
            let mut encoder = gif::Encoder::new(Vec::new(), pictures[0].width, pictures[0].height, &[])?;
            encoder.set_repeat(gif::Repeat::Infinite)?;
            pictures.iter().try_for_each(|picture| encoder.write_lzw_pre_encoded_frame(picture))?;
            encoder.into_inner()
        };
        encode().map_err(|error| undrawable(io::Error::other(error)))
    }

    fn panel(
        &self,
        (title, window): (String, Option<Bounds>),
        samples: &[Frame],
        default_width: f64,
    ) -> Result<Panel, InputError> {
        let refuse = |cause: &str, cure: &str| Err(InputError::plain(cause, cure));
        let name = self.field.as_deref().unwrap_or("s1");
        let Some(scalar) = Scalar::named(name) else {
            return refuse(&format!("unknown field `{name}`"), &suggest(name, Self::fields()));
        };
        let magnify = self.magnify.unwrap_or(1.0);
        if !(0.0..=1e9).contains(&magnify) {
            return refuse("--magnify is out of range", "give a factor from 0 to 1e9");
        }
        // With the mesh, so that pictures of different frames mostly share one window.
        let views = samples
            .iter()
            .filter(|frame| !frame.points.is_empty())
            .map(|frame| view(frame, magnify).union(frame.meshed_bounds()));
        let whole = views.fold(Bounds::EMPTY, Bounds::union);
        let bounds = self.window.map(Bounds::from).or(window).unwrap_or(whole);
        if self.window.is_some_and(|window| {
            !(window.iter().all(|end| end.abs() < FARTHEST_CORNER)
                && bounds.size().min_element() > 0.0
                && bounds.meets(whole))
        }) {
            let cure = format!(
                "give x0,y0,x1,y1 in metres; the model lies from {} to {}",
                crate::text::point(whole.min),
                crate::text::point(whole.max)
            );
            return refuse("the window shows nothing of the model", &cure);
        }
        if samples.iter().all(|frame| scalar.values(frame).is_none()) {
            let present: Vec<&str> = SCALARS
                .iter()
                .filter(|scalar| scalar.values(&samples[0]).is_some())
                .map(|scalar| scalar.name)
                .collect();
            return refuse(
                &format!("nothing in this run has the field `{name}`"),
                &format!("choose from {}", present.join(", ")),
            );
        }
        let mut panel = Panel::fitted(samples, scalar, bounds, magnify);
        if self.window.is_none() {
            panel.look_at_diagram();
        }
        match self.range {
            Some([low, high]) if low < high && (high - low).is_finite() => {
                panel.scale = panel.scale.between([low, high])
            }
            Some(_) => {
                return refuse(
                    "the range does not rise",
                    "give LOW,HIGH in SI units, such as --range=-30e6,0",
                );
            }
            None => {}
        }
        let width = self.width.map_or(default_width, f64::from).clamp(LEAST_WIDTH, MOST_WIDTH);
        Ok(Panel { title, width, ..panel })
    }
}

fn files(results: &Path) -> Result<Vec<PathBuf>, InputError> {
    require_folder(results).map(|()| frames::list(&results.join(folder::FRAMES)))
}

fn read(file: &Path) -> Result<Frame, InputError> {
    frames::read(file).ok_or_else(|| {
        InputError::plain(
            format!("{} is not a sound frame", file.display()),
            "remove it, or choose another with --frame",
        )
    })
}

fn undrawable(error: io::Error) -> InputError {
    InputError::plain(format!("cannot draw this: {error}"), "try a smaller --width")
}
