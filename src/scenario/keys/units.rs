//! Quantities written with units: "60 GPa", "70 J/m²", "2 %".

use crate::scenario::input::problem::suggest;

/// Bounds the parts of a unit between slashes, so that its powers cannot overflow.
const MAX_UNIT_GROUPS: usize = 8;
/// Bounds the length of a unit, for the same reason.
const MAX_UNIT_BYTES: usize = 40;

/// Powers of length, mass, time and angle.
pub type Powers = [i32; 4];

/// A kind of quantity. A bare number is in its `unit`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dimension {
    pub name: &'static str,
    pub unit: &'static str,
    example: &'static str,
    /// The combinations of base units that are accepted.
    powers: &'static [Powers],
}

pub const fn dimension(
    name: &'static str,
    unit: &'static str,
    example: &'static str,
    powers: &'static [Powers],
) -> Dimension {
    Dimension { name, unit, example, powers }
}

pub const RATIO: Dimension = dimension("a plain number", "", "0.25", &[[0, 0, 0, 0]]);
pub const LENGTH: Dimension = dimension("a length", "m", "\"50 mm\"", &[[1, 0, 0, 0]]);
/// It may be given per metre of thickness, as a force may.
pub const AREA: Dimension = dimension("an area", "m2", "\"300 mm2\"", &[[2, 0, 0, 0], [1, 0, 0, 0]]);
pub const TIME: Dimension = dimension("a time", "s", "\"2 ms\"", &[[0, 0, 1, 0]]);
pub const RATE: Dimension = dimension("a rate", "1/s", "\"5 /s\"", &[[0, 0, -1, 0]]);
pub const ANGLE: Dimension = dimension("an angle", "deg", "\"30 deg\"", &[[0, 0, 0, 1]]);
pub const SPIN: Dimension = dimension("a spin", "rad/s", "\"2 rad/s\"", &[[0, 0, -1, 1], [0, 0, -1, 0]]);
pub const VELOCITY: Dimension = dimension("a velocity", "m/s", "\"3 m/s\"", &[[1, 0, -1, 0]]);
pub const ACCELERATION: Dimension = dimension("an acceleration", "m/s2", "\"9.81 m/s2\"", &[[1, 0, -2, 0]]);
pub const DENSITY: Dimension = dimension("a density", "kg/m3", "\"2700 kg/m3\"", &[[-3, 1, 0, 0]]);
/// These two may be given per metre of thickness, as a force may.
pub const MASS: Dimension = dimension("a mass", "kg", "\"20 t\"", &[[0, 1, 0, 0], [-1, 1, 0, 0]]);
pub const MASS_FLOW: Dimension =
    dimension("a mass per time", "kg/s", "\"2 t/s\"", &[[0, 1, -1, 0], [-1, 1, -1, 0]]);
pub const STRESS: Dimension = dimension("a stress", "Pa", "\"8 MPa\"", &[[-1, 1, -2, 0]]);
pub const TOUGHNESS: Dimension = dimension("an energy per area", "N/m", "\"70 J/m2\"", &[[0, 1, -2, 0]]);
pub const STIFFNESS: Dimension = dimension("a stress per length", "Pa/m", "\"50 GPa/m\"", &[[-2, 1, -2, 0]]);
/// Per metre or not: plane strain has a thickness of one metre.
pub const FORCE: Dimension = dimension("a force", "N", "\"10 kN\"", &[[1, 1, -2, 0], [0, 1, -2, 0]]);

pub const DISCHARGE: Dimension =
    dimension("a volume per time", "m3/s", "\"2 m3/day\"", &[[3, 0, -1, 0], [2, 0, -1, 0]]);
pub const MOMENT: Dimension = dimension("a moment", "Nm", "\"15 kNm\"", &[[2, 1, -2, 0], [1, 1, -2, 0]]);
pub const LINE_FORCE: Dimension = dimension("a force per length", "N/m", "\"60 kN/m\"", &[[0, 1, -2, 0]]);
pub const LINE_STIFFNESS: Dimension =
    dimension("a stiffness per length", "N/m2", "\"100 MN/m/m\"", &[[-1, 1, -2, 0]]);

pub const NAMED: [Dimension; 15] = [
    RATIO,
    LENGTH,
    AREA,
    TIME,
    RATE,
    ANGLE,
    VELOCITY,
    ACCELERATION,
    DENSITY,
    STRESS,
    TOUGHNESS,
    STIFFNESS,
    FORCE,
    MASS,
    MASS_FLOW,
];

/// A quantity of any kind in its usual unit, and that unit.
pub fn in_si(text: &str) -> Option<(f64, &'static str)> {
    NAMED.iter().find_map(|dimension| Some((dimension.parse(text).ok()?, dimension.unit)))
}

/// A number with any unit, in SI units or degrees.
pub fn quantity(text: &str) -> Result<f64, Refusal> {
    let unit = split_number(text.trim().trim_start_matches(['−', '–'])).2;
    let powers = parse_unit(unit)?.2;
    let mut kinds = NAMED.iter().chain([&SPIN, &MOMENT]);
    kinds
        .rfind(|dimension| dimension.powers.contains(&powers) && (**dimension != AREA || powers[0] == 2))
        .unwrap_or(&RATIO)
        .parse(text)
}

/// A unit's spellings, its size as a factor and a power of ten, and what it measures.
/// Powers of ten are kept apart so that "0.1 mm" is the very same number as 0.0001.
pub const UNITS: &[(&[&str], f64, i32, Powers)] = &[
    (&["1"], 1.0, 0, [0, 0, 0, 0]),
    (&["%"], 1.0, -2, [0, 0, 0, 0]),
    (&["km"], 1.0, 3, [1, 0, 0, 0]),
    (&["m"], 1.0, 0, [1, 0, 0, 0]),
    (&["dm"], 1.0, -1, [1, 0, 0, 0]),
    (&["cm"], 1.0, -2, [1, 0, 0, 0]),
    (&["mm"], 1.0, -3, [1, 0, 0, 0]),
    (&["um", "µm", "μm"], 1.0, -6, [1, 0, 0, 0]),
    (&["ft"], 0.3048, 0, [1, 0, 0, 0]),
    (&["in"], 0.0254, 0, [1, 0, 0, 0]),
    (&["t", "Mg"], 1.0, 3, [0, 1, 0, 0]),
    (&["kg"], 1.0, 0, [0, 1, 0, 0]),
    (&["g"], 1.0, -3, [0, 1, 0, 0]),
    (&["lb"], 0.453_592_37, 0, [0, 1, 0, 0]),
    (&["year", "years", "yr"], 31_557_600.0, 0, [0, 0, 1, 0]),
    (&["month", "months"], 2_629_800.0, 0, [0, 0, 1, 0]),
    (&["week", "weeks"], 604_800.0, 0, [0, 0, 1, 0]),
    (&["d", "day", "days"], 86_400.0, 0, [0, 0, 1, 0]),
    (&["h", "hour", "hours"], 3600.0, 0, [0, 0, 1, 0]),
    (&["min"], 60.0, 0, [0, 0, 1, 0]),
    (&["s", "sec"], 1.0, 0, [0, 0, 1, 0]),
    (&["ms"], 1.0, -3, [0, 0, 1, 0]),
    (&["us", "µs", "μs"], 1.0, -6, [0, 0, 1, 0]),
    (&["ns"], 1.0, -9, [0, 0, 1, 0]),
    (&["deg", "°", "º", "degree", "degrees"], 1.0, 0, [0, 0, 0, 1]),
    (&["rad"], 180.0 / std::f64::consts::PI, 0, [0, 0, 0, 1]),
    (&["rpm"], 6.0, 0, [0, 0, -1, 1]),
    (&["GN"], 1.0, 9, [1, 1, -2, 0]),
    (&["MN"], 1.0, 6, [1, 1, -2, 0]),
    (&["kN", "KN"], 1.0, 3, [1, 1, -2, 0]),
    (&["N"], 1.0, 0, [1, 1, -2, 0]),
    (&["TPa"], 1.0, 12, [-1, 1, -2, 0]),
    (&["GPa", "Gpa", "gpa"], 1.0, 9, [-1, 1, -2, 0]),
    (&["MPa", "Mpa"], 1.0, 6, [-1, 1, -2, 0]),
    (&["kPa", "KPa", "Kpa", "kpa"], 1.0, 3, [-1, 1, -2, 0]),
    (&["Pa"], 1.0, 0, [-1, 1, -2, 0]),
    (&["bar"], 1.0, 5, [-1, 1, -2, 0]),
    (&["ksi"], 6_894.757_293_168, 3, [-1, 1, -2, 0]),
    (&["psi"], 6_894.757_293_168, 0, [-1, 1, -2, 0]),
    (&["MJ", "MNm"], 1.0, 6, [2, 1, -2, 0]),
    (&["kJ", "kNm"], 1.0, 3, [2, 1, -2, 0]),
    (&["J", "Nm"], 1.0, 0, [2, 1, -2, 0]),
];

/// A cause and a cure.
pub type Refusal = (String, String);

impl Dimension {
    pub fn how_to_write(self) -> String {
        match self.unit {
            "" => format!("write a number, such as {}", self.example),
            unit => format!("write a number in {unit}, or one with its unit, such as {}", self.example),
        }
    }

    /// The size in SI of a `unit` of this kind, if it is one.
    pub fn size_of(self, unit: &str) -> Option<f64> {
        match unit {
            "1" if self == RATIO => Some(1.0),
            _ if unit.starts_with(|letter: char| letter.is_alphabetic() || letter == '%') => {
                self.parse(&format!("1 {unit}")).ok()
            }
            _ => None,
        }
    }

    /// Whether a quantity that may be given per metre of thickness is.
    pub fn is_per_metre(self, text: &str) -> bool {
        let unit = split_number(text.trim().trim_start_matches(['−', '–'])).2;
        parse_unit(unit).is_ok_and(|(.., powers)| self.powers.get(1) == Some(&powers))
    }

    pub fn parse(self, text: &str) -> Result<f64, Refusal> {
        let text = text.trim().replace(['−', '–'], "-");
        let (mantissa, exponent, unit) = split_number(&text);
        let mantissa = decimal_point(mantissa)?;
        let unreadable = || (format!("\"{text}\" is not {}", self.name), self.how_to_write());
        mantissa.parse::<f64>().map_err(|_| unreadable())?;
        let (mut factor, tens, powers) =
            if unit.is_empty() { (1.0, 0, self.powers[0]) } else { parse_unit(unit)? };
        // An area per metre has the powers of a length, but a diameter is no area.
        if !self.powers.contains(&powers) || (self == AREA && powers[0] == 1 && !unit.contains('/')) {
            let found = NAMED
                .iter()
                .find(|other| other.powers[0] == powers)
                .map_or("another kind of quantity", |other| other.name);
            return Err((format!("\"{text}\" is {found}, not {}", self.name), self.how_to_write()));
        }
        if self == SPIN && powers[3] == 1 && !unit.is_empty() {
            factor = factor.to_radians();
        }
        let value: f64 =
            format!("{mantissa}e{}", exponent.saturating_add(tens)).parse().map_err(|_| unreadable())?;
        Ok(value * factor)
    }
}

pub fn split_number(text: &str) -> (&str, i32, &str) {
    let end_of =
        |text: &str, allowed: &str| text.find(|letter| !allowed.contains(letter)).unwrap_or(text.len());
    let (mantissa, rest) = text.split_at(end_of(text, "+-0123456789.,"));
    let exponent = rest.strip_prefix(['e', 'E']).and_then(|rest| {
        let (digits, unit) = rest.split_at(end_of(rest, "+-0123456789"));
        Some((digits.parse().ok()?, unit))
    });
    let (exponent, unit) = exponent.unwrap_or((0, rest));
    (mantissa, exponent, unit.trim())
}

/// Reads a comma as the decimal mark, unless it could be a thousands separator.
pub fn decimal_point(mantissa: &str) -> Result<String, Refusal> {
    let Some((whole, fraction)) = mantissa.split_once(',') else { return Ok(mantissa.into()) };
    let whole_digits = whole.trim_start_matches(['+', '-']);
    let may_be_thousands =
        fraction.len() == 3 && (1..=3).contains(&whole_digits.len()) && whole_digits != "0";
    if may_be_thousands || mantissa.contains('.') || fraction.contains(',') {
        let cause = format!("the comma in {mantissa} could mark decimals or thousands");
        return Err((cause, "use a decimal point, and no thousands separator".into()));
    }
    Ok(format!("{whole}.{fraction}"))
}

pub fn parse_unit(unit: &str) -> Result<(f64, i32, Powers), Refusal> {
    let plain = unit.replace('²', "2").replace('³', "3").replace('¹', "1").replace('⁻', "-").replace('^', "");
    let (mut factor, mut tens, mut powers) = (1.0, 0, [0; 4]);
    for (index, group) in plain.split('/').take(MAX_UNIT_GROUPS).enumerate() {
        for term in group.split([' ', '*', '·']).filter(|term| !term.is_empty()) {
            let name = term.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == '-');
            let (name, power) =
                if term == "1" && plain.starts_with("1/") { (term, "") } else { (name, &term[name.len()..]) };
            let power = if power.is_empty() {
                Some(1)
            } else {
                power.parse::<i32>().ok().filter(|power| (-4..=4).contains(power))
            };
            let known = UNITS.iter().find(|unit| unit.0.contains(&name));
            let (Some(&(_, size, size_tens, measures)), Some(power), true) =
                (known, power, unit.len() < MAX_UNIT_BYTES)
            else {
                let cure = match name {
                    "" => "write the number without spaces, then its unit".into(),
                    _ => suggest(name, UNITS[1..].iter().map(|unit| unit.0[0])),
                };
                return Err((format!("unknown unit `{unit}`"), cure));
            };
            let power = if index == 0 { power } else { -power };
            factor *= libm::pow(size, f64::from(power));
            tens += size_tens * power;
            powers = std::array::from_fn(|base| powers[base] + measures[base] * power);
        }
    }
    Ok((factor, tens, powers))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_a_quantity_give_the_same_number() {
        for (dimension, expected, spellings) in [
            (
                STRESS,
                60e9,
                &["60 GPa", "60GPa", " 6e4 MPa ", "60000 N/mm²", "6E7 kN/m^2", "60,0 GPa", "6e10"][..],
            ),
            (TOUGHNESS, 70.0, &["70 N/m", "70 J/m²", "0.07 N/mm", "0,070 kJ/m2", "70 J m-2"]),
            (DENSITY, 2700.0, &["2700 kg/m3", "2.7 g/cm³", "2.7 t/m^3", "2700 kg·m⁻³"]),
            (LENGTH, -0.0007, &["-0.7 mm", "−700 µm", "-.07cm"]),
            (TIME, 120.0, &["2 min", "120s"]),
            (ANGLE, 30.0, &["30°", "30 deg", "30"]),
            (RATIO, 0.02, &["2 %", "2%"]),
            (RATE, 5.0, &["5 /s", "5 1/s"]),
            (SPIN, 2.0, &["2 rad/s", "2", "2 /s"]),
            (SPIN, std::f64::consts::PI, &["180 deg/s"]),
        ] {
            for spelling in spellings {
                assert_eq!(dimension.parse(spelling), Ok(expected), "{spelling}");
            }
        }
    }

    #[test]
    fn doubtful_quantities_are_refused_with_the_cause() {
        for (text, cause) in [
            ("60 m", "a length, not a stress"),
            ("1,500 kPa", "decimals or thousands"),
            ("1.500,5 kPa", "decimals or thousands"),
            ("50 000 Pa", "unknown unit"),
            ("50 1 Pa", "unknown unit"),
            ("8 mPa", "unknown unit"),
            ("GPa", "is not a stress"),
        ] {
            assert!(STRESS.parse(text).unwrap_err().0.contains(cause), "{text}");
        }
    }
}
