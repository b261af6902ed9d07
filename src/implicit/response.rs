//! What a station makes of a strain increment. It is a trial until it is committed.

use glam::{DMat4, DVec2, DVec4};

use super::members::{Host, Station};
use crate::material::{Fibre, Grip, Point, Tangent, Tensor};
use crate::model::{Energy, Model, Structure};

#[derive(Clone, Copy, Debug)]
pub struct Response {
    pub stress: DVec4,
    pub tangent: Tangent,
    /// Whether it flows, cracks or slips further.
    pub yields: bool,
    after: After,
    /// The work per weight that it dissipates in shear, and in tension.
    work: [f64; 2],
}

#[derive(Clone, Copy, Debug)]
enum After {
    Cell(Point),
    Tie(Grip),
    Bar(Fibre),
}

impl Response {
    pub fn to(strain: DVec4, host: Host, model: &Model, structure: &Structure) -> Self {
        match host {
            Host::Cell { cell, point } => {
                let (cell, mut tangent) = (&structure.cells[cell], Tangent::ZERO);
                let (law, before) = (&model.material(&model.elements[cell.first]).law, &cell.points[point]);
                let update = law.update_in_plane(
                    model.analysis,
                    before,
                    Tensor::from_strain(strain),
                    cell.band,
                    Some(&mut tangent),
                );
                let (yields, work) = (
                    update.point.history.has_grown(&before.history),
                    [update.shear_work, update.tensile_work],
                );
                Self {
                    stress: update.point.stress.as_stress(),
                    tangent,
                    yields,
                    after: After::Cell(update.point),
                    work,
                }
            }
            Host::Tie(tie) => {
                let tie = &structure.ties[tie];
                let (grip, slopes, work) = tie.law.update(tie.grip, DVec2::new(strain.x, strain.y));
                let tangent =
                    DMat4::from_cols(padded(slopes.x_axis), padded(slopes.y_axis), DVec4::ZERO, DVec4::ZERO);
                let stress = padded(tie.law.traction(grip));
                Self {
                    stress,
                    tangent,
                    yields: grip.worn > tie.grip.worn,
                    after: After::Tie(grip),
                    work: [work, 0.0],
                }
            }
            Host::Bar(bar) => {
                let bar = &structure.bars[bar];
                let (fibre, slope, work) = bar.steel.update(bar.fibre, strain.x);
                let (stress, tangent) = (DVec4::X * fibre.stress, DMat4::from_diagonal(DVec4::X * slope));
                Self {
                    stress,
                    tangent,
                    yields: slope < bar.steel.young,
                    after: After::Bar(fibre),
                    work: [work, 0.0],
                }
            }
        }
    }

    pub fn commit(&self, station: &Station, structure: &mut Structure, ledger: &mut Energy) {
        let in_shear =
            if let Host::Tie(_) = station.host { &mut ledger.friction } else { &mut ledger.plastic };
        *in_shear += station.weight * self.work[0];
        ledger.fracture += station.weight * self.work[1];
        match (station.host, self.after) {
            (Host::Cell { cell, point }, After::Cell(after)) => structure.cells[cell].points[point] = after,
            (Host::Tie(tie), After::Tie(grip)) => structure.ties[tie].grip = grip,
            (Host::Bar(bar), After::Bar(fibre)) => structure.bars[bar].fibre = fibre,
            _ => unreachable!("a response is committed to the station that gave it"),
        }
    }
}

impl Host {
    /// As last committed.
    pub fn stress(self, structure: &Structure) -> DVec4 {
        match self {
            Self::Cell { cell, point } => structure.cells[cell].points[point].stress.as_stress(),
            Self::Tie(tie) => padded(structure.ties[tie].law.traction(structure.ties[tie].grip)),
            Self::Bar(bar) => DVec4::X * structure.bars[bar].fibre.stress,
        }
    }

    /// Its tangent if it were intact.
    pub fn elastic_tangent(self, model: &Model, structure: &Structure) -> Tangent {
        match self {
            Self::Cell { cell, point } => {
                let cell = &structure.cells[cell];
                model
                    .material(&model.elements[cell.first])
                    .law
                    .elastic_tangent(model.analysis, &cell.points[point].history)
            }
            Self::Tie(tie) => {
                DMat4::from_diagonal(padded(structure.ties[tie].law.stiffness(structure.ties[tie].grip)))
            }
            Self::Bar(bar) => DMat4::from_diagonal(DVec4::X * structure.bars[bar].steel.young),
        }
    }
}

fn padded(vector: DVec2) -> DVec4 {
    vector.extend(0.0).extend(0.0)
}
