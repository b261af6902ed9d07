//! One material point under the mixed control of a laboratory test. The axis is y.
//!
//! In every kind of test the strains have at most one unknown, which holds one stress at its value.

use crate::material::{Band, Law, Point, Tangent, Tensor};
use crate::scenario::laboratory::{Kind, Measure};

/// A step is halved until its two halves agree with it to this share of the stress and the strain.
const TOLERANCE: f64 = 2e-5;
/// Bounds the cost of a step at a kink, where halving never brings agreement.
const MAX_HALVINGS: u32 = 8;
/// Iterations for the controlled stress: enough to find a bracket by doubling, and then to bisect it.
const MAX_ITERATIONS: usize = 200;
/// A strain. The search for a bracket starts from at least this, so that it can grow by doubling.
const MIN_CORRECTION: f64 = 1e-9;
/// The residual is judged against at least this share of the elastic stress, since a broken specimen
/// carries none.
const MIN_STRESS_SCALE: f64 = 1e-6;
/// The error allowed in the controlled stress, as a share of the largest stress.
const RESIDUAL_TOLERANCE: f64 = 1e-10;
/// The iteration also ends when its bracket is this share of the strain, as at a jump in the stress.
const BRACKET_TOLERANCE: f64 = 1e-13;
/// A specimen that needs more strain than this in one step cannot carry its load.
const MAX_STRAIN: f64 = 2.0;

const AXIAL: Tensor = Tensor { yy: 1.0, ..Tensor::ZERO };
const LATERAL: Tensor = Tensor { xx: 1.0, ..Tensor::ZERO };
const RADIAL: Tensor = Tensor { xx: 1.0, zz: 1.0, ..Tensor::ZERO };

/// Where a step ends. Compression is positive, but for `Strain`.
#[derive(Clone, Copy)]
pub enum Target {
    AxialStrain(f64),
    Pressure(f64),
    Strain(Tensor),
}

#[derive(Clone, Copy)]
pub struct State {
    pub point: Point,
    /// The sum of the increments.
    pub strain: Tensor,
}

#[derive(Clone, Copy)]
pub struct Specimen<'a> {
    pub law: &'a Law,
    pub kind: Kind,
    pub confining: f64,
    pub band: Band,
}

impl State {
    /// Compression is positive.
    pub fn read(&self, measure: Measure) -> f64 {
        let stress = self.point.stress;
        0.0 + match measure {
            Measure::AxialStrain => -self.strain.yy,
            Measure::VolumetricStrain => -self.strain.trace(),
            Measure::Mean => -stress.trace() / 3.0,
            Measure::Deviator => stress.xx - stress.yy,
            Measure::VoidRatio => self.point.history.clay().map_or(0.0, |clay| clay.void_ratio),
            Measure::AxialStress => -stress.yy,
            Measure::RadialStress => -stress.xx,
            Measure::Id => 0.0,
        }
    }
}

impl Specimen<'_> {
    pub fn start(&self) -> State {
        State { point: self.law.initial_point(Tensor::ONE * -self.confining), strain: Tensor::ZERO }
    }

    /// Goes to `target` in as many substeps as it takes to be accurate. `None` if it cannot get there.
    pub fn follow(&self, from: &State, target: Target) -> Option<State> {
        match target {
            Target::Strain(_) => self.step(from, target),
            _ => self.refine(from, target, self.step(from, target), MAX_HALVINGS),
        }
    }

    fn refine(&self, from: &State, target: Target, whole: Option<State>, halvings: u32) -> Option<State> {
        let middle = self.part_way(from, target, 0.5);
        let half = self.step(from, middle);
        let halves = half.and_then(|half| self.step(&half, target));
        let norm = |tensor: Tensor| tensor.contract(tensor).sqrt();
        let agree = whole.zip(halves).is_some_and(|(whole, halves)| {
            norm(whole.point.stress - halves.point.stress) <= TOLERANCE * norm(halves.point.stress)
                && norm(whole.strain - halves.strain) <= TOLERANCE * norm(halves.strain)
        });
        if agree || halvings == 0 {
            return halves;
        }
        let half = self.refine(from, middle, half, halvings - 1)?;
        self.refine(&half, target, self.step(&half, target), halvings - 1)
    }

    pub fn part_way(&self, from: &State, target: Target, share: f64) -> Target {
        let between = |start: f64, end: f64| start + share * (end - start);
        match target {
            Target::AxialStrain(end) => Target::AxialStrain(between(-from.strain.yy, end)),
            Target::Pressure(end) => Target::Pressure(between(-from.point.stress.yy, end)),
            Target::Strain(end) => Target::Strain(from.strain + (end - from.strain) * share),
        }
    }

    /// Goes to `target` along one straight line in strain.
    pub fn step(&self, from: &State, target: Target) -> Option<State> {
        let (known, held) = match (target, self.kind) {
            (Target::Strain(total), _) => (total - from.strain, None),
            (Target::Pressure(pressure), Kind::Isotropic) => (Tensor::ZERO, Some((Tensor::ONE, pressure))),
            (Target::Pressure(pressure), _) => (Tensor::ZERO, Some((AXIAL, pressure))),
            (Target::AxialStrain(total), kind) => {
                let (mode, free) = match kind {
                    Kind::Undrained => (AXIAL - RADIAL * 0.5, None),
                    Kind::Oedometer => (AXIAL, None),
                    Kind::Biaxial => (AXIAL, Some(LATERAL)),
                    _ => (AXIAL, Some(RADIAL)),
                };
                (mode * (-total - from.strain.yy), free.map(|free| (free, self.confining)))
            }
        };
        let state = match held {
            Some((free, pressure)) => self.solve_stress_control(from, known, free, pressure)?,
            None => self.strained(from, known, None),
        };
        state.point.stress.as_stress().is_finite().then_some(state)
    }

    fn strained(&self, from: &State, strain: Tensor, tangent: Option<&mut Tangent>) -> State {
        State {
            point: self.law.update(&from.point, strain, self.band, tangent).point,
            strain: from.strain + strain,
        }
    }

    /// Adds as much of the `free` strain as keeps the stress along it at this `pressure`: by Newton's
    /// method, within the bracket once there is one.
    fn solve_stress_control(
        &self,
        from: &State,
        known: Tensor,
        free: Tensor,
        pressure: f64,
    ) -> Option<State> {
        let elastic = self.law.stiffest(&from.point.history);
        let residual_of = |stress: Tensor| stress.contract(free) + pressure * free.trace();
        let stiffness = elastic.stress(free).contract(free);
        let mut amount = -residual_of(from.point.stress + elastic.stress(known)) / stiffness;
        let (mut below, mut above, mut tangent) = (f64::NEG_INFINITY, f64::INFINITY, Tangent::ZERO);
        let mut max_correction = amount.abs().max(known.contract(known).sqrt()).max(MIN_CORRECTION);
        for _ in 0..MAX_ITERATIONS {
            let state = self.strained(from, known + free * amount, Some(&mut tangent));
            let residual = residual_of(state.point.stress);
            let scale = state
                .point
                .stress
                .as_stress()
                .abs()
                .max_element()
                .max(MIN_STRESS_SCALE * stiffness * amount.abs());
            if residual.abs() <= RESIDUAL_TOLERANCE * scale
                || above - below <= BRACKET_TOLERANCE * amount.abs()
            {
                return Some(state);
            }
            *(if residual > 0.0 { &mut above } else { &mut below }) = amount;
            let next = amount - residual / free.as_strain().dot(tangent * free.as_strain());
            amount = match below < next && next < above && (next - amount).abs() <= max_correction {
                true => next,
                false if (above - below).is_finite() => 0.5 * (below + above),
                false => {
                    max_correction *= 2.0;
                    amount - (0.5 * max_correction).copysign(residual)
                }
            };
            if amount.is_nan() || amount.abs() > MAX_STRAIN {
                break;
            }
        }
        None
    }
}
