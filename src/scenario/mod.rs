//! Scenario files: from text to a checked [`Plan`].
//!
//! `input` parses the text, `keys` declares what it may hold, and `sections` reads each part of it into
//! the `plan`.

mod builtin;
pub mod drawing;
mod input;
mod keys;
pub mod laboratory;
pub mod limits;
mod load;
mod plan;
mod sections;
#[cfg(test)]
mod tests;
pub mod traces;

use std::cell::RefCell;
use std::path::Path;

pub use builtin::{BUILTINS, Builtin, LABORATORY_BUILTINS};
pub use input::encoding::read as read_text;
pub use input::problem::{Fault, InputError, Problems, Span, suggest};
pub use input::source::{Defaults, Source, tidy};
pub use input::{grid, mesh_file};
pub use keys::schema::schema;
pub use keys::units::in_si;
pub use plan::Plan;
pub use plan::parts::{ContactLaw, InitialStress, JointTraces, Section};
pub use plan::place::{Place, Placed, Side};
pub use plan::probe::{Effect, Probe, Quantity, Reading, Take};
pub use plan::stage::{Action, Drain, Drainage, Launch, LoadStepping, Stage, TimeControl};
pub use plan::structures::{Bar, Bolt, CentreLine, Liner, Member, Part};
pub use plan::timetable::Timetable;

use sections::parameters;
use sections::top_level::read_plan;

/// A scenario that has been read and checked.
#[derive(Clone, Debug)]
pub struct Scenario {
    pub(crate) source: Source,
    pub(crate) plan: Plan,
    /// Its warnings, which later checks add to.
    pub(crate) problems: Problems,
}

impl Scenario {
    /// Reads the file at this path or, if there is none, the built-in scenario of this name.
    ///
    /// Each of `overrides` is a `KEY=VALUE`, as after `--set`.
    pub fn load(path_or_name: impl AsRef<Path>, overrides: &[String]) -> Result<Self, InputError> {
        let (source, problems) = Source::load(path_or_name.as_ref(), overrides)?;
        Self::from_source(source, problems)
    }

    /// Reads TOML `text`, which messages will call `label`.
    pub fn parse(label: &str, text: &str, overrides: &[String]) -> Result<Self, InputError> {
        Self::from_source(Source::new(label, text, overrides), Problems::default())
    }

    /// Reads the scenario of a checkpoint, which an earlier and less strict release may have accepted.
    pub(crate) fn stored(source: Source) -> Result<Self, InputError> {
        Self::from_source(source, Problems::of_stored())
    }

    pub(crate) fn from_source(mut source: Source, problems: Problems) -> Result<Self, InputError> {
        let problems = RefCell::new(problems);
        let root = source.tree(&mut problems.borrow_mut());
        let root = root
            .and_then(|mut root| parameters::resolve(&mut root, &mut problems.borrow_mut()).map(|()| root));
        root.iter().try_for_each(|root| source.fetch_mesh(root))?;
        root.iter().for_each(|root| source.fetch_maps(root, &mut problems.borrow_mut()));
        let plan = root.as_ref().and_then(|root| read_plan(root, &source, &problems));
        let problems = problems.into_inner();
        problems.clone().conclude(&source)?;
        let mut plan = plan.ok_or_else(|| {
            InputError::plain("the scenario is incomplete", "compare it with one from `goaf new`")
        })?;
        if source.defaults == Defaults::Format1 {
            plan.keep_defaults_of_format_1();
        }
        Ok(Self { source, plan, problems })
    }

    /// The file's name without its extension, or the built-in's name.
    pub fn name(&self) -> &str {
        self.source.name()
    }

    /// Its `title`, or else its name.
    pub fn title(&self) -> &str {
        if self.plan.title.is_empty() { self.name() } else { &self.plan.title }
    }
}
