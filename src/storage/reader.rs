//! Reads packed bytes into any type, matching fields and variants by name through their layout.

use serde::de::{self, DeserializeOwned, DeserializeSeed, IntoDeserializer, Visitor};

use super::bytes::Cursor;
use super::error::Error;
use super::layout::{DEEPEST, Layout, Primitive, Type};

pub fn read<T: DeserializeOwned>(layout: &Layout, shape: &Type, cursor: &mut Cursor) -> Result<T, Error> {
    T::deserialize(Reader { layout, shape: layout.resolve(shape), cursor, depth: 0 })
}

/// At the start of one value.
struct Reader<'a, 'b> {
    layout: &'a Layout,
    shape: &'a Type,
    cursor: &'a mut Cursor<'b>,
    depth: usize,
}

impl<'a, 'b> Reader<'a, 'b> {
    /// At a value within this one.
    #[inline]
    fn inner<'c>(&'c mut self, shape: &'c Type) -> Reader<'c, 'b> {
        Reader {
            layout: self.layout,
            shape: self.layout.resolve(shape),
            cursor: self.cursor,
            depth: self.depth + 1,
        }
    }

    #[cold]
    fn mismatch(&self, wanted: &str) -> Error {
        Error::Mismatch(format!("something that was stored as another type should be {wanted}"))
    }

    fn items(self) -> Result<Items<'a, 'b>, Error> {
        let (shapes, count) = match self.shape {
            Type::List(item) => (std::slice::from_ref(&**item), self.cursor.length()?),
            Type::Tuple(items) => (&items[..], items.len()),
            _ => return Err(self.mismatch("a list")),
        };
        Ok(Items { reader: self, shapes, left: count })
    }

    /// Refuses a stored field that is not among those `wanted`, since dropping it could change a result.
    fn fields(self, name: &str, wanted: &[&str]) -> Result<Fields<'a, 'b>, Error> {
        let Type::Struct(stored) = self.shape else { return Err(self.mismatch(name)) };
        let is_in_order = stored.iter().map(|field| field.0.as_str()).eq(wanted.iter().copied());
        match stored.iter().filter(|_| !is_in_order).find(|field| !wanted.contains(&field.0.as_str())) {
            _ if self.depth > DEEPEST => Err(Error::Malformed),
            Some((unknown, _)) => Err(Error::Mismatch(format!("{name} has no field `{unknown}`"))),
            None => Ok(Fields { reader: self, left: stored, is_in_order }),
        }
    }
}

/// A number may be read as a wider one that has the same encoding.
macro_rules! primitives {
    ($($method:ident $visit:ident $stored:pat,)*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
            use Primitive::*;
            match self.shape {
                Type::Primitive($stored) => visitor.$visit(self.cursor.decode()?),
                _ => Err(self.mismatch(stringify!($stored))),
            }
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Reader<'_, '_> {
    type Error = Error;

    primitives! {
        deserialize_bool visit_bool Bool,
        deserialize_u8 visit_u8 U8,
        deserialize_u16 visit_u16 U16,
        deserialize_u32 visit_u32 U16 | U32,
        deserialize_u64 visit_u64 U16 | U32 | U64,
        deserialize_i32 visit_i32 I32,
        deserialize_i64 visit_i64 I32 | I64,
        deserialize_f32 visit_f32 F32,
        deserialize_f64 visit_f64 F64,
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.shape {
            Type::Primitive(Primitive::Text) => visitor.visit_str(self.cursor.text()?),
            _ => Err(self.mismatch("text")),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value, Error> {
        let Type::Option(value) = self.shape else { return Err(self.mismatch("optional")) };
        if self.cursor.decode()? { visitor.visit_some(self.inner(value)) } else { visitor.visit_none() }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_seq(self.items()?)
    }

    #[inline]
    fn deserialize_tuple<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, Error> {
        match self.shape {
            Type::Tuple(shapes) if shapes.len() == length => {
                visitor.visit_seq(Items { reader: self, shapes, left: length })
            }
            _ => Err(self.mismatch("a tuple of another length")),
        }
    }

    #[inline]
    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &str,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.deserialize_tuple(length, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        if let Type::List(pair) = self.shape
            && let Type::Tuple(shapes) = &**pair
            && shapes.len() == 2
        {
            return visitor.visit_map(Items { left: self.cursor.length()?, reader: self, shapes });
        }
        Err(self.mismatch("a map"))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &str,
        fields: &[&str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        let fields = self.fields(name, fields)?;
        if fields.is_in_order { visitor.visit_seq(fields) } else { visitor.visit_map(fields) }
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value, Error> {
        visitor.visit_enum(self)
    }

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Error> {
        Err(self.mismatch("a type that cannot be stored"))
    }

    serde::forward_to_deserialize_any! { i8 i16 char str bytes byte_buf unit unit_struct identifier ignored_any }

    fn is_human_readable(&self) -> bool {
        false
    }
}

/// The rest of a list, a tuple or a map.
struct Items<'a, 'b> {
    reader: Reader<'a, 'b>,
    /// That of every item of a list, those left of a tuple, or a map's key and value.
    shapes: &'a [Type],
    left: usize,
}

impl<'de> de::SeqAccess<'de> for Items<'_, '_> {
    type Error = Error;

    #[inline]
    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>, Error> {
        let Some(left) = self.left.checked_sub(1) else { return Ok(None) };
        let shape = &self.shapes[self.shapes.len().saturating_sub(self.left)];
        self.left = left;
        seed.deserialize(self.reader.inner(shape)).map(Some)
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.left)
    }
}

impl<'de> de::MapAccess<'de> for Items<'_, '_> {
    type Error = Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, Error> {
        let Some(left) = self.left.checked_sub(1) else { return Ok(None) };
        self.left = left;
        seed.deserialize(self.reader.inner(&self.shapes[0])).map(Some)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Error> {
        seed.deserialize(self.reader.inner(&self.shapes[1]))
    }
}

/// The rest of a struct.
struct Fields<'a, 'b> {
    reader: Reader<'a, 'b>,
    left: &'a [(String, Type)],
    /// Whether they are just those wanted, in their order, so that no name has to be looked up.
    is_in_order: bool,
}

impl<'de> de::SeqAccess<'de> for Fields<'_, '_> {
    type Error = Error;

    #[inline]
    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>, Error> {
        self.left.split_off_first().map(|field| seed.deserialize(self.reader.inner(&field.1))).transpose()
    }
}

impl<'de> de::MapAccess<'de> for Fields<'_, '_> {
    type Error = Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, Error> {
        self.left.first().map(|field| seed.deserialize(field.0.as_str().into_deserializer())).transpose()
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Error> {
        de::SeqAccess::next_element_seed(self, seed)?.ok_or(Error::Malformed)
    }
}

impl<'de> de::EnumAccess<'de> for Reader<'_, '_> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<V: DeserializeSeed<'de>>(self, seed: V) -> Result<(V::Value, Self), Error> {
        let Type::Enum(variants) = self.shape else { return Err(self.mismatch("an enum")) };
        let (name, shape) = self.cursor.variant(variants)?;
        let variant = seed.deserialize(IntoDeserializer::<Error>::into_deserializer(name.as_str()))?;
        Ok((variant, Reader { shape: self.layout.resolve(shape), ..self }))
    }
}

impl<'de> de::VariantAccess<'de> for Reader<'_, '_> {
    type Error = Error;

    fn unit_variant(self) -> Result<(), Error> {
        if *self.shape == Type::UNIT { Ok(()) } else { Err(self.mismatch("a variant with no value")) }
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
        de::Deserializer::deserialize_struct(self, "a variant", fields, visitor)
    }
}
