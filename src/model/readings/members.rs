//! Thrust, shear and moment along a meshed member, by virtual work on its nodal forces.
//!
//! The part beyond a station is given a rigid motion, which fades in over a short window. The work of the member's
//! own nodal forces is then the section force that balances the loads, however cracked its stresses are.

use std::f64::consts::TAU;

use glam::DVec2;
use rustc_hash::FxHashMap;

use super::section_forces::Station;
use super::solution::{MaterialState, Solution};
use crate::material::Analysis;
use crate::mesh::{Each, EdgeId, Segment, centroid, sorted};
use crate::model::ground::Ground;
use crate::model::structures::Anchor;
use crate::scenario::{CentreLine, Member};

/// Where elements are not in columns, a window is this many of them long, and stations are this share of one apart.
const WINDOW: f64 = 2.5;
const SPACING: f64 = 0.5;
/// Round-off, as a share of the line's length.
const TOLERANCE: f64 = 1e-7;
/// A station is clear of the axis if its radius is over this share of that at the middle of its window.
const OFF_AXIS: f64 = 0.25;

/// Where the sections of a member lie in the present mesh.
#[derive(Clone, Debug)]
pub struct Sections(Vec<Run>);

/// An unbroken length of one leg.
#[derive(Clone, Debug)]
struct Run {
    leg: Leg,
    /// The length of the legs before it.
    start: f64,
    depth: f64,
    /// Each with the distances that it lies between.
    cells: Vec<(usize, [f64; 2])>,
    /// Each distance, with its window.
    stations: Vec<(f64, [f64; 2])>,
}

#[derive(Clone, Copy, Debug)]
enum Leg {
    Straight(Segment),
    Ring { centre: DVec2, radius: f64 },
}

impl Leg {
    fn length(self) -> f64 {
        match self {
            Self::Straight(line) => line.length(),
            Self::Ring { radius, .. } => TAU * radius,
        }
    }

    /// The point at a distance along it, and the direction there.
    fn at(self, distance: f64) -> [DVec2; 2] {
        match self {
            Self::Straight(line) => [line.at(distance / line.length()), (line.to - line.from).normalize()],
            Self::Ring { centre, radius } => {
                let (sine, cosine) = libm::sincos(distance / radius);
                [centre + radius * DVec2::new(cosine, sine), DVec2::new(-sine, cosine)]
            }
        }
    }

    /// How far along it a point is, and how far aside. Around a ring, the distance is that `near` another.
    fn coordinates(self, point: DVec2, near: f64) -> [f64; 2] {
        let [base, along] = self.at(near);
        match self {
            Self::Straight(_) => [near + along.dot(point - base), along.perp_dot(point - base).abs()],
            Self::Ring { centre, radius } => {
                let (from, to) = (base - centre, point - centre);
                [near + radius * libm::atan2(from.perp_dot(to), from.dot(to)), (to.length() - radius).abs()]
            }
        }
    }

    fn curvature(self) -> f64 {
        if let Self::Ring { radius, .. } = self { 1.0 / radius } else { 0.0 }
    }
}

impl Sections {
    pub fn of(ground: &Ground, member: &Member) -> Self {
        let legs = match &member.axis {
            CentreLine::Circle { centre, radius } => {
                vec![Leg::Ring { centre: centre - ground.offset, radius: *radius }]
            }
            CentreLine::Polyline(points) => {
                let leg = |ends: &[DVec2]| {
                    Leg::Straight(Segment { from: ends[0] - ground.offset, to: ends[1] - ground.offset })
                };
                points.windows(2).map(leg).collect()
            }
        };
        let (mut runs, mut start) = (Vec::new(), 0.0);
        for leg in legs {
            let (cells, slack) = (cells_along(ground, leg, member.depth), TOLERANCE * leg.length());
            let mut rest = &cells[..];
            while let Some(&(_, [from, mut to])) = rest.first() {
                let joins = |&&(_, [start, end]): &&(usize, [f64; 2])| {
                    (start <= to + slack).then(|| to = to.max(end)).is_some()
                };
                let own;
                (own, rest) = rest.split_at(rest.iter().take_while(joins).count());
                let mut run =
                    Run { leg, start, depth: member.depth, cells: own.into(), stations: Vec::new() };
                run.place_stations(ground, [from, to], slack);
                runs.extend((!run.stations.is_empty()).then_some(run));
            }
            start += leg.length();
        }
        Self(runs)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether, along most of it, the region of its cells goes on beyond its depth.
    pub fn is_partial(&self, ground: &Ground) -> bool {
        let (mut whole, mut cut) = (0.0, 0.0);
        for Run { leg, cells, stations, .. } in &self.0 {
            let [from, to] = [stations[0].0, stations[stations.len() - 1].0];
            whole += to - from;
            let inside = sorted(cells.iter().map(|cell| cell.0));
            let triangles = inside.iter().flat_map(|&cell| ground.cell(cell).triangles());
            for face in triangles.flat_map(|triangle| (0..3).map(move |corner| EdgeId::new(triangle, corner)))
            {
                let Some(twin) = ground.edge(face).neighbour.twin() else { continue };
                let [own, other] = [face, twin].map(|face| &ground.elements[face.element()]);
                let [start, end] = ground.ends(face).map(|node| ground.origin(node));
                let [distance, _] = leg.coordinates(start.midpoint(end), from.midpoint(to));
                let is_outside = inside.binary_search(&ground.cells.index_of(twin.element())).is_err();

                if is_outside && own.region == other.region {
                    cut += (end - start).dot(leg.at(distance)[1]).abs();
                }
            }
        }
        cut > 0.5 * whole
    }

    /// The stations of each unbroken length.
    pub fn read(&self, solution: Solution) -> Vec<Vec<Station>> {
        self.0.iter().map(|run| run.read(solution)).collect()
    }
}

/// The active cells whose middles are within the member, in the order of their starts. Around a ring each is there for three turns.
fn cells_along(ground: &Ground, leg: Leg, depth: f64) -> Vec<(usize, [f64; 2])> {
    let (length, mut cells) = (leg.length(), Vec::new());
    for (index, cell) in ground.active_cells() {
        let shape = ground.meshed_shape(cell);
        let [middle, aside] = leg.coordinates(shape.iter().sum::<DVec2>() / shape.len() as f64, 0.5 * length);
        if aside < 0.5 * depth {
            let along = shape.iter().map(|&node| leg.coordinates(node, middle)[0]);
            let range =
                [along.clone().fold(f64::INFINITY, f64::min), along.fold(f64::NEG_INFINITY, f64::max)];
            let turns: &[f64] = if leg.curvature() > 0.0 { &[-1.0, 0.0, 1.0] } else { &[0.0] };
            cells.extend(turns.iter().map(|turn| (index, range.map(|end| end + turn * length))));
        }
    }
    if leg.curvature() == 0.0 {
        cells.retain(|(_, [from, to])| *to > TOLERANCE * length && *from < (1.0 - TOLERANCE) * length);
    }
    cells.sort_by(|a, b| a.1[0].total_cmp(&b.1[0]));
    cells
}

impl Run {
    /// `reach` is that of its cells. Windows stay within it, and within a straight leg unless one column overhangs that.
    fn place_stations(&mut self, ground: &Ground, reach: [f64; 2], slack: f64) {
        let [from, to] = [reach[0].max(0.0), reach[1].min(self.leg.length())];
        if to - from < slack {
            return;
        }
        let mut borders: Vec<f64> = self.cells.iter().flat_map(|cell| cell.1).collect();
        borders.sort_by(f64::total_cmp);
        borders.dedup_by(|later, earlier| *later - *earlier < slack);
        let is_column = |&(_, [start, end]): &(usize, [f64; 2])| {
            borders
                .get(borders.partition_point(|&border| border < start + slack))
                .is_none_or(|&next| next > end - slack)
        };
        if self.cells.iter().all(is_column) {
            // A window of one column follows the statics of nodal loads exactly, even beside a point load.
            let column = |at: usize| [borders[at], borders[at + 1]];
            let inside: Vec<usize> = (0..borders.len() - 1)
                .filter(|&at| borders[at + 1] > from + slack && borders[at] < to - slack)
                .collect();
            let is_quadratic = ground.cell(self.cells[0].0).form.is_quadratic();
            let Some((&first, &last)) = inside.first().zip(inside.last()) else { return };
            self.stations.push((from, column(first)));
            for at in inside {
                let middle = borders[at].midpoint(borders[at + 1]);
                self.stations.extend(
                    (is_quadratic && from + slack < middle && middle < to - slack)
                        .then(|| (middle, column(at))),
                );
                if at < last {
                    let (border, half) = (
                        borders[at + 1],
                        0.5 * (borders[at + 1] - borders[at]).min(borders[at + 2] - borders[at + 1]),
                    );
                    self.stations.push((border, [border - half, border + half]));
                }
            }
            return self.stations.push((to, column(last)));
        }
        let size = |distance: f64| {
            let around = self
                .cells
                .iter()
                .filter(|(_, [start, end])| (start - slack..=end + slack).contains(&distance));
            around.map(|(_, [start, end])| end - start).fold(slack, f64::max)
        };
        let [least, most] = if self.leg.curvature() > 0.0 { reach } else { [from, to] };
        let (mut stations, mut distance) = (Vec::new(), from);
        loop {
            let width = (WINDOW * size(distance)).min(most - least);
            let start = (distance - 0.5 * width).min(most - width).max(least);
            stations.push((distance, [start, start + width]));
            if distance == to {
                break;
            }
            let step = SPACING * size(distance);
            distance = if distance + 1.5 * step > to { to } else { distance + step };
        }
        self.stations = stations;
    }

    fn read(&self, Solution { model, material }: Solution) -> Vec<Station> {
        let ground = &model.ground;
        let forces: FxHashMap<usize, Each<DVec2>> =
            self.cells.iter().map(|&(cell, _)| (cell, material.nodal_forces(ground, cell))).collect();
        let hoops: FxHashMap<usize, Each<DVec2>> =
            self.cells.iter().map(|&(cell, _)| (cell, hoop_forces(ground, material, cell))).collect();
        // Each set of forces is in balance by itself, and lies between two distances.
        let mut loaded: Vec<([f64; 2], Vec<_>)> = (self.cells.iter())
            .map(|(cell, range)| {
                let own = forces[cell].iter().zip(&hoops[cell]).map(|(whole, hoop)| whole - hoop);
                (*range, ground.cell(*cell).nodes.iter().copied().zip(own).collect())
            })
            .collect();
        let position = |anchor: Anchor| {
            anchor
                .shares(ground)
                .into_iter()
                .map(|(node, share)| share * material.position(ground, node))
                .sum::<DVec2>()
        };
        for bar in material.bars(ground) {
            let hosts = bar.ends.map(|end| ground.cells.index_of(end.triangle));
            let [middle, aside] =
                self.leg.coordinates(bar.ends[0].at.midpoint(bar.ends[1].at), 0.5 * self.leg.length());
            if hosts.iter().any(|host| forces.contains_key(host)) && aside < (0.5 + TOLERANCE) * self.depth {
                let pull = bar.area
                    * bar.stress
                    * (position(bar.ends[1]) - position(bar.ends[0])).normalize_or_zero();
                let each = [(bar.ends[0], -pull), (bar.ends[1], pull)].into_iter();
                let nodal: Vec<_> = each
                    .flat_map(|(end, pull)| {
                        end.shares(ground).into_iter().map(move |(node, share)| (node, share * pull))
                    })
                    .collect();
                let along = nodal.iter().map(|force| self.leg.coordinates(ground.origin(force.0), middle)[0]);
                loaded.push((
                    [along.clone().fold(f64::INFINITY, f64::min), along.fold(f64::NEG_INFINITY, f64::max)],
                    nodal,
                ));
            }
        }
        let cut = |&(distance, [start, end]): &(f64, [f64; 2])| {
            let [at, along] = self.leg.at(distance);
            let triangles = self
                .cells
                .iter()
                .filter(|(_, range)| range[0] < end && range[1] > start)
                .flat_map(|cell| ground.cell(cell.0).triangles());
            let away =
                |triangle: &usize| centroid(ground.meshed_corners(&ground.elements[*triangle])).distance(at);
            let anchor =
                Anchor { triangle: triangles.min_by(|a, b| away(a).total_cmp(&away(b))).unwrap_or(0), at };
            let centre = position(anchor);
            let ahead = position(Anchor { at: at + TOLERANCE.sqrt() * (end - start) * along, ..anchor });
            let (mut force, mut moment) = (DVec2::ZERO, 0.0);
            for &(node, own) in
                loaded.iter().filter(|(range, _)| range[0] < end && range[1] > start).flat_map(|set| &set.1)
            {
                let share = ((self.leg.coordinates(ground.origin(node), distance)[0] - start)
                    / (end - start))
                    .clamp(0.0, 1.0);
                let own = share * share * (3.0 - 2.0 * share) * own;
                (force, moment) =
                    (force + own, moment + (material.position(ground, node) - centre).perp_dot(own));
            }
            // A ring about the axis has its forces per metre of circumference.
            let middle = start.midpoint(end);
            let [width, mean_width] = [at, self.leg.at(middle)[0]]
                .map(|at| (ground.thickness_at(|| at) / ground.thickness).max(TOLERANCE * self.depth));
            // Its hoop stress changes the moment from the window's middle to the station. At the axis that leaves nothing to divide.
            let of_hoops = self.cells.iter().map(|(cell, [from, to])| {
                let share = (to.min(end) - from.max(start)).max(0.0) / (to - from);
                let each = ground.cell(*cell).nodes.iter().zip(&hoops[cell]).filter(|_| share > 0.0);
                share
                    * each
                        .map(|(&node, &own)| (material.position(ground, node) - centre).perp_dot(own))
                        .sum::<f64>()
            });
            let moment = if width > OFF_AXIS * mean_width {
                (moment + of_hoops.sum::<f64>() * (distance - middle) / (end - start)) / width
            } else {
                moment / mean_width
            };
            Cut { anchor, along: (ahead - centre).normalize_or(along), force, moment, width, mean_width }
        };
        let cuts: Vec<Cut> = self.stations.iter().map(cut).collect();
        let middle = |station: usize| self.stations[station].1[0].midpoint(self.stations[station].1[1]);
        let station = |(index, (&(distance, [start, end]), cut)): (usize, (&(f64, [f64; 2]), &Cut))| {
            // At an end the window lies to one side, so the force is carried on from the next one inwards.
            let off = distance - middle(index);
            let inwards = (0..cuts.len())
                .filter(|&other| (middle(index) - middle(other)) * off.signum() > 0.25 * (end - start));
            let next = inwards
                .min_by_key(|other| other.abs_diff(index))
                .filter(|_| off.abs() > TOLERANCE * (end - start));
            // Statics carries a ring's whole force on, but at the axis that leaves nothing to divide.
            let per_metre = |own: &Cut| {
                own.force / if cut.width > OFF_AXIS * cut.mean_width { cut.width } else { own.mean_width }
            };
            let force = per_metre(cut)
                + next.map_or(DVec2::ZERO, |next| {
                    (per_metre(cut) - per_metre(&cuts[next])) * off / (middle(index) - middle(next))
                });
            // Within the window a ring's thrust passes inside of the station. The window's variance is a twentieth of its square.
            let thrust = force.dot(cut.along);
            let moment =
                cut.moment - 0.5 * thrust * self.leg.curvature() * ((end - start).powi(2) / 20.0 + off * off);
            let forces = [thrust, force.perp_dot(cut.along), moment];
            Station {
                distance: self.start + distance,
                at: cut.anchor.at,
                position: cut.anchor.position(ground),
                forces,
            }
        };
        self.stations.iter().zip(&cuts).enumerate().map(station).collect()
    }
}

/// The part of a cell's nodal forces that comes of its hoop stress, and passes through no section.
fn hoop_forces(ground: &Ground, material: &dyn MaterialState, cell: usize) -> Each<DVec2> {
    let cell = ground.cell(cell);
    let mut forces = Each::from_elem(DVec2::ZERO, cell.nodes.len());
    if ground.analysis == Analysis::Axisymmetric {
        let (shape, points) = (ground.meshed_shape(cell), material.integration_points(ground, cell.first));
        for (((point, _), &natural), volume) in
            points.iter().zip(cell.form.points()).zip(ground.point_volumes(cell))
        {
            let whole = volume * point.stress.zz / cell.form.interpolate(&shape, natural).x;
            forces
                .iter_mut()
                .zip(cell.form.sample(&shape, natural).values)
                .for_each(|(force, share)| force.x += share * whole);
        }
    }
    forces
}

/// What the part beyond a window does to the part before it.
struct Cut {
    anchor: Anchor,
    /// The circumferences at the station and at the window's middle, or 1. The `force` is the ring's, and the `moment` per metre.
    width: f64,
    mean_width: f64,
    along: DVec2,
    force: DVec2,
    /// About the station.
    moment: f64,
}
