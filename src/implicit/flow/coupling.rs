//! The terms that couple pore pressure to strain (Biot), for incompressible water and grains.
//!
//! The change of pressure is linear between the corners of each wet cell. With quadratic displacements that pair is stable.
//! Every cell also stores water as if its skeleton's compliance were lumped at its corners, which keeps the pressure from
//! overshooting beside a drain however short the step, and makes linear cells stable too. A uniform pressure feels none of it.

use std::collections::BTreeMap;

use glam::DVec2;

use super::ties::across_joints;
use crate::implicit::elements::{Host, Structure};
use crate::implicit::equations::{Dofs, NO_EQUATION};
use crate::mesh::ElementType;
use crate::model::water::{Condition, meets_dry_ground, visit_coupling};
use crate::model::{Ground, Model};

/// How many times the lumped compliance, less the consistent one, keeps a step from overshooting: in linear cells, and
/// in quadratic ones. A column needs 1.5 and 1, and uneven triangles a little more.
const STABILISATION: [f64; 2] = [2.0, 1.0];
/// The water's compliance over the skeleton's. It only defines the pressure in ground that is sealed and held all round.
const WATER_COMPLIANCE: f64 = 1e-8;
/// A cell that is barely wet keeps this share of its permeability.
const LEAST_SATURATION: f64 = 0.01;

#[derive(Debug, Default)]
pub struct Coupling {
    /// For each node, the two unknowns whose mean it takes. A corner has its own twice.
    sources: Vec<Option<[u32; 2]>>,
    /// For each unknown: one of its nodes, and its boundary condition.
    pub outlets: Vec<(u32, Condition)>,
    /// A node, an unknown, and the force on the first of a unit of the second.
    forces: Vec<(u32, u32, DVec2)>,
    /// By row and column: the storage and the conductance.
    terms: Vec<([u32; 2], [f64; 2])>,
    /// The pressure of a unit of an unknown, which brings its terms to the order of the stiffness.
    scale: f64,
    /// Of the present step: the time for which its last flow acts, and the unknowns that are prescribed.
    pub duration: f64,
    pub is_held: Vec<bool>,
}

/// By cell, as it would unload. Only wet cells have one.
pub fn oedometer_moduli(ground: &Ground, structure: &Structure) -> Vec<f64> {
    let modulus = |(index, cell): (usize, crate::model::Cell)| {
        let each = (0..cell.form.points().len()).map(|point| Host::Cell { cell: index, point });
        let is_wet = ground.is_active(&ground.elements[cell.first]) && ground.is_wet(cell.first);
        let sum: f64 =
            each.filter(|_| is_wet).map(|host| host.elastic_tangent(ground, structure).y_axis.y).sum();
        sum / cell.form.points().len() as f64
    };
    ground.all_cells().enumerate().map(modulus).collect()
}

impl Coupling {
    /// Undrained, until it is given a `duration`. There is none without `moduli`.
    pub fn new(Model { ground, drains, .. }: &Model, moduli: &[f64]) -> Self {
        let cells = || ground.all_cells().zip(moduli).filter(|(_, modulus)| **modulus > 0.0);
        if cells().next().is_none() {
            return Self::default();
        }
        let (ties, conditions) = (across_joints(ground), drains.conditions(ground));
        let (mut sources, mut outlets) = (vec![None::<[u32; 2]>; ties.len()], Vec::new());
        let mut terms: BTreeMap<[u32; 2], [f64; 2]> = BTreeMap::new();
        let (mut count, mut scale) = (0.0, 0.0);
        for (cell, &modulus) in cells() {
            let linear = if cell.form.is_quadrilateral() { ElementType::Q4 } else { ElementType::T3 };
            let (corners, middles) = cell.nodes.split_at(linear.nodes().len());
            let mut unknown = |&node: &u32| {
                sources[ties[node as usize] as usize].get_or_insert_with(|| {
                    outlets.push((node, Condition::Sealed));
                    [outlets.len() as u32 - 1; 2]
                })[0]
            };
            let unknowns: Vec<u32> = corners.iter().map(&mut unknown).collect();
            for (side, &node) in middles.iter().enumerate() {
                sources[ties[node as usize] as usize] =
                    Some([unknowns[side], unknowns[(side + 1) % corners.len()]]);
            }
            let shape = &ground.meshed_shape(cell)[..corners.len()];
            let parts = &ground.elements[cell.triangles()];
            let saturation =
                parts.iter().map(|part| f64::from(part.saturation)).sum::<f64>() / parts.len() as f64;
            let permeability =
                ground.material(&parts[0]).permeability.unwrap_or(0.0) * saturation.max(LEAST_SATURATION);
            let stabilisation = STABILISATION[usize::from(cell.form.is_quadratic())];
            let rule = if cell.form.is_quadrilateral() { ElementType::Q4 } else { ElementType::T6 };
            for &point in rule.points() {
                let sample = linear.sample(shape, point);
                let thickness = ground.thickness_at(|| linear.interpolate(shape, point));
                let volume = rule.weight() * sample.jacobian.determinant() * thickness;
                for (row, column) in
                    (0..shape.len()).flat_map(|row| (0..shape.len()).map(move |column| (row, column)))
                {
                    let (lumped, consistent) = (f64::from(row == column), sample.values[column]);
                    let [storage, conductance] = terms.entry([unknowns[row], unknowns[column]]).or_default();
                    *storage += volume * sample.values[row] / modulus
                        * (stabilisation * (lumped - consistent) + WATER_COMPLIANCE * lumped);
                    *conductance += volume * permeability / ground.water_weight()
                        * sample.gradients[row].dot(sample.gradients[column]);
                }
            }
            (count, scale) = (count + 1.0, scale + modulus / parts[0].area.sqrt());
        }
        let sources: Vec<Option<[u32; 2]>> = ties.iter().map(|&first| sources[first as usize]).collect();
        place_conditions(&sources, conditions.into_iter().map(|own| own.0), &mut outlets);
        // Empty pores take what is squeezed out, so the phreatic surface is a drain that stays where it is.
        for (own, _) in sources.iter().zip(meets_dry_ground(ground)).filter(|own| own.1) {
            if let Some([unknown, _]) = own.filter(|[one, other]| one == other) {
                let condition = &mut outlets[unknown as usize].1;
                *condition =
                    if *condition == Condition::Sealed { Condition::Pressure(0.0) } else { *condition };
            }
        }
        let mut forces: BTreeMap<[u32; 2], DVec2> = BTreeMap::new();
        visit_coupling(ground, |node, source, force| {
            for unknown in sources[source as usize].into_iter().flatten() {
                *forces.entry([node, unknown]).or_default() += 0.5 * force;
            }
        });
        Self {
            forces: forces.into_iter().map(|([node, unknown], force)| (node, unknown, force)).collect(),
            terms: terms.into_iter().collect(),
            scale: scale / count,
            duration: 0.0,
            is_held: vec![false; outlets.len()],
            sources,
            outlets,
        }
    }

    pub fn count(&self) -> usize {
        self.outlets.len()
    }

    /// From their part of a solution.
    pub fn pressures(&self, unknowns: &[f64]) -> Vec<f64> {
        unknowns.iter().map(|unknown| self.scale * unknown).collect()
    }

    /// Writes the volumes by which continuity is missed into their part of a residual.
    pub fn put_imbalance(&self, volumes: &[f64], residual: &mut [f64]) {
        for ((residual, volume), &is_held) in residual.iter_mut().zip(volumes).zip(&self.is_held) {
            *residual = if is_held { 0.0 } else { self.scale * volume };
        }
    }

    /// Adds a `share` of the forces of these `pressures` to nodal `forces`.
    pub fn add_forces(&self, share: f64, pressures: &[f64], forces: &mut [DVec2]) {
        for &(node, unknown, force) in &self.forces {
            forces[node as usize] += share * pressures[unknown as usize] * force;
        }
    }

    /// The water that each unknown takes up with these changes. There may be no `pressures`.
    pub fn volume_change(&self, displacement: &[DVec2], pressures: &[f64]) -> Vec<f64> {
        let mut volumes = vec![0.0; self.count()];
        for &(node, unknown, force) in &self.forces {
            volumes[unknown as usize] += force.dot(displacement[node as usize]);
        }
        for &([row, column], [storage, _]) in self.terms.iter().filter(|_| !pressures.is_empty()) {
            volumes[row as usize] += storage * pressures[column as usize];
        }
        volumes
    }

    /// From each unknown into the ground, once the pressures have made these `changes`.
    pub fn outflows(&self, ground: &Ground, changes: &[f64]) -> Vec<f64> {
        let potential = |unknown: u32| {
            let node = self.outlets[unknown as usize].0;
            let water = ground.water.nodes[node as usize];
            water.pressure + changes[unknown as usize] + water.suction + ground.elevation_pressure(node)
        };
        let mut outflows = vec![0.0; self.count()];
        for &([row, column], [_, conductance]) in &self.terms {
            outflows[row as usize] += conductance * (potential(column) - potential(row));
        }
        outflows
    }

    /// Makes these `changes` to the ground's pressures.
    pub fn commit(&self, ground: &mut Ground, changes: &[f64]) {
        for (water, sources) in ground.water.nodes.iter_mut().zip(&self.sources) {
            water.pressure +=
                sources.map_or(0.0, |[one, other]| changes[one as usize].midpoint(changes[other as usize]));
        }
    }

    /// The rows and columns of its terms in the tangent.
    pub fn places(&self, dofs: &Dofs) -> impl Iterator<Item = [u32; 2]> {
        let mut places = Vec::new();
        self.visit_terms(dofs, |place, _| places.push(place));
        places.into_iter()
    }

    /// Continuity has the sign that keeps the tangent symmetric. An unknown that is held keeps only its diagonal.
    pub fn visit_terms(&self, dofs: &Dofs, mut visit: impl FnMut([u32; 2], f64)) {
        let (first, is_free) = (dofs.pressures.start as u32, |unknown: u32| !self.is_held[unknown as usize]);
        for &(node, unknown, force) in self.forces.iter().filter(|term| is_free(term.1)) {
            for (equation, part) in
                dofs.of_element(&[node]).zip(force.to_array()).filter(|own| own.0 != NO_EQUATION)
            {
                visit([equation, first + unknown], -self.scale * part);
                visit([first + unknown, equation], -self.scale * part);
            }
        }
        for &([row, column], [storage, conductance]) in &self.terms {
            if row == column || (is_free(row) && is_free(column)) {
                visit(
                    [first + row, first + column],
                    -self.scale * self.scale * (storage + self.duration * conductance),
                );
            }
        }
    }
}

/// A midside node passes its condition to its corners only if neither has one, so that no drain is lost or grows.
fn place_conditions(
    sources: &[Option<[u32; 2]>],
    conditions: impl Iterator<Item = Condition>,
    outlets: &mut [(u32, Condition)],
) {
    let drained = (0..).zip(conditions).filter(|(_, condition)| *condition != Condition::Sealed);
    let (at_corners, at_middles): (Vec<_>, Vec<_>) = drained
        .filter_map(|(node, condition): (u32, _)| {
            Some((sources[node as usize]?.map(|own| own as usize), node, condition))
        })
        .partition(|([one, other], ..)| one == other);
    for ([unknown, _], node, condition) in at_corners {
        if !matches!(outlets[unknown].1, Condition::Pressure(_)) {
            outlets[unknown] = (node, condition);
        }
    }
    for (ends, _, condition) in at_middles {
        if ends.iter().all(|&end| outlets[end].1 == Condition::Sealed) {
            ends.into_iter().for_each(|end| outlets[end].1 = condition);
        }
    }
}
