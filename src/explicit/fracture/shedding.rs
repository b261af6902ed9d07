//! Finds the small pieces that have broken away, which shed their loads.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::compute::team;
use crate::mesh::{EdgeId, sorted};
use crate::model::{Changes, Ground, Model};

/// A piece that breaks away sheds its loads if it has at most this many elements...
const SMALL_COUNT: usize = 200;
/// ...and at most this share of its body's.
const SMALL_SHARE: f64 = 0.05;
/// A search from so many sides of new cracks is worth handing to a thread.
const SIDES_PER_PIECE: usize = 8;

/// A wave of stress moves rock at that stress over (density x wave speed). Rock that bursts releases
/// its pressure and several times its cohesion. A face that goes this many times as fast as those two
/// would move it has nothing left behind it.
const FREE_FLIGHT: f64 = 10.0;

/// Elements of cohesive rock that have broken away under a pressure, in rising order. They keep it for
/// as long as they lean on something, as the pieces of a core do inside its sleeve.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Adrift(Vec<usize>);

impl Adrift {
    /// Marks and returns the small pieces that a round's `changes` have broken away.
    pub fn follow(&mut self, ground: &mut Ground, changes: &Changes) -> Vec<Vec<usize>> {
        changes.cuts.iter().for_each(|cut| cut.pass_on(&mut self.0));
        let pieces = broken_away(ground, &changes.severed);
        pieces.iter().flatten().for_each(|&element| ground.elements[element].has_broken_away = true);
        pieces
    }

    /// Judges the loaded pieces anew, since a stage may have changed their loads or their supports.
    pub fn begin_stage(&mut self, model: &mut Model) {
        let (ground, leaning) = (&model.ground, std::mem::take(&mut self.0));
        let loaded = model.loads.elements().filter(|&element| ground.elements[element].has_broken_away);
        let pieces: Vec<_> = sorted(loaded.chain(leaning))
            .into_iter()
            .filter(|&own| ground.is_active(&ground.elements[own]))
            .filter_map(|own| small_piece(ground, own, None))
            .collect();
        self.shed_loads(model, &pieces);
    }

    /// Takes in those of the `pieces` that are adrift. Returns the elements, new or not, that keep no pressure.
    pub fn shed_loads(&mut self, model: &mut Model, pieces: &[Vec<usize>]) -> Vec<usize> {
        let new = &unrestrained(model, pieces);
        let Model { ground, loads, .. } = model;
        if self.0.is_empty() && new.is_empty() {
            return Vec::new();
        }
        let (mut leaning, mut flying) = (Vec::new(), Vec::new());
        for load in &loads.pressures {
            for &(face, _) in
                load.targets.iter().filter(|target| ground.law(target.0.element()).splits_cohesively())
            {
                let index = face.element();
                if self.0.binary_search(&index).is_ok() || new.binary_search(&index).is_ok() {
                    if loads.has_shed_pressure(index) || flies(ground, face, [load.from, load.to]) {
                        flying.push(index);
                    } else {
                        leaning.push(index);
                    }
                }
            }
        }
        self.0 = sorted(leaning.into_iter().filter(|index| !flying.contains(index)));
        let shed =
            sorted(new.iter().copied().filter(|index| self.0.binary_search(index).is_err()).chain(flying));
        loads.shed(ground, new, &shed);
        shed
    }
}

/// Under a pressure that goes `from` one value `to` another.
fn flies(ground: &Ground, face: EdgeId, [from, to]: [f64; 2]) -> bool {
    let element = &ground.elements[face.element()];
    let ([start, end], material) =
        (ground.ends(face).map(|node| ground.position(node)), ground.material(element));
    let speed = ground.velocity(element).dot((end - start).perp().normalize_or_zero()) * to.signum();
    let impedance = (material.density * material.law.elastic().young()).sqrt();
    let cohesion = ground.rock(element).map_or(0.0, |rock| rock.shear.cohesion());
    speed * impedance > FREE_FLIGHT * (to.abs().max(from.abs()) + cohesion)
}

/// The elements, in rising order, of those `pieces` that are adrift.
fn unrestrained(Model { ground, supports, .. }: &Model, pieces: &[Vec<usize>]) -> Vec<usize> {
    let free = team::find_all(pieces, SIDES_PER_PIECE, |piece| {
        (!supports.restrain(ground, piece)).then(|| piece.clone())
    });
    sorted(free.into_iter().flatten())
}

/// The small pieces that `severed` bonds have parted from a body.
///
/// A pressure meant for a rock mass would fire such a piece off like a bullet.
fn broken_away(ground: &Ground, severed: &[[usize; 2]]) -> Vec<Vec<usize>> {
    let body = |element: usize| ground.region(&ground.elements[element]).body;
    let sides: Vec<_> =
        severed.iter().flat_map(|&[first, second]| [(first, second), (second, first)]).collect();
    team::find_all(&sides, SIDES_PER_PIECE, |&(own, other)| {
        let piece = small_piece(ground, own, Some(other))?;
        let enough = (piece.len() as f64 / SMALL_SHARE) as usize;
        ground
            .active_elements()
            .filter(|&(element, _)| body(element) == body(own))
            .nth(enough - 1)
            .map(|_| piece)
    })
}

/// The fragment of an element, unless it is large or holds `other` too.
fn small_piece(ground: &Ground, element: usize, other: Option<usize>) -> Option<Vec<usize>> {
    let (mut piece, mut seen) = (vec![element], FxHashSet::from_iter([element]));
    for next in 0..SMALL_COUNT + 1 {
        let Some(&reached) = piece.get(next) else { return Some(piece) };
        if Some(reached) == other {
            break;
        }
        piece.extend(ground.neighbours(reached).filter(|&neighbour| seen.insert(neighbour)));
    }
    None
}
