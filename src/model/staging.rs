//! What the start of a stage does to the model: regions come and go, supports and loads change.

use glam::DVec2;

use super::loads::{self, Load};
use super::places::Selection;
use super::supports::Support;
use super::{Energy, Model};
use crate::mesh::{EdgeId, sorted};
use crate::scenario::{Action, Launch, Place, Placed, Plan, Problems, Stage, Timetable};
use crate::text;

impl Model {
    /// Takes a region out of the model.
    fn deactivate(&mut self, regions: &[usize]) {
        regions.iter().for_each(|&region| self.regions[region].active = false);
        self.lump_masses();
        self.turn_pressures();
        for (motion, _) in
            self.nodes.motion.iter_mut().zip(&self.nodes.mass).filter(|(_, mass)| **mass == 0.0)
        {
            motion.velocity = DVec2::ZERO;
        }
    }

    /// The regions that a stage brings in: for the first, all that are there.
    pub fn arriving(&self, stage: &Stage, is_first: bool) -> Vec<usize> {
        let stays =
            |region: &usize| is_first && self.regions[*region].active && !stage.deactivate.contains(region);
        stage.activate.iter().copied().chain((0..self.regions.len()).filter(stays)).collect()
    }

    /// Makes regions leave and arrive, and books the energy that they carry.
    pub fn exchange(&mut self, leaving: &[usize], arriving: &[usize], ledger: &mut Energy) {
        let carried =
            |model: &Self| model.kinetic_energy() + model.elastic_energy() + model.interface_energy();
        let before = carried(self);
        self.deactivate(leaving);
        let between = carried(self);
        self.activate(arriving);
        ledger.removed += before - between;
        ledger.external += carried(self) - between;
    }

    /// Makes the stage's changes to supports and loads, once its regions have come and gone.
    pub fn load(&mut self, stage: &Stage, problems: &mut Problems) {
        self.supports
            .0
            .iter_mut()
            .for_each(|support| (support.travel, support.table, support.fresh) = (0.0, None, false));
        self.loads.forces.retain_mut(Load::carry_over);
        self.loads.pressures.retain_mut(Load::carry_over);
        self.turn_pressures();

        for (index, action) in stage.actions.iter().enumerate() {
            let Placed { place, what, span } = *action;
            let (selection, table) = (self.select(place), stage.timetables.get(&index));
            let same = |other: &Placed<Action>| {
                other.place == place && std::mem::discriminant(&other.what) == std::mem::discriminant(&what)
            };
            if selection.nodes.is_empty() {
                problems.refuse(span, "this place selects nothing", self.why_empty(place));
                continue;
            }
            if matches!(what, Action::Pressure(_) | Action::Force(_))
                && stage.actions[..index].iter().any(same)
            {
                problems.refuse(span, "this stage loads this place twice", "give it one load: the sum");
            }
            match what {
                Action::Release if !self.release(place, &selection) => {
                    problems.warn(
                        span,
                        "there is no support or load here to release",
                        "name the place as the earlier stage did",
                    );
                }
                Action::Launch(Launch { spin, expansion, .. })
                    if (spin != 0.0 || expansion != 0.0)
                        && self.rigid_nodes_with(&selection.nodes).next().is_some() =>
                {
                    problems.refuse(
                        span,
                        "a `rigid` body does not turn or grow",
                        "give it only a `velocity`, or make it an elastic body",
                    );
                }
                Action::Release | Action::Launch(_) => {}
                Action::Absorb => self.absorb(action, &selection, problems),
                Action::Fix(axes) => {
                    self.supports.0.retain(|old| !(old.place == place && old.fixed && !old.fresh));
                    self.hold(action, &selection, axes.map(|held| held.then_some(0.0)), None, problems);
                }
                Action::Move(travel) => self.hold(action, &selection, travel, table, problems),
                Action::Pressure(value) => {
                    self.check_faces(action, &selection.faces, problems);
                    loads::end_on(&mut self.loads.pressures, place);
                    self.loads.pressures.push(Load::new(
                        place,
                        selection.faces.iter().map(|&face| (face, 1.0)).collect(),
                        value,
                        table,
                    ));
                }
                Action::Force(total) => {
                    let shares = self.shares(&selection, |element| self.mass_of(element));
                    if shares.is_empty() && total != DVec2::ZERO {
                        problems.refuse(
                            span,
                            "nothing is active here to take this force",
                            "apply it in a stage where its region is active",
                        );
                    }
                    loads::end_on(&mut self.loads.forces, place);
                    self.loads.forces.push(Load::new(place, shares, total, table));
                }
            }
        }
        stage
            .actions
            .iter()
            .filter(|action| action.what == Action::Absorb)
            .for_each(|action| self.check_absorber(action, problems));
        self.loads.set_clock(0.0);
    }

    /// The nodes of the rigid bodies that have any of these, which are in rising order.
    fn rigid_nodes_with(&self, nodes: &[u32]) -> impl Iterator<Item = u32> {
        let is_met = |body: &Vec<u32>| body.iter().any(|node| nodes.binary_search(node).is_ok());
        self.rigid_bodies().into_iter().filter(is_met).flatten()
    }

    /// What moves one node of a rigid body moves them all.
    pub(super) fn with_rigid_bodies(&self, nodes: &[u32]) -> Vec<u32> {
        sorted(nodes.iter().copied().chain(self.rigid_nodes_with(nodes)))
    }

    /// Sets the velocities that the stage launches things with.
    pub fn launch(&mut self, stage: &Stage) {
        for action in &stage.actions {
            let Action::Launch(Launch { velocity, spin, expansion }) = action.what else { continue };
            let mut nodes = self.with_rigid_bodies(&self.select(action.place).nodes);
            nodes.retain(|&node| self.nodes.mass[node as usize] > 0.0);
            let mass = |&node: &u32| self.nodes.mass[node as usize];
            let centre = nodes.iter().map(|node| mass(node) * self.position(*node)).sum::<DVec2>()
                / nodes.iter().map(mass).sum::<f64>();
            for node in nodes {
                self.nodes.motion[node as usize].velocity =
                    velocity + DVec2::new(expansion, spin).rotate(self.position(node) - centre);
            }
        }
    }

    /// Goes through the stages from `first` on without solving, to find their faults before the
    /// run does. `show` sees the model as each stage loads it.
    pub fn rehearse(
        &mut self,
        plan: &Plan,
        first: usize,
        problems: &mut Problems,
        mut show: impl FnMut(&Self),
    ) {
        let saved = (self.regions.clone(), self.supports.clone(), self.loads.clone());
        for (index, stage) in plan.stages.iter().enumerate().skip(first) {
            stage.deactivate.iter().for_each(|&region| self.regions[region].active = false);
            stage.activate.iter().for_each(|&region| self.regions[region].active = true);
            if index == 0 {
                self.check_overlap(plan, problems);
            }
            self.load(stage, problems);
            if stage.stepping.is_some() {
                self.check_implicit(plan, stage, problems);
            }
            show(self);
        }
        (self.regions, self.supports, self.loads) = saved;
        for probe in plan.probes.iter().filter(|probe| self.select(probe.place).nodes.is_empty()) {
            problems.refuse(probe.span, "this place selects nothing", self.why_empty(probe.place));
        }
    }

    /// Passes the pressure on an absent face to the active one that is bonded to it.
    fn turn_pressures(&mut self) {
        let mut pressures = std::mem::take(&mut self.loads.pressures);
        pressures
            .iter_mut()
            .flat_map(|load| &mut load.targets)
            .for_each(|target| target.0 = self.acting(target.0));
        self.loads.pressures = pressures;
    }

    fn check_faces(&self, action: &Placed<Action>, faces: &[EdgeId], problems: &mut Problems) {
        let length: f64 = faces.iter().map(|&face| self.meshed_span(face).length()).sum();
        if faces.is_empty() {
            let cure =
                "name a side, or a box around part of an outline; the faces of joints take no pressure";
            problems.refuse(action.span, "this place has no faces for a pressure to push on", cure);
        } else if faces.iter().flat_map(|&face| self.ends(face)).all(|node| self.supports.is_on_axis(node)) {
            problems.refuse(
                action.span,
                "this pressure is on the axis of symmetry, which has no area",
                "name an outer side",
            );
        } else if !faces.iter().any(|&face| self.is_present(face)) {
            let cause = "this pressure acts on nothing until its region is activated";
            problems.warn(action.span, cause, "if it should act now, name faces that are active");
        } else if let Place::Box(bounds) = action.place
            && let missed = self.length_missed(bounds, faces)
            && missed > 0.05 * length
        {
            let cause = format!(
                "this box ends between nodes, so the pressure acts on {} m rather than {} m",
                text::brief(length),
                text::brief(length + missed)
            );
            problems.warn(action.span, cause, "end the box on nodes of the mesh, or refine it");
        }
    }

    fn why_empty(&self, place: Place) -> String {
        let bounds = crate::mesh::Bounds::around(self.nodes.origin.iter().copied()).moved(self.offset);
        let extent =
            format!("the mesh reaches from {} to {}", text::point(bounds.min), text::point(bounds.max));
        match place {
            Place::Region(_) | Place::Boundary(_) => "later regions cover it, or it is a hole that cuts nothing".into(),
            Place::Side(..) => "no straight edge of the region lies on that side of its bounding box; use `.boundary`, a box or a point".into(),
            Place::Group(_) => "this group is in a hole, or is empty, as all are in Gmsh's format 2.2 with Mesh.SaveAll".into(),
            Place::Box(_) => format!("no node lies in the box; {extent}"),
            Place::Point(_) => format!("the point is in no material; {extent}"),
        }
    }

    /// Ends what was put on exactly this place or, if nothing was, whatever acts within it.
    fn release(&mut self, place: Place, selection: &Selection) -> bool {
        self.loads
            .forces
            .iter_mut()
            .filter(|load| load.place == place)
            .for_each(|load| load.is_reaction = false);
        let held = self.supports.0.extract_if(.., |support| support.place == place).count() > 0;
        if held
            | (self.loads.absorbers.extract_if(.., |absorber| absorber.place == place).count() > 0)
            | loads::end_on(&mut self.loads.pressures, place)
            | loads::end_on(&mut self.loads.forces, place)
        {
            return true;
        }
        let nodes = self.with_rigid_bodies(&selection.nodes);
        let inside = |node: &u32| nodes.binary_search(node).is_ok();
        let freed: usize = self
            .supports
            .0
            .iter_mut()
            .filter(|support| !support.is_symmetry())
            .map(|support| support.nodes.extract_if(.., |node| inside(node)).count())
            .sum();
        let mut loads = std::mem::take(&mut self.loads);
        let unloaded =
            loads::end_where(&mut loads.pressures, |face: EdgeId| self.ends(face).iter().all(inside))
                | loads::end_where(&mut loads.forces, |corner| inside(&self.node(corner)));
        self.loads = loads;
        freed > 0 || unloaded
    }

    fn hold(
        &mut self,
        action: &Placed<Action>,
        selection: &Selection,
        travel: [Option<f64>; 2],
        table: Option<&Timetable>,
        problems: &mut Problems,
    ) {
        let nodes = self.with_rigid_bodies(&selection.nodes);
        for (axis, travel) in travel.into_iter().enumerate() {
            let Some(travel) = travel else { continue };
            self.supports.0.retain(|old| old.fresh || old.place != action.place || old.axis != axis);
            let clash = self
                .supports
                .0
                .iter()
                .rev()
                .filter(|other| {
                    other.axis == axis
                        && (other.travel != travel || (travel != 0.0 && other.table.as_ref() != table))
                })
                .find_map(|other| nodes.iter().find(|&&node| other.holds(node)).map(|&node| (other, node)));
            if let Some((other, node)) = clash {
                let (at, name) =
                    (text::point(self.nodes.origin[node as usize] + self.offset), ["x", "y"][axis]);
                if axis == 0
                    && travel != 0.0
                    && selection.nodes.iter().any(|&node| self.supports.is_on_axis(node))
                {
                    let cause = "this would move a node off the axis of symmetry";
                    problems.refuse(action.span, cause, "choose a place that leaves out x = 0");
                } else if other.fresh {
                    let cause = format!(
                        "supports contradict each other: the node at {at} is to move both {} m and {travel} m along {name}",
                        other.travel
                    );
                    problems.refuse(
                        action.span,
                        cause,
                        "choose places that share no node and no `rigid` body, or hold other axes",
                    );
                } else if travel != 0.0 {
                    let cause =
                        format!("this moves the node at {at} along {name}, where an earlier stage holds it");
                    problems.warn(
                        action.span,
                        cause,
                        "the move wins; `release` the earlier support if that is what you mean",
                    );
                }
            }
            let fixed = matches!(action.what, Action::Fix(_));
            self.supports.0.push(Support {
                place: action.place,
                axis,
                nodes: nodes.clone(),
                travel,
                table: table.cloned(),
                fixed,
                fresh: true,
            });
        }
    }
}
