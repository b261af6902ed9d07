//! What an integration point makes of a strain increment. It is a trial until it is committed.

use glam::{DMat2, DMat4, DVec2, DVec4};

use super::discretisation::{Host, IntegrationPoint};
use super::strain_gradient::Gradient;
use super::structure::Structure;
use crate::ledger::Energy;
use crate::material::{Band, InterfaceState, JointState, Point, SteelState, Tangent, Tensor};
use crate::model::Ground;

/// A section has a fibre that yields once it has less than this share of its stiffness.
const YIELDING: f64 = 0.999;

#[derive(Clone, Copy, Debug)]
pub struct Response {
    pub stress: DVec4,
    pub tangent: Tangent,
    /// Whether it flows, cracks or slips further.
    pub yields: bool,
    after: State,
    /// The work per weight that it dissipates in shear, and in tension.
    work: [f64; 2],
}

#[derive(Clone, Copy, Debug)]
enum State {
    Cell(Point),
    Gradient(Gradient),
    Interface(InterfaceState),
    Bar(SteelState),
    Joint(JointState),
    /// By its strain, since it has many fibres.
    Section(DVec2),
}

impl Response {
    /// A cell's tangent is left at zero unless it `has_tangent`.
    pub fn to(strain: DVec4, host: Host, ground: &Ground, structure: &Structure, has_tangent: bool) -> Self {
        match host {
            Host::Cell { cell, point } => {
                let (law, cell) = (ground.law(ground.cell(cell).first), &structure.cells[cell]);
                let (before, mut tangent) = (&cell.points[point], Tangent::ZERO);
                let update = law.update_in_plane(
                    ground.analysis,
                    before,
                    Tensor::from_strain(strain),
                    Band { depth: cell.depths.get(point).copied().unwrap_or(0.0), ..cell.band },
                    has_tangent.then_some(&mut tangent),
                );
                let (yields, work) = (
                    update.point.history.has_grown(&before.history),
                    [update.shear_work, update.tensile_work],
                );
                Self {
                    stress: update.point.stress.as_stress(),
                    tangent,
                    yields,
                    after: State::Cell(update.point),
                    work,
                }
            }
            Host::Gradient { cell, point } => {
                let (law, cell) = (ground.law(ground.cell(cell).first), &structure.cells[cell]);
                let (after, tangent, work) =
                    cell.gradients[point].update(strain, law, &cell.points[point], cell.band);
                Self {
                    stress: after.stress,
                    tangent,
                    yields: false,
                    after: State::Gradient(after),
                    work: [0.0, work],
                }
            }
            Host::Interface(interface) => {
                let interface = &structure.interfaces[interface];
                let (state, slopes, work) =
                    interface.law.update(interface.state, DVec2::new(strain.x, strain.y));
                let tangent = padded_matrix(slopes);
                let stress = padded(interface.law.traction(state));
                Self {
                    stress,
                    tangent,
                    yields: state.plastic_slip > interface.state.plastic_slip,
                    after: State::Interface(state),
                    work: [work, 0.0],
                }
            }
            Host::Joint(joint) => {
                let point = &structure.joints[joint];
                let (state, slopes, work) = point.joint.update(point.state, DVec2::new(strain.x, strain.y));
                let (stress, tangent) = (padded(point.joint.traction(state)), padded_matrix(slopes));
                Self {
                    stress,
                    tangent,
                    yields: state.slip > point.state.slip
                        || state.travel > point.state.travel && point.joint.law.has_memory(),
                    after: State::Joint(state),
                    work,
                }
            }
            Host::Section { strand, section } => {
                let (section, strain) =
                    (&structure.strands.list[strand].sections[section], DVec2::new(strain.x, strain.y));
                let (stress, slopes) = section.respond(strain);
                let yields = slopes.x_axis.x < YIELDING * section.elastic_tangent().x_axis.x;
                Self {
                    stress: padded(stress),
                    tangent: padded_matrix(slopes),
                    yields,
                    after: State::Section(strain),
                    work: [0.0; 2],
                }
            }
            Host::Bar(bar) => {
                let bar = &structure.bars[bar];
                let (state, slope, work) = bar.steel.update(bar.state, strain.x);
                let (stress, tangent) = (DVec4::X * state.stress, DMat4::from_diagonal(DVec4::X * slope));
                Self {
                    stress,
                    tangent,
                    yields: slope < bar.steel.young,
                    after: State::Bar(state),
                    work: [work, 0.0],
                }
            }
        }
    }

    pub fn commit(&self, at: &IntegrationPoint, structure: &mut Structure, ledger: &mut Energy) {
        let in_shear = if at.host.is_between_faces() { &mut ledger.friction } else { &mut ledger.plastic };
        *in_shear += at.weight * self.work[0];
        ledger.fracture += at.weight * self.work[1];
        match (at.host, self.after) {
            (Host::Cell { cell, point }, State::Cell(after)) => structure.cells[cell].points[point] = after,
            (Host::Gradient { cell, point }, State::Gradient(after)) => {
                structure.cells[cell].gradients[point] = after
            }
            (Host::Interface(interface), State::Interface(state)) => {
                structure.interfaces[interface].state = state
            }
            (Host::Bar(bar), State::Bar(state)) => structure.bars[bar].state = state,
            (Host::Joint(joint), State::Joint(state)) => structure.joints[joint].state = state,
            (Host::Section { strand, section }, State::Section(strain)) => {
                structure.strands.list[strand].sections[section].commit(strain, ledger)
            }
            _ => unreachable!("a response is committed to the integration point that gave it"),
        }
    }
}

impl Host {
    pub fn is_between_faces(self) -> bool {
        matches!(self, Self::Interface(_) | Self::Joint(_))
    }

    /// As last committed.
    pub fn stress(self, structure: &Structure) -> DVec4 {
        match self {
            Self::Cell { cell, point } => structure.cells[cell].points[point].stress.as_stress(),
            Self::Gradient { cell, point } => structure.cells[cell].gradients[point].stress,
            Self::Interface(interface) => {
                padded(structure.interfaces[interface].law.traction(structure.interfaces[interface].state))
            }
            Self::Joint(joint) => {
                padded(structure.joints[joint].joint.traction(structure.joints[joint].state))
            }
            Self::Section { strand, section } => {
                padded(structure.strands.list[strand].sections[section].stress())
            }
            Self::Bar(bar) => DVec4::X * structure.bars[bar].state.stress,
        }
    }

    /// Its tangent if it were intact.
    pub fn elastic_tangent(self, ground: &Ground, structure: &Structure) -> Tangent {
        match self {
            Self::Cell { cell, point } => {
                let history = &structure.cells[cell].points[point].history;
                ground.law(ground.cell(cell).first).elastic_tangent(ground.analysis, history)
            }
            Self::Gradient { .. } => Tangent::ZERO,
            Self::Interface(interface) => DMat4::from_diagonal(padded(
                structure.interfaces[interface].law.stiffness(structure.interfaces[interface].state),
            )),
            Self::Joint(joint) => DMat4::from_diagonal(padded(structure.joints[joint].joint.stiffness)),
            Self::Section { strand, section } => {
                padded_matrix(structure.strands.list[strand].sections[section].elastic_tangent())
            }
            Self::Bar(bar) => DMat4::from_diagonal(DVec4::X * structure.bars[bar].steel.young),
        }
    }
}

fn padded(vector: DVec2) -> DVec4 {
    vector.extend(0.0).extend(0.0)
}

fn padded_matrix(matrix: DMat2) -> Tangent {
    DMat4::from_cols(padded(matrix.x_axis), padded(matrix.y_axis), DVec4::ZERO, DVec4::ZERO)
}
