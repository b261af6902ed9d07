//! Cells, interfaces and bars in one shape: a member has nodes, and stations whose strains are
//! linear in the displacements of those nodes.

use std::ops::Range;

use glam::{DVec2, DVec4};

use crate::material::Analysis;
use crate::mesh::Form;
use crate::model::{Cell, Model, Structure};

/// The strain that a unit displacement of one node makes: along x, and along y.
pub type Strains = [DVec4; 2];

/// Of the active regions.
#[derive(Debug, Default)]
pub struct Members {
    pub list: Vec<Member>,
    pub stations: Vec<Station>,
    nodes: Vec<u32>,
    strains: Vec<Strains>,
}

#[derive(Debug)]
pub struct Member {
    nodes: Range<usize>,
    pub stations: Range<usize>,
}

#[derive(Debug)]
pub struct Station {
    pub host: Host,
    /// A volume; for an interface, an area.
    pub weight: f64,
    member: usize,
    first_strains: usize,
}

/// Where in the structure a station's state is kept.
#[derive(Clone, Copy, Debug)]
pub enum Host {
    /// Its strain is xx, yy, zz and the engineering shear.
    Cell { cell: usize, point: usize },
    /// Its strain is the slip and the opening.
    Tie(usize),
    /// Its strain is that along the bar.
    Bar(usize),
}

impl Members {
    pub fn of(model: &Model, structure: &Structure) -> Self {
        let mut members = Self::default();
        let is_active = |cell: &Cell| model.is_active(&model.elements[cell.first]);
        for (index, cell) in structure.cells.iter().enumerate().filter(|(_, cell)| is_active(cell)) {
            members.begin(&cell.nodes);
            for (point, strains) in cell_strains(model, structure, cell).into_iter().enumerate() {
                members.add(Host::Cell { cell: index, point }, cell.volumes[point], strains);
            }
        }
        for (index, tie) in structure.ties.iter().enumerate().filter(|(_, tie)| model.is_tied(tie)) {
            members.begin(&tie.corners.map(|corner| model.node(corner)));
            let jump = |sign: f64| {
                [0, 1].map(|axis| sign * DVec4::new(tie.normal.perp()[axis], tie.normal[axis], 0.0, 0.0))
            };
            members.add(Host::Tie(index), tie.area, [jump(-1.0), jump(1.0)]);
        }
        for (index, bar) in
            structure.bars.iter().enumerate().filter(|(_, bar)| is_active(&structure.cells[bar.cell]))
        {
            let (cell, along) = (&structure.cells[bar.cell], bar.span.normalize());
            members.begin(&cell.nodes);
            let gradients = cell.form.sample(&structure.shape(cell), bar.natural).gradients;
            let strains = gradients
                .iter()
                .map(|gradient| [0, 1].map(|axis| DVec4::X * along[axis] * gradient.dot(along)));
            members.add(Host::Bar(index), bar.area * bar.span.length(), strains);
        }
        members
    }

    fn begin(&mut self, nodes: &[u32]) {
        let (first_node, first_station) = (self.nodes.len(), self.stations.len());
        self.nodes.extend(nodes);
        self.list
            .push(Member { nodes: first_node..self.nodes.len(), stations: first_station..first_station });
    }

    fn add(&mut self, host: Host, weight: f64, strains: impl IntoIterator<Item = Strains>) {
        let member = self.list.len() - 1;
        self.stations.push(Station { host, weight, member, first_strains: self.strains.len() });
        self.strains.extend(strains);
        self.list[member].stations.end += 1;
    }

    pub fn nodes(&self, member: &Member) -> &[u32] {
        &self.nodes[member.nodes.clone()]
    }

    /// The nodes of a station, and the strains that each makes there.
    pub fn around(&self, station: &Station) -> (&[u32], &[Strains]) {
        let nodes = self.nodes(&self.list[station.member]);
        (nodes, &self.strains[station.first_strains..][..nodes.len()])
    }

    pub fn strain(&self, station: &Station, displacement: &[DVec2]) -> DVec4 {
        let (nodes, strains) = self.around(station);
        let part = |(&node, [by_x, by_y]): (&u32, &Strains)| {
            let moved = displacement[node as usize];
            by_x * moved.x + by_y * moved.y
        };
        nodes.iter().zip(strains).map(part).sum()
    }

    /// The nodal forces that balance a `stress` at each station, and the size that they would have
    /// if none cancelled.
    pub fn forces(&self, nodes: usize, stress: impl Fn(usize) -> DVec4) -> (Vec<DVec2>, f64) {
        let (mut forces, mut gross) = (vec![DVec2::ZERO; nodes], 0.0);
        for (index, station) in self.stations.iter().enumerate() {
            let ((nodes, strains), stress) = (self.around(station), station.weight * stress(index));
            for (&node, [by_x, by_y]) in nodes.iter().zip(strains) {
                let force = DVec2::new(by_x.dot(stress), by_y.dot(stress));
                forces[node as usize] += force;
                gross += force.length_squared();
            }
        }
        (forces, gross.sqrt())
    }
}

/// For each integration point, the strains that each node makes.
fn cell_strains(model: &Model, structure: &Structure, cell: &Cell) -> Vec<Vec<Strains>> {
    let shape = structure.shape(cell);
    let is_round = model.analysis == Analysis::Axisymmetric;
    let at_point = |&point: &DVec2| {
        let sample = cell.form.sample(&shape, point);
        let curvature = if is_round { cell.form.interpolate(&shape, point).x.recip() } else { 0.0 };
        let of_node = |(slope, value): (DVec2, f64)| {
            [DVec4::new(slope.x, 0.0, value * curvature, slope.y), DVec4::new(0.0, slope.y, 0.0, slope.x)]
        };
        sample.gradients.into_iter().zip(sample.values).map(of_node).collect()
    };
    let mut strains: Vec<Vec<Strains>> = cell.form.points().iter().map(at_point).collect();
    if cell.form == Form::Q4 {
        // A bent Q4 shears at its points, which stiffens it and tilts its cracks.
        let DVec2 { x, y } = cell.form.sample(&shape, DVec2::ZERO).jacobian.x_axis.normalize();
        let (sine, cosine) = (2.0 * x * y, x * x - y * y);
        even_out(
            &mut strains,
            &cell.volumes,
            DVec4::new(-sine, sine, 0.0, cosine),
            DVec4::new(-0.5 * sine, 0.5 * sine, 0.0, cosine),
        );
        // Nor can it keep its volume at four points, and still flow.
        if model.analysis != Analysis::PlaneStress && model.material(&model.elements[cell.first]).law.flows()
        {
            let swelling = DVec4::new(1.0, 1.0, f64::from(is_round), 0.0);
            even_out(&mut strains, &cell.volumes, swelling, swelling / swelling.element_sum());
        }
    }
    strains
}

/// Gives every point the cell's mean of the part of the strain that `measure` finds, a unit of
/// which is `mode` (the B-bar method).
fn even_out(strains: &mut [Vec<Strains>], volumes: &[f64], measure: DVec4, mode: DVec4) {
    let volume: f64 = volumes.iter().sum();
    for unknown in 0..2 * strains[0].len() {
        let parts =
            strains.iter().zip(volumes).map(|(point, own)| own * point.as_flattened()[unknown].dot(measure));
        let mean = parts.sum::<f64>() / volume;
        for strain in strains.iter_mut().map(|point| &mut point.as_flattened_mut()[unknown]) {
            *strain += (mean - strain.dot(measure)) * mode;
        }
    }
}
