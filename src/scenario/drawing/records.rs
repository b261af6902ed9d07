//! The syntax of DXF: groups of a code and a value, which make up records, which make up sections.

use glam::DVec2;

use super::file::SAVE_AS_TEXT;
use crate::scenario::traces::Fault;

/// The group codes that mean the same in every record.
pub mod code {
    pub const KIND: i32 = 0;
    pub const NAME: i32 = 2;
    pub const LAYER: i32 = 8;
    pub const VARIABLE: i32 = 9;
    /// The x of a point. Its y has a code 10 higher, and its z 20.
    pub const POINT: i32 = 10;
    pub const SECOND_POINT: i32 = 11;
    pub const INVISIBLE: i32 = 60;
    pub const PAPER_SPACE: i32 = 67;
    pub const FLAGS: i32 = 70;
    pub const EXTRUSION: i32 = 210;
    pub const COMMENT: i32 = 999;
}

/// Far beyond any coordinate, and small enough that products of a few stay finite.
const LARGEST_NUMBER: f64 = 1e30;
/// Characters of a faulty line that a message quotes.
const QUOTED_CHARS: usize = 40;

#[derive(Clone, Copy)]
pub struct Group<'a> {
    pub code: i32,
    pub value: &'a str,
    /// Of the value, counted from 1.
    pub line: usize,
}

impl Group<'_> {
    /// DXF has no separator of thousands, so a comma can only be a decimal one.
    pub fn number(&self) -> Result<f64, Fault> {
        let number = self.value.parse().or_else(|_| self.value.replace(',', ".").parse::<f64>());
        number.ok().filter(|number| number.abs() <= LARGEST_NUMBER).ok_or_else(|| {
            let cause = format!("`{}` is not a number that a drawing can hold", quoted(self.value));
            Fault::at(self.line, cause, "correct it, or export the drawing again")
        })
    }
}

fn quoted(text: &str) -> String {
    text.chars().take(QUOTED_CHARS).collect()
}

/// A run of one or more groups, such as an entity or one vertex of it.
#[derive(Clone, Copy)]
pub struct Record<'a>(pub &'a [Group<'a>]);

impl<'a> Record<'a> {
    pub fn is(self, kind: &str) -> bool {
        self.0[0].value.eq_ignore_ascii_case(kind)
    }

    pub fn kind(self) -> String {
        quoted(self.0[0].value).to_ascii_uppercase()
    }

    pub fn line(self) -> usize {
        self.0[0].line
    }

    fn all(self, code: i32) -> impl Iterator<Item = &'a Group<'a>> {
        self.0.iter().filter(move |group| group.code == code)
    }

    pub fn text(self, code: i32) -> Option<&'a str> {
        self.all(code).next().map(|group| group.value)
    }

    pub fn numbers(self, code: i32) -> Result<Vec<f64>, Fault> {
        self.all(code).map(Group::number).collect()
    }

    pub fn number_or(self, code: i32, default: f64) -> Result<f64, Fault> {
        self.all(code).next().map_or(Ok(default), Group::number)
    }

    pub fn number(self, code: i32) -> Result<f64, Fault> {
        let missing = || {
            let cause = format!("the group {code} is missing from what starts here");
            Err(Fault::at(self.line(), cause, "export the drawing again"))
        };
        self.all(code).next().map_or_else(missing, Group::number)
    }

    /// A count, a switch or a set of flags. It is 0 if it is left out.
    pub fn whole(self, code: i32) -> Result<usize, Fault> {
        Ok(self.number_or(code, 0.0)? as usize)
    }

    /// By the code of its x.
    pub fn point(self, code: i32) -> Result<DVec2, Fault> {
        Ok(DVec2::new(self.number(code)?, self.number(code + 10)?))
    }

    pub fn optional_point(self, code: i32) -> Result<Option<DVec2>, Fault> {
        self.text(code).map(|_| self.point(code)).transpose()
    }

    pub fn points(self, code: i32) -> Result<Vec<DVec2>, Fault> {
        self.parts(code).map(|part| part.point(code)).collect()
    }

    /// The runs that each start with a group of this code.
    pub fn parts(self, code: i32) -> impl Iterator<Item = Self> {
        self.0.chunk_by(move |_, next| next.code != code).filter(move |run| run[0].code == code).map(Self)
    }
}

/// Every group up to the end of the file, without comments.
pub fn groups(text: &str) -> Result<Vec<Group<'_>>, Fault> {
    let mut lines = (1..).zip(text.lines().map(str::trim));
    let mut groups = Vec::new();
    // A value may be empty, but a code cannot.
    while let Some((line, word)) = lines.find(|(_, word)| !word.is_empty()) {
        let Ok(code) = word.parse() else {
            let word = quoted(word);
            return Err(match groups.is_empty() {
                true => {
                    Fault::at(line, format!("this is no DXF file: it starts with `{word}`"), SAVE_AS_TEXT)
                }
                false => Fault::at(
                    line,
                    format!("`{word}` stands where a group code should"),
                    "a line is missing or added above it: export the drawing again",
                ),
            });
        };
        let Some((line, value)) = lines.next() else { break };
        if code == code::KIND && value.eq_ignore_ascii_case("EOF") {
            break;
        } else if code != code::COMMENT {
            groups.push(Group { code, value, line });
        }
    }
    Ok(groups)
}

/// The sections that hold geometry.
#[derive(Default)]
pub struct Sections<'a> {
    pub header: Option<Record<'a>>,
    pub blocks: Vec<Record<'a>>,
    pub entities: Vec<Record<'a>>,
}

impl<'a> Sections<'a> {
    pub fn of(groups: &'a [Group<'a>]) -> Result<Self, Fault> {
        let (mut sections, mut open, mut has_entities) = (Self::default(), None, false);
        for record in Record(groups).parts(code::KIND) {
            if record.is("SECTION") {
                open = record.text(code::NAME).map(str::to_ascii_uppercase);
            }
            match open.as_deref() {
                _ if record.is("ENDSEC") => open = None,
                Some("HEADER") => _ = sections.header.get_or_insert(record),
                Some("ENTITIES") if record.is("SECTION") => has_entities = true,
                Some("ENTITIES") => sections.entities.push(record),
                Some("BLOCKS") => sections.blocks.push(record),
                _ => {}
            }
        }
        let again = "it was cut short: copy or export it again";
        match (groups.last(), open) {
            (None, _) => Err(Fault::anywhere("it is empty", SAVE_AS_TEXT)),
            (Some(last), Some(name)) => Err(Fault::at(
                last.line,
                format!("the file ends inside its {} section", quoted(&name)),
                again,
            )),
            (Some(last), None) if !has_entities => {
                Err(Fault::at(last.line, "the file ends with no ENTITIES section", again))
            }
            _ => Ok(sections),
        }
    }
}
