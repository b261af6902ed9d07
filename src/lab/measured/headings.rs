//! Knows the names and units that laboratories give their columns.

use crate::scenario::laboratory::Measure;
use crate::scenario::laboratory::Measure::*;

/// The headings of each quantity, in the form that [`plain`] gives them.
const KNOWN: [(Measure, &[&str]); 8] = [
    (
        AxialStrain,
        &[
            "axialstrain",
            "verticalstrain",
            "strainaxial",
            "strain",
            "epsa",
            "eps1",
            "epsax",
            "epsaxial",
            "epsz",
            "ea",
            "e1",
        ],
    ),
    (
        VolumetricStrain,
        &[
            "volumetricstrain",
            "volumestrain",
            "volstrain",
            "strainvolumetric",
            "epsv",
            "epsvol",
            "ev",
            "evol",
        ],
    ),
    (
        Mean,
        &[
            "p",
            "meanstress",
            "meanpressure",
            "isotropicstress",
            "isotropicpressure",
            "pressure",
            "pmean",
            "peff",
        ],
    ),
    (
        Deviator,
        &["q", "deviator", "deviatorstress", "deviatoricstress", "stressdifference", "sigd", "sig1sig3"],
    ),
    (VoidRatio, &["voidratio", "voidsratio", "e"]),
    (AxialStress, &["axialstress", "verticalstress", "verticalpressure", "siga", "sig1", "sigv", "sigz"]),
    (
        RadialStress,
        &[
            "radialstress",
            "lateralstress",
            "confiningstress",
            "confiningpressure",
            "confining",
            "sigr",
            "sig3",
            "sigh",
        ],
    ),
    (
        Id,
        &[
            "id",
            "test",
            "testid",
            "testno",
            "testnumber",
            "testname",
            "specimen",
            "specimenid",
            "sample",
            "sampleid",
        ],
    ),
];

/// A heading's name, and its unit if it has one: `q (kPa)`, `q [kPa]`, `q / kPa` or `q_kPa`.
pub fn split(heading: &str) -> (&str, Option<&str>) {
    let heading = heading.trim();
    if let Some((name, unit)) = heading.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']))
    {
        return (name, Some(unit.trim()));
    }
    let is_unit = |unit: &str| {
        [Mean, AxialStrain].iter().any(|measure| size(*measure, unit).is_some())
            && !unit.starts_with(char::is_numeric)
    };
    let cuts = [
        heading.rsplit_once(['_', '/', ' ', ',']),
        heading.rsplit_once(['_', ' ', ',']),
        heading.strip_suffix('%').map(|name| (name, "%")),
    ];
    cuts.into_iter()
        .flatten()
        .find(|cut| is_unit(cut.1))
        .map_or((heading, None), |(name, unit)| (name, Some(unit)))
}

pub fn measure(heading: &str) -> Option<Measure> {
    // A name may end in a symbol of its own, as in "Axial strain, ea".
    let name = split(heading).0;
    let names = [name, split(name).0, name.split(',').next().unwrap_or(name)].map(plain);
    names
        .iter()
        .find_map(|name| KNOWN.iter().find(|known| known.1.contains(&name.as_str())))
        .map(|known| known.0)
}

/// A pressure that a triaxial cell measures.
#[derive(Clone, Copy, PartialEq)]
pub enum Gauge {
    Cell,
    Pore,
    Back,
    /// The pore pressure beyond the back pressure.
    Excess,
}

pub fn gauge(heading: &str) -> Option<Gauge> {
    let name = plain(split(heading).0);
    let is_among = |names: &[&str]| names.contains(&name.as_str());
    if is_effective(heading) || ["ratio", "vol", "coeff"].iter().any(|word| name.contains(word)) {
        None
    } else if is_among(&["cell", "cp", "sigc", "sigcell"])
        || ["cellpres", "chamberpres"].iter().any(|start| name.starts_with(start))
    {
        Some(Gauge::Cell)
    } else if !is_pore_pressure(heading) {
        None
    } else if is_among(&["du", "δu"])
        || ["excess", "change", "induced", "δ"].iter().any(|word| name.contains(word))
    {
        Some(Gauge::Excess)
    } else {
        Some(if name.starts_with("back") || name == "bp" { Gauge::Back } else { Gauge::Pore })
    }
}

pub fn is_pore_pressure(heading: &str) -> bool {
    let name = plain(split(heading).0);
    name.contains("pore")
        || name.starts_with("back")
        || ["u", "du", "δu", "uw", "pwp"].contains(&name.as_str())
        || is_pore_symbol(heading)
}

/// These name other things too, so they count only with a unit of pressure, and yield to any plainer heading.
pub fn is_pore_symbol(heading: &str) -> bool {
    let (name, unit) = split(heading);
    ["u1", "u2", "ub", "bp"].contains(&plain(name).as_str())
        && unit.is_some_and(|unit| size(Mean, unit).is_some())
}

pub fn is_effective(heading: &str) -> bool {
    heading.to_lowercase().contains("eff") || heading.contains(['\'', '′', '’'])
}

/// The size of a unit of `measure` in SI, if it is one.
pub fn size(measure: Measure, unit: &str) -> Option<f64> {
    let unit = unit.trim().trim_matches(['(', ')', '[', ']']).trim();
    let unit = match unit.to_lowercase().replace(' ', "").as_str() {
        "-" | "--" | "fraction" => "1",
        "pct" | "percent" => "%",
        "pa" => "Pa",
        "kpa" => "kPa",
        "mpa" => "MPa",
        "kn/m2" | "kn/m²" => "kPa",
        "µε" | "με" | "ue" | "microstrain" | "µm/m" if !measure.is_stress() => return Some(1e-6),
        // A pound of force on a square foot, and a kilogram of force on a square centimetre.
        "psf" if measure.is_stress() => return Some(47.880_259),
        "ksf" if measure.is_stress() => return Some(47_880.259),
        "kg/cm2" | "kg/cm²" | "kgf/cm2" | "kgf/cm²" if measure.is_stress() => return Some(98_066.5),
        _ => unit,
    };
    measure.dimension().size_of(unit)
}

/// In small letters and digits alone, with Greek spelt out and "effective" left out.
pub fn plain(name: &str) -> String {
    let words = [
        ("effective", ""),
        ("ε", "eps"),
        ("epsilon", "eps"),
        ("σ", "sig"),
        ("ς", "sig"),
        ("sigma", "sig"),
        ("₁", "1"),
        ("₃", "3"),
    ];
    let name = words.iter().fold(name.to_lowercase(), |name, (word, short)| name.replace(word, short));
    name.chars().filter(|letter| letter.is_alphanumeric()).collect()
}
