//! Steady seepage, on the triangles that cover the cells.

use std::collections::BTreeMap;

use glam::DVec2;

use super::delaunay::{self, RIGHT_ANGLE, Triangle};
use super::network::{Link, Network, TOLERANCE};
use super::ties::across_joints;
use crate::mesh::{centroid, groups, rising, sorted};
use crate::model::water::{Condition, saturated_share};
use crate::model::{Ground, Model};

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
    let nodes =
        sorted(wetted.iter().flat_map(|&index| ground.elements[index].nodes.map(|node| ties[node as usize])));
    let unknown = |node: u32| nodes.binary_search(&ties[node as usize]).ok();
    let known = |node: u32| unknown(node).expect("wetted nodes are unknowns");
    let network = network(ground, &wetted, &nodes, &conditions, known);
    let [pressures, inflows] = match (!nodes.is_empty()).then(|| network.solve()).transpose() {
        Ok(solution) => solution.unwrap_or_default(),
        Err(worst) => return ground.water.unsettled = Some(ground.origin(nodes[worst]) + ground.offset),
    };

    let (round_off, is_confined) = (TOLERANCE * network.range, network.heights.is_none());
    let pressures: Vec<f64> =
        pressures.into_iter().map(|own| if own.abs() > round_off { weight * own } else { 0.0 }).collect();
    for (node, water) in ground.water.nodes.iter_mut().enumerate() {
        let pressure = match (unknown(node as u32), conditions[ties[node] as usize]) {
            (Some(unknown), _) => pressures[unknown],
            (None, Condition::Pressure(pressure)) => pressure,
            (None, _) => 0.0,
        };
        water.suction = if is_confined { 0.0 } else { pressure.min(0.0) };
        water.pressure = pressure - water.suction;
    }
    for (&node, inflow) in nodes.iter().zip(inflows) {
        ground.water.nodes[outlets[node as usize]].inflow = inflow;
    }
    for index in wetted {
        let share = saturated_share(ground.elements[index].nodes.map(|node| pressures[known(node)]));
        ground.elements[index].saturation = if is_confined { 1.0 } else { share as f32 };
    }
}

/// The porous ones that have a way to a given pressure.
fn wetted_elements(ground: &Ground, ties: &[u32], conditions: &[Condition]) -> Vec<usize> {
    let porous = || ground.active_elements().filter(|(_, element)| ground.material(element).is_porous());
    let links = porous().flat_map(|(_, element)| {
        [1, 2].map(|corner| [0, corner].map(|own| ties[element.nodes[own] as usize]))
    });
    let (bodies, mut is_fed) = (groups(ties.len(), links), vec![false; ties.len()]);
    for (&body, condition) in bodies.iter().zip(conditions) {
        is_fed[body as usize] |= matches!(condition, Condition::Pressure(_));
    }
    let is_wetted = |node: u32| is_fed[bodies[ties[node as usize] as usize] as usize];
    porous().filter(|(_, element)| is_wetted(element.nodes[0])).map(|(index, _)| index).collect()
}

/// `nodes` are those of the `elements`, and `unknown` gives a node's position among them.
fn network(
    ground: &Ground,
    elements: &[usize],
    nodes: &[u32],
    conditions: &[Condition],
    unknown: impl Fn(u32) -> usize,
) -> Network {
    let mut links: BTreeMap<[usize; 2], f64> = BTreeMap::new();
    for Triangle { nodes, permeability } in delaunay::triangles(ground, elements) {
        let corners = nodes.map(|node| ground.origin(node));
        let thickness = ground.thickness_at(|| centroid(corners));
        for [apex, from, to] in [[0, 1, 2], [1, 2, 0], [2, 0, 1]] {
            let cotangent = delaunay::cotangent([corners[apex], corners[from], corners[to]]);
            if cotangent.abs() > RIGHT_ANGLE {
                *links.entry(rising([from, to].map(|end| unknown(nodes[end])))).or_default() +=
                    0.5 * permeability * cotangent * thickness;
            }
        }
    }
    let (weight, mut range) = (ground.water_weight(), ground.nodes.meshed_bounds().size().length());
    let in_metres = |node: &u32| match conditions[*node as usize] {
        Condition::Pressure(pressure) => {
            range = range.max(pressure.abs() / weight);
            Condition::Pressure(pressure / weight)
        }
        other => other,
    };
    Network {
        links: links.into_iter().map(|(ends, conductance)| Link { ends, conductance }).collect(),
        heights: (ground.gravity != DVec2::ZERO)
            .then(|| nodes.iter().map(|&node| ground.origin(node).y).collect()),
        conditions: nodes.iter().map(in_metres).collect(),
        range,
    }
}
