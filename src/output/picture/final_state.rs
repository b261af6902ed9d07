//! `final.png`: a principal stress, with cracks and joints. With it comes what shows the mechanism best: the failure
//! that was searched for, the movement of broken rock, cracked concrete, the pore pressure, or where soil has yielded.

use std::io;

use super::draw::widest_crack;
use super::panel::Panel;
use super::scale::OUTLIERS;
use super::view::{intersection, refined_part, view};
use crate::compute::team;
use crate::mesh::{Bounds, triangle_area};
use crate::output::frame::{Face, Frame, Triangle};
use crate::output::scalars::{
    CRACK_WIDTH, DISPLACEMENT, FIRST_PRINCIPAL_STRESS, MECHANISM, PLASTIC_STRAIN, PORE_PRESSURE, Scalar,
    THIRD_PRINCIPAL_STRESS,
};
use crate::output::statistics::trimmed_range;
use crate::text::{Units, brief};

/// Concrete gets a close view if its diagonal is under this share of the whole model's.
const SMALL_STRUCTURE: f64 = 0.5;
/// The ground that is shown around the concrete and the plastic zone, as shares of their diagonals.
const CONCRETE_MARGIN: f64 = 0.05;
const PLASTIC_MARGIN: f64 = 0.1;
/// The stress is shown further around the plastic zone, since that is where its load has gone.
const STRESS_MARGIN: f64 = 0.5;
/// Plastic strain under this share of the largest would hardly show, so the view may leave it out.
const FAINT: f64 = 0.02;
/// A model is shown by its compression if it has more than this many times as much of that as of tension.
/// A beam in bending has as much of each.
const MOSTLY_COMPRESSED: f64 = 2.0;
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
    /// Returns what encodes it as a PNG, which any thread may do.
    pub fn draw(&self, title: &str, window: Option<Bounds>) -> impl FnOnce() -> io::Result<Vec<u8>> + use<> {
        let (frame, whole) = (&self.frame, window.unwrap_or_else(|| view(&self.frame, 1.0)));
        let (focus, legend) = (window.unwrap_or_else(|| refined_part(frame, whole)), self.legend());
        // The stress of a concrete structure would leave that of the ground all one colour.
        let stress = |bounds| {
            self.stress(bounds, if self.is_mostly_ground() { self.is_concrete.clone() } else { Vec::new() })
        };
        let is_shown = |scalar: Scalar| {
            frame.field(scalar.name).is_some_and(|values| values.iter().any(|&value| value != 0.0))
        };
        let ((first, caption), second) = if is_shown(MECHANISM) {
            let note = "The mechanism: movement in the failure, as a share of the largest.";
            ((self.panel(MECHANISM, "u", whole), note.into()), Some(stress(whole)))
        } else if self.is_broken() {
            ((self.panel(DISPLACEMENT, "u", focus), format!("Displacement. {legend}")), Some(stress(focus)))
        } else if let Some(concrete) = self.small_structure(whole) {
            let (close_view, _) = self.stress(concrete, self.is_concrete.iter().map(|own| !own).collect());
            (stress(whole), Some((close_view, format!("The concrete. {legend}"))))
        } else if is_shown(CRACK_WIDTH) {
            ((self.panel(CRACK_WIDTH, "w", focus), format!("Crack width. {legend}")), Some(stress(focus)))
        } else if is_shown(PORE_PRESSURE) {
            let note = "Pore pressure. The stress is effective.";
            (stress(focus), Some((self.panel(PORE_PRESSURE, "p", focus), note.into())))
        } else if let Some(zone) = self.plastic_zone(whole) {
            let strain = Panel { units: PERCENT, ..self.panel(PLASTIC_STRAIN, "εp", zone) };
            (
                stress(intersection(zone.grown(STRESS_MARGIN * zone.size().length()), whole)),
                Some((strain, "Plastic strain in shear.".into())),
            )
        } else {
            (stress(focus), None)
        };
        let panels = [(Panel { title: title.into(), ..first }, caption)].into_iter().chain(second);
        let drawn = team::map(panels.collect::<Vec<_>>(), |(panel, caption)| panel.draw(frame, &caption));
        || {
            drawn
                .into_iter()
                .reduce(|first, next| first?.and(next?))
                .expect("there is a first panel")?
                .into_png()
        }
    }

    fn is_broken(&self) -> bool {
        let frame = &self.frame;
        !self.is_implicit
            && frame
                .cells()
                .any(|cell| frame.fragment[cell.index] > 0 || cell.segments(Face::Crack).next().is_some())
    }

    fn is_mostly_ground(&self) -> bool {
        let signed_area = |triangle: Triangle| {
            let area = triangle_area(triangle.nodes.map(|node| self.frame.position(node, 0.0)));
            if self.is_concrete[triangle.cell] { -area } else { area }
        };
        self.frame.triangles().map(signed_area).sum::<f64>() > 0.0
    }

    fn panel(&self, scalar: Scalar, symbol: &'static str, bounds: Bounds) -> Panel {
        Panel { symbol, ..Panel::fitted(std::slice::from_ref(&self.frame), scalar, bounds, 1.0) }
    }

    /// The principal stress that carries the load, and its caption. For concrete that is the tension, which cracks it.
    fn stress(&self, bounds: Bounds, is_left_out: Vec<bool>) -> (Panel, String) {
        let is_shown = |cell: usize| is_left_out.get(cell) != Some(&true);
        let total = |scalar: Scalar, sign: f64| -> f64 {
            let values = self.frame.triangles().zip(scalar.values(&self.frame).unwrap_or_default());
            values.filter(|pair| is_shown(pair.0.cell)).map(|(_, value)| (sign * value).max(0.0)).sum()
        };
        let [compression, tension] = [(THIRD_PRINCIPAL_STRESS, -1.0), (FIRST_PRINCIPAL_STRESS, 1.0)];
        let totals = team::map([compression, tension], |(scalar, sign)| total(scalar, sign));
        let has_concrete = self.is_concrete.iter().enumerate().any(|(cell, &own)| own && is_shown(cell));
        let (scalar, symbol) = if !has_concrete && totals[0] > MOSTLY_COMPRESSED * totals[1] {
            (THIRD_PRINCIPAL_STRESS, "σ3")
        } else {
            (FIRST_PRINCIPAL_STRESS, "σ1")
        };
        let panel =
            Panel::fitted_without(is_left_out, std::slice::from_ref(&self.frame), scalar, bounds, 1.0);
        (Panel { symbol, ..panel }, format!("{} at {}, tension positive.", scalar.label, self.frame.caption))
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
        (diagonal < SMALL_STRUCTURE * whole.size().length() && self.is_mostly_ground())
            .then(|| concrete.grown(CONCRETE_MARGIN * diagonal))
    }

    fn plastic_zone(&self, whole: Bounds) -> Option<Bounds> {
        let strains = self.is_implicit.then(|| PLASTIC_STRAIN.values(&self.frame))??;
        let least = FAINT * trimmed_range(strains.clone(), OUTLIERS).1;
        let yielded = self.frame.triangles().zip(strains).filter(|(_, strain)| *strain > least);
        let zone = self.around(yielded.map(|(triangle, _)| triangle))?;
        Some(intersection(zone.grown(PLASTIC_MARGIN * zone.size().length()), whole))
    }

    /// `None` if there are no triangles.
    fn around(&self, triangles: impl Iterator<Item = Triangle>) -> Option<Bounds> {
        let corners = triangles.flat_map(|triangle| triangle.nodes).map(|node| self.frame.points[node]);
        Some(Bounds::around(corners)).filter(|bounds| bounds.size().x > 0.0)
    }
}
