//! The equations of one stage: the unbalanced forces of a trial increment, and their tangent.

use glam::{DMat4, DVec2, DVec4};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::linear::{Factors, dot};
use super::matrix::Pattern;
use super::members::{Host, Members};
use super::response::Response;
use super::stage::Loading;
use crate::material::Tangent;
use crate::model::{Model, Structure};

/// The share of its elastic tangent that every station gets besides its own, since a perfectly
/// plastic or a spent one leaves the matrix singular.
const LEAST_STIFFNESS: f64 = 1e-9;
/// The share that the diagonal gains, since a lone Q8 can deform without strain at its four points.
const DIAGONAL_SHIFT: f64 = 1e-14;
/// A tangent that differs from its transpose by this share of the elastic one goes straight to LU.
const SKEW: f64 = 0.05;
/// The unbalance that round-off leaves, as a share of the forces that cancel at the nodes.
const ROUND_OFF: f64 = 1e-11;

/// A change of the displacements and the load factor.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Increment {
    pub displacement: Vec<DVec2>,
    pub factor: f64,
}

impl Increment {
    pub fn scaled(&self, by: f64) -> Self {
        Self {
            displacement: self.displacement.iter().map(|part| by * part).collect(),
            factor: by * self.factor,
        }
    }

    pub fn plus(&self, by: f64, other: &Self) -> Self {
        let displacement =
            self.displacement.iter().zip(&other.displacement).map(|(own, other)| own + by * other);
        Self { displacement: displacement.collect(), factor: self.factor + by * other.factor }
    }

    pub fn work(&self, forces: &[DVec2]) -> f64 {
        self.displacement.iter().zip(forces).fold(0.0, |sum, (moved, force)| sum + moved.dot(*force))
    }

    /// The node that moves furthest, and how far.
    pub fn furthest(&self) -> (usize, f64) {
        let lengths = self.displacement.iter().map(|moved| moved.length()).enumerate();
        lengths.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    }
}

/// All that is rebuilt from the model when a stage begins or resumes.
#[derive(Debug, Default)]
pub struct Workspace {
    pub members: Members,
    pub pattern: Pattern,
    /// To the last increment tried.
    pub responses: Vec<Response>,
    /// How far each support goes in the stage.
    travel: Vec<DVec2>,
    factors: Factors,
}

impl Workspace {
    pub fn new(model: &Model, structure: &Structure) -> Self {
        let members = Members::of(model, structure);
        let mut travel = vec![DVec2::ZERO; model.nodes.mass.len()];
        for (node, axis, distance) in
            model.supports.held().into_iter().filter(|held| model.nodes.mass[held.0] > 0.0)
        {
            travel[node][axis] = distance;
        }
        Self { pattern: Pattern::of(model, &members), members, travel, ..Self::default() }
    }

    pub fn moves_supports(&self) -> bool {
        self.travel.iter().any(|travel| *travel != DVec2::ZERO)
    }
}

/// One step's view of the model.
pub struct System<'a> {
    pub model: &'a Model,
    pub structure: &'a Structure,
    pub workspace: &'a mut Workspace,
    pub loading: &'a Loading,
    /// Of the last converged step.
    pub factor: f64,
    pub tolerance: f64,
    pub iterations: u64,
}

/// An increment, and the forces that it leaves.
pub struct Trial {
    pub increment: Increment,
    /// Those that the members need.
    pub internal: Vec<DVec2>,
    /// On the unknowns.
    pub unbalance: Vec<f64>,
    /// The size of the loads and reactions, now or at their largest.
    pub scale: f64,
    /// The size of `unbalance`, over what the tolerance allows.
    pub excess: f64,
}

/// Solutions with one tangent matrix.
pub type Solutions<const N: usize> = [Vec<f64>; N];

impl System<'_> {
    pub fn try_increment(&mut self, increment: Increment) -> Trial {
        let Workspace { members, responses, pattern, .. } = &mut *self.workspace;
        let each = members.stations.par_iter().with_min_len(256);
        each.map(|station| {
            Response::to(
                members.strain(station, &increment.displacement),
                station.host,
                self.model,
                self.structure,
            )
        })
        .collect_into_vec(responses);
        let (internal, gross) =
            members.forces(increment.displacement.len(), |station| responses[station].stress);

        let applied = self.loading.at(self.factor + increment.factor);
        let unbalance = pattern.gather(
            &applied.zip(&internal).map(|(applied, internal)| applied - internal).collect::<Vec<_>>(),
        );
        let scale =
            self.loading.scale.max(internal.iter().map(|force| force.length_squared()).sum::<f64>().sqrt());
        let noise = ROUND_OFF * gross + self.loading.noise * increment.work(&increment.displacement).sqrt();
        let size = dot(&unbalance, &unbalance).sqrt();
        let excess = if size == 0.0 { 0.0 } else { size / (self.tolerance * scale + noise) };
        Trial { increment, internal, unbalance, scale, excess }
    }

    /// Whether the last increment tried makes anything flow, crack or slip.
    pub fn yields(&self) -> bool {
        self.workspace.responses.iter().any(|response| response.yields)
    }

    pub fn elastic_tangent(&self, station: usize) -> Tangent {
        self.workspace.members.stations[station].host.elastic_tangent(self.model, self.structure)
    }

    /// The forces of a `displacement` through a `tangent` at each station.
    pub fn forces_of(&self, displacement: &[DVec2], tangent: impl Fn(usize) -> Tangent) -> Vec<DVec2> {
        let members = &self.workspace.members;
        members
            .forces(displacement.len(), |station| {
                tangent(station) * members.strain(&members.stations[station], displacement)
            })
            .0
    }

    /// The forces on the unknowns of a unit of load factor, those of moving supports included.
    pub fn load_rate(&self, tangent: impl Fn(usize) -> Tangent) -> Vec<f64> {
        let resisted = self.forces_of(&self.workspace.travel, tangent);
        let net: Vec<DVec2> =
            self.loading.change.iter().zip(resisted).map(|(change, resisted)| change - resisted).collect();
        self.workspace.pattern.gather(&net)
    }

    /// The increment in which the unknowns move by `free`, and the load `factor` moves the supports.
    pub fn increment(&self, free: &[f64], factor: f64) -> Increment {
        let mut displacement = self.workspace.pattern.scatter(free);
        displacement
            .iter_mut()
            .zip(&self.workspace.travel)
            .for_each(|(moved, travel)| *moved += factor * travel);
        Increment { displacement, factor }
    }

    /// What the whole of the stage's changes would do if nothing yielded.
    pub fn elastic_increment(&mut self) -> Option<Increment> {
        let forces = self.load_rate(|station| self.elastic_tangent(station));
        let values = self.assemble(|station| self.elastic_tangent(station));
        self.iterations += 1;
        let Workspace { pattern, factors, .. } = &mut *self.workspace;
        let free = if forces.is_empty() {
            Vec::new()
        } else {
            factors.cholesky(pattern, &values)?.solve(&forces)?
        };
        // Only the shift of the diagonal holds a mechanism that is loaded.
        let (increment, size) = (self.increment(&free, 1.0), |forces: &[f64]| dot(forces, forces).sqrt());
        let resisted = self.forces_of(&increment.displacement, |station| self.elastic_tangent(station));
        let left: Vec<DVec2> =
            self.loading.change.iter().zip(resisted).map(|(change, resisted)| change - resisted).collect();
        (size(&self.workspace.pattern.gather(&left)) <= 1e-2 * size(&forces)).then_some(increment)
    }

    /// The tangent of the last increment tried. Where it yields, or is an interface, it is taken
    /// the share `blend` of the way to the elastic one.
    pub fn tangent(&self, station: usize, blend: f64) -> Tangent {
        let (response, elastic) = (&self.workspace.responses[station], self.elastic_tangent(station));
        let blend = if response.yields || self.is_tie(station) { blend } else { 0.0 };
        response.tangent * (1.0 - blend) + elastic * (blend + LEAST_STIFFNESS)
    }

    /// Solves with [`Self::tangent`]. If it must be `stable`, then `None` unless it is.
    ///
    /// A symmetric matrix goes to Cholesky. So does the symmetric part of a nearly symmetric one,
    /// whose rest is iterated away. LU takes all others.
    pub fn solve<const N: usize>(
        &mut self,
        forces: [&[f64]; N],
        blend: f64,
        stable: bool,
    ) -> Option<Solutions<N>> {
        let [in_cells, in_ties] = self.skewness();
        let exact = self.assemble(|station| self.tangent(station, blend));
        let is_symmetric = in_cells.max(in_ties) < 1e-10;
        let is_skew = in_cells * (1.0 - blend) > SKEW;
        let symmetric = (!is_symmetric && !is_skew)
            .then(|| self.assemble(|station| self.symmetric_tangent(station, blend)));
        let Workspace { pattern, factors, .. } = &mut *self.workspace;
        let each = |solve: &dyn Fn(&[f64]) -> Option<Vec<f64>>| {
            forces.iter().map(|forces| solve(forces)).collect::<Option<Vec<_>>>()?.try_into().ok()
        };
        if !is_skew {
            match factors.cholesky(pattern, symmetric.as_ref().unwrap_or(&exact)) {
                Some(factor) if is_symmetric => return each(&|forces| factor.solve(forces)),
                Some(factor) => {
                    if let Some(solutions) = each(&|forces| factor.solve_nearby(pattern, &exact, forces)) {
                        return Some(solutions);
                    }
                }
                None if stable => return None,
                None => {}
            }
        }
        let factors = factors.lu(pattern, &exact)?;
        each(&|forces| factors.solve(forces))
    }

    /// Whether the last increment tried makes soil or rock flow far from associated.
    pub fn is_skew(&self) -> bool {
        self.skewness()[0] > SKEW
    }

    fn is_tie(&self, station: usize) -> bool {
        matches!(self.workspace.members.stations[station].host, Host::Tie(_))
    }

    /// Friction is left out of an interface's: made symmetric, it would seem unstable.
    fn symmetric_tangent(&self, station: usize, blend: f64) -> Tangent {
        let tangent = self.tangent(station, blend);
        match self.is_tie(station) {
            true => DMat4::from_diagonal(DVec4::new(tangent.x_axis.x, tangent.y_axis.y, 0.0, 0.0)),
            false => (tangent + tangent.transpose()) * 0.5,
        }
    }

    /// How far from symmetric the tangents of cells are, and those of interfaces.
    fn skewness(&self) -> [f64; 2] {
        let mut most = [0.0_f64; 2];
        for (station, Response { tangent, .. }) in self.workspace.responses.iter().enumerate() {
            let skew = (*tangent - tangent.transpose()).abs().to_cols_array().into_iter().fold(0.0, f64::max);
            if skew > 0.0 {
                let kind = usize::from(self.is_tie(station));
                most[kind] = most[kind].max(skew / self.elastic_tangent(station).y_axis.y);
            }
        }
        most
    }

    fn assemble(&self, tangent: impl Fn(usize) -> Tangent + Sync) -> Vec<f64> {
        let Workspace { pattern, members, .. } = &*self.workspace;
        let mut values = pattern.assemble(members, tangent);
        pattern.shift(&mut values, DIAGONAL_SHIFT);
        values
    }
}
