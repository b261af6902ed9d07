//! Wets ground that arrives under a `head` in a stage that finds no steady flow.

use std::collections::BTreeMap;

use crate::mesh::{EdgeId, groups, sorted};
use crate::model::ground::Ground;
use crate::model::water::{outer_faces, saturated_share};

/// The last steady flow left these `regions` dry, since they were absent. Each piece of them that has a face under free
/// water gets the still water of the nearest such face.
pub fn submerge(ground: &mut Ground, regions: &[usize]) {
    if regions.is_empty() || ground.water.is_dry() {
        return;
    }
    let is_dry = |index: usize| {
        let element = &ground.elements[index];
        regions.contains(&(element.region as usize))
            && ground.material(element).is_porous()
            && !ground.is_wet(index)
    };
    let dry: Vec<usize> = (0..ground.elements.len()).filter(|&index| is_dry(index)).collect();
    let faces = || dry.iter().flat_map(|&index| (0..3).map(move |corner| EdgeId::new(index, corner)));
    let joints =
        ground.joint_faces().into_iter().filter(|pair| pair.iter().all(|face| is_dry(face.element())));
    let links =
        faces().map(|face| ground.ends(face)).chain(joints.map(|pair| pair.map(|face| ground.node(face))));
    let pieces = groups(ground.nodes.origin.len(), links);
    let shores = shores(ground, faces(), &pieces);
    let kept = sorted(
        ground.active_elements().filter(|own| ground.is_wet(own.0)).flat_map(|(_, element)| element.nodes),
    );
    for index in dry {
        let nodes = ground.elements[index].nodes;
        let Some(shore) = shores.get(&pieces[nodes[0] as usize]) else { continue };
        let pressures = nodes.map(|node| {
            let away = |own: &(u32, f64)| ground.origin(own.0).distance_squared(ground.origin(node));
            let nearest = shore.iter().min_by(|a, b| away(a).total_cmp(&away(b)));
            nearest.map_or(0.0, |own| own.1 - ground.elevation_pressure(node))
        });
        ground.elements[index].saturation = saturated_share(pressures) as f32;
        for (node, pressure) in nodes.into_iter().zip(pressures) {
            if kept.binary_search(&node).is_err() {
                let water = &mut ground.water.nodes[node as usize];
                (water.pressure, water.suction, water.excess_in_situ) =
                    (pressure.max(0.0), pressure.min(0.0), 0.0);
            }
        }
    }
}

/// By piece: the nodes of these `faces` that are under a head, each with that head as a pressure.
fn shores(
    ground: &Ground,
    faces: impl Iterator<Item = EdgeId>,
    pieces: &[u32],
) -> BTreeMap<u32, Vec<(u32, f64)>> {
    let (is_outer, under_head) =
        (outer_faces(ground), |node: u32| ground.water.nodes[node as usize].under_head);
    let ends = faces.filter(|&face| is_outer(face)).map(|face| ground.ends(face));
    let mut shores: BTreeMap<u32, Vec<(u32, f64)>> = BTreeMap::new();
    for node in sorted(ends.filter(|ends| ends.iter().all(|&end| under_head(end).is_some())).flatten()) {
        if let Some(pressure) = under_head(node).filter(|&own| own > 0.0) {
            shores
                .entry(pieces[node as usize])
                .or_default()
                .push((node, pressure + ground.elevation_pressure(node)));
        }
    }
    shores
}
