//! The equations of one stage: the residual forces of a trial increment, and their tangent.

use glam::{DMat4, DVec2, DVec4};
use rayon::prelude::*;

use super::increment::Increment;
use super::loading::Loading;
use crate::implicit::elements::{Discretisation, Response, Structure};
use crate::implicit::equations::{Dofs, Factors, Pattern, Stiffness, dot};
use crate::implicit::flow::Coupling;
use crate::material::Tangent;
use crate::model::{Ground, Model};

/// The share of its elastic tangent that every integration point gets besides its own, since a perfectly
/// plastic or a spent one leaves the matrix singular.
const LEAST_STIFFNESS: f64 = 1e-9;
/// The share that the diagonal gains, since a lone Q8 can deform without strain at its four points.
const DIAGONAL_SHIFT: f64 = 1e-14;
/// A tangent that differs from its transpose by this share of the elastic one goes straight to LU.
const ASYMMETRY: f64 = 0.05;
/// The residual that round-off leaves, as a share of the forces that cancel at the nodes.
const ROUND_OFF: f64 = 1e-11;
/// A tangent that differs from its transpose by less than this share is symmetric but for round-off.
const SYMMETRIC: f64 = 1e-10;
/// An elastic solution that leaves this share of its load unbalanced has met a mechanism.
const MECHANISM: f64 = 1e-2;
/// A load under this share of the reactions is none.
const UNLOADED: f64 = 1e-8;

/// All that is rebuilt from the model when a stage begins or resumes.
#[derive(Debug, Default)]
pub struct Workspace {
    pub elements: Discretisation,
    pub dofs: Dofs,
    /// It has no unknowns in a drained stage.
    pub coupling: Coupling,
    pattern: Pattern,
    /// One for each [`Kept`].
    stiffnesses: [Stiffness; 2],
    /// The responses to the last increment tried.
    pub responses: Vec<Response>,
    /// How far each support goes in the stage.
    travel: Vec<DVec2>,
    factors: Factors,
    /// Whether the factors are those of [`System::factor_elastically`].
    pub has_elastic_factors: bool,
}

impl Workspace {
    pub fn new(model: &Model, structure: &Structure, coupling: Coupling) -> Self {
        let elements = Discretisation::of(&model.ground, structure);
        let mut travel = vec![DVec2::ZERO; elements.origins.len()];
        for (node, axis, distance) in
            model.supports.held().into_iter().filter(|held| model.ground.nodes.mass[held.0] > 0.0)
        {
            travel[node][axis] = distance;
        }
        let dofs = Dofs::of(model, &elements, coupling.count());
        let pattern = Pattern::of(&dofs, &elements, coupling.places(&dofs));
        let factors = Factors::new(coupling.count() > 0);
        Self { pattern, dofs, coupling, elements, travel, factors, ..Self::default() }
    }

    pub fn hold_supports(&mut self) {
        self.travel.fill(DVec2::ZERO);
    }

    pub fn moves_supports(&self) -> bool {
        self.travel.iter().any(|travel| *travel != DVec2::ZERO)
    }
}

/// An iteration may need two matrices, so each is kept apart.
#[derive(Clone, Copy)]
enum Kept {
    Exact,
    Symmetric,
}

/// One step's view of the model.
pub struct System<'a> {
    pub ground: &'a Ground,
    pub structure: &'a Structure,
    pub workspace: &'a mut Workspace,
    pub loading: &'a Loading,
    /// The load factor of the last converged step.
    pub load_factor: f64,
    pub tolerance: f64,
    pub iterations: u64,
}

/// An increment, and the forces that it leaves.
pub struct Trial {
    pub increment: Increment,
    /// The internal forces, by node, less those of the pore pressure that the increment adds.
    pub internal: Vec<DVec2>,
    /// By equation.
    pub residual: Vec<f64>,
    /// The size of the loads and reactions, now or at their largest.
    pub scale: f64,
    /// The norm of the residual over what the tolerance allows: at most 1 once it has converged.
    pub residual_ratio: f64,
}

/// Solutions with one tangent matrix.
pub type Solutions<const N: usize> = [Vec<f64>; N];

impl System<'_> {
    /// Continuity is linear, so a predictor that satisfies it leaves only forces to be balanced.
    pub fn try_increment(&mut self, increment: Increment) -> Trial {
        self.respond(increment, true)
    }

    /// As [`Self::try_increment`]. It is faster unless it `has_tangents`.
    pub fn respond(&mut self, increment: Increment, has_tangents: bool) -> Trial {
        let Workspace { elements, responses, dofs, coupling, .. } = &mut *self.workspace;
        let each = elements.points.par_iter().with_min_len(256);
        each.map(|point| {
            Response::to(
                elements.strain(point, &increment.displacement),
                point.host,
                self.ground,
                self.structure,
                has_tangents,
            )
        })
        .collect_into_vec(responses);
        let (mut internal, gross) = elements.forces(|point| responses[point].stress);
        coupling.add_forces(-1.0, &increment.pressure, &mut internal);

        let applied = self.loading.at(self.load_factor + increment.load_factor);
        let residual = dofs.gather_forces(
            &applied.zip(&internal).map(|(applied, internal)| applied - internal).collect::<Vec<_>>(),
        );
        let scale =
            self.loading.scale.max(internal.iter().map(|force| force.length_squared()).sum::<f64>().sqrt());
        let round_off = ROUND_OFF * gross + self.loading.round_off * increment.norm();
        let size = dot(&residual, &residual).sqrt();
        let residual_ratio = if size == 0.0 { 0.0 } else { size / (self.tolerance * scale + round_off) };
        Trial { increment, internal, residual, scale, residual_ratio }
    }

    /// Whether the last increment tried makes anything flow, crack or slip.
    pub fn yields(&self) -> bool {
        self.workspace.responses.iter().any(|response| response.yields)
    }

    pub fn elastic_tangent(&self, point: usize) -> Tangent {
        self.workspace.elements.points[point].host.elastic_tangent(self.ground, self.structure)
    }

    /// The forces of a `displacement` through a `tangent` at each integration point.
    pub fn forces_of(&self, displacement: &[DVec2], tangent: impl Fn(usize) -> Tangent) -> Vec<DVec2> {
        let elements = &self.workspace.elements;
        elements.forces(|point| tangent(point) * elements.strain(&elements.points[point], displacement)).0
    }

    /// The forces on the unknowns of a unit of load factor, those of moving supports included.
    pub fn load_rate(&self, tangent: impl Fn(usize) -> Tangent) -> Vec<f64> {
        let resisted = self.forces_of(&self.workspace.travel, tangent);
        let net: Vec<DVec2> =
            self.loading.change.iter().zip(resisted).map(|(change, resisted)| change - resisted).collect();
        let Workspace { coupling, dofs, travel, .. } = &*self.workspace;
        let mut rate = dofs.gather_forces(&net);
        coupling.put_imbalance(&coupling.volume_change(travel, &[]), &mut rate[dofs.pressures.clone()]);
        rate
    }

    /// The increment in which the unknowns move by `free`, and the `load_factor` moves the supports.
    pub fn increment(&self, free: &[f64], load_factor: f64) -> Increment {
        let mut displacement = self.workspace.dofs.scatter_displacements(free);
        displacement
            .iter_mut()
            .zip(&self.workspace.travel)
            .for_each(|(moved, travel)| *moved += load_factor * travel);
        let Workspace { coupling, dofs, .. } = &*self.workspace;
        Increment {
            displacement,
            load_factor,
            pressure: coupling.pressures(free.get(dofs.pressures.clone()).unwrap_or_default()),
        }
    }

    /// What the whole of the stage's changes would do if nothing yielded.
    pub fn elastic_increment(&mut self) -> Option<Increment> {
        let forces = self.load_rate(|point| self.elastic_tangent(point));
        self.iterations += 1;
        self.factor_elastically();
        let free = self.solve_elastically(&forces)?;
        // Only the shift of the diagonal holds a mechanism that is loaded.
        let (increment, size) = (self.increment(&free, 1.0), |forces: &[f64]| dot(forces, forces).sqrt());
        let mut resisted = self.forces_of(&increment.displacement, |point| self.elastic_tangent(point));
        self.workspace.coupling.add_forces(-1.0, &increment.pressure, &mut resisted);
        let left: Vec<DVec2> =
            self.loading.change.iter().zip(resisted).map(|(change, resisted)| change - resisted).collect();
        // Supports may move and load nothing else, and the `forces` are then only the round-off of their reactions.
        let reactions = left.iter().map(|force| force.length_squared()).sum::<f64>().sqrt();
        let allowed = MECHANISM * size(&forces).max(UNLOADED * reactions);
        (size(&self.workspace.dofs.gather_forces(&left)) <= allowed).then_some(increment)
    }

    pub fn factor_elastically(&mut self) {
        let values = self.assemble(Kept::Exact, Self::elastic_tangent);
        let Workspace { pattern, factors, has_elastic_factors, .. } = &mut *self.workspace;
        *has_elastic_factors = values.is_empty() || factors.cholesky(pattern, &values).is_some();
    }

    /// With the factors of [`Self::factor_elastically`], if those are still there.
    pub fn solve_elastically(&self, forces: &[f64]) -> Option<Vec<f64>> {
        match self.workspace.has_elastic_factors {
            true if forces.is_empty() => Some(Vec::new()),
            true => self.workspace.factors.last_cholesky()?.solve(forces),
            false => None,
        }
    }

    /// The tangent of the last increment tried. Where it yields, or is an interface, it is taken
    /// `elastic_share` of the way to the elastic one.
    pub fn tangent(&self, point: usize, elastic_share: f64) -> Tangent {
        let (response, elastic) = (&self.workspace.responses[point], self.elastic_tangent(point));
        let elastic_share = if response.yields || self.is_interface(point) { elastic_share } else { 0.0 };
        response.tangent * (1.0 - elastic_share) + elastic * (elastic_share + LEAST_STIFFNESS)
    }

    /// Solves with [`Self::tangent`]. If it must be `stable`, then `None` unless it is.
    ///
    /// A symmetric matrix goes to Cholesky. So does the symmetric part of a nearly symmetric one,
    /// whose rest is iterated away. LU takes all others.
    pub fn solve<const N: usize>(
        &mut self,
        forces: [&[f64]; N],
        elastic_share: f64,
        stable: bool,
    ) -> Option<Solutions<N>> {
        let [in_cells, in_interfaces] = self.asymmetry();
        let exact = self.assemble(Kept::Exact, |system, point| system.tangent(point, elastic_share));
        let is_symmetric = in_cells.max(in_interfaces) < SYMMETRIC;
        let is_unsymmetric = in_cells * (1.0 - elastic_share) > ASYMMETRY;
        let symmetric = (!is_symmetric && !is_unsymmetric).then(|| {
            self.assemble(Kept::Symmetric, |system, point| system.symmetric_tangent(point, elastic_share))
        });
        let Workspace { pattern, factors, has_elastic_factors, .. } = &mut *self.workspace;
        *has_elastic_factors = false;
        let each = |solve: &dyn Fn(&[f64]) -> Option<Vec<f64>>| {
            forces.iter().map(|forces| solve(forces)).collect::<Option<Vec<_>>>()?.try_into().ok()
        };
        if !is_unsymmetric {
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
    pub fn is_unsymmetric(&self) -> bool {
        self.asymmetry()[0] > ASYMMETRY
    }

    fn is_interface(&self, point: usize) -> bool {
        self.workspace.elements.points[point].host.is_between_faces()
    }

    /// Friction is left out of an interface's: made symmetric, it would seem unstable.
    fn symmetric_tangent(&self, point: usize, elastic_share: f64) -> Tangent {
        let tangent = self.tangent(point, elastic_share);
        match self.is_interface(point) {
            true => DMat4::from_diagonal(DVec4::new(tangent.x_axis.x, tangent.y_axis.y, 0.0, 0.0)),
            false => (tangent + tangent.transpose()) * 0.5,
        }
    }

    /// How far from symmetric the tangents of cells are, and those of interfaces.
    fn asymmetry(&self) -> [f64; 2] {
        let mut most = [0.0_f64; 2];
        for (point, Response { tangent, .. }) in self.workspace.responses.iter().enumerate() {
            if *tangent != tangent.transpose() {
                let asymmetry =
                    (*tangent - tangent.transpose()).abs().to_cols_array().into_iter().fold(0.0, f64::max);
                let kind = usize::from(self.is_interface(point));
                most[kind] =
                    most[kind].max(asymmetry / self.elastic_tangent(point).y_axis.y.max(f64::MIN_POSITIVE));
            }
        }
        most
    }

    fn assemble(&mut self, kept: Kept, tangent: impl Fn(&Self, usize) -> Tangent + Sync) -> Vec<f64> {
        let mut stiffness = std::mem::take(&mut self.workspace.stiffnesses[kept as usize]);
        let Workspace { pattern, elements, coupling, dofs, .. } = &*self.workspace;
        let mut values = stiffness.assemble((pattern, dofs, elements), |point| tangent(self, point)).to_vec();
        coupling.visit_terms(dofs, |place, term| values[pattern.entry(place)] += term);
        pattern.shift(&mut values, DIAGONAL_SHIFT);
        self.workspace.stiffnesses[kept as usize] = stiffness;
        values
    }
}
