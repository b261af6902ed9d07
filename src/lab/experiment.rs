//! A test made ready to run: its targets, and the measurements that it is to be set beside.

use super::measured::Measured;
use super::refusal::Refusal;
use super::specimen::{Specimen, State, Target};
use crate::material::{Band, Law};
use crate::scenario::laboratory::{Kind, Measure, Path, Test};
use crate::text::brief;

/// A fit runs each test in about this many equal substeps: steps that adapt would make its misfit rough.
const FITTING_STEPS: f64 = 400.0;
/// The misfit in volume is scaled by at least this share of the axial strain, or a volume that hardly
/// changes would rule the fit.
const MIN_VOLUME_SCALE: f64 = 0.02;
/// Likewise that in p by this share of q, since undrained soil keeps its p until it yields.
const MIN_MEAN_SCALE: f64 = 0.1;

pub struct Experiment {
    pub test: Test,
    pub confining: f64,
    pub measured: Option<Measured>,
    /// What the test is driven by, and those measured quantities that it then gives.
    pub driver: Measure,
    pub responses: Vec<Measure>,
}

impl Experiment {
    pub fn new(test: Test, mut measured: Option<Measured>) -> Result<Self, Refusal> {
        use Measure::*;
        let has = |measured: &Option<Measured>, measure| {
            measured.as_ref().is_some_and(|measured| measured.columns.contains_key(&measure))
        };
        let driver = match (test.kind, &test.path) {
            (Kind::Isotropic, _) => Mean,
            (Kind::Oedometer, Path::Pressures(_)) => AxialStress,
            (Kind::Oedometer, Path::Measured) if has(&measured, AxialStress) => AxialStress,
            _ => AxialStrain,
        };
        let first = |measure| measured.as_ref().and_then(|measured| Some(measured.columns.get(&measure)?[0]));
        let from_data = match test.kind {
            Kind::Unconfined | Kind::StrainPath => Some(0.0),
            Kind::Isotropic => first(Mean),
            Kind::Oedometer => first(AxialStress).or(Some(0.0)),
            _ => first(RadialStress).or(first(Mean).map(|mean| mean - first(Deviator).unwrap_or(0.0) / 3.0)),
        };
        let confining = test
            .confining
            .or(from_data)
            .or(measured.is_none().then_some(0.0))
            .filter(|&confining| confining > 0.0 || !test.law.is_clay());
        let confining = confining.ok_or_else(|| {
            ("the data give this test no pressure to start from".into(), "add `confining`".into())
        })?;

        if test.law.is_clay() && matches!(&test.path, Path::Pressures(ends) if ends.contains(&0.0)) {
            return Err((
                "Cam clay swells without end as its pressure goes to 0".into(),
                "end at a small `pressure`, such as 1 kPa".into(),
            ));
        }

        let mut responses = Vec::new();
        if let Some(found) = &mut measured {
            found.derive(test.kind, confining);
            found.check_start(test.kind)?;
            if matches!(test.kind, Kind::Isotropic | Kind::Oedometer) {
                if test.confining.is_none() {
                    found.count_strains_from_first_row();
                }
                if test.law.is_clay() && !found.columns.contains_key(&VoidRatio) {
                    found.check_is_small(if test.kind == Kind::Oedometer {
                        AxialStrain
                    } else {
                        VolumetricStrain
                    });
                }
            }
            if test.confining.is_none() && confining > 0.0 {
                found.reading += &format!("; it starts at an effective {} kPa", brief(confining / 1e3));
            }
            let volume =
                |strain| if test.law.is_clay() && has(&measured, VoidRatio) { VoidRatio } else { strain };
            responses = match (test.kind, driver) {
                (Kind::Isotropic, _) => vec![volume(VolumetricStrain)],
                (Kind::Oedometer, AxialStress) => vec![volume(AxialStrain)],
                (Kind::Oedometer, _) => vec![AxialStress],
                (Kind::Undrained, _) => vec![Deviator, Mean],
                _ => vec![Deviator, VolumetricStrain],
            };
            if let Some(missing) =
                [driver, responses[0]].into_iter().find(|&measure| !has(&measured, measure))
            {
                let name = missing.name();
                return Err((
                    format!("the data have no column that reads as `{name}`"),
                    format!("name it: columns = {{ {name} = 2 }}, by number or heading"),
                ));
            }
            responses.retain(|&measure| has(&measured, measure));
        }
        Ok(Self { test, confining, measured, driver, responses })
    }

    fn specimen<'a>(&self, law: &'a Law) -> Specimen<'a> {
        Specimen {
            law,
            kind: self.test.kind,
            confining: self.confining,
            band: Band::even(self.test.band_width),
        }
    }

    fn target(&self, value: f64) -> Target {
        match self.driver {
            Measure::AxialStrain => Target::AxialStrain(value),
            // A row at no pressure stands for the start.
            _ => {
                Target::Pressure(if value > 0.0 || !self.test.law.is_clay() { value } else { self.confining })
            }
        }
    }

    /// The state at the start and after each step, and whether the test reached its end.
    pub fn run(&self, law: &Law) -> (Vec<State>, bool) {
        let targets: Vec<Target> = match &self.test.path {
            Path::Strains(strains) => strains.iter().copied().map(Target::Strain).collect(),
            Path::AxialStrains(ends) => {
                divided(0.0, ends, self.test.steps).map(|value| self.target(value)).collect()
            }
            Path::Pressures(ends) => {
                divided(self.confining, ends, self.test.steps).map(|value| self.target(value)).collect()
            }
            Path::Measured => self
                .measured
                .iter()
                .flat_map(|measured| &measured.columns[&self.driver])
                .map(|&value| self.target(value))
                .collect(),
        };
        let specimen = self.specimen(law);
        let mut rest = targets.iter();
        let states: Vec<State> =
            std::iter::successors(Some(specimen.start()), |state| specimen.follow(state, *rest.next()?))
                .collect();
        let is_complete = states.len() > targets.len();
        (states, is_complete)
    }

    /// For each response, the model less the data at each row, as a share of that quantity's range.
    pub fn misfits(&self, law: &Law) -> Option<Vec<(Measure, Vec<f64>)>> {
        let (columns, specimen) = (&self.measured.as_ref()?.columns, self.specimen(law));
        let (driven, mut state) = (&columns[&self.driver], specimen.start());
        let path_length =
            range(driven).max(driven.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum::<f64>() / 3.0);
        let mut states = Vec::new();
        let mut last = state.read(self.driver);
        for &value in driven {
            let count = (FITTING_STEPS * (value - std::mem::replace(&mut last, value)).abs() / path_length)
                .ceil()
                .clamp(1.0, FITTING_STEPS);
            for left in (1..=count as usize).rev() {
                state = specimen
                    .step(&state, specimen.part_way(&state, self.target(value), 1.0 / left as f64))?;
            }
            states.push(state);
        }
        let misfit = |&measure: &Measure| {
            let least = match (measure, self.driver) {
                (Measure::VolumetricStrain, Measure::AxialStrain) => MIN_VOLUME_SCALE * range(driven),
                (Measure::Mean, _) => MIN_MEAN_SCALE * range(&columns[&Measure::Deviator]),
                _ => 0.0,
            };
            let scale = range(&columns[&measure]).max(least).max(f64::MIN_POSITIVE);
            (
                measure,
                states
                    .iter()
                    .zip(&columns[&measure])
                    .map(|(state, measured)| (state.read(measure) - measured) / scale)
                    .collect(),
            )
        };
        Some(self.responses.iter().map(misfit).collect())
    }
}

fn range(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::MIN, f64::max) - values.iter().copied().fold(f64::MAX, f64::min)
}

/// The values at the ends of `steps` steps through `ends`. Each leg gets its share, and at least one.
fn divided(start: f64, ends: &[f64], steps: usize) -> impl Iterator<Item = f64> {
    let legs = || std::iter::once(&start).chain(ends).zip(ends);
    let whole: f64 = legs().map(|(from, to)| (to - from).abs()).sum();
    let (mut path_length, mut done, mut values) = (0.0, 0, Vec::new());
    for (index, (&from, &to)) in legs().enumerate() {
        path_length += (to - from).abs();
        let (later, share) = (ends.len() - 1 - index, if whole > 0.0 { path_length / whole } else { 1.0 });
        let count = ((share * steps as f64).round() as usize)
            .min(steps.saturating_sub(later))
            .saturating_sub(done)
            .max(1);
        values.extend(
            (1..=count).map(
                |step| {
                    if step == count { to } else { from + (to - from) * step as f64 / count as f64 }
                },
            ),
        );
        done += count;
    }
    values.into_iter()
}
