//! A stored value that a migration takes apart and puts together, without knowing any live type.

use std::cell::RefCell;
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
    /// Shared with the other parts of the same value, and added to as they are reshaped.
    layout: Rc<RefCell<Layout>>,
    shape: Type,
    bytes: Vec<u8>,
}

/// A struct, opened into its fields. They must all come from one [`Value`].
#[derive(Default)]
pub struct Record(Vec<(String, Value)>);

impl Value {
    pub fn new(layout: Layout, bytes: Vec<u8>) -> Self {
        Self { layout: Rc::new(layout.into()), shape: Type::Named(0), bytes }
    }

    pub fn read<T: DeserializeOwned>(&self) -> Result<T, Error> {
        let mut cursor = Cursor(&self.bytes);
        let value = reader::read(&self.layout.borrow(), &self.shape, &mut cursor)?;
        if cursor.0.is_empty() { Ok(value) } else { Err(Error::Malformed) }
    }

    /// Reads every value of the type called `name`, wherever it is, as an `Old`, and stores a `New` in its place.
    pub fn convert<Old: DeserializeOwned, New: Serialize + DeserializeOwned>(
        self,
        name: &str,
        convert: impl Fn(Old) -> New,
    ) -> Result<Self, Error> {
        let mut layout = self.layout.borrow_mut();
        let is_named: Vec<bool> = layout.definitions.iter().map(|definition| definition.0 == name).collect();
        if !is_named.contains(&true) {
            return Err(missing(name));
        }
        // `copied` is how many of the old bytes have been dealt with.
        let (mut bytes, mut copied) = (Vec::with_capacity(self.bytes.len()), 0);
        Cursor(&self.bytes).walk(&layout, &self.shape, 0, &mut |met, cursor| {
            if is_named[met] {
                bytes.extend_from_slice(&self.bytes[copied..self.bytes.len() - cursor.0.len()]);
                append(&convert(reader::read(&layout, &Type::Named(met), cursor)?), &mut bytes);
                copied = self.bytes.len() - cursor.0.len();
            }
            Ok(is_named[met])
        })?;
        bytes.extend_from_slice(&self.bytes[copied..]);

        let offset = layout.definitions.len();
        layout.definitions.extend(layout_of::<New>().definitions);
        layout.definitions[offset..].iter_mut().for_each(|definition| renumber(&mut definition.1, offset));
        for index in (0..offset).filter(|&index| is_named[index]) {
            layout.definitions[index].1 = layout.definitions[offset].1.clone();
        }
        drop(layout);
        Ok(Self { bytes, ..self })
    }

    pub fn open(self) -> Result<Record, Error> {
        let layout = self.layout.borrow();
        let Type::Struct(fields) = layout.resolve(&self.shape) else { return Err(missing("a struct")) };
        let mut cursor = Cursor(&self.bytes);
        let each = fields
            .iter()
            .map(|(name, shape)| Ok((name.clone(), self.part(shape, cursor.skip(&layout, shape)?))));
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
        let layout = self.layout.borrow();
        let Type::Enum(variants) = layout.resolve(&self.shape) else { return Err(missing("an enum")) };
        let mut cursor = Cursor(&self.bytes);
        let (name, shape) = cursor.variant(variants)?;
        Ok((name.clone(), self.part(shape, cursor.0)))
    }

    /// The enum called `name` whose `variant` holds this value.
    pub fn into_enum(mut self, name: &str, variant: String) -> Self {
        self.bytes.insert(0, 0);
        Self { shape: self.define(name, Type::Enum(vec![(variant, self.shape.clone())])), ..self }
    }

    /// Makes two lists of a list of structs: one of the `moved` fields, and one of the rest. Their
    /// structs get these `names`.
    pub fn split(self, moved: &[&str], names: [&str; 2]) -> Result<[Self; 2], Error> {
        let item = if let Type::List(item) = &self.shape { item } else { &self.shape };
        let Type::Struct(fields) = self.layout.borrow().resolve(item).clone() else {
            return Err(missing("a list of structs"));
        };
        let sides: Vec<usize> =
            fields.iter().map(|field| usize::from(!moved.contains(&field.0.as_str()))).collect();
        let mut cursor = Cursor(&self.bytes);
        let length = cursor.length()?;
        let mut lists = [0, 1].map(|side| {
            let own = fields.iter().zip(&sides).filter(|field| *field.1 == side).map(|field| field.0.clone());
            let shape = Type::List(self.define(names[side], Type::Struct(own.collect())).into());
            self.part(&shape, &self.bytes[..self.bytes.len() - cursor.0.len()])
        });
        let layout = self.layout.borrow();
        for ((_, shape), &side) in (0..length).flat_map(|_| fields.iter().zip(&sides)) {
            lists[side].bytes.extend_from_slice(cursor.skip(&layout, shape)?);
        }
        Ok(lists)
    }

    /// Names a type, so that later migrations can find it.
    fn define(&self, name: &str, shape: Type) -> Type {
        let definitions = &mut self.layout.borrow_mut().definitions;
        definitions.push((name.into(), shape));
        Type::Named(definitions.len() - 1)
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

    /// As the struct called `name`.
    pub fn close(self, name: &str) -> Value {
        let layout = self.0.first().map(|field| field.1.layout.clone()).unwrap_or_default();
        let (mut fields, mut bytes) = (Vec::new(), Vec::new());
        for (name, value) in self.0 {
            bytes.extend(value.bytes);
            fields.push((name, value.shape));
        }
        let value = Value { layout, shape: Type::UNIT, bytes };
        Value { shape: value.define(name, Type::Struct(fields)), ..value }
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
