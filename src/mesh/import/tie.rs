//! Joins two surfaces of a mesh, as Abaqus's *TIE does, by giving them the same nodes.

use std::collections::{BTreeMap, BTreeSet};

use glam::DVec3;

use super::draft::Draft;
use super::fault::Fault;
use super::imported::{Element, Members};
use crate::mesh::element_types::ElementType;
use crate::mesh::geometry::segment::Segment;
use crate::mesh::indices::{rising, sorted};

/// By default a node is tied if it is within this share of a side's length of that side.
const DEFAULT_TOLERANCE: f64 = 0.05;
/// A node that comes to lie near a side's end goes to that end, and leaves no sliver: within this share of that side or its own.
const MERGE: f64 = 0.1;

pub struct Tie {
    /// The nodes of the surface that is moved onto the other, and those of the other.
    pub surfaces: [BTreeSet<u32>; 2],
    /// Infinite if the nodes to move were listed.
    pub tolerance: Option<f64>,
}

/// For a side, by its ends in rising order: the nodes that now lie within it.
type Insertions = BTreeMap<[u32; 2], Vec<u32>>;

impl Tie {
    /// Returns whether it tied any node.
    pub fn apply(&self, draft: &mut Draft) -> Result<bool, Fault> {
        let free = free_sides(&draft.elements);
        let [moved, main] = self.surfaces.each_ref().map(|nodes| {
            free.iter()
                .filter(|(ends, _)| ends.iter().all(|end| nodes.contains(end)))
                .map(|(&ends, &middle)| (ends, middle))
                .collect::<BTreeMap<_, _>>()
        });
        let (mut merged, mut insertions) = (BTreeMap::new(), Insertions::new());
        let middles: BTreeSet<u32> = free.values().flatten().copied().collect();
        let mut shortest: BTreeMap<u32, f64> = BTreeMap::new();
        for ends in free.keys() {
            let length = draft.points[ends[0] as usize].distance(draft.points[ends[1] as usize]);
            for &end in ends {
                shortest.entry(end).and_modify(|own| *own = own.min(length)).or_insert(length);
            }
        }
        for &node in self.surfaces[0].difference(&self.surfaces[1]).filter(|node| !middles.contains(node)) {
            match Self::foot(&draft.points, main.keys(), node, self.tolerance) {
                Some((ends, share))
                    if Self::merges(&draft.points, shortest.get(&node).copied(), ends, share) =>
                {
                    merged.extend([(node, ends[usize::from(share > 0.5)])]);
                }
                Some((ends, share)) => {
                    draft.points[node as usize] =
                        draft.points[ends[0] as usize].lerp(draft.points[ends[1] as usize], share);
                    insertions.entry(ends).or_default().push(node);
                }
                None => {}
            }
        }
        // Of nodes that would go to one end, only the nearest does: the side between them would vanish.
        for end in sorted(merged.values().copied()) {
            let distance = |node: &u32| draft.points[*node as usize].distance(draft.points[end as usize]);
            let mut rivals: Vec<u32> =
                merged.iter().filter(|pair| *pair.1 == end).map(|pair| *pair.0).collect();
            rivals.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
            for node in rivals.split_off(1) {
                if let Some((ends, share)) = Self::foot(&draft.points, main.keys(), node, self.tolerance)
                    .filter(|_| draft.points[node as usize] != draft.points[rivals[0] as usize])
                {
                    merged.remove(&node);
                    if share > 0.0 && share < 1.0 {
                        draft.points[node as usize] =
                            draft.points[ends[0] as usize].lerp(draft.points[ends[1] as usize], share);
                        insertions.entry(ends).or_default().push(node);
                    }
                }
            }
        }
        let renamed = |node: u32| merged.get(&node).copied().unwrap_or(node);
        let moved: BTreeMap<[u32; 2], Option<u32>> =
            moved.into_iter().map(|(ends, middle)| (rising(ends.map(renamed)), middle)).collect();
        let tolerance = self.tolerance.filter(|tolerance| tolerance.is_finite());
        let taken: BTreeSet<u32> = moved.keys().flatten().copied().collect();
        for node in sorted(main.keys().flatten().copied()).into_iter().filter(|node| !taken.contains(node)) {
            if let Some((ends, _)) = Self::foot(&draft.points, moved.keys(), node, tolerance)
                .filter(|foot| foot.1 > 0.0 && foot.1 < 1.0)
            {
                insertions.entry(ends).or_default().push(node);
            }
        }
        if !insertions.is_empty() && !middles.is_empty() {
            let cause = "a *TIE joins quadratic elements whose nodes do not match".into();
            return Err((cause, "give both surfaces the same nodes, or use linear elements".into()));
        }
        merged.extend(moved.iter().filter_map(|(ends, middle)| middle.zip(*main.get(ends)?)));
        rename(draft, &merged);
        insert(draft, &insertions);
        Ok(!merged.is_empty() || !insertions.is_empty() || !self.surfaces[0].is_disjoint(&self.surfaces[1]))
    }

    /// Whether a node at this `share` of a side goes to its nearer end. `own` is the length of its own shortest side.
    fn merges(points: &[DVec3], own: Option<f64>, ends: [u32; 2], share: f64) -> bool {
        let length = points[ends[0] as usize].distance(points[ends[1] as usize]);
        share.min(1.0 - share) * length < MERGE * own.map_or(length, |own| own.min(length))
    }

    /// The side that is nearest to a node, if that is within the tolerance, and the share of the way along it.
    fn foot<'a>(
        points: &[DVec3],
        sides: impl Iterator<Item = &'a [u32; 2]>,
        node: u32,
        tolerance: Option<f64>,
    ) -> Option<([u32; 2], f64)> {
        let at = |node: u32| points[node as usize].truncate();
        let sides = sides.map(|&ends| (ends, Segment { from: at(ends[0]), to: at(ends[1]) }));
        let (ends, side) = sides.min_by(|a, b| a.1.distance(at(node)).total_cmp(&b.1.distance(at(node))))?;
        // A node far beyond the end of a surface is not dragged to it, however wide the tolerance.
        let share = (at(node) - side.from).dot(side.to - side.from) / side.length().powi(2);
        let is_near = side.distance(at(node)) <= tolerance.unwrap_or(DEFAULT_TOLERANCE * side.length());
        (is_near && (-MERGE..=1.0 + MERGE).contains(&share)).then_some((ends, share.clamp(0.0, 1.0)))
    }
}

/// The sides that only one element has, by their ends in rising order, each with any middle node.
pub fn free_sides(elements: &[Element]) -> BTreeMap<[u32; 2], Option<u32>> {
    let mut free = BTreeMap::new();
    for (ends, middle) in elements.iter().flat_map(Element::sides).filter(|side| side.0[0] != side.0[1]) {
        if free.insert(rising(ends), middle).is_some() {
            free.remove(&rising(ends));
        }
    }
    free
}

fn rename(draft: &mut Draft, merged: &BTreeMap<u32, u32>) {
    let rename = |node: &mut u32| *node = merged.get(node).copied().unwrap_or(*node);
    draft.elements.iter_mut().flat_map(|element| &mut element.nodes).for_each(rename);
    for group in &mut draft.groups {
        match &mut group.members {
            Members::Points(points) => points.iter_mut().for_each(rename),
            Members::Lines(lines) => lines.iter_mut().flatten().for_each(rename),
            Members::Elements(_) => {}
        }
    }
}

/// An element with new nodes in a side becomes a fan of triangles about its centre.
fn insert(draft: &mut Draft, insertions: &Insertions) {
    let along = |points: &[DVec3], [from, to]: [u32; 2]| {
        let mut within = insertions.get(&rising([from, to])).cloned().unwrap_or_default();
        let distance = |node: &u32| points[*node as usize].distance(points[from as usize]);
        within.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        let stops = [vec![from], within, vec![to]].concat();
        stops.windows(2).map(|pair| [pair[0], pair[1]]).collect::<Vec<_>>()
    };
    let mut added: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
    for index in 0..draft.elements.len() {
        let element = &draft.elements[index];
        if element.sides().all(|(ends, _)| !insertions.contains_key(&rising(ends))) {
            continue;
        }
        let sides: Vec<[u32; 2]> = element
            .sides()
            .filter(|side| side.0[0] != side.0[1])
            .flat_map(|side| along(&draft.points, side.0))
            .collect();
        let centre = element.nodes.iter().map(|&node| draft.points[node as usize]).sum::<DVec3>()
            / element.nodes.len() as f64;
        let (hub, first) = (draft.points.len() as u32, draft.elements.len() as u32);
        draft.points.push(centre);
        draft.elements.extend(
            sides.into_iter().map(|[from, to]| Element { form: ElementType::T3, nodes: vec![from, to, hub] }),
        );
        draft.elements.swap_remove(index);
        added.insert(index as u32, (first..draft.elements.len() as u32).collect());
    }
    for group in &mut draft.groups {
        match &mut group.members {
            Members::Elements(elements) => {
                elements.extend(elements.clone().iter().filter_map(|element| added.get(element)).flatten())
            }
            Members::Lines(lines) => {
                *lines = lines.iter().flat_map(|&line| along(&draft.points, line)).collect()
            }
            Members::Points(_) => {}
        }
    }
}
