//! Bars that are embedded in cells, and strain as the material around them does.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::{Model, Structure};
use crate::material::{Fibre, Steel};
use crate::mesh::{Bounds, GAUSS, Segment, lies_between};
use crate::scenario::{Bar, Plan, Problems};
use crate::text::brief;

/// One of the two integration points of a bar's stretch through a cell.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BarPoint {
    pub cell: usize,
    pub natural: DVec2,
    /// Along the bar, and as long as the part that it stands for.
    pub span: DVec2,
    pub area: f64,
    pub steel: Steel,
    pub fibre: Fibre,
}

/// A stretch of a line within one element.
pub struct Stretch {
    /// One of the element's triangles.
    pub triangle: usize,
    pub segment: Segment,
}

impl Stretch {
    /// Each stands for half of it.
    pub fn gauss_points(&self) -> [DVec2; 2] {
        [-GAUSS, GAUSS].map(|offset| self.segment.at(0.5 + 0.5 * offset))
    }
}

impl Model {
    pub(super) fn embed(
        &self,
        structure: &Structure,
        bar: &Bar,
        plan: &Plan,
        problems: &mut Problems,
    ) -> Vec<BarPoint> {
        let mut points = Vec::new();
        let stretches = self.stretches(bar.ends, false);
        let regions =
            |pair: &[Stretch]| [0, 1].map(|side| self.elements[pair[side].triangle].region as usize);
        if stretches
            .windows(2)
            .any(|pair| plan.interfaces.iter().any(|interface| lies_between(&interface.sides, regions(pair))))
        {
            problems.warn(
                bar.span,
                "this bar crosses an interface, and carries nothing across it",
                "end it there, or bond the two regions",
            );
        }
        for stretch in stretches {
            let (cell, span) =
                (structure.cell_of(stretch.triangle), 0.5 * (stretch.segment.to - stretch.segment.from));
            let host = &structure.cells[cell];
            let naturals =
                stretch.gauss_points().map(|point| host.form.locate(&structure.shape(host), point));
            points.extend(naturals.map(|natural| BarPoint {
                cell,
                natural,
                span,
                area: bar.area * self.thickness_at(|| host.form.interpolate(&structure.shape(host), natural))
                    / self.thickness,
                steel: bar.steel,
                fibre: Fibre::default(),
            }));
        }
        let (inside, length) =
            (points.iter().map(|point| point.span.length()).sum::<f64>(), bar.ends[0].distance(bar.ends[1]));
        if points.is_empty() {
            problems.refuse(bar.span, "this bar lies in no material", "check its ends and their units");
        } else if bar.ends.iter().all(|&end| self.thickness_at(|| end) == 0.0) {
            let cause =
                "this bar is on the axis, where an `area` per metre of circumference comes to nothing";
            problems.refuse(bar.span, cause, "draw it as a thin region of its own");
        } else if inside < 0.999 * length {
            let cause =
                format!("{} m of this bar lie in no material, and are left out", brief(length - inside));
            problems.warn(bar.span, cause, "check its ends");
        }
        points
    }

    /// Divides a line among the elements that it crosses as meshed. Along a border it goes to the
    /// stiffer side, as a bar drawn on the face of a wall is meant for the wall.
    pub fn stretches(&self, ends: [DVec2; 2], active_only: bool) -> Vec<Stretch> {
        let line = Segment { from: ends[0] - self.offset, to: ends[1] - self.offset };
        let (slack, mut crossed) = (1e-9 * line.length(), Vec::new());
        for (index, element) in
            self.elements.iter().enumerate().filter(|(_, element)| !active_only || self.is_active(element))
        {
            let corners = self.meshed_corners(element);
            if Bounds::around(corners).grown(slack).meets(line.bounds()) {
                crossed.extend(line.within(corners, slack).map(|range| (index, range)));
            }
        }
        let mut stops: Vec<f64> = crossed.iter().flat_map(|crossing| crossing.1).collect();
        stops.sort_by(f64::total_cmp);
        stops.dedup_by(|later, earlier| *later - *earlier < 1e-7);

        let mut stretches: Vec<Stretch> = Vec::new();
        let lead = |triangle: usize| self.cell_over(triangle).map_or(triangle, |cell| cell.first);
        let young = |triangle: &usize| self.material(&self.elements[*triangle]).law.elastic().young();
        for pair in stops.windows(2) {
            let hosts =
                crossed.iter().filter(|(_, [from, to])| (from..to).contains(&&(0.5 * (pair[0] + pair[1]))));
            let Some(triangle) = hosts.map(|host| host.0).max_by(|a, b| young(a).total_cmp(&young(b))) else {
                continue;
            };
            match stretches.last_mut() {
                Some(last) if lead(last.triangle) == lead(triangle) => last.segment.to = line.at(pair[1]),
                _ => stretches.push(Stretch {
                    triangle,
                    segment: Segment { from: line.at(pair[0]), to: line.at(pair[1]) },
                }),
            }
        }
        stretches
    }
}
