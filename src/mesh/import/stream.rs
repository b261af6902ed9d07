//! The numbers of a Gmsh file, which are words or raw bytes.

use std::str::FromStr;

use super::fault::{Fault, damaged};

pub struct Stream<'a> {
    all: &'a [u8],
    rest: &'a [u8],
    pub is_binary: bool,
}

impl<'a> Stream<'a> {
    pub fn new(all: &'a [u8]) -> Self {
        Self { all, rest: all.strip_prefix("\u{feff}".as_bytes()).unwrap_or(all), is_binary: false }
    }

    pub fn fault(&self, cause: &str) -> Fault {
        let read = &self.all[..self.all.len() - self.rest.len()];
        damaged(match self.is_binary {
            true => format!("at byte {}, {cause}", read.len()),
            false => format!("on line {}, {cause}", 1 + read.iter().filter(|&&byte| byte == b'\n').count()),
        })
    }

    /// The rest of the present line.
    pub fn line(&mut self) -> String {
        let end = self.rest.iter().position(|&byte| byte == b'\n').map_or(self.rest.len(), |end| end + 1);
        let line;
        (line, self.rest) = self.rest.split_at(end);
        String::from_utf8_lossy(line).trim().into()
    }

    /// Empty at the end of the file.
    pub fn next_line(&mut self) -> String {
        self.rest = self.rest.trim_ascii_start();
        self.line()
    }

    pub fn skip_past(&mut self, mark: &str) -> Result<(), Fault> {
        let at = self.rest.windows(mark.len()).position(|window| window == mark.as_bytes());
        self.rest =
            &self.rest[at.ok_or_else(|| self.fault(&format!("a section has no {mark}")))? + mark.len()..];
        Ok(())
    }

    /// A number that is in text, even in a binary file.
    pub fn word<T: FromStr>(&mut self) -> Result<T, Fault> {
        self.rest = self.rest.trim_ascii_start();
        let word;
        (word, self.rest) =
            self.rest.split_at(self.rest.iter().position(u8::is_ascii_whitespace).unwrap_or(self.rest.len()));
        let number = std::str::from_utf8(word).ok().and_then(|word| word.parse().ok());
        number.ok_or_else(|| {
            self.fault(if word.is_empty() {
                "the file ends too soon"
            } else {
                "a number is missing or misspelt"
            })
        })
    }

    pub fn integer(&mut self) -> Result<i32, Fault> {
        self.number(i32::from_le_bytes)
    }

    pub fn size(&mut self) -> Result<u64, Fault> {
        self.number(u64::from_le_bytes)
    }

    pub fn real(&mut self) -> Result<f64, Fault> {
        self.number(f64::from_le_bytes)
    }

    fn number<T: FromStr, const SIZE: usize>(&mut self, decode: fn([u8; SIZE]) -> T) -> Result<T, Fault> {
        if !self.is_binary {
            return self.word();
        }
        let (bytes, rest) =
            self.rest.split_first_chunk().ok_or_else(|| self.fault("the file ends too soon"))?;
        self.rest = rest;
        Ok(decode(*bytes))
    }
}
