//! What a reader needs first: how the run ended, its figures, and how far to trust them.

use super::html::{Html, Tone};
use super::run::{Course, RunReport};
use crate::output::status::Status;
use crate::output::summary::{ENERGY_ERROR_LIMIT, Summary};
use crate::text::{amount, brief};

/// Above this share of the true mass, added mass is pointed out.
const ADDED_MASS_LIMIT: f64 = 0.01;
/// Above this share of an element's size, a contact's penetration is pointed out.
const PENETRATION_LIMIT: f64 = 0.05;
/// More would crowd out the other figures. A table lower down has them all.
const MOST_PROBES: usize = 12;

/// To a thousandth of a percent.
fn percent(share: f64) -> String {
    format!("{} %", brief((1e5 * share).round() / 1e3))
}

impl RunReport<'_> {
    pub(super) fn verdict(&self) -> Html {
        let mut html = Html::default();
        self.status(&mut html);
        html.tiles(&self.figures());
        self.safety_findings(&mut html);
        self.checks(&mut html);
        for warning in self.warnings {
            html.finding(Tone::Doubtful, "Warning:", warning.trim_start_matches("warning: "));
        }
        html
    }

    fn is_explicit(&self) -> bool {
        self.summary.time_step > 0.0 || self.summary.stages.iter().any(|stage| stage.load_factor.is_none())
    }

    fn status(&self, html: &mut Html) {
        let (Summary { stages, failure, .. }, count) = (self.summary, self.plan.stages.len());
        let stage = stages.last().map_or("before its first stage".into(), |stage| {
            format!("in stage `{}`, {} of {count}", stage.name, stages.len())
        });
        let resume = "`goaf resume` carries it on.";
        let older = |step: u64| {
            format!(
                "The time, steps, probes and energies are its latest. Other figures are from its checkpoint at step {step}."
            )
        };
        match (self.course, self.summary.status) {
            (Course::Running { saved_at }, _) => {
                html.finding(Tone::Doubtful, "Still running.", &older(saved_at))
            }
            (Course::Interrupted { saved_at }, _) => {
                html.finding(Tone::Doubtful, "Interrupted.", &format!("{} {resume}", older(saved_at)))
            }
            (_, Status::Finished) => html.finding(
                Tone::Good,
                "Finished.",
                if count == 1 { "" } else { "Every stage ran to its end." },
            ),
            (_, Status::Stopped) => html.finding(Tone::Doubtful, "Stopped", &format!("{stage}. {resume}")),
            (_, Status::Failed) => html.finding(
                Tone::Bad,
                "Failed:",
                failure.as_deref().unwrap_or_default().trim_start_matches("error: "),
            ),
        }
    }

    fn figures(&self) -> Vec<(String, String)> {
        let summary = self.summary;
        let mut tiles =
            vec![("Elements", summary.elements.to_string()), ("Steps", summary.steps.to_string())];
        tiles.extend((summary.time > 0.0).then(|| ("Simulated time", amount(summary.time, "s"))));
        tiles.extend(
            summary
                .stages
                .last()
                .and_then(|stage| stage.load_factor)
                .map(|factor| ("Last load factor", brief(factor))),
        );
        if self.is_explicit() && (summary.fragments > 1 || summary.crack_length > 0.0) {
            tiles.extend([
                ("Fragments", summary.fragments.to_string()),
                ("New cracks", amount(summary.crack_length, "m")),
            ]);
        }
        let mut tiles: Vec<(String, String)> = self
            .safety_tiles()
            .chain(tiles.into_iter().map(|(name, figure)| (name.into(), figure)))
            .collect();
        if let Some(sizes) = summary.fragment_sizes.first().filter(|sizes| sizes.count > 1) {
            let named = [("P20", sizes.p20), ("P50", sizes.p50), ("P80", sizes.p80)];
            tiles.extend(named.map(|(name, size)| (format!("{name}, {}", sizes.of), amount(size, "m"))));
            tiles.push((
                format!("Oversize, over {}", amount(self.plan.output.oversize, "m")),
                format!("{:.1} %", 100.0 * sizes.oversize),
            ));
        }
        if let Some(cave) = summary.cave.filter(|cave| cave.area > 0.0) {
            tiles.extend([
                ("Caved area".into(), amount(cave.area, "m2")),
                ("Cave height".into(), amount(cave.height, "m")),
            ]);
            if let Some(bulking) = cave.bulking.filter(|_| !summary.drawpoints.is_empty()) {
                tiles.extend([
                    ("Bulking".into(), brief(bulking)),
                    ("Air gap".into(), amount(cave.air_gap, "m")),
                ]);
            }
        }
        if !summary.drawpoints.is_empty() {
            tiles.push((
                "Drawn".into(),
                amount(summary.drawpoints.iter().map(|point| point.mass).sum(), "kg"),
            ));
        }
        for probe in self.plan.probes.iter().take(MOST_PROBES).map(|probe| &probe.what) {
            tiles.extend(
                summary
                    .probes
                    .get(&probe.name)
                    .map(|&value| (probe.name.clone(), amount(value, probe.reading.unit()))),
            );
        }
        tiles
    }

    fn checks(&self, html: &mut Html) {
        let summary = self.summary;
        let mut check = |name: &str, share: f64, limit: f64, of: &str, advice: &str| match share <= limit {
            true => html.finding(Tone::Good, name, &format!("{}{of}.", percent(share))),
            false => html.finding(
                Tone::Bad,
                &format!("Warning: {}", name.to_lowercase()),
                &format!("{}{of}, over {}. {advice}", percent(share), percent(limit)),
            ),
        };
        check(
            "Energy error",
            summary.energy.error,
            ENERGY_ERROR_LIMIT,
            "",
            "See in the history when it arose, before trusting this run.",
        );
        if self.is_explicit() {
            let added = summary.added_mass / summary.mass.max(f64::MIN_POSITIVE);
            check(
                "Added mass",
                added,
                ADDED_MASS_LIMIT,
                "",
                "It adds weight and slows waves: lower `mass_scaling`.",
            );
            let of = format!(" of an element, or {}", amount(summary.max_penetration, "m"));
            let penetration = summary.max_penetration / self.scales.element_size.max(f64::MIN_POSITIVE);
            check(
                "Deepest penetration",
                penetration,
                PENETRATION_LIMIT,
                &of,
                "Refine the mesh, or raise the contact's `penalty`.",
            );
        }
        if summary.status == Status::Finished
            && !self.is_explicit()
            && summary.stages.iter().all(|stage| stage.unbalance.is_none())
        {
            html.finding(Tone::Good, "Equilibrium", "was found in every step.");
        }
        for check in &summary.shear_checks {
            let (tone, word) = match check.passes(summary.status) {
                Ok(true) => (Tone::Good, "passes"),
                Ok(false) => (Tone::Bad, "fails"),
                Err(why) => {
                    html.finding(
                        Tone::Doubtful,
                        &format!("Shear check `{}` has no verdict:", check.name),
                        &format!("{why}."),
                    );
                    continue;
                }
            };
            let text = format!(
                "{} against a resistance of {}.",
                amount(check.force, "N"),
                amount(check.resistance, "N")
            );
            html.finding(tone, &format!("Shear check `{}` {word}:", check.name), &text);
        }
    }
}
