//! Finds the layout of a type, by answering its `Deserialize` with zeros and noting what it asks for.

use serde::de::{self, DeserializeOwned, DeserializeSeed, IntoDeserializer, Visitor};

use super::error::Error;
use super::layout::{Layout, Primitive, Type};

/// `T` must be a struct, and no two types in it may share a name, since migrations go by names.
/// The first variant of an enum must not hold that enum again.
pub fn layout_of<T: DeserializeOwned>() -> Layout {
    let mut tracer = Tracer::default();
    // A pass takes one variant of each enum, so it takes several to meet them all.
    while tracer.notes.is_empty() || tracer.notes.iter().any(|note| note.variants_left > 0) {
        T::deserialize(&mut tracer).unwrap_or_else(|error| panic!("a stored type cannot be traced: {error}"));
        tracer.found.clear();
    }
    tracer.layout
}

#[derive(Default)]
struct Tracer {
    layout: Layout,
    /// For each of the layout's definitions.
    notes: Vec<Note>,
    /// A stack of the types of the values that were last read.
    found: Vec<Type>,
    /// How many more items the present list, tuple or struct has.
    left: usize,
    /// The variant that the present enum is to take.
    variant: usize,
}

struct Note {
    /// With its path and its generic arguments, which tell apart the types of one name.
    rust_name: &'static str,
    visits: usize,
    variants_left: usize,
    /// Whether a value of it is being read.
    is_open: bool,
}

impl Tracer {
    fn define(&mut self, rust_name: &'static str, name: &str, variants: &[&str]) -> usize {
        self.notes.iter().position(|note| note.rust_name == rust_name).unwrap_or_else(|| {
            // A generic type goes by its last argument too, as `Load_f64`.
            let argument = rust_name.strip_suffix('>').and_then(|open| open.rsplit(['<', ':']).next());
            let name = argument.map_or(name.into(), |argument| format!("{name}_{argument}"));
            let is_taken = self.layout.definitions.iter().any(|known| known.0 == name);
            assert!(!is_taken, "two stored types are called {name}: give one a serde `rename`");
            let blank = Type::Enum(variants.iter().map(|&variant| (variant.into(), Type::UNIT)).collect());
            self.layout.definitions.push((name, blank));
            self.notes.push(Note { rust_name, visits: 0, variants_left: variants.len(), is_open: false });
            self.notes.len() - 1
        })
    }

    /// Lets `visitor` read `count` items, and leaves their types on the stack.
    fn items<'de, V: Visitor<'de>>(&mut self, count: usize, visitor: V) -> Result<V::Value, Error> {
        let outer = std::mem::replace(&mut self.left, count);
        let value = visitor.visit_seq(&mut *self);
        self.left = outer;
        value
    }

    /// Replaces the last `count` types on the stack with one that is made of them.
    fn combine(&mut self, count: usize, make: &dyn Fn(Vec<Type>) -> Type) {
        let parts = self.found.split_off(self.found.len().saturating_sub(count));
        self.found.push(make(parts));
    }

    fn combine_fields(&mut self, fields: &[&str]) {
        self.combine(fields.len(), &|parts| {
            Type::Struct(fields.iter().map(|&name| name.into()).zip(parts).collect())
        });
    }

    fn close_struct(&mut self, index: usize, fields: &[&str]) {
        self.combine_fields(fields);
        self.layout.definitions[index].1 = self.found.pop().unwrap_or(Type::UNIT);
        self.found.push(Type::Named(index));
    }

    /// Returns whether the enum was open already. It then takes its first variant, to end the recursion.
    fn open_enum(&mut self, index: usize, variants: usize) -> bool {
        let note = &mut self.notes[index];
        let was_open = std::mem::replace(&mut note.is_open, true);
        self.variant = if was_open { 0 } else { note.visits % variants };
        if !was_open {
            (note.visits, note.variants_left) = (note.visits + 1, note.variants_left.saturating_sub(1));
        }
        was_open
    }

    fn close_enum(&mut self, index: usize, variant: usize, was_open: bool) {
        self.notes[index].is_open = was_open;
        if let (Type::Enum(variants), Some(shape)) = (&mut self.layout.definitions[index].1, self.found.pop())
        {
            variants[variant].1 = shape;
        }
        self.found.push(Type::Named(index));
    }
}

macro_rules! primitives {
    ($($method:ident $visit:ident $primitive:ident,)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
            self.found.push(Type::Primitive(Primitive::$primitive));
            visitor.$visit(Default::default())
        }
    )*};
}

impl<'de> de::Deserializer<'de> for &mut Tracer {
    type Error = Error;

    primitives! {
        deserialize_bool visit_bool Bool,
        deserialize_u8 visit_u8 U8,
        deserialize_u16 visit_u16 U16,
        deserialize_u32 visit_u32 U32,
        deserialize_u64 visit_u64 U64,
        deserialize_i32 visit_i32 I32,
        deserialize_i64 visit_i64 I64,
        deserialize_f32 visit_f32 F32,
        deserialize_f64 visit_f64 F64,
        deserialize_string visit_str Text,
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let value = visitor.visit_some(&mut *self)?;
        self.combine(1, &|mut parts| Type::Option(parts.remove(0).into()));
        Ok(value)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let value = self.items(1, visitor)?;
        self.combine(1, &|mut parts| Type::List(parts.remove(0).into()));
        Ok(value)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, Error> {
        let value = self.items(length, visitor)?;
        self.combine(length, &Type::Tuple);
        Ok(value)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &str,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.deserialize_tuple(length, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let outer = std::mem::replace(&mut self.left, 1);
        let value = visitor.visit_map(&mut *self)?;
        self.left = outer;
        self.combine(2, &|pair| Type::List(Type::Tuple(pair).into()));
        Ok(value)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &str,
        fields: &[&str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        let index = self.define(std::any::type_name::<V::Value>(), name, &[]);
        let value = self.items(fields.len(), visitor)?;
        self.close_struct(index, fields);
        Ok(value)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &str,
        variants: &[&str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        let index = self.define(std::any::type_name::<V::Value>(), name, variants);
        let (was_open, variant) = (self.open_enum(index, variants.len()), self.variant);
        let value = visitor.visit_enum(&mut *self)?;
        self.close_enum(index, variant, was_open);
        Ok(value)
    }

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Error> {
        Err(Error::Mismatch(format!("{} has no fixed layout", std::any::type_name::<V::Value>())))
    }

    serde::forward_to_deserialize_any! { i8 i16 char str bytes byte_buf unit unit_struct identifier ignored_any }

    fn is_human_readable(&self) -> bool {
        false
    }
}

impl<'de> de::SeqAccess<'de> for Tracer {
    type Error = Error;

    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>, Error> {
        let Some(left) = self.left.checked_sub(1) else { return Ok(None) };
        self.left = left;
        seed.deserialize(self).map(Some)
    }
}

impl<'de> de::MapAccess<'de> for Tracer {
    type Error = Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, Error> {
        de::SeqAccess::next_element_seed(self, seed)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Error> {
        seed.deserialize(self)
    }
}

impl<'de> de::EnumAccess<'de> for &mut Tracer {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<V: DeserializeSeed<'de>>(self, seed: V) -> Result<(V::Value, Self), Error> {
        Ok((seed.deserialize(IntoDeserializer::<Error>::into_deserializer(self.variant as u64))?, self))
    }
}

impl<'de> de::VariantAccess<'de> for &mut Tracer {
    type Error = Error;

    fn unit_variant(self) -> Result<(), Error> {
        self.found.push(Type::UNIT);
        Ok(())
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value, Error> {
        seed.deserialize(self)
    }

    fn tuple_variant<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, Error> {
        de::Deserializer::deserialize_tuple(self, length, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        let value = self.items(fields.len(), visitor)?;
        self.combine_fields(fields);
        Ok(value)
    }
}
