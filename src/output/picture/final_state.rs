//! `final.png`: the first principal stress, with cracks and joints. Beside it comes the mechanism of a failure
//! that was searched for, a close view of a small concrete structure, the pore pressure, or where soil has yielded.

use std::io;

use super::draw::widest_crack;
use super::panel::Panel;
use super::view::{intersection, view};
use crate::mesh::Bounds;
use crate::output::frame::{Frame, Triangle};
use crate::output::scalars::{FIRST_PRINCIPAL_STRESS, MECHANISM, PLASTIC_STRAIN, PORE_PRESSURE, Scalar};
use crate::text::{Units, brief};

/// Concrete gets a close view if its diagonal is under this share of the whole model's.
const SMALL_STRUCTURE: f64 = 0.5;
/// The ground that is shown around the concrete and the plastic zone, as shares of their diagonals.
const CONCRETE_MARGIN: f64 = 0.05;
const PLASTIC_MARGIN: f64 = 0.1;
const PERCENT: Units = &[(0.01, "%")];

/// The last state of a run.
pub struct FinalState {
    /// Its caption is only the time or the load factor.
    pub frame: Frame,
    pub is_implicit: bool,
    /// For each cell.
    pub is_concrete: Vec<bool>,
}

impl FinalState {
    pub fn png(&self, title: &str, window: Option<Bounds>) -> io::Result<Vec<u8>> {
        let (frame, whole) = (&self.frame, window.unwrap_or_else(|| view(&self.frame, 1.0)));
        let stress = |bounds| Panel { symbol: "σ1", ..self.panel(FIRST_PRINCIPAL_STRESS, bounds) };
        let overview = Panel { title: title.into(), ..stress(whole) };
        let caption = format!("First principal stress at {}, tension positive.", frame.caption);
        let legend = self.legend();
        let is_shown = |scalar: Scalar| {
            frame.field(scalar.name).is_some_and(|values| values.iter().any(|&value| value != 0.0))
        };
        let beside_overview = |panel: Panel, note: &str| {
            overview.draw(frame, &format!("{caption} {legend}"))?.beside(panel.draw(frame, note)?)
        };
        let canvas = if is_shown(MECHANISM) {
            let note = "The mechanism: movement in the failure, as a share of the largest.";
            beside_overview(Panel { symbol: "u", ..self.panel(MECHANISM, whole) }, note)?
        } else if let Some(concrete) = self.small_structure(whole) {
            overview.draw(frame, &caption)?.beside(stress(concrete).draw(frame, &legend)?)?
        } else if is_shown(PORE_PRESSURE) {
            beside_overview(
                Panel { symbol: "p", ..self.panel(PORE_PRESSURE, whole) },
                "Pore pressure. The stress is effective.",
            )?
        } else if let Some(zone) = self.plastic_zone(whole) {
            let strain = Panel { symbol: "εp", units: PERCENT, ..self.panel(PLASTIC_STRAIN, zone) };
            beside_overview(strain, "Plastic strain in shear.")?
        } else {
            overview.draw(frame, &format!("{caption} {legend}"))?
        };
        canvas.into_png()
    }

    fn panel(&self, scalar: Scalar, bounds: Bounds) -> Panel {
        Panel::fitted(std::slice::from_ref(&self.frame), scalar, bounds, 1.0)
    }

    /// Says what the lines are.
    fn legend(&self) -> String {
        let widest = widest_crack(&self.frame);
        match self.is_implicit {
            true if widest == 0.0 => String::new(),
            true => format!("Cracks are black, up to {} mm wide.", brief(1e3 * widest)),
            false => "Cracks are black, or magenta in shear, and joints red.".into(),
        }
    }

    fn small_structure(&self, whole: Bounds) -> Option<Bounds> {
        let concrete =
            self.around(self.frame.triangles().filter(|triangle| self.is_concrete[triangle.cell]))?;
        let diagonal = concrete.size().length();
        (diagonal < SMALL_STRUCTURE * whole.size().length())
            .then(|| concrete.grown(CONCRETE_MARGIN * diagonal))
    }

    fn plastic_zone(&self, whole: Bounds) -> Option<Bounds> {
        let strains = self.is_implicit.then(|| PLASTIC_STRAIN.values(&self.frame))??;
        let yielded = self.frame.triangles().zip(strains).filter(|(_, strain)| *strain > 0.0);
        let zone = self.around(yielded.map(|(triangle, _)| triangle))?;
        Some(intersection(zone.grown(PLASTIC_MARGIN * zone.size().length()), whole))
    }

    /// `None` if there are no triangles.
    fn around(&self, triangles: impl Iterator<Item = Triangle>) -> Option<Bounds> {
        let corners = triangles.flat_map(|triangle| triangle.nodes).map(|node| self.frame.points[node]);
        Some(Bounds::around(corners)).filter(|bounds| bounds.size().x > 0.0)
    }
}
