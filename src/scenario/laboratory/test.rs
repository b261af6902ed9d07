//! Reads one `[[test]]`, and the cases of its sweep.

use std::cell::RefCell;

use super::data;
use super::data::Data;
use crate::material::{Law, Tensor};
use crate::scenario::input::overrides;
use crate::scenario::input::problem::Span;
use crate::scenario::input::tree::{Node, Value};
use crate::scenario::keys::declared::{laboratory, sweep, test};
use crate::scenario::keys::key::Key;
use crate::scenario::keys::reader::{Field, Table};
use crate::scenario::keys::unit_warnings::warn_of_missing_units;
use crate::scenario::sections::materials;
use crate::text::brief;

/// Bounds the cases of one sweep, each of which writes a file.
const MAX_SWEEP_VALUES: usize = 100;
/// The crack band in metres, since a material point has no element to give it one.
const DEFAULT_BAND_WIDTH: f64 = 0.01;
/// Rows in a test's table: enough for a smooth curve.
const DEFAULT_STEPS: u64 = 200;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Triaxial,
    Undrained,
    Unconfined,
    Biaxial,
    Isotropic,
    Oedometer,
    StrainPath,
}

pub const KINDS: [(&str, Kind); 7] = [
    ("triaxial", Kind::Triaxial),
    ("undrained", Kind::Undrained),
    ("unconfined", Kind::Unconfined),
    ("biaxial", Kind::Biaxial),
    ("isotropic", Kind::Isotropic),
    ("oedometer", Kind::Oedometer),
    ("strain-path", Kind::StrainPath),
];

/// The loading path: the targets that a test goes to in turn. Compression is positive, except in `Strains`.
#[derive(Clone, Debug)]
pub enum Path {
    AxialStrains(Vec<f64>),
    Pressures(Vec<f64>),
    Strains(Vec<Tensor>),
    /// Through the rows of its data.
    Measured,
}

#[derive(Clone, Debug)]
pub struct Test {
    pub name: String,
    /// In a sweep: the test that was swept, and this one's key and value.
    pub swept: Option<(String, String)>,
    pub material: String,
    pub law: Law,
    pub kind: Kind,
    pub confining: Option<f64>,
    pub path: Path,
    pub steps: usize,
    pub band_width: f64,
    pub data: Option<Data>,
    pub span: Span,
}

/// Every material's name, and its law if that could be read.
pub fn laws<'a>(root: Table<'a>) -> Vec<(&'a str, Option<Law>)> {
    materials::read(root, false)
        .into_iter()
        .map(|(name, named)| (name, named.map(|named| named.material.law)))
        .collect()
}

pub fn read_test(table: Table, laws: &[(&str, Option<Law>)]) -> Option<Test> {
    let name = table.require(test::NAME).and_then(file_name);
    let material =
        table.require(test::MATERIAL).and_then(|field| field.among("material", laws.iter().map(|law| law.0)));
    let kind = table.require(test::KIND)?.choice(&KINDS)?;
    let (confining, data) = (table.number(test::CONFINING), data::read(table));
    warn_of_missing_units(table, &[(test::CONFINING, 2000.0, "kPa"), (test::PRESSURE, 2e4, "kPa")]);
    let (allowed, unsupported): (&[Key], &[Key]) = match kind {
        Kind::Isotropic => (&[test::PRESSURE], &[test::AXIAL_STRAIN, test::STRAINS]),
        Kind::Oedometer => (&[test::PRESSURE, test::AXIAL_STRAIN], &[test::STRAINS]),
        Kind::StrainPath => {
            (&[test::STRAINS], &[test::AXIAL_STRAIN, test::PRESSURE, test::STEPS, test::DATA])
        }
        Kind::Unconfined if confining.is_some_and(|confining| confining > 0.0) => {
            (&[test::AXIAL_STRAIN], &[test::CONFINING])
        }
        _ => (&[test::AXIAL_STRAIN], &[test::PRESSURE, test::STRAINS]),
    };
    if let Some(field) = unsupported.iter().find_map(|&key| table.get(key)) {
        return field.error(
            format!("this kind of test takes no `{}`", field.key.name),
            format!("it is driven by `{}`", allowed[0].name),
        );
    }
    let path = match data.is_some() && allowed.iter().all(|&key| table.get(key).is_none()) {
        true => Path::Measured,
        false => path(table.one_of(allowed)?)?,
    };
    let (material, law) = laws[material?].clone();
    let (law, band_width) = (law?, table.number(test::BAND_WIDTH).unwrap_or(DEFAULT_BAND_WIDTH));
    if let Some((widest, _)) = law.widest_band().filter(|limit| band_width >= limit.0) {
        let cure = format!("give a `band_width` below {} m", brief(widest));
        return table.problems().error(
            table.span_of(test::BAND_WIDTH),
            "a crack band this wide snaps back",
            cure,
        );
    }
    let needs_confining = law.is_clay() || matches!(kind, Kind::Triaxial | Kind::Undrained | Kind::Biaxial);
    if needs_confining && data.is_none() && confining.is_none() && kind != Kind::Unconfined {
        table.require(test::CONFINING)?;
    }
    if law.is_clay() && (confining == Some(0.0) || kind == Kind::Unconfined) {
        return table.problems().error(
            table.span_of(test::CONFINING),
            "Cam clay has no stiffness without pressure",
            "start from a `confining` above 0",
        );
    }
    let steps = table.get(test::STEPS).and_then(Field::whole).unwrap_or(DEFAULT_STEPS) as usize;
    let span = table.span_of(test::NAME);
    Some(Test {
        name: name?.into(),
        swept: None,
        material: material.into(),
        law,
        kind,
        confining,
        path,
        steps,
        band_width,
        data,
        span,
    })
}

fn file_name<'a>(field: Field<'a>) -> Option<&'a str> {
    let name = field.text()?;
    let is_unfit = |letter: char| letter.is_control() || "/\\:*?\"<>|".contains(letter);
    if name.trim().is_empty() || name.starts_with('.') || name.len() > 100 || name.contains(is_unfit) {
        return field.error(
            format!("`{name}` cannot name a file"),
            "use up to 100 letters, digits, spaces, brackets and dashes",
        );
    }
    Some(name)
}

fn path(field: Field) -> Option<Path> {
    if field.items().next().is_none() {
        return field.error(format!("`{}` is empty", field.key.name), "say where the test goes");
    }
    if field.key.name == test::STRAINS.name {
        let strain = |item: Field| {
            item.list("[xx, yy, zz, gamma_xy]", Field::number).map(|parts| Tensor::from_strain(parts.into()))
        };
        return field.items().map(strain).collect::<Option<_>>().map(Path::Strains);
    }
    let targets = field.items().map(Field::number).collect::<Option<_>>()?;
    Some(if field.key.name == test::PRESSURE.name {
        Path::Pressures(targets)
    } else {
        Path::AxialStrains(targets)
    })
}

/// The test of this `index`, read again for each value of its sweep.
pub fn swept(field: Field, plain: &Test, index: usize, tree: &Node) -> Option<Vec<Test>> {
    let table = field.table(sweep::ALL)?;
    let (key, values) = (table.require(sweep::KEY).and_then(Field::text), table.require(sweep::VALUES));
    let (key, values): (_, Vec<Field>) = (key?, values?.items().collect());
    let is_own = [format!("material.{}.", plain.material), format!("test.{}.", plain.name)]
        .iter()
        .any(|start| key.replace('"', "").starts_with(start));
    if !is_own || values.is_empty() || values.len() > MAX_SWEEP_VALUES {
        let cure = format!(
            "give 1 to {MAX_SWEEP_VALUES} values, for a key that starts `material.{}.` or `test.{}.`",
            plain.material, plain.name
        );
        return field.error("this sweep does not vary this test", cure);
    }
    let case = |(number, value): (usize, Field)| {
        let (mut tree, problems) = (tree.clone(), RefCell::default());
        overrides::set(&mut tree, key, value.node.clone(), &mut problems.borrow_mut());
        let root = Table::root(&tree, laboratory::ALL, &problems)?;
        let test = root
            .tables(laboratory::TEST, test::ALL)
            .nth(index)
            .and_then(|table| read_test(table, &laws(root)));
        table.problems().take_errors(problems.take());
        let shown = match &value.node.value {
            Value::Number(number) => brief(*number),
            _ => value.node.as_text().map_or(format!("case {number}"), str::to_owned),
        };
        let label = format!("{} = {shown}", key.rsplit('.').next().unwrap_or(key));
        Some(Test {
            name: format!("{}-{number}", plain.name),
            swept: Some((plain.name.clone(), label)),
            ..test?
        })
    };
    (1..).zip(values).map(case).collect()
}
