//! What an implicit stage needs of the model: no contact, and supports against all rigid motion.

use super::{Cause, Failure, Model};
use crate::material::Analysis;
use crate::mesh::{Beyond, Bounds};
use crate::scenario::{Plan, Problems, Stage};
use crate::text;

/// The cosine of twice the largest rotation that counts as small: 5 degrees.
const SMALL_TURN: f64 = 0.9848;

impl Model {
    /// What an explicit stage has left that an implicit one cannot take up.
    pub fn beyond_small_strain(&self) -> Option<Failure> {
        self.active_elements().find_map(|(index, element)| {
            let cause = match element.edges.iter().any(|edge| edge.beyond == Beyond::Crack) {
                true => Cause::Split,
                false if self.turn(element).0.x < SMALL_TURN => Cause::Turned,
                false => return None,
            };
            Some(Failure::in_element(cause, self, index))
        })
    }

    /// The first piece that could move without straining, and how.
    pub fn unheld(&self) -> Option<Failure> {
        let mut pieces = Pieces((0..self.nodes.origin.len()).collect());
        for edge in self.edges().filter(|&edge| self.is_present(edge)) {
            let twin = self.edge(edge).beyond.twin().filter(|&twin| self.is_present(twin));
            pieces.join(self.node(edge), self.node(twin.unwrap_or(edge.next())));
            pieces.join(self.node(edge), self.node(edge.next()));
        }
        // Of each piece: the box around its nodes that are held along x, and along y.
        let mut held = vec![[Bounds::EMPTY; 2]; self.nodes.origin.len()];
        for (node, axis, _) in self.supports.held() {
            let bounds = &mut held[pieces.of(node as u32)][axis];
            *bounds = bounds.union(Bounds::around([self.nodes.origin[node]]));
        }
        self.active_elements().find_map(|(index, element)| {
            let [along_x, along_y] = held[pieces.of(element.nodes[0])].map(Bounds::size);
            let freedom = match (along_x.x >= 0.0, along_y.x >= 0.0) {
                (_, true) if self.analysis == Analysis::Axisymmetric => return None,
                (false, false) if self.analysis == Analysis::Axisymmetric => "move along y",
                (false, false) => "move any way",
                (false, true) => "move along x",
                (true, false) => "move along y",
                _ if along_x.y.max(along_y.x) < 1e-4 * element.area.sqrt() => "turn",
                _ => return None,
            };
            Some(Failure::in_element(Cause::NotHeld(freedom), self, index))
        })
    }

    pub(super) fn check_implicit(&self, plan: &Plan, stage: &Stage, problems: &mut Problems) {
        let mut active = plan
            .regions
            .iter()
            .zip(&self.regions)
            .filter(|(_, region)| region.active)
            .map(|(region, _)| region);
        let first = active.next();
        let cure = "give this stage solver = \"explicit\", or draw regions of one `body` with an [[interface]] between them";
        if let Some((first, other)) =
            first.and_then(|first| Some((first, active.find(|other| other.body != first.body)?)))
        {
            let cause = format!(
                "`{}` and `{}` are different bodies, and implicit stages have no contact",
                first.name, other.name
            );
            problems.refuse(stage.span, cause, cure);
        } else if self.edges().any(|edge| self.is_present(edge) && self.edge(edge).beyond == Beyond::Joint) {
            problems.refuse(stage.span, "joints need contact, and implicit stages have none", cure);
        } else if let Some(Failure { cause, place }) = self.unheld() {
            let (what, cure) = cause.explain();
            problems.warn(
                stage.span,
                format!("this stage will fail at {}: {what}", text::point(place)),
                cure,
            );
        }
    }
}

/// Nodes that are joined, as a union-find forest.
struct Pieces(Vec<usize>);

impl Pieces {
    fn of(&mut self, node: u32) -> usize {
        let mut root = node as usize;
        while self.0[root] != root {
            self.0[root] = self.0[self.0[root]];
            root = self.0[root];
        }
        root
    }

    fn join(&mut self, one: u32, other: u32) {
        let (one, other) = (self.of(one), self.of(other));
        self.0[one.max(other)] = one.min(other);
    }
}
