//! The nodes, elements and sets of an Abaqus or CalculiX deck. Its materials and steps are passed over.

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};

use glam::DAffine3;

use super::assembly::{Assembly, Scope, vector};
use super::deck::{Card, Line, cards};
use super::draft::Draft;
use super::fault::Fault;
use super::imported::{Element, Group, Imported, Members};
use super::tie::{Tie, free_sides};
use super::vocabulary::{CONSTRAINTS, Family, RULES, family};
use crate::mesh::indices::rising;
use crate::mesh::layout::MAX_ELEMENTS;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Node,
    Element,
    Surface,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Item {
    Point(u32),
    Line([u32; 2]),
    Element(u32),
    /// A number in a set that nothing has, which CalculiX lets pass.
    Missing(u64),
    /// An element that goaf has no use for.
    LeftOut,
}

#[derive(Default)]
struct Reader {
    draft: Draft,
    instances: Vec<(String, DAffine3)>,
    /// The sides that only one element has, once all have been read.
    free: BTreeSet<[u32; 2]>,
    numbered: BTreeMap<(Kind, Scope, u64), Item>,
    /// By their names in capitals, with those names as spelt.
    sets: BTreeMap<(Kind, String, Scope), (String, BTreeSet<Item>)>,
}

/// `open` gives the text of an included file.
pub fn read(text: &str, open: &dyn Fn(&str) -> Result<String, Fault>) -> Result<Imported, Fault> {
    let cards = cards(text, open)?;
    let Assembly { instances, cards } = Assembly::of(&cards)?;
    let mut reader = Reader { instances, ..Reader::default() };
    let with = |keywords: &'static [&str]| {
        cards.iter().copied().filter(|(card, _)| keywords.contains(&card.keyword.as_str()))
    };
    if let Some((card, _)) = with(&RULES).find(|(card, _)| !card.lines.is_empty() || card.keyword != "SYSTEM")
    {
        return Err(by_a_rule(card));
    }
    // Blocks may come in any order, so each kind is read after those that it refers to.
    with(&["NODE"]).chain(with(&["ELEMENT"])).try_for_each(|(card, scope)| reader.take(card, scope))?;
    if with(&["SURFACE"]).next().is_some() {
        reader.free = free_sides(&reader.draft.elements).into_keys().collect();
    }
    reader.take_in_any_order(with(&["NSET", "ELSET"]).collect())?;
    reader.take_in_any_order(with(&["SURFACE"]).collect())?;

    let has_sections = cards.iter().any(|(card, _)| card.keyword == "SOLIDSECTION");
    let mut told = BTreeSet::new();
    let left_out = cards.iter().filter_map(|(card, _)| {
        left_out(card, has_sections).filter(|_| told.insert((&card.keyword, card.get("TYPE"))))
    });
    reader.draft.warnings = left_out.collect();
    // Ties change the numbers of nodes, so they are found as groups that no one names.
    let ties: Vec<(&Card, Scope, &Line)> = with(&["TIE"])
        .flat_map(|(card, scope)| card.lines.iter().map(move |line| (card, scope, line)))
        .collect();
    let mut groups = reader.groups();
    for &(card, scope, line) in ties.iter().rev() {
        groups
            .extend([reader.tied(line, 0, card.get("TIEDNSET"), scope)?, reader.tied(line, 1, None, scope)?]);
    }
    let mut draft = Draft { groups, ..reader.draft };
    for (card, _, line) in ties {
        let surfaces = [1, 0].map(|_| match draft.groups.pop().map(|group| group.members) {
            Some(Members::Points(nodes)) => BTreeSet::from_iter(nodes),
            _ => BTreeSet::new(),
        });
        let [main, moved] = surfaces;
        let tolerance = card.get("POSITIONTOLERANCE").map(|given| card.head.number(given)).transpose()?;
        let tolerance = card.get("TIEDNSET").map(|_| f64::INFINITY).or(tolerance);
        if !(Tie { surfaces: [moved, main], tolerance })
            .apply(&mut draft)
            .map_err(|(cause, cure)| line.problem(&cause, &cure))?
        {
            draft.warnings.push(line.problem(
                "a *TIE joins nothing, since its surfaces are too far apart",
                "give it a larger POSITION TOLERANCE",
            ));
        }
    }
    draft.tidy()
}

fn by_a_rule(card: &Card) -> Fault {
    let cause = format!("*{} makes or moves nodes or elements by a rule", card.keyword);
    card.head.problem(&cause, "write the deck out with every element, and every node's x and y")
}

/// A warning, if the mesh will not behave as this card means it to. Without sections, trusses only mark lines.
fn left_out(card: &Card, has_sections: bool) -> Option<Fault> {
    if CONSTRAINTS.contains(&card.keyword.as_str()) {
        let cause = format!("*{} is passed over", card.keyword);
        return Some(card.head.problem(
            &cause,
            "join parts by shared nodes or *TIE, and give supports and contact in the scenario",
        ));
    }
    let name = card.get("TYPE").filter(|_| card.keyword == "ELEMENT")?.to_uppercase();
    let fate = match family(&name).ok()? {
        Family::LeftOut => "are left out",
        Family::Beam(_) => "are left out, but for their lines",
        Family::Truss(_) if has_sections => "are left out, but for their lines",
        _ => return None,
    };
    Some(card.head.problem(
        &format!("the {name} elements {fate}"),
        "give what they stand for in the scenario, as a region, a [[bar]], a support or a force",
    ))
}

impl Reader {
    /// A set may name one that comes later.
    fn take_in_any_order(&mut self, mut left: Vec<(&Card, Scope)>) -> Result<(), Fault> {
        loop {
            let (count, mut first) = (left.len(), None);
            left.retain(|&(card, scope)| {
                self.take(card, scope).map_err(|fault| first.get_or_insert(fault).clone()).is_err()
            });
            match first {
                None => return Ok(()),
                Some(fault) if left.len() == count => return Err(fault),
                Some(_) => {}
            }
        }
    }

    /// The nodes of the surface in this column of a *TIE's line, as far as they are `among` those of a set.
    fn tied(&self, line: &Line, column: usize, among: Option<&str>, scope: Scope) -> Result<Group, Fault> {
        let name = line.cells.get(column).ok_or_else(|| line.fault("a *TIE lacks its second surface"))?;
        let nodes = self.find(line, name, Kind::Surface, scope)?.into_iter().flat_map(|item| match item {
            Item::Point(point) => vec![point],
            Item::Line(ends) => ends.to_vec(),
            _ => Vec::new(),
        });
        let among: Option<BTreeSet<Item>> =
            among.map(|set| self.find(line, set, Kind::Node, scope)).transpose()?.map(BTreeSet::from_iter);
        let nodes = nodes.filter(|&node| among.as_ref().is_none_or(|set| set.contains(&Item::Point(node))));
        Ok(Group {
            name: name.clone(),
            is_named: true,
            members: Members::Points(nodes.collect()),
            strays: 0,
            alias: None,
        })
    }

    fn take(&mut self, card: &Card, scope: Scope) -> Result<(), Fault> {
        let (kind, name, items) = match card.keyword.as_str() {
            "NODE" if card.get("SYSTEM").is_none_or(|system| system.eq_ignore_ascii_case("R")) => {
                (Kind::Node, card.get("NSET"), self.nodes(card, scope)?)
            }
            "NODE" => return Err(by_a_rule(card)),
            "ELEMENT" => (Kind::Element, card.get("ELSET"), self.elements(card, scope)?),
            "NSET" => (Kind::Node, Some(card.require("NSET")?), self.set(card, Kind::Node, scope)?),
            "ELSET" => (Kind::Element, Some(card.require("ELSET")?), self.set(card, Kind::Element, scope)?),
            _ => (Kind::Surface, card.get("NAME"), self.surface(card, scope)?),
        };
        if self.numbered.len() > MAX_ELEMENTS {
            return Err((
                format!("it has over {MAX_ELEMENTS} nodes and elements"),
                "use a coarser mesh".into(),
            ));
        }
        if let Some(name) = name {
            self.sets
                .entry((kind, name.to_uppercase(), scope))
                .or_insert_with(|| (name.into(), BTreeSet::new()))
                .1
                .extend(items);
        }
        Ok(())
    }

    fn number(&mut self, line: &Line, key: (Kind, Scope, u64), item: Item) -> Result<Item, Fault> {
        match self.numbered.insert(key, item) {
            Some(_) => Err(line.fault(&format!("number {} is given again", key.2))),
            None => Ok(item),
        }
    }

    fn nodes(&mut self, card: &Card, scope: Scope) -> Result<Vec<Item>, Fault> {
        let instance_transform =
            scope.checked_sub(1).map_or(DAffine3::IDENTITY, |index| self.instances[index].1);
        let node = |line: &Line| {
            self.draft.points.push(instance_transform.transform_point3(vector(line, 1)?));
            self.number(
                line,
                (Kind::Node, scope, line.at(0)?),
                Item::Point(self.draft.points.len() as u32 - 1),
            )
        };
        card.lines.iter().map(node).collect()
    }

    fn elements(&mut self, card: &Card, scope: Scope) -> Result<Vec<Item>, Fault> {
        let (count, form) = match family(&card.require("TYPE")?.to_uppercase())? {
            Family::Solid(form) => (form.nodes().len(), Some(form)),
            Family::Truss(count) | Family::Beam(count) => (count, None),
            Family::LeftOut => {
                let number =
                    |line: &Line| self.number(line, (Kind::Element, scope, line.at(0)?), Item::LeftOut);
                return card.lines.iter().map(number).collect();
            }
        };
        let element = |cells: &[(&Line, &str)]| {
            let (line, number) = cells[0];
            let node = |&(line, cell): &(&Line, &str)| match self.find(line, cell, Kind::Node, scope)?[..] {
                [Item::Point(point)] => Ok(point),
                _ => Err(line.fault(&format!("`{cell}` is no node"))),
            };
            let nodes: Vec<u32> = cells[1..].iter().map(node).collect::<Result<_, _>>()?;
            if nodes.len() < count {
                return Err(line.fault("an element has too few nodes"));
            }
            let item = if form.is_some() {
                Item::Element(self.draft.elements.len() as u32)
            } else {
                Item::Line([nodes[0], nodes[count - 1]])
            };
            self.draft.elements.extend(form.map(|form| Element { form, nodes }));
            self.number(line, (Kind::Element, scope, line.number(number)?), item)
        };
        // A beam may have one more node, which gives its direction.
        let mut cells: Vec<_> = card.cells().collect();
        if form.is_none() {
            cells = cells
                .chunk_by(|a, b| std::ptr::eq(a.0, b.0))
                .flat_map(|own| own.iter().take(count + 1))
                .copied()
                .collect();
        }
        cells.chunks(count + 1).map(element).collect()
    }

    fn scope_of(&self, instance: &str) -> Option<Scope> {
        self.instances.iter().position(|(name, _)| name.eq_ignore_ascii_case(instance)).map(|index| index + 1)
    }

    /// What a number or a set's name stands for. Either may follow an instance's name and a dot.
    fn find(&self, line: &Line, cell: &str, kind: Kind, scope: Scope) -> Result<Vec<Item>, Fault> {
        let within = cell.split_once('.').and_then(|(instance, rest)| Some((self.scope_of(instance)?, rest)));
        let (scope, name) = within.unwrap_or((scope, cell));
        let set =
            |scope| Some(self.sets.get(&(kind, name.to_uppercase(), scope))?.1.iter().copied().collect());
        let found = match name.parse() {
            Ok(number) => self.numbered.get(&(kind, scope, number)).map(|&item| vec![item]),
            Err(_) => set(scope).or_else(|| set(0)),
        };
        found.ok_or_else(|| line.fault(&format!("`{cell}` has not been given")))
    }

    fn set(&self, card: &Card, kind: Kind, scope: Scope) -> Result<Vec<Item>, Fault> {
        let scope = card.get("INSTANCE").map_or(Some(scope), |name| self.scope_of(name));
        let (scope, mut items) =
            (scope.ok_or_else(|| card.head.fault("a set's instance is not given"))?, BTreeSet::new());
        if let Some(name) = card.get("ELSET").filter(|_| kind == Kind::Node) {
            let sides = self.draft.elements.iter().flat_map(Element::sides);
            let middles = LazyCell::new(|| {
                sides.filter_map(|(ends, middle)| Some((rising(ends), middle?))).collect::<BTreeMap<_, _>>()
            });
            for item in self.find(&card.head, name, Kind::Element, scope)? {
                match item {
                    Item::Element(index) => items
                        .extend(self.draft.elements[index as usize].nodes.iter().copied().map(Item::Point)),
                    Item::Line(ends) => {
                        items.extend(ends.iter().chain(middles.get(&rising(ends))).copied().map(Item::Point))
                    }
                    Item::Point(_) | Item::Missing(_) | Item::LeftOut => {}
                }
            }
        }
        if card.get("GENERATE").is_some() {
            for line in &card.lines {
                let (first, last, step): (u64, u64, u64) = (line.at(0)?, line.at(1)?, line.at(2)?);
                if last != 0 && last < first {
                    return Err(line.fault("a range to GENERATE ends before it starts"));
                }
                let range = self.numbered.range((kind, scope, first)..=(kind, scope, last.max(first)));
                items.extend(
                    range
                        .filter(|(key, _)| (key.2 - first).is_multiple_of(step.max(1)))
                        .map(|(_, &item)| item),
                );
            }
        } else {
            for (line, cell) in card.cells() {
                let missing =
                    |fault| cell.parse().map(|number| vec![Item::Missing(number)]).map_err(|_| fault);
                items.extend(self.find(line, cell, kind, scope).or_else(missing)?);
            }
        }
        Ok(items.into_iter().collect())
    }

    fn surface(&self, card: &Card, scope: Scope) -> Result<Vec<Item>, Fault> {
        if let Some(how) = card.get("COMBINE") {
            if !"UNION".starts_with(&how.to_uppercase()) {
                return Err((
                    card.head.fault(&format!("a surface is made by {how}")).0,
                    "list its faces instead".into(),
                ));
            }
            let parts: Result<Vec<_>, _> =
                card.cells().map(|(line, cell)| self.find(line, cell, Kind::Surface, scope)).collect();
            return Ok(parts?.concat());
        }
        let (kind, mut items) = (card.get("TYPE").unwrap_or("ELEMENT").to_uppercase(), Vec::new());
        for line in card.lines.iter().filter(|_| "NODE".starts_with(&kind)) {
            items.extend(self.find(line, &line.cells[0], Kind::Node, scope)?);
        }
        for line in card.lines.iter().filter(|_| "ELEMENT".starts_with(&kind)) {
            let label = line.cells.get(1).filter(|label| !label.is_empty());
            let face = label
                .map(|label| label.strip_prefix(['S', 's']).and_then(|number| number.parse::<usize>().ok()));
            for item in self.find(line, &line.cells[0], Kind::Element, scope)? {
                let Item::Element(index) = item else {
                    items.push(item);
                    continue;
                };
                let mut sides = self.draft.elements[index as usize].sides().map(|side| rising(side.0));
                match (face, label) {
                    (Some(face), Some(label)) => {
                        let side = face.and_then(|face| sides.nth(face.checked_sub(1)?));
                        let side = side.ok_or_else(|| {
                            line.problem(
                                &format!("an element has no face {label}"),
                                "name its faces S1 to S4",
                            )
                        })?;
                        items.extend((side[0] != side[1]).then_some(Item::Line(side)));
                    }
                    // With no face named, it is those that are exposed.
                    _ => items.extend(sides.filter(|side| self.free.contains(side)).map(Item::Line)),
                }
            }
        }
        Ok(items)
    }

    /// A name that several instances have goes after each one's own.
    fn groups(&self) -> Vec<Group> {
        let group =
            |((kind, key, scope), (name, items)): (&(Kind, String, Scope), &(String, BTreeSet<Item>))| {
                let is_shared = self
                    .sets
                    .range((*kind, key.clone(), 0)..=(*kind, key.clone(), Scope::MAX))
                    .nth(1)
                    .is_some();
                let alias = scope.checked_sub(1).map(|index| format!("{}.{name}", self.instances[index].0));
                let name = alias.clone().filter(|_| is_shared).unwrap_or_else(|| name.clone());
                let (mut points, mut lines, mut elements) = (Vec::new(), Vec::new(), Vec::new());
                for &item in items {
                    match item {
                        Item::Point(point) => points.push(point),
                        Item::Line(ends) => lines.push(ends),
                        Item::Element(element) => elements.push(element),
                        Item::Missing(_) | Item::LeftOut => {}
                    }
                }
                let members = match (elements.is_empty(), lines.is_empty()) {
                    (false, _) => Members::Elements(elements),
                    (_, false) => Members::Lines(lines),
                    _ => Members::Points(points),
                };
                let strays = items.iter().filter(|item| matches!(item, Item::Missing(_))).count();
                Group { name, is_named: true, members, strays, alias }
            };
        self.sets.iter().filter(|(_, (_, items))| items.first() != Some(&Item::LeftOut)).map(group).collect()
    }
}
