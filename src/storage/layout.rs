//! The names and types of stored data, and their form as text:
//!
//! ```text
//! Edge = struct { beyond: Beyond, tag: u16, ends: [[f64; 2]; 2], parts: list<(u32, option<text>)> }
//! Beyond = enum { Bonded: u32, Outside: () }
//! ```
//!
//! The first line is the whole. A line that starts with `#` is a comment.

use std::fmt;

use super::error::Error;

/// No type is nested deeper than this. It bounds the recursion on a malformed layout.
pub const DEEPEST: usize = 64;
/// No array holds more types than this, with those within its items. It bounds the memory likewise.
const MOST_PARTS: usize = 4096;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Layout {
    /// Each named struct and enum.
    pub(super) definitions: Vec<(String, Type)>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Primitive(Primitive),
    Option(Box<Type>),
    /// A map is a list of pairs.
    List(Box<Type>),
    Tuple(Vec<Type>),
    Struct(Vec<(String, Type)>),
    /// In the order of the variants' stored numbers.
    Enum(Vec<(String, Type)>),
    /// The definition of this number.
    Named(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Primitive {
    Bool,
    U8,
    U16,
    U32,
    U64,
    I32,
    I64,
    F32,
    F64,
    Text,
}

const PRIMITIVES: [(Primitive, &str); 10] = [
    (Primitive::Bool, "bool"),
    (Primitive::U8, "u8"),
    (Primitive::U16, "u16"),
    (Primitive::U32, "u32"),
    (Primitive::U64, "u64"),
    (Primitive::I32, "i32"),
    (Primitive::I64, "i64"),
    (Primitive::F32, "f32"),
    (Primitive::F64, "f64"),
    (Primitive::Text, "text"),
];

impl Type {
    pub const UNIT: Self = Self::Tuple(Vec::new());

    fn parts(&self) -> usize {
        1 + match self {
            Self::Primitive(_) | Self::Named(_) => 0,
            Self::Option(inner) | Self::List(inner) => inner.parts(),
            Self::Tuple(items) => items.iter().map(Self::parts).sum(),
            Self::Struct(members) | Self::Enum(members) => {
                members.iter().map(|member| member.1.parts()).sum()
            }
        }
    }
}

impl Layout {
    pub fn parse(text: &str) -> Result<Self, Error> {
        let lines = text.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
        let lines: Vec<(&str, &str)> =
            lines.map(|line| line.split_once(" = ")).collect::<Option<_>>().ok_or(Error::Malformed)?;
        let names: Vec<&str> = lines.iter().map(|line| line.0).collect();
        let define = |&(name, rest): &(&str, &str)| {
            let mut parser = Parser { rest, names: &names };
            let shape = parser.shape(0).filter(|shape| matches!(shape, Type::Struct(_) | Type::Enum(_)))?;
            parser.rest.is_empty().then(|| (name.to_owned(), shape))
        };
        let definitions: Option<Vec<_>> = lines.iter().map(define).collect();
        Ok(Self { definitions: definitions.filter(|all| !all.is_empty()).ok_or(Error::Malformed)? })
    }

    /// The type itself, or what its name stands for.
    pub(super) fn resolve<'a>(&'a self, shape: &'a Type) -> &'a Type {
        if let Type::Named(index) = shape { &self.definitions[*index].1 } else { shape }
    }

    fn spell(&self, shape: &Type) -> String {
        let members = |members: &[(String, Type)]| {
            let each = members.iter().map(|(name, shape)| format!("{name}: {}", self.spell(shape)));
            each.collect::<Vec<_>>().join(", ")
        };
        match shape {
            Type::Primitive(primitive) => PRIMITIVES[*primitive as usize].1.into(),
            Type::Option(inner) => format!("option<{}>", self.spell(inner)),
            Type::List(item) => format!("list<{}>", self.spell(item)),
            Type::Tuple(items) if items.len() > 1 && items.iter().all(|item| *item == items[0]) => {
                format!("[{}; {}]", self.spell(&items[0]), items.len())
            }
            Type::Tuple(items) => {
                format!("({})", items.iter().map(|item| self.spell(item)).collect::<Vec<_>>().join(", "))
            }
            Type::Struct(fields) => format!("struct {{ {} }}", members(fields)),
            Type::Enum(variants) => format!("enum {{ {} }}", members(variants)),
            Type::Named(index) => self.definitions[*index].0.clone(),
        }
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.definitions.iter().try_for_each(|(name, shape)| writeln!(out, "{name} = {}", self.spell(shape)))
    }
}

struct Parser<'a> {
    rest: &'a str,
    names: &'a [&'a str],
}

impl<'a> Parser<'a> {
    fn shape(&mut self, depth: usize) -> Option<Type> {
        let inner = |parser: &mut Self| (depth < DEEPEST).then(|| parser.shape(depth + 1))?;
        let member = |parser: &mut Self| {
            Some((parser.word().to_owned(), parser.take(":").and_then(|()| inner(parser))?))
        };
        if self.take("(").is_some() {
            return self.until(")", inner).map(Type::Tuple);
        }
        if self.take("[").is_some() {
            let item = inner(self)?;
            let count = self.take(";").and_then(|()| self.word().parse::<u8>().ok())?;
            (item.parts() * usize::from(count) <= MOST_PARTS).then_some(())?;
            return self.take("]").map(|()| Type::Tuple(vec![item; count.into()]));
        }
        let argument = |parser: &mut Self| {
            let shape = parser.take("<").and_then(|()| inner(parser))?;
            parser.take(">").map(|()| Box::new(shape))
        };
        match self.word() {
            "option" => argument(self).map(Type::Option),
            "list" => argument(self).map(Type::List),
            "struct" => self.take("{").and_then(|()| self.until("}", member)).map(Type::Struct),
            "enum" => self.take("{").and_then(|()| self.until("}", member)).map(Type::Enum),
            word => match PRIMITIVES.iter().find(|primitive| primitive.1 == word) {
                Some(primitive) => Some(Type::Primitive(primitive.0)),
                None => self.names.iter().position(|&name| name == word).map(Type::Named),
            },
        }
    }

    /// Items with commas between them, up to the `end`.
    fn until<T>(&mut self, end: &str, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut items = Vec::new();
        while self.take(end).is_none() {
            if !items.is_empty() {
                self.take(",")?;
            }
            items.push(item(self)?);
        }
        Some(items)
    }

    fn take(&mut self, sign: &str) -> Option<()> {
        self.rest = self.rest.trim_start().strip_prefix(sign)?;
        Some(())
    }

    fn word(&mut self) -> &'a str {
        let text = self.rest.trim_start();
        let (word, rest) =
            text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()));
        self.rest = rest;
        word
    }
}
