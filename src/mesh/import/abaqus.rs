//! The nodes, elements and sets of an Abaqus or CalculiX deck. Its materials and steps are passed over.

use std::collections::{BTreeMap, BTreeSet};

use glam::{DAffine3, DVec3};

use super::deck::{Card, Line, cards};
use super::draft::Draft;
use super::fault::{Fault, three_dimensional, unknown_element};
use super::imported::{Element, Group, Imported, Members};
use crate::mesh::element_types::ElementType;
use crate::mesh::indices::rising;
use crate::mesh::layout::MAX_ELEMENTS;

/// The number of an instance, from 1. Whatever is outside every instance is in scope 0.
type Scope = usize;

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
}

#[derive(Default)]
struct Reader {
    draft: Draft,
    instances: Vec<String>,
    numbered: BTreeMap<(Kind, Scope, u64), Item>,
    /// By their names in capitals, with those names as spelt.
    sets: BTreeMap<(Kind, String, Scope), (String, BTreeSet<Item>)>,
}

/// `open` gives the text of an included file.
pub fn read(text: &str, open: &dyn Fn(&str) -> Result<String, Fault>) -> Result<Imported, Fault> {
    let (cards, mut reader) = (cards(text, open)?, Reader::default());
    let (mut parts, mut rest) = (BTreeMap::new(), &cards[..]);
    let has_instances = cards.iter().any(|card| card.keyword == "INSTANCE");
    while let Some((card, after)) = rest.split_first() {
        rest = after;
        if card.keyword != "PART" && card.keyword != "INSTANCE" {
            reader.take(card, 0, DAffine3::IDENTITY)?;
            continue;
        }
        let end = rest.iter().position(|end| end.keyword.strip_prefix("END") == Some(&card.keyword));
        let own;
        (own, rest) =
            rest.split_at(end.ok_or_else(|| card.head.fault(&format!("*{} never ends", card.keyword)))?);
        let (name, mut inherited) = (card.require("NAME")?, &[][..]);
        if card.keyword == "INSTANCE" {
            inherited = parts
                .get(&card.require("PART")?.to_uppercase())
                .copied()
                .ok_or_else(|| card.head.fault("an instance's part is not given"))?;
        } else if has_instances {
            parts.insert(name.to_uppercase(), own);
            continue;
        }
        reader.instances.push(name.into());
        let instance_transform = instance_transform(card)?;
        inherited
            .iter()
            .chain(own)
            .try_for_each(|card| reader.take(card, reader.instances.len(), instance_transform))?;
    }
    Draft { groups: reader.groups(), ..reader.draft }.tidy()
}

/// An instance is shifted by its first line, then turned about the axis of its second.
fn instance_transform(card: &Card) -> Result<DAffine3, Fault> {
    let shift = card.lines.first().map_or(Ok(DVec3::ZERO), |line| vector(line, 0))?;
    let Some(line) = card.lines.get(1) else { return Ok(DAffine3::from_translation(shift)) };
    let (from, to, degrees) = (vector(line, 0)?, vector(line, 3)?, line.at::<f64>(6)?);
    let axis = (to - from).try_normalize().ok_or_else(|| line.fault("an axis has no length"))?;
    let (sine, cosine) = libm::sincos(0.5 * degrees.to_radians());
    let turn = DAffine3::from_quat(glam::DQuat::from_vec4((sine * axis).extend(cosine)));
    Ok(DAffine3::from_translation(from) * turn * DAffine3::from_translation(shift - from))
}

fn vector(line: &Line, first: usize) -> Result<DVec3, Fault> {
    Ok(DVec3::new(line.at(first)?, line.at(first + 1)?, line.at(first + 2)?))
}

/// An element type's count of nodes, and its form if it has an area.
fn kind(name: &str) -> Result<(usize, Option<ElementType>), Fault> {
    let after =
        |families: &[&str]| families.iter().find_map(|family| name.strip_prefix(family)?.chars().next());
    Ok(match (after(&["CPEG", "CPE", "CPS", "CAX", "DC2D"]), after(&["T2D", "T3D"]), after(&["B2", "B3"])) {
        (Some('3'), ..) => (3, Some(ElementType::T3)),
        (Some('6'), ..) => (6, Some(ElementType::T6)),
        (Some('4'), ..) => (4, Some(ElementType::Q4)),
        (Some('8'), ..) => (8, Some(ElementType::Q8)),
        (_, Some('2'), _) | (.., Some('1')) => (2, None),
        (_, Some('3'), _) | (.., Some('2')) => (3, None),
        _ if name.contains("C3D") => return Err(three_dimensional(name)),
        _ => return Err(unknown_element(name)),
    })
}

impl Reader {
    fn take(&mut self, card: &Card, scope: Scope, instance_transform: DAffine3) -> Result<(), Fault> {
        let (kind, name, items) = match card.keyword.as_str() {
            "NODE" if card.get("SYSTEM").is_none_or(|system| system.eq_ignore_ascii_case("R")) => {
                (Kind::Node, card.get("NSET"), self.nodes(card, scope, instance_transform)?)
            }
            "ELEMENT" => (Kind::Element, card.get("ELSET"), self.elements(card, scope)?),
            "NSET" => (Kind::Node, card.get("NSET"), self.set(card, Kind::Node, scope)?),
            "ELSET" => (Kind::Element, card.get("ELSET"), self.set(card, Kind::Element, scope)?),
            "SURFACE" => (Kind::Surface, card.get("NAME"), self.surface(card, scope)?),
            "NODE" | "NGEN" | "NFILL" | "NCOPY" | "NMAP" | "ELGEN" | "ELCOPY" | "SYSTEM"
                if !card.lines.is_empty() || card.keyword != "SYSTEM" =>
            {
                let cause = card
                    .head
                    .fault(&format!("*{} makes or moves nodes or elements by a rule", card.keyword))
                    .0;
                return Err((
                    cause,
                    "write the deck out with every element, and every node's x and y".into(),
                ));
            }
            _ => return Ok(()),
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

    fn nodes(&mut self, card: &Card, scope: Scope, instance_transform: DAffine3) -> Result<Vec<Item>, Fault> {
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
        let (count, form) = kind(&card.require("TYPE")?.to_uppercase())?;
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
        card.cells().collect::<Vec<_>>().chunks(count + 1).map(element).collect()
    }

    fn scope_of(&self, instance: &str) -> Option<Scope> {
        self.instances.iter().position(|name| name.eq_ignore_ascii_case(instance)).map(|index| index + 1)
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
            for item in self.find(&card.head, name, Kind::Element, scope)? {
                match item {
                    Item::Element(index) => items
                        .extend(self.draft.elements[index as usize].nodes.iter().copied().map(Item::Point)),
                    Item::Line(ends) => items.extend(ends.map(Item::Point)),
                    Item::Point(_) | Item::Missing(_) => {}
                }
            }
        }
        if card.get("GENERATE").is_some() {
            for line in &card.lines {
                let (first, last, step): (u64, u64, u64) = (line.at(0)?, line.at(1)?, line.at(2)?);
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
            if !how.eq_ignore_ascii_case("UNION") {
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
        for line in card.lines.iter().filter(|_| kind == "NODE") {
            items.extend(self.find(line, &line.cells[0], Kind::Node, scope)?);
        }
        for line in card.lines.iter().filter(|_| kind == "ELEMENT") {
            let face =
                line.cells.get(1).and_then(|face| face.strip_prefix(['S', 's'])?.parse::<usize>().ok());
            // With no face named, it is those that no two of the elements share.
            let mut sides = BTreeSet::new();
            for item in self.find(line, &line.cells[0], Kind::Element, scope)? {
                let Item::Element(index) = item else {
                    items.push(item);
                    continue;
                };
                let element = &self.draft.elements[index as usize];
                if let Some(face) = face.filter(|face| !(1..=element.corners().len()).contains(face)) {
                    return Err(line.fault(&format!("an element has no face S{face}")));
                }
                for (number, (ends, _)) in (1..).zip(element.sides()) {
                    if face.is_none_or(|face| face == number) && !sides.insert(rising(ends)) && face.is_none()
                    {
                        sides.remove(&rising(ends));
                    }
                }
            }
            items.extend(sides.into_iter().map(Item::Line));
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
                let name = if is_shared && *scope > 0 {
                    format!("{}.{name}", self.instances[scope - 1])
                } else {
                    name.clone()
                };
                let (mut points, mut lines, mut elements) = (Vec::new(), Vec::new(), Vec::new());
                for &item in items {
                    match item {
                        Item::Point(point) => points.push(point),
                        Item::Line(ends) => lines.push(ends),
                        Item::Element(element) => elements.push(element),
                        Item::Missing(_) => {}
                    }
                }
                let members = match (elements.is_empty(), lines.is_empty()) {
                    (false, _) => Members::Elements(elements),
                    (_, false) => Members::Lines(lines),
                    _ => Members::Points(points),
                };
                let strays = items.iter().filter(|item| matches!(item, Item::Missing(_))).count();
                Group { name, is_named: true, members, strays }
            };
        self.sets.iter().map(group).collect()
    }
}
