//! Helpers for pairs and lists of node or region numbers.

/// The two ends of a line, the same whichever way it runs.
pub fn rising<T: Ord + Copy>([one, other]: [T; 2]) -> [T; 2] {
    [one.min(other), one.max(other)]
}

/// The items in rising order, without repeats.
pub fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.sort_unstable();
    items.dedup();
    items
}

/// Whether one of two regions is on each side of an interface.
pub fn lies_between([first, second]: &[Vec<usize>; 2], [one, other]: [usize; 2]) -> bool {
    (first.contains(&one) && second.contains(&other)) || (first.contains(&other) && second.contains(&one))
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
