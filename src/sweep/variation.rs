//! `--vary KEY=a,b,c`.

use crate::scenario::{InputError, in_si};

#[derive(Debug)]
pub struct Variation {
    pub key: String,
    pub values: Vec<String>,
}

impl Variation {
    pub fn parse_all(texts: &[String]) -> Result<Vec<Self>, InputError> {
        let mut all: Vec<Self> = Vec::new();
        for text in texts {
            let (key, list) = text.split_once('=').unwrap_or((text, ""));
            let (key, values) = (key.trim(), split(list));
            if values.iter().any(String::is_empty) {
                return Err(InputError::plain(
                    format!("--vary {text} is not KEY=a,b,c"),
                    "write, for example, --vary contact.friction=25,30,35",
                ));
            }
            if all.iter().any(|earlier| earlier.key == key) {
                return Err(InputError::plain(
                    format!("`{key}` is varied twice"),
                    "give all its values in one --vary",
                ));
            }
            all.push(Self { key: key.into(), values });
        }
        Ok(all)
    }

    /// The values as numbers in one unit, and that unit, if they are quantities of one kind.
    pub fn numbers(&self) -> Option<(Vec<f64>, &str)> {
        self.numbers_by(number_and_unit).or_else(|| self.numbers_by(in_si))
    }

    fn numbers_by(&self, read: fn(&str) -> Option<(f64, &str)>) -> Option<(Vec<f64>, &str)> {
        let parts: Vec<(f64, &str)> =
            self.values.iter().map(|value| read(value.trim_matches(['"', '\'']))).collect::<Option<_>>()?;
        parts
            .iter()
            .all(|part| part.1 == parts[0].1)
            .then(|| (parts.iter().map(|part| part.0).collect(), parts[0].1))
    }
}

fn number_and_unit(value: &str) -> Option<(f64, &str)> {
    let split = |end| {
        Some((
            value.get(..end)?.parse::<f64>().ok().filter(|number| number.is_finite())?,
            value[end..].trim(),
        ))
    };
    (1..=value.len()).rev().find_map(split)
}

/// At the commas that are in no brackets or quotes.
fn split(list: &str) -> Vec<String> {
    let (mut depth, mut quote, mut last) = (0, None, ' ');
    let values = list.split(|letter| {
        match (letter, quote) {
            // An apostrophe within a word opens nothing.
            ('"' | '\'', None) if !char::is_alphanumeric(last) => quote = Some(letter),
            (_, Some(open)) => quote = quote.filter(|_| letter != open),
            ('[' | '{', None) => depth += 1,
            (']' | '}', None) => depth -= 1,
            _ => {}
        }
        last = letter;
        letter == ',' && depth == 0 && quote.is_none()
    });
    values.map(|value| value.trim().into()).collect()
}
