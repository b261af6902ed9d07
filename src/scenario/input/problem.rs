//! Errors and warnings that point at the line, and give the cause and the cure.

use std::collections::BTreeSet;
use std::fmt;

use super::source::Source;
use crate::text::printable;

/// More errors than this are counted but not shown.
const MAX_SHOWN: usize = 20;
/// A cause or a cure is cut to this many characters, since it may quote input of any length.
const MAX_MESSAGE_CHARS: usize = 600;
/// Characters of a long line that are shown before the fault.
const CHARS_BEFORE: usize = 60;
/// Characters of a long line that are shown from the fault on.
const CHARS_AFTER: usize = 80;
/// Known names that are compared with an unknown one. This bounds the time that a suggestion takes.
const MAX_CANDIDATES: usize = 2000;
/// Characters of each name that are compared, for the same reason.
const COMPARED_CHARS: usize = 40;
/// The Jaro-Winkler similarity, from 0 to 1, above which a name is taken for a misspelling.
const MIN_SIMILARITY: f64 = 0.75;
/// Known names that are listed when none is similar.
const MAX_LISTED: usize = 20;

/// Where a value was written. All spans are equal, since that never changes what a value means.
#[derive(Clone, Copy, Debug, Default)]
pub enum Span {
    #[default]
    Nowhere,
    /// Bytes of the file.
    File(usize, usize),
    /// The `--set` of this number.
    Override(usize),
}

impl PartialEq for Span {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

#[derive(Clone, Debug)]
struct Problem {
    span: Span,
    cause: String,
    cure: String,
}

/// Collects what is wrong with a scenario, so that the user hears it all at once.
#[derive(Clone, Debug, Default)]
pub struct Problems {
    errors: Vec<Problem>,
    warnings: Vec<Problem>,
    pardon: Pardon,
}

/// The refusals that are only warnings. A run that one release began must go on under a stricter one.
#[derive(Clone, Debug, Default)]
enum Pardon {
    #[default]
    None,
    All,
    /// By their causes.
    These(Vec<String>),
}

impl Problems {
    /// For a scenario that was accepted when its run began. It is refused only if it cannot be read at all.
    pub fn of_stored() -> Self {
        Self { pardon: Pardon::All, ..Self::default() }
    }

    /// For a change to the stored scenario that had these problems. Only what is new is refused.
    pub fn of_amendment(&self) -> Self {
        let causes = self.warnings.iter().map(|problem| problem.cause.clone());
        Self { pardon: Pardon::These(causes.collect()), ..Self::default() }
    }

    /// Returns `None`, for the value that could not be had.
    pub fn error<T>(&mut self, span: Span, cause: impl Into<String>, cure: impl Into<String>) -> Option<T> {
        self.errors.push(Problem { span, cause: cause.into(), cure: cure.into() });
        None
    }

    /// For a fault that leaves the scenario readable.
    pub fn refuse(&mut self, span: Span, cause: impl Into<String>, cure: impl Into<String>) {
        self.refuse_value((), span, cause, cure);
    }

    /// For a value that was read, but is not allowed. Returns it only if that is pardoned.
    pub fn refuse_value<T>(
        &mut self,
        value: T,
        span: Span,
        cause: impl Into<String>,
        cure: impl Into<String>,
    ) -> Option<T> {
        let problem = Problem { span, cause: cause.into(), cure: cure.into() };
        let is_pardoned = match &self.pardon {
            Pardon::None => false,
            Pardon::All => true,
            Pardon::These(causes) => causes.contains(&problem.cause),
        };
        if is_pardoned { &mut self.warnings } else { &mut self.errors }.push(problem);
        is_pardoned.then_some(value)
    }

    pub fn warn(&mut self, span: Span, cause: impl Into<String>, cure: impl Into<String>) {
        self.warnings.push(Problem { span, cause: cause.into(), cure: cure.into() });
    }

    /// Adds the errors of another reading, unless there are some already, which it would repeat.
    pub fn take_errors(&mut self, other: Self) {
        if self.errors.is_empty() {
            self.errors = other.errors;
        }
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// The warnings as text or, if there is an error, all the problems.
    pub fn conclude(mut self, source: &Source) -> Result<Vec<String>, InputError> {
        let line =
            |problem: &Problem| if let Span::File(start, _) = problem.span { start } else { usize::MAX };
        self.errors.sort_by_key(line);
        let render = |level, problems: &[Problem]| -> Vec<String> {
            problems.iter().take(MAX_SHOWN).map(|problem| problem.render(level, source)).collect()
        };
        // Several stages may find the same thing.
        let mut seen = BTreeSet::new();
        self.warnings.retain(|problem| seen.insert(problem.render("warning", source)));
        let mut messages = render("warning", &self.warnings);
        if self.errors.is_empty() {
            return Ok(messages);
        }
        messages.extend(render("error", &self.errors));
        if self.errors.len() > MAX_SHOWN {
            messages.push(format!("and {} more errors", self.errors.len() - MAX_SHOWN));
        }
        let faults = self.errors.iter().take(MAX_SHOWN).map(|problem| problem.fault(source)).collect();
        Err(InputError { text: messages.join("\n\n"), faults })
    }
}

impl Problem {
    fn fault(&self, source: &Source) -> Fault {
        let line = match self.span {
            Span::File(start, _) => Some(line_of(&source.text, start)),
            _ => None,
        };
        let file = (!matches!(self.span, Span::Override(_))).then(|| source.label.clone());
        Fault { file, line, cause: shortened(&self.cause), cure: shortened(&self.cure) }
    }

    fn render(&self, level: &str, source: &Source) -> String {
        let label = printable(&source.label);
        let place = match self.span {
            Span::Nowhere => format!("  --> {label}"),
            Span::Override(index) => format!("  --> --set {}", shortened(&source.overrides[index])),
            Span::File(start, end) => excerpt(&label, &source.text, start, end),
        };
        format!("{level}: {}\n{place}\n  help: {}", shortened(&self.cause), shortened(&self.cure))
    }
}

fn shortened(text: &str) -> String {
    let mut shown = printable(&text.chars().take(MAX_MESSAGE_CHARS).collect::<String>());
    if text.chars().nth(MAX_MESSAGE_CHARS).is_some() {
        shown.push_str("...");
    }
    shown
}

/// From 1.
fn line_of(text: &str, byte: usize) -> usize {
    1 + text.bytes().take(byte).filter(|&letter| letter == b'\n').count()
}

fn excerpt(label: &str, text: &str, start: usize, end: usize) -> String {
    let start = (0..=start.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
    let before = text[..start].rsplit('\n').next().unwrap_or_default();
    let after = text[start..].split('\n').next().unwrap_or_default();
    let (line, column) = (line_of(text, start), before.chars().count());
    let lead = printable(&before.chars().skip(column.saturating_sub(CHARS_BEFORE)).collect::<String>());
    let rest = printable(&after.chars().take(CHARS_AFTER).collect::<String>());
    let width = after.char_indices().take_while(|&(at, _)| start + at < end).take(CHARS_AFTER).count().max(1);
    let (indent, marks) = (" ".repeat(lead.chars().count()), "^".repeat(width));
    format!("  --> {label}:{line}:{}\n{line:>6} | {lead}{rest}\n       | {indent}{marks}", column + 1)
}

/// Input that cannot be used. It displays as one message for each fault.
#[derive(Clone, Debug)]
pub struct InputError {
    text: String,
    faults: Vec<Fault>,
}

/// One thing that is wrong with the input.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Fault {
    /// The scenario or laboratory file, if the fault lies there. Any other file is named in the `cause`.
    pub file: Option<String>,
    /// In that file, from 1.
    pub line: Option<usize>,
    /// What is wrong.
    pub cause: String,
    /// What to do about it.
    pub cure: String,
}

impl InputError {
    pub(crate) fn plain(cause: impl AsRef<str>, cure: impl AsRef<str>) -> Self {
        let (cause, cure) = (printable(cause.as_ref()), printable(cure.as_ref()));
        Self {
            text: format!("error: {cause}\n  help: {cure}"),
            faults: vec![Fault { file: None, line: None, cause, cure }],
        }
    }

    /// Those that it displays, of which there is at least one.
    pub fn faults(&self) -> &[Fault] {
        &self.faults
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

impl std::error::Error for InputError {}

/// A cure for an unknown name: the nearest known one, or else some of them.
pub fn suggest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().take(MAX_CANDIDATES).collect();
    let short = |text: &str| text.chars().take(COMPARED_CHARS).collect::<String>().to_lowercase();
    let similarity = |other: &str| strsim::jaro_winkler(&short(name), &short(other));
    match known.iter().rev().max_by(|a, b| similarity(a).total_cmp(&similarity(b))) {
        None => "none is defined".into(),
        Some(nearest) if similarity(nearest) > MIN_SIMILARITY && is_slip(&short(name), &short(nearest)) => {
            format!("did you mean `{nearest}`?")
        }
        Some(_) => format!("choose from: {}", known[..known.len().min(MAX_LISTED)].join(", ")),
    }
}

/// One name holds the other, they start alike, or they differ in no more than two letters of five.
fn is_slip(name: &str, other: &str) -> bool {
    let starts_alike = name.get(..4).is_some_and(|start| other.starts_with(start));
    name.contains(other)
        || other.contains(name)
        || starts_alike
        || 5 * strsim::damerau_levenshtein(name, other) <= 2 * name.len().max(other.len())
}
