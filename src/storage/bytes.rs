//! Packed bytes: bincode's standard encoding, which has integers of variable length.

use std::io::{self, BufWriter, Write};

use bincode::error::EncodeError;
use serde::Serialize;

use super::error::Error;
use super::layout::{DEEPEST, Layout, Primitive, Type};

/// One type for every target, so that the encoder is compiled once, and with its small writes inlined.
pub type Sink<'a> = BufWriter<&'a mut dyn Write>;

pub fn write(value: &impl Serialize, target: &mut impl Write) -> io::Result<()> {
    match bincode::serde::encode_into_std_write(value, target, bincode::config::standard()) {
        Ok(_) => Ok(()),
        Err(EncodeError::Io { inner, .. }) => Err(inner),
        Err(other) => Err(io::Error::other(other)),
    }
}

pub fn append(value: &impl Serialize, bytes: &mut Vec<u8>) {
    write(value, bytes).expect("memory takes any bytes");
}

/// The bytes that have yet to be read.
pub struct Cursor<'a>(pub &'a [u8]);

impl<'a> Cursor<'a> {
    #[inline]
    pub fn decode<T: bincode::Decode<()>>(&mut self) -> Result<T, Error> {
        let (value, length) =
            bincode::decode_from_slice(self.0, bincode::config::standard()).map_err(|_| Error::Malformed)?;
        self.0 = &self.0[length..];
        Ok(value)
    }

    /// The length of a list. No item is smaller than a byte, which bounds what a bad length can allocate.
    pub fn length(&mut self) -> Result<usize, Error> {
        Some(self.decode()?).filter(|&length| length <= self.0.len()).ok_or(Error::Malformed)
    }

    pub fn text(&mut self) -> Result<&'a str, Error> {
        let length = self.length()?;
        str::from_utf8(self.0.split_off(..length).unwrap_or_default()).map_err(|_| Error::Malformed)
    }

    pub fn variant<'b>(&mut self, variants: &'b [(String, Type)]) -> Result<&'b (String, Type), Error> {
        variants.get(self.decode::<usize>()?).ok_or(Error::Malformed)
    }

    /// Passes over one value, and returns its bytes.
    pub fn skip(&mut self, layout: &Layout, shape: &Type) -> Result<&'a [u8], Error> {
        let start = self.0;
        self.walk(layout, shape, 0, &mut |_, _| Ok(false))?;
        Ok(&start[..start.len() - self.0.len()])
    }

    /// Passes over one value. `meet` sees each named type within it, and says whether it has read that itself.
    pub fn walk(
        &mut self,
        layout: &Layout,
        shape: &Type,
        depth: usize,
        meet: &mut dyn FnMut(usize, &mut Self) -> Result<bool, Error>,
    ) -> Result<(), Error> {
        let mut inner = |cursor: &mut Self, shape| cursor.walk(layout, shape, depth + 1, meet);
        match shape {
            _ if depth > 2 * DEEPEST => Err(Error::Malformed),
            Type::Primitive(Primitive::Bool | Primitive::U8) => self.decode::<u8>().map(drop),
            Type::Primitive(Primitive::F32) => self.decode::<f32>().map(drop),
            Type::Primitive(Primitive::F64) => self.decode::<f64>().map(drop),
            Type::Primitive(Primitive::Text) => self.text().map(drop),
            Type::Primitive(_) => self.decode::<u64>().map(drop),
            Type::Option(value) => {
                if self.decode::<bool>()? {
                    inner(self, value)
                } else {
                    Ok(())
                }
            }
            Type::List(item) => (0..self.length()?).try_for_each(|_| inner(self, item)),
            Type::Tuple(items) => items.iter().try_for_each(|item| inner(self, item)),
            Type::Struct(fields) => fields.iter().try_for_each(|field| inner(self, &field.1)),
            Type::Enum(variants) => self.variant(variants).and_then(|variant| inner(self, &variant.1)),
            Type::Named(index) => match meet(*index, self)? {
                true => Ok(()),
                false => self.walk(layout, layout.resolve(shape), depth + 1, meet),
            },
        }
    }
}
