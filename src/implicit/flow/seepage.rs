//! Steady seepage, on the triangles that cover the cells: Newton's method for the head.
//!
//! Permeability fades over a thin fringe above the phreatic surface. The fringe starts as deep as the model, which
//! makes the flow nearly linear, and is thinned step by step. Each iteration decides anew where seepage faces are wet.

use glam::{DMat3, DVec2, DVec3};

use super::permeability::relative;
use super::ties::{across_joints, groups};
use crate::implicit::equations::{Factors, Pattern};
use crate::mesh::sorted;
use crate::model::water::{Condition, saturated_share};
use crate::model::{Ground, Model};

/// The fringe ends at this share of an element. It adds half its depth to the flow.
const FRINGE: f64 = 0.1;
/// If no thinner one settles, it may stay at up to this many elements.
const DEEPEST_FRINGE: f64 = 3.0;
/// It is thinned by the first factor at a time, and by less after a failure, down to the second.
const THINNING: [f64; 2] = [3.0, 1.03];
/// Dry ground keeps this share of the least permeability, so that its head is defined.
const DRY_PERMEABILITY: f64 = 1e-4;
/// Iterations end once they change no head by this share of the range of heads and heights.
const TOLERANCE: f64 = 1e-8;
const MOST_ITERATIONS: usize = 30;
/// A correction is halved up to this many times, until it lowers the imbalance.
const MOST_HALVINGS: u32 = 6;

struct Triangle {
    unknowns: [usize; 3],
    /// From the heads at its corners to the flows out of them, if it were saturated.
    conductance: DMat3,
    /// The relative permeability that it keeps when dry.
    residual: f64,
    size: f64,
}

struct Seepage {
    triangles: Vec<Triangle>,
    /// By unknown. Pressures here are in metres of water, and heights are 0 without gravity.
    heights: Vec<f64>,
    conditions: Vec<Condition>,
    pattern: Pattern,
    factors: Factors,
    /// Of the heights and the heads that are given.
    range: f64,
    is_confined: bool,
}

/// Gives the active ground its pressures, its saturation and its flows. What no water can enter is dry.
pub fn find_steady_flow(Model { ground, drains, .. }: &mut Model) {
    let (ties, weight, given) = (across_joints(ground), ground.water_weight(), drains.conditions(ground));
    let mut conditions = vec![Condition::Sealed; ties.len()];
    // The node of each group that its flow is booked to.
    let mut outlets: Vec<usize> = (0..ties.len()).collect();
    for (node, &(condition, _)) in given.iter().enumerate().filter(|(_, own)| own.0 != Condition::Sealed) {
        let first = ties[node] as usize;
        if !matches!(conditions[first], Condition::Pressure(_)) {
            (conditions[first], outlets[first]) = (condition, node);
        }
    }
    let wetted = wetted_elements(ground, &ties, &conditions);
    let nodes = sorted(wetted.iter().flat_map(|&index| ground.elements[index].nodes.map(|node| ties[node as usize])));
    let unknown = |node: u32| nodes.binary_search(&ties[node as usize]).ok();
    let mut seepage = Seepage::new(ground, &wetted, &nodes, &conditions, unknown);
    let (pressures, inflows) = match seepage.solve() {
        Ok(solution) => solution,
        Err(worst) => return ground.water.unsettled = Some(ground.origin(nodes[worst]) + ground.offset),
    };

    let round_off = TOLERANCE * seepage.range;
    let pressures: Vec<f64> =
        pressures.into_iter().map(|own| if own.abs() > round_off { weight * own } else { 0.0 }).collect();
    for (node, water) in ground.water.nodes.iter_mut().enumerate() {
        let pressure = match (unknown(node as u32), conditions[ties[node] as usize]) {
            (Some(unknown), _) => pressures[unknown],
            (None, Condition::Pressure(pressure)) => pressure,
            (None, _) => 0.0,
        };
        water.suction = if seepage.is_confined { 0.0 } else { pressure.min(0.0) };
        water.pressure = pressure - water.suction;
    }
    for (&node, inflow) in nodes.iter().zip(inflows) {
        ground.water.nodes[outlets[node as usize]].inflow = inflow;
    }
    for (&index, triangle) in wetted.iter().zip(&seepage.triangles) {
        let share = saturated_share(triangle.unknowns.map(|unknown| pressures[unknown]));
        ground.elements[index].saturation = if seepage.is_confined { 1.0 } else { share as f32 };
    }
}

/// The porous ones that have a way to a given pressure.
fn wetted_elements(ground: &Ground, ties: &[u32], conditions: &[Condition]) -> Vec<usize> {
    let porous = || ground.active_elements().filter(|(_, element)| ground.material(element).is_porous());
    let links = porous().flat_map(|(_, element)| [1, 2].map(|corner| [0, corner].map(|own| ties[element.nodes[own] as usize])));
    let (bodies, mut is_fed) = (groups(ties.len(), links), vec![false; ties.len()]);
    for (&body, condition) in bodies.iter().zip(conditions) {
        is_fed[body as usize] |= matches!(condition, Condition::Pressure(_));
    }
    let is_wetted = |node: u32| is_fed[bodies[ties[node as usize] as usize] as usize];
    porous().filter(|(_, element)| is_wetted(element.nodes[0])).map(|(index, _)| index).collect()
}

impl Seepage {
    fn new(
        ground: &Ground,
        elements: &[usize],
        nodes: &[u32],
        conditions: &[Condition],
        unknown: impl Fn(u32) -> Option<usize>,
    ) -> Self {
        let weight = ground.water_weight();
        let permeability = |index: usize| ground.material(&ground.elements[index]).permeability.unwrap_or(0.0);
        let least = elements.iter().map(|&index| permeability(index)).fold(f64::INFINITY, f64::min);
        let triangle = |&index: &usize| {
            let element = &ground.elements[index];
            let corners = ground.meshed_corners(element);
            let doubled_area = (corners[1] - corners[0]).perp_dot(corners[2] - corners[0]);
            let gradients = [0, 1, 2].map(|own| (corners[(own + 2) % 3] - corners[(own + 1) % 3]).perp() / doubled_area);
            let columns = gradients.map(|one| gradients.map(|other| one.dot(other)));
            Triangle {
                unknowns: element.nodes.map(|node| unknown(node).expect("wetted nodes are unknowns")),
                conductance: DMat3::from_cols_array_2d(&columns) * (permeability(index) * ground.volume_of(element)),
                residual: DRY_PERMEABILITY * least / permeability(index),
                size: doubled_area.sqrt(),
            }
        };
        let triangles: Vec<Triangle> = elements.iter().map(triangle).collect();
        let mut columns = vec![Vec::new(); nodes.len()];
        for Triangle { unknowns, .. } in &triangles {
            unknowns.iter().for_each(|&column| columns[column].extend(unknowns.map(|row| row as u32)));
        }
        let conditions: Vec<Condition> = (nodes.iter().map(|&node| conditions[node as usize]))
            .map(|own| if let Condition::Pressure(pressure) = own { Condition::Pressure(pressure / weight) } else { own })
            .collect();
        let is_confined = ground.gravity == DVec2::ZERO;
        let given = conditions.iter().map(|own| if let Condition::Pressure(pressure) = own { pressure.abs() } else { 0.0 });
        Self {
            heights: nodes.iter().map(|&node| if is_confined { 0.0 } else { ground.origin(node).y }).collect(),
            range: given.fold(ground.nodes.meshed_bounds().size().y, f64::max),
            pattern: Pattern::of_columns(columns),
            factors: Factors::default(),
            triangles,
            conditions,
            is_confined,
        }
    }

    /// The pressures and the inflows, or else the unknown that would not settle.
    fn solve(&mut self) -> Result<(Vec<f64>, Vec<f64>), usize> {
        if self.triangles.is_empty() {
            return Ok(Default::default());
        }
        let mut state = (vec![0.0; self.heights.len()], self.conditions.iter().map(|&own| own != Condition::Sealed).collect());
        state = self.settle(state, f64::INFINITY)?;
        let mut fringe = f64::INFINITY;
        let deepest = state.0.iter().fold(0.0, |most: f64, pressure| most.max(-pressure));
        if !self.is_confined && deepest > TOLERANCE * self.range {
            let least_size = self.triangles.iter().map(|triangle| triangle.size).fold(f64::INFINITY, f64::min);
            let (mut thinning, mut worst) = (THINNING[0], 0);
            fringe = THINNING[0] * THINNING[0] * self.range;
            while fringe > FRINGE * least_size && thinning > THINNING[1] {
                match self.settle(state.clone(), fringe / thinning) {
                    Ok(next) => (state, fringe, thinning) = (next, fringe / thinning, (thinning * thinning.sqrt()).min(THINNING[0])),
                    Err(unknown) => (thinning, worst) = (thinning.sqrt(), unknown),
                }
            }
            if std::env::var_os("GOAF_TRACE").is_some() { eprintln!("fringe {fringe} size {least_size}"); }
            let around = self.triangles.iter().filter(|triangle| triangle.unknowns.contains(&worst));
            if fringe > DEEPEST_FRINGE * around.map(|triangle| triangle.size).fold(0.0, f64::max) {
                return Err(worst);
            }
        }
        let outflows = self.outflows(&state.0, fringe, None);
        Ok((state.0, outflows.into_iter().zip(state.1).map(|(flow, is_held)| if is_held { flow } else { 0.0 }).collect()))
    }

    /// From these pressures, and whether each is held, to those that balance.
    fn settle(&mut self, (mut pressures, mut is_held): (Vec<f64>, Vec<bool>), fringe: f64) -> Result<(Vec<f64>, Vec<bool>), usize> {
        let mut worst = 0;
        for iteration in 0..MOST_ITERATIONS {
            for ((pressure, condition), _) in pressures.iter_mut().zip(&self.conditions).zip(&is_held).filter(|own| *own.1) {
                *pressure = if let Condition::Pressure(given) = condition { *given } else { 0.0 };
            }
            let mut values = self.pattern.zeros();
            let mut imbalance = self.outflows(&pressures, fringe, Some((&mut values, &is_held)));
            for (unknown, _) in is_held.iter().enumerate().filter(|own| *own.1) {
                (values[self.pattern.entry([unknown as u32; 2])], imbalance[unknown]) = (1.0, 0.0);
            }
            let factors = self.factors.lu(&self.pattern, &values).ok_or(worst)?;
            let correction = factors.solve(&imbalance).ok_or(worst)?;
            worst = (0..correction.len()).max_by(|&a, &b| correction[a].abs().total_cmp(&correction[b].abs())).unwrap_or(0);

            let size = |flows: &[f64]| flows.iter().zip(&is_held).filter(|own| !*own.1).map(|(flow, _)| flow * flow).sum::<f64>();
            let is_small = correction[worst].abs() <= TOLERANCE * self.range;
            let (mut next, mut outflows) = Default::default();
            for halvings in 0..=MOST_HALVINGS {
                let length = 1.0 / f64::from(1 << halvings);
                next = pressures.iter().zip(&correction).map(|(own, change)| own - length * change).collect::<Vec<_>>();
                outflows = self.outflows(&next, fringe, None);
                if is_small || size(&outflows) < size(&imbalance) {
                    break;
                }
            }
            pressures = next;
            let mut has_changed = false;
            for unknown in (0..is_held.len()).filter(|&unknown| self.conditions[unknown] == Condition::Seepage) {
                let is_wet = if is_held[unknown] { outflows[unknown] <= 0.0 } else { pressures[unknown] > TOLERANCE * self.range };
                has_changed |= std::mem::replace(&mut is_held[unknown], is_wet) != is_wet;
            }
            if is_small && !has_changed {
                if std::env::var_os("GOAF_TRACE").is_some() { eprintln!("  {fringe} in {iteration}"); }
                return Ok((pressures, is_held));
            }
        }
        if std::env::var_os("GOAF_TRACE").is_some() { eprintln!("  {fringe} failed"); }
        Err(worst)
    }

    /// From each unknown into the ground. Their derivatives are added to a `matrix`, but for the unknowns that it holds.
    fn outflows(&self, pressures: &[f64], fringe: f64, mut matrix: Option<(&mut [f64], &[bool])>) -> Vec<f64> {
        let mut outflows = vec![0.0; pressures.len()];
        for &Triangle { unknowns, conductance, residual, size } in &self.triangles {
            let own = DVec3::from(unknowns.map(|unknown| pressures[unknown]));
            let heads = own + DVec3::from(unknowns.map(|unknown| self.heights[unknown]));
            let (share, slopes) = if fringe.is_finite() { relative(own, fringe.max(FRINGE * size)) } else { (1.0, DVec3::ZERO) };
            let (share, saturated) = (residual + (1.0 - residual) * share, conductance * (heads - heads.x));
            for (row, &unknown) in unknowns.iter().enumerate() {
                outflows[unknown] += share * saturated[row];
                let Some((values, is_held)) = matrix.as_mut().filter(|matrix| !matrix.1[unknown]) else { continue };
                for (column, &other) in unknowns.iter().enumerate().filter(|(_, other)| !is_held[**other]) {
                    values[self.pattern.entry([unknown as u32, other as u32])] +=
                        share * conductance.col(column)[row] + (1.0 - residual) * slopes[column] * saturated[row];
                }
            }
        }
        outflows
    }
}
