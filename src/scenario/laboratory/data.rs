//! Reads what a test says of its measured file.

use crate::scenario::input::problem::suggest;
use crate::scenario::input::tree::Value;
use crate::scenario::keys::declared::test;
use crate::scenario::keys::key::Key;
use crate::scenario::keys::reader::{Field, Table};
use crate::scenario::keys::units::{Dimension, RATIO, STRESS};

/// What a column of a measured file can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Measure {
    AxialStrain,
    VolumetricStrain,
    Mean,
    Deviator,
    VoidRatio,
    AxialStress,
    RadialStress,
    Id,
}

impl Measure {
    pub const NAMES: [(&str, Self); 8] = [
        ("axial_strain", Self::AxialStrain),
        ("volumetric_strain", Self::VolumetricStrain),
        ("p", Self::Mean),
        ("q", Self::Deviator),
        ("void_ratio", Self::VoidRatio),
        ("axial_stress", Self::AxialStress),
        ("radial_stress", Self::RadialStress),
        ("id", Self::Id),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }

    pub fn is_stress(self) -> bool {
        matches!(self, Self::Mean | Self::Deviator | Self::AxialStress | Self::RadialStress)
    }

    pub fn dimension(self) -> Dimension {
        if self.is_stress() { STRESS } else { RATIO }
    }
}

#[derive(Clone, Debug)]
pub enum Column {
    /// Counted from 0.
    Number(usize),
    Heading(String),
}

#[derive(Clone, Debug, Default)]
pub struct Data {
    pub file: String,
    pub select: Option<String>,
    pub columns: Vec<(Measure, Column)>,
    pub units: Vec<(Measure, String)>,
    /// The sign that a loss of volume has in the file.
    pub contraction: Option<f64>,
    pub decimal: Option<char>,
}

pub fn read(table: Table) -> Option<Data> {
    let Some(file) = table.get(test::DATA) else {
        let stray = [test::SELECT, test::COLUMNS, test::UNITS, test::CONTRACTION, test::DECIMAL]
            .into_iter()
            .find_map(|key| table.get(key))?;
        return stray.error(
            format!("`{}` is about a measured file, and this test has none", stray.key.name),
            "add `data`",
        );
    };
    let column = |_, field: Field| match field.node.value {
        Value::Number(number) if number >= 1.0 && number.fract() == 0.0 => {
            Some(Column::Number(number as usize - 1))
        }
        Value::Number(_) => {
            field.error("columns are numbered from 1", "give a whole number, or the heading in quotes")
        }
        _ => field.text().map(|heading| Column::Heading(heading.into())),
    };
    let unit = |measure: Measure, field: Field| {
        let unit = text_or_number(field)?;
        match measure.dimension().size_of(&unit) {
            Some(_) => Some(unit),
            None => field.error(
                format!("`{unit}` is no unit of `{}`", measure.name()),
                "write such as \"kPa\", \"%\", or \"1\" for a fraction",
            ),
        }
    };
    Some(Data {
        file: file.text()?.into(),
        select: table.get(test::SELECT).and_then(text_or_number),
        columns: by_measure(table, test::COLUMNS, column),
        units: by_measure(table, test::UNITS, unit),
        contraction: table
            .get(test::CONTRACTION)
            .and_then(|field| field.choice(&[("positive", 1.0), ("negative", -1.0)])),
        decimal: table.get(test::DECIMAL).and_then(|field| field.choice(&[(".", '.'), (",", ',')])),
    })
}

fn text_or_number(field: Field) -> Option<String> {
    if let Value::Number(number) = field.node.value {
        Some(number.to_string())
    } else {
        field.text().map(str::to_owned)
    }
}

fn by_measure<T>(table: Table, key: Key, read: impl Fn(Measure, Field) -> Option<T>) -> Vec<(Measure, T)> {
    let entry = |(name, field): (&str, Field)| match Measure::NAMES.iter().find(|known| known.0 == name) {
        Some(&(_, measure)) => Some((measure, read(measure, field)?)),
        None => field
            .error(format!("unknown quantity `{name}`"), suggest(name, Measure::NAMES.map(|known| known.0))),
    };
    table.named(key).into_iter().filter_map(entry).collect()
}
