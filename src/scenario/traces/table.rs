//! Traces as rows of text: a polyline a line, as FracPaQ has them, or under headings.

use glam::DVec2;

use super::map::{FORMATS, Fault, Map, Options, Trace, check_lengths};
use crate::scenario::input::grid::{self, Row, is_number};
use crate::scenario::keys::units::LENGTH;

/// The headings of a segment's columns, in lower case and with only their letters and digits.
const HEADINGS: [[&str; 4]; 2] = [["x1", "y1", "x2", "y2"], ["startx", "starty", "endx", "endy"]];
const NAME_THEM: &str = "name the columns x1, y1, x2, y2 or start_x, start_y, end_x, end_y";

/// A row's coordinates as they were written, and its layer.
struct Record<'a> {
    line: usize,
    cells: Vec<&'a str>,
    layer: Option<String>,
}

pub fn read(text: &str, options: Options) -> Result<Map, Fault> {
    let lines: Vec<&str> = text.lines().collect();
    if let Some(index) = lines.iter().position(|line| line.contains("LINESTRING")) {
        let cure = "export the layer as GeoJSON instead";
        return Err(Fault::at(index + 1, "its lines are in well-known text (WKT), which is not read", cure));
    }
    let is_comment = |row: &Row| lines[row.line - 1].trim_start().starts_with(['#', '%']);
    let (mut rows, _) = grid::rows(text);
    let titles = rows.iter().position(Row::has_numbers).unwrap_or(rows.len());
    let names_a_column =
        |row: &Row| row.cells.iter().any(|cell| HEADINGS.as_flattened().contains(&&*name(cell)));
    let header =
        rows.iter().position(names_a_column).map(|at| rows.drain(..=at).next_back()).unwrap_or_default();
    let (records, unit) = match &header {
        Some(header) => {
            rows.retain(|row| !is_comment(row));
            let columns = columns(header)?;
            (segments(header, &columns, &rows)?, unit(header, &columns, options.unit)?)
        }
        None => {
            let first = rows.get(titles).map_or(usize::MAX, |row| row.line);
            rows.retain(|row| !is_comment(row));
            let (titles, data) = rows.split_at(rows.partition_point(|row| row.line < first));
            check_titles(titles, data)?;
            (data.iter().map(polyline).collect(), options.unit)
        }
    };
    let decimal = decimal_mark(&records)?;
    let trace = |Record { line, cells, layer }: Record| {
        let number = |cell: &&str| {
            let cause = || {
                if cell.is_empty() {
                    "a coordinate is missing".into()
                } else {
                    format!("`{cell}` is not a number")
                }
            };
            grid::number(cell, decimal)
                .ok_or_else(|| Fault::at(line, cause(), "correct it, or remove the line"))
        };
        let numbers: Vec<f64> = cells.iter().map(number).collect::<Result<_, _>>()?;
        if numbers.len() < 4 || numbers.len() % 2 == 1 {
            let cause = format!(
                "a trace needs x and y for two or more points, and this has {} numbers",
                numbers.len()
            );
            return Err(Fault::at(line, cause, FORMATS));
        }
        Ok(Trace { vertices: numbers.chunks(2).map(DVec2::from_slice).collect(), layer, line: Some(line) })
    };
    let traces: Vec<Trace> = records.into_iter().map(trace).collect::<Result<_, _>>()?;
    if let Some(line) = traces.first().and_then(|trace| trace.line).filter(|_| unit.is_none()) {
        check_lengths(&traces, line)?;
    }
    Ok(Map { traces, unit: unit.unwrap_or(1.0) })
}

/// A heading without its unit, its marks or its capitals.
fn name(heading: &str) -> String {
    let letters = heading.chars().take_while(|letter| !"([".contains(*letter));
    letters.filter(|letter| letter.is_alphanumeric()).collect::<String>().to_lowercase()
}

/// Those of a segment's ends, and then of any further vertices: x3, y3 and so on.
fn columns(header: &Row) -> Result<Vec<usize>, Fault> {
    let names: Vec<String> = header.cells.iter().map(|cell| name(cell)).collect();
    let fault = |cause: &str, cure| Err(Fault::at(header.line, cause, cure));
    let mut sets =
        HEADINGS.into_iter().filter(|set| set.iter().all(|wanted| names.iter().any(|name| name == wanted)));
    let Some(set) = sets.next() else {
        return fault("the headings lack a coordinate of a segment", NAME_THEM);
    };
    if sets.next().is_some() || names.iter().filter(|name| set.contains(&name.as_str())).count() > set.len() {
        return fault(
            "the headings give a segment's ends twice",
            "remove or rename the columns that are not meant",
        );
    }
    let further = (3..).flat_map(|vertex| [format!("x{vertex}"), format!("y{vertex}")]);
    let wanted = set.into_iter().map(String::from).chain(further);
    Ok(wanted.map_while(|wanted| names.iter().position(|name| *name == wanted)).collect())
}

/// The size of the one unit that the headings and the scenario name.
fn unit(header: &Row, columns: &[usize], given: Option<f64>) -> Result<Option<f64>, Fault> {
    let mut size = given;
    for heading in columns.iter().map(|&column| &header.cells[column]) {
        let Some((_, unit)) = heading.trim_end_matches([')', ']']).split_once(['(', '[']) else { continue };
        match LENGTH.size_of(unit.trim()) {
            Some(own) if *size.get_or_insert(own) == own => {}
            None if given.is_some() => {}
            Some(_) => {
                let cause =
                    format!("the unit of `{heading}` is not that of the other columns, or the `unit` given");
                return Err(Fault::at(header.line, cause, "use one unit"));
            }
            None => {
                return Err(Fault::at(
                    header.line,
                    format!("`{unit}` is no unit of length"),
                    "give the `unit`",
                ));
            }
        }
    }
    Ok(size)
}

fn segments<'a>(header: &Row, columns: &[usize], rows: &'a [Row]) -> Result<Vec<Record<'a>>, Fault> {
    let layer = header.cells.iter().position(|cell| name(cell) == "layer");
    let record = |row: &'a Row| {
        if row.cells.iter().skip(header.cells.len()).any(|cell| !cell.is_empty()) {
            let cause =
                format!("this row has {} cells, and the headings {}", row.cells.len(), header.cells.len());
            return Err(Fault::at(
                row.line,
                cause,
                "use decimal points, and put text that holds the separator in quotes",
            ));
        }
        let mut cells: Vec<&str> =
            columns.iter().map(|&column| row.cells.get(column).map_or("", String::as_str)).collect();
        while cells.len() > HEADINGS[0].len() && cells.last().is_some_and(|cell| is_padding(cell)) {
            cells.pop();
        }
        Ok(Record { line: row.line, cells, layer: layer.and_then(|column| row.cells.get(column).cloned()) })
    };
    rows.iter().map(record).collect()
}

/// Spreadsheets pad short rows with empty cells, and MATLAB with NaN.
fn is_padding(cell: &str) -> bool {
    cell.is_empty() || cell.eq_ignore_ascii_case("nan")
}

fn polyline(row: &Row) -> Record<'_> {
    let count = row.cells.len() - row.cells.iter().rev().take_while(|cell| is_padding(cell)).count();
    Record { line: row.line, cells: row.cells[..count].iter().map(String::as_str).collect(), layer: None }
}

/// The lines before the first trace must be neither other headings nor a trace that is damaged.
fn check_titles(titles: &[Row], data: &[Row]) -> Result<(), Fault> {
    if let Some(row) = titles.iter().find(|row| is_number(&row.cells[0])) {
        return Err(Fault::at(row.line, "this line starts with a number, but is no trace", FORMATS));
    }
    // A title is padded with empty cells. Headings may lack their first, over the index that pandas writes.
    let is_full = |row: &&Row| row.cells.iter().skip(1).all(|cell| !cell.is_empty());
    match titles.last().filter(is_full) {
        Some(row) if !data.is_empty() && data.iter().all(|other| other.cells.len() == row.cells.len()) => {
            let cure = format!("{NAME_THEM}; if this line is a title, start it with #");
            Err(Fault::at(row.line, "these headings do not say which columns are a segment's ends", cure))
        }
        _ => Ok(()),
    }
}

/// A fault is on the first line from which on no one mark will do.
fn decimal_mark(records: &[Record]) -> Result<char, Fault> {
    grid::decimal_mark(records.iter().flat_map(|record| record.cells.iter().copied())).map_err(
        |(cause, _)| {
            let first = |decimal| {
                let misfits = |cell: &&str| is_number(cell) && grid::number(cell, decimal).is_none();
                records.iter().find(|record| record.cells.iter().any(misfits)).map(|record| record.line)
            };
            let with_comma = records.iter().find(|record| record.cells.iter().any(|cell| cell.contains(',')));
            let line = first('.').max(first(',')).or(with_comma.map(|record| record.line));
            Fault { line, cause, cure: "save it with decimal points, and no thousands separator".into() }
        },
    )
}
