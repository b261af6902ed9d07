//! Numbers and users' words, made fit to show.

/// Replaces the characters that would steer a terminal.
pub fn printable(text: &str) -> String {
    let steers = |letter: char| {
        letter.is_control() || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    text.chars()
        .map(|letter| {
            if letter == '\t' {
                ' '
            } else if steers(letter) {
                '\u{fffd}'
            } else {
                letter
            }
        })
        .collect()
}

/// A number to four significant digits, with no trailing zeros.
pub fn brief(value: f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs()) {
        format!("{}", rounded + 0.0)
    } else {
        format!("{rounded:e}")
    }
}

/// A point, to the millimetre on a map and finer near the origin.
pub fn point(position: glam::DVec2) -> String {
    let [x, y] = position
        .to_array()
        .map(|value| if value.abs() < 10.0 { brief(value) } else { format!("{value:.3}") });
    format!("({x}, {y})")
}

/// The multiples of a unit: their sizes and names, from the largest.
pub type Units = &'static [(f64, &'static str)];

/// By SI unit.
pub const MULTIPLES: [(&str, Units); 10] = [
    ("", &[(1.0, "")]),
    ("Pa", &[(1e9, "GPa"), (1e6, "MPa"), (1e3, "kPa"), (1.0, "Pa")]),
    ("N", &[(1e9, "GN"), (1e6, "MN"), (1e3, "kN"), (1.0, "N")]),
    ("Nm", &[(1e9, "GNm"), (1e6, "MNm"), (1e3, "kNm"), (1.0, "Nm")]),
    ("J", &[(1e9, "GJ"), (1e6, "MJ"), (1e3, "kJ"), (1.0, "J"), (1e-3, "mJ")]),
    ("kg", &[(1e9, "Mt"), (1e6, "kt"), (1e3, "t"), (1.0, "kg")]),
    ("m", &[(1.0, "m"), (1e-3, "mm"), (1e-6, "µm")]),
    ("m2", &[(1.0, "m²"), (1e-6, "mm²")]),
    (
        "s",
        &[(31_557_600.0, "years"), (86_400.0, "days"), (3600.0, "h"), (1.0, "s"), (1e-3, "ms"), (1e-6, "µs")],
    ),
    ("m/s", &[(1.0, "m/s"), (1e-3, "mm/s")]),
];

pub fn multiples(unit: &str) -> Units {
    MULTIPLES.iter().find(|known| known.0 == unit).unwrap_or(&MULTIPLES[0]).1
}

/// The one that suits values up to `largest`. Engineers write 0.3 mm, but 300 kPa.
pub fn multiple(units: Units, largest: f64) -> (f64, &'static str) {
    let size = if largest == 0.0 { 1.0 } else { largest.abs() };
    *units
        .iter()
        .find(|unit| size >= unit.0 * if unit.0 > 1.0 { 1.0 } else { 0.1 })
        .unwrap_or(&units[units.len() - 1])
}

/// A value in an SI unit, in the multiple that suits it.
pub fn amount(value: f64, unit: &str) -> String {
    let (size, name) = multiple(multiples(unit), value);
    format!("{} {name}", brief(value / size)).trim_end().into()
}

/// A name, with its unit in brackets if it has one.
pub fn with_unit(name: &str, unit: &str) -> String {
    if unit.is_empty() { name.into() } else { format!("{name} ({unit})") }
}

/// Markdown links lead to pages of the manual, which a terminal or an editor cannot find.
pub fn without_links(help: &str) -> String {
    let link =
        help.split_once("](").and_then(|(before, after)| before.rsplit_once('[').zip(after.split_once(')')));
    link.map_or(help.into(), |((before, words), (_, after))| {
        format!("{before}{words}{}", without_links(after))
    })
}
