//! The boundary conditions of flow: heads, pore pressures and seepage faces.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::forces::outer_faces;
use crate::mesh::sorted;
use crate::model::ground::{Ground, Renumbering, level_at};
use crate::model::places::Selection;
use crate::model::supports::Supports;
use crate::scenario::{Drain, Place};

/// Oldest first. Where two meet at a node, the later decides.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Drains(Vec<PlacedDrain>);

#[derive(Clone, Debug, Serialize, Deserialize)]
struct PlacedDrain {
    place: Place,
    drain: Drain,
    /// In rising order.
    nodes: Vec<u32>,
    /// A later table, which a head now follows.
    #[serde(default)]
    table: Option<Vec<DVec2>>,
}

/// What holds at one node.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Condition {
    #[default]
    Sealed,
    Pressure(f64),
    /// Water leaves at no pressure, and never enters.
    Seepage,
}

impl Drains {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether water can enter anywhere.
    pub fn has_source(&self) -> bool {
        self.0.iter().any(|placed| placed.drain != Drain::SeepageFace)
    }

    /// It replaces what was on the same place, except that a seepage face stays above a new head.
    ///
    /// A box with an area is how a sloping face is named, so it stands for its open faces. So does a seepage face, unless
    /// it is `consolidating`, when dry fill may lie on it. The rest would be a drain that nobody meant.
    pub fn set(
        &mut self,
        ground: &Ground,
        (place, selection): (Place, &Selection),
        drain: Drain,
        consolidating: bool,
    ) {
        let stays = |old: &PlacedDrain| old.drain == Drain::SeepageFace && matches!(drain, Drain::Head(_));
        self.0.retain(|old| old.place != place || stays(old));
        let is_of_faces = (drain == Drain::SeepageFace && !consolidating)
            || (matches!(place, Place::Box(_) | Place::BoxOf(..)) && !selection.is_line);
        let open = is_of_faces.then(|| open_nodes(ground, selection)).filter(|nodes| !nodes.is_empty());
        self.0.push(PlacedDrain {
            place,
            drain,
            nodes: open.unwrap_or_else(|| selection.joined_nodes(ground)),
            table: None,
        });
    }

    /// The free water of each head takes the level of this `table`. A head that is buried, or that `supports` hold all
    /// along, is that of an aquifer and stays.
    pub fn follow_table(&mut self, ground: &Ground, supports: &Supports, table: &[DVec2]) {
        if self.is_empty() || ground.gravity == DVec2::ZERO {
            return;
        }
        let is_outer = outer_faces(ground);
        let faces = ground.edges().filter(|&face| is_outer(face) && !supports.hold_across(ground, face));
        let free: Vec<[u32; 2]> = faces.map(|face| ground.ends(face)).collect();
        for placed in self.0.iter_mut().filter(|own| matches!(own.drain, Drain::Head(_))) {
            let is_under = |ends: &[u32; 2]| ends.iter().all(|end| placed.nodes.binary_search(end).is_ok());
            if placed.table.is_some() || free.iter().any(is_under) {
                placed.table = Some(table.into());
            }
        }
    }

    /// Ends those on exactly this place. Returns whether there were any.
    pub fn release_on(&mut self, place: Place) -> bool {
        self.0.extract_if(.., |placed| placed.place == place).count() > 0
    }

    /// Seals the nodes that are `inside`. Returns whether any was drained.
    pub fn release_where(&mut self, inside: impl Fn(&u32) -> bool) -> bool {
        let each = self.0.iter_mut().map(|placed| placed.nodes.extract_if(.., |node| inside(node)).count());
        let count: usize = each.sum();
        self.0.retain(|placed| !placed.nodes.is_empty());
        count > 0
    }

    pub fn inherit(&mut self, node: u32, parents: [u32; 2]) {
        for placed in &mut self.0 {
            if parents.iter().all(|parent| placed.nodes.binary_search(parent).is_ok()) {
                placed.nodes.push(node);
            }
        }
    }

    pub fn renumber(&mut self, renumbering: &Renumbering) {
        self.0.iter_mut().for_each(|placed| renumbering.rename_all(&mut placed.nodes));
    }

    /// For each node: its condition, and the pressure of the free water on it if it lies on a `head`.
    pub fn conditions(&self, ground: &Ground) -> Vec<(Condition, Option<f64>)> {
        let mut all = vec![(Condition::Sealed, None); ground.nodes.origin.len()];
        let round_off = ground.water_weight() * ground.level_round_off();
        for PlacedDrain { drain, nodes, table, .. } in &self.0 {
            for &node in nodes {
                let (condition, free_water) = &mut all[node as usize];
                match *drain {
                    Drain::SeepageFace => (*condition, *free_water) = (Condition::Seepage, None),
                    Drain::PorePressure(pressure) => *condition = Condition::Pressure(pressure),
                    Drain::Head(head) => {
                        let level =
                            |table: &[DVec2]| level_at(table, ground.origin(node).x + ground.offset.x);
                        let head = table.as_deref().map_or(head, level);
                        let pressure = head * ground.water_weight() - ground.elevation_pressure(node);
                        *free_water = Some(pressure.max(0.0));
                        if ground.gravity == DVec2::ZERO {
                            *condition = Condition::Pressure(pressure);
                        } else if pressure >= -round_off {
                            *condition = Condition::Pressure(pressure.max(0.0));
                        } else if table.is_some() && *condition == Condition::Sealed {
                            // The water has left it bare.
                            *condition = Condition::Seepage;
                        }
                    }
                }
            }
        }
        all
    }
}

/// The ends of a selection's faces that have no ground beyond them.
fn open_nodes(ground: &Ground, selection: &Selection) -> Vec<u32> {
    let (is_outer, is_inside) =
        (outer_faces(ground), |node: &u32| selection.nodes.binary_search(node).is_ok());
    let faces = ground.edges().filter(|&face| is_outer(face)).map(|face| ground.ends(face));
    sorted(faces.filter(|ends| ends.iter().all(is_inside)).flatten())
}
