//! Progress on standard error: a bar on a terminal, plain lines in a log.

use std::io::{IsTerminal, stderr};
use std::time::{Duration, Instant};

use crate::Progress;
use indicatif::{ProgressBar, ProgressStyle};

const BAR_STEPS: u64 = 1000;
const LINE_EVERY: Duration = Duration::from_secs(10);
/// Seconds of wall time that the estimate of the speed remembers.
const MEMORY: f64 = 10.0;

pub struct Display {
    bar: Option<ProgressBar>,
    label: String,
    last_line: Option<Instant>,
    /// When the last update came, and its simulated time.
    last: Option<(Instant, f64)>,
    /// Simulated and wall seconds of late.
    recent: (f64, f64),
}

impl Display {
    /// With a `label` it writes lines that start with that, since several cannot share a bar.
    pub fn new(label: Option<String>) -> Self {
        let style = ProgressStyle::with_template("{bar:20} {wide_msg}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = (label.is_none() && stderr().is_terminal())
            .then(|| ProgressBar::new(BAR_STEPS).with_style(style));
        Self { bar, label: label.unwrap_or_default(), last_line: None, last: None, recent: (0.0, 0.0) }
    }

    pub fn update(&mut self, progress: Progress) {
        let Progress { time, duration, unbalance, load_factor, trial_factor, .. } = progress;
        let is_timed = unbalance.or(load_factor).or(trial_factor).is_none();
        let line =
            format!("{progress}{}", if is_timed { self.time_left(time, duration) } else { String::new() });
        if let Some(bar) = &self.bar {
            bar.set_position((BAR_STEPS as f64 * load_factor.unwrap_or(time / duration)) as u64);
            bar.set_message(line);
        } else if self.last_line.is_none_or(|last| last.elapsed() >= LINE_EVERY) {
            self.last_line = Some(Instant::now());
            super::console::tell(format!("{}{line}", self.label));
        }
    }

    /// By the speed of late: a step costs more as the rock breaks.
    fn time_left(&mut self, time: f64, duration: f64) -> String {
        let Some((then, earlier)) = self.last.replace((Instant::now(), time)) else { return String::new() };
        let wall = then.elapsed().as_secs_f64();
        let kept = (-wall / MEMORY).exp();
        self.recent = (kept * self.recent.0 + time - earlier, kept * self.recent.1 + wall);
        match ((duration - time) * self.recent.1 / self.recent.0).ceil() as u64 {
            seconds @ ..100 => format!(", {seconds} s left"),
            seconds @ ..6000 => format!(", {} min left", (seconds + 30) / 60),
            seconds => format!(", {:.1} h left", seconds as f64 / 3600.0),
        }
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
