//! Nodes that share one pore pressure.

use crate::model::Ground;

/// For each node, the first of those that it is tied to. Water crosses a joint freely, and an interface not at all.
pub fn across_joints(ground: &Ground) -> Vec<u32> {
    let pairs =
        ground.joint_faces().into_iter().filter(|faces| faces.iter().all(|&face| ground.is_present(face)));
    let corners = pairs.flat_map(|[face, mate]| [[face, mate.next()], [face.next(), mate]]);
    groups(ground.nodes.origin.len(), corners.map(|corners| corners.map(|corner| ground.node(corner))))
}

/// For each of `count` items, the first of those that `links` join it to.
pub fn groups(count: usize, links: impl Iterator<Item = [u32; 2]>) -> Vec<u32> {
    let mut firsts: Vec<u32> = (0..count as u32).collect();
    for link in links {
        let [one, other] = link.map(|mut item| {
            while firsts[item as usize] != item {
                firsts[item as usize] = firsts[firsts[item as usize] as usize];
                item = firsts[item as usize];
            }
            item
        });
        firsts[one.max(other) as usize] = one.min(other);
    }
    (0..count).for_each(|item| firsts[item] = firsts[firsts[item] as usize]);
    firsts
}
