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
