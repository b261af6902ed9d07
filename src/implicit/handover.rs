//! Takes a model over from an explicit stage, and hands it to one.

use glam::DVec2;

use super::elements::Structure;
use super::iteration::Increment;
use super::solver::Solver;
use super::stage::external_forces;
use super::step_control::StepControl;
use crate::mesh::ElementType;
use crate::model::structures::{Handover, bar_points, ends_of, faces_and_end};
use crate::model::{Ground, MaterialState, Model};
use crate::scenario::Plan;

/// For the balance of the triangles. If it is not found, the explicit stage lets the rest fade.
const TOLERANCE: f64 = 1e-6;
const MOST_ITERATIONS: u64 = 60;

impl Solver {
    /// From the explicit stage of this number. It brings the model to rest.
    pub fn take_over(ground: &mut Ground, (plan, stage): (&Plan, usize), handover: Handover) -> Self {
        let Handover { triangles, interfaces, joints, mut strands, mut account } = handover;
        let mut bars = bar_points(ground, plan, stage);
        bars.iter_mut().for_each(|bar| bar.keep_to_active_side(ground));
        strands.surrender_bars(ground, &mut bars);
        let structure = Structure {
            interfaces,
            joints,
            strands,
            bars,
            ..Structure::of_cells(ground, |triangle| triangles[triangle])
        };
        account.ledger.damping += ground.nodes.kinetic_energy();
        account.ledger.removed +=
            std::mem::take(&mut account.ledger.contact) - structure.interface_energy(ground);
        ground.nodes.bring_to_rest();
        Self { is_new: true, ..Self::with(structure, account) }
    }

    /// At the end of the stage of this number. The stress at a triangle's centroid is not quite in balance
    /// on the triangles, so it is corrected.
    pub fn hand_over(&mut self, model: &mut Model, (plan, stage): (&Plan, usize)) -> Handover {
        (self.moduli, self.consolidation) = (Vec::new(), None);
        let applied = self.loading.at(self.control.load_factor);
        let pending: Vec<DVec2> = external_forces(model, &self.structure)
            .into_iter()
            .zip(applied)
            .map(|(whole, applied)| whole - applied)
            .collect();
        let (ground, old) = (&mut model.ground, &mut self.structure);
        let is_changed = !old.bars.is_empty() || ground.all_cells().any(|cell| cell.form != ElementType::T3);
        let triangles: Vec<_> =
            (0..ground.elements.len()).map(|triangle| old.triangle_point(ground, triangle)).collect();
        let bars: Vec<_> = old.bars.drain(..).map(|bar| (bar.origin(ground), bar)).collect();
        ground.cells = Default::default();
        old.cells = Structure::of_cells(ground, |triangle| triangles[triangle]).cells;
        for point in &mut old.interfaces {
            let (faces, end) = faces_and_end(ground, point.corners);
            (_, point.normal, point.area) = ends_of(ground, faces)[end];
        }
        for point in &mut old.joints {
            (_, point.normal, point.area) =
                ends_of(ground, point.faces)[usize::from(point.corners[0] != point.faces[0])];
        }
        old.strands.adopt_bars(model, (plan, stage), &bars);
        if is_changed && !model.ground.is_format_1 {
            self.balance(model, &pending);
        }
        let account = self.account(&model.ground);
        let Structure { cells, interfaces, joints, strands, .. } = self.structure.clone();
        Handover {
            triangles: cells.iter().map(|cell| cell.points[0]).collect(),
            interfaces,
            joints,
            strands,
            account,
        }
    }

    /// Under all loads but those that are `pending`, since the last stage stopped short.
    fn balance(&mut self, model: &mut Model, pending: &[DVec2]) {
        self.restore(model);
        self.workspace.hold_supports();
        let end = external_forces(model, &self.structure)
            .into_iter()
            .zip(pending)
            .map(|(whole, pending)| whole - pending);
        self.load_from_present_state(model, end.collect());
        self.control = StepControl::default();
        let at_rest = Increment {
            displacement: vec![DVec2::ZERO; self.loading.start.len()],
            load_factor: 1.0,
            pressure: Vec::new(),
        };
        if let Ok(trial) = self.system(&model.ground, TOLERANCE).equilibrate(at_rest, MOST_ITERATIONS) {
            let motion = model.ground.nodes.motion.clone();
            self.commit(&mut model.ground, &trial);
            self.account.steps -= 1;
            // The nodes stay where they were, unless joints need their new places: contact goes by those.
            if self.structure.joints.is_empty() {
                model.ground.nodes.motion = motion;
            }
        }
    }
}
