//! A stored value that a migration takes apart and puts together, without knowing any live type.

use std::rc::Rc;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::bytes::{Cursor, append};
use super::error::Error;
use super::layout::{Layout, Type};
use super::reader;
use super::tracer::layout_of;

/// It stays packed, so a list of a million items takes no more room than it does in its file.
pub struct Value {
    layout: Rc<Layout>,
    shape: Type,
    bytes: Vec<u8>,
}

/// A struct, opened into its fields. They must all come from one [`Value`].
#[derive(Default)]
pub struct Record(Vec<(String, Value)>);

impl Value {
    pub fn new(layout: Layout, bytes: Vec<u8>) -> Self {
        Self { layout: layout.into(), shape: Type::Named(0), bytes }
    }

    pub fn read<T: DeserializeOwned>(&self) -> Result<T, Error> {
        let mut cursor = Cursor(&self.bytes);
        let value = reader::read(&self.layout, &self.shape, &mut cursor)?;
        if cursor.0.is_empty() { Ok(value) } else { Err(Error::Malformed) }
    }

    /// Reads every value of the type called `name`, wherever it is, as an `Old`, and stores a `New` in its place.
    pub fn convert<Old: DeserializeOwned, New: Serialize + DeserializeOwned>(
        self,
        name: &str,
        convert: impl Fn(Old) -> New,
    ) -> Result<Self, Error> {
        let found = self.layout.definitions.iter().position(|definition| definition.0 == name);
        let index = found.ok_or_else(|| missing(name))?;
        // `copied` is how many of the old bytes have been dealt with.
        let (mut bytes, mut copied) = (Vec::with_capacity(self.bytes.len()), 0);
        Cursor(&self.bytes).walk(&self.layout, &self.shape, 0, &mut |met, cursor| {
            if met == index {
                bytes.extend_from_slice(&self.bytes[copied..self.bytes.len() - cursor.0.len()]);
                append(&convert(reader::read(&self.layout, &Type::Named(index), cursor)?), &mut bytes);
                copied = self.bytes.len() - cursor.0.len();
            }
            Ok(met == index)
        })?;
        bytes.extend_from_slice(&self.bytes[copied..]);

        let mut layout = Rc::unwrap_or_clone(self.layout);
        let offset = layout.definitions.len();
        layout.definitions.extend(layout_of::<New>().definitions);
        layout.definitions[offset..].iter_mut().for_each(|definition| renumber(&mut definition.1, offset));
        layout.definitions[index].1 = layout.definitions[offset].1.clone();
        Ok(Self { layout: layout.into(), shape: self.shape, bytes })
    }

    pub fn open(self) -> Result<Record, Error> {
        let Type::Struct(fields) = self.layout.resolve(&self.shape) else { return Err(missing("a struct")) };
        let mut cursor = Cursor(&self.bytes);
        let each = fields
            .iter()
            .map(|(name, shape)| Ok((name.clone(), self.part(shape, cursor.skip(&self.layout, shape)?))));
        let fields = each.collect::<Result<_, Error>>()?;
        if cursor.0.is_empty() { Ok(Record(fields)) } else { Err(Error::Malformed) }
    }

    /// What an option holds.
    pub fn into_option(self) -> Result<Option<Self>, Error> {
        let Type::Option(shape) = &self.shape else { return Err(missing("an option")) };
        let mut cursor = Cursor(&self.bytes);
        Ok(cursor.decode::<bool>()?.then(|| self.part(shape, cursor.0)))
    }

    /// The name of an enum's variant, and what it holds.
    pub fn into_variant(self) -> Result<(String, Self), Error> {
        let Type::Enum(variants) = self.layout.resolve(&self.shape) else { return Err(missing("an enum")) };
        let mut cursor = Cursor(&self.bytes);
        let (name, shape) = cursor.variant(variants)?;
        Ok((name.clone(), self.part(shape, cursor.0)))
    }

    /// The enum whose variant of this `name` holds this value.
    pub fn into_enum(mut self, name: String) -> Self {
        self.bytes.insert(0, 0);
        Self { shape: Type::Enum(vec![(name, self.shape)]), ..self }
    }

    /// Makes two lists of a list of structs: one of the fields with these `names`, and one of the rest.
    pub fn split(self, names: &[&str]) -> Result<[Self; 2], Error> {
        let item = if let Type::List(item) = &self.shape { self.layout.resolve(item) } else { &self.shape };
        let Type::Struct(fields) = item else { return Err(missing("a list of structs")) };
        let sides: Vec<usize> =
            fields.iter().map(|field| usize::from(!names.contains(&field.0.as_str()))).collect();
        let mut cursor = Cursor(&self.bytes);
        let length = cursor.length()?;
        let mut lists = [0, 1].map(|side| {
            let own = fields.iter().zip(&sides).filter(|field| *field.1 == side).map(|field| field.0.clone());
            self.part(
                &Type::List(Type::Struct(own.collect()).into()),
                &self.bytes[..self.bytes.len() - cursor.0.len()],
            )
        });
        for ((_, shape), &side) in (0..length).flat_map(|_| fields.iter().zip(&sides)) {
            lists[side].bytes.extend_from_slice(cursor.skip(&self.layout, shape)?);
        }
        Ok(lists)
    }

    fn part(&self, shape: &Type, bytes: &[u8]) -> Self {
        Self { layout: self.layout.clone(), shape: shape.clone(), bytes: bytes.into() }
    }
}

impl Record {
    pub fn take(&mut self, name: &str) -> Result<Value, Error> {
        let index = self.0.iter().position(|field| field.0 == name).ok_or_else(|| missing(name))?;
        Ok(self.0.remove(index).1)
    }

    pub fn with(mut self, name: &str, value: Value) -> Self {
        self.0.push((name.into(), value));
        self
    }

    pub fn close(self) -> Value {
        let layout = self.0.first().map(|field| field.1.layout.clone()).unwrap_or_default();
        let (mut fields, mut bytes) = (Vec::new(), Vec::new());
        for (name, value) in self.0 {
            bytes.extend(value.bytes);
            fields.push((name, value.shape));
        }
        Value { layout, shape: Type::Struct(fields), bytes }
    }
}

fn missing(what: &str) -> Error {
    Error::Mismatch(format!("a migration looked for {what}, and found none"))
}

/// Makes a type's names point into a layout that has `offset` definitions before its own.
fn renumber(shape: &mut Type, offset: usize) {
    match shape {
        Type::Primitive(_) => {}
        Type::Option(inner) | Type::List(inner) => renumber(inner, offset),
        Type::Tuple(items) => items.iter_mut().for_each(|item| renumber(item, offset)),
        Type::Struct(members) | Type::Enum(members) => {
            members.iter_mut().for_each(|member| renumber(&mut member.1, offset))
        }
        Type::Named(index) => *index += offset,
    }
}
