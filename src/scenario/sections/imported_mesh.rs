//! Assigns an imported mesh's elements to regions, and finds the lines that joints and interfaces name.

use std::collections::BTreeSet;

use crate::mesh::import::{Imported, Members};
use crate::mesh::{Adopted, Bounds, ElementType, Shape, rising, sorted};
use crate::scenario::input::problem::{Problems, Span, suggest};
use crate::scenario::keys::declared::{mesh, region};
use crate::scenario::keys::reader::{Field, Table};
use crate::scenario::keys::units::LENGTH;
use crate::text::{self, brief};

/// Stands for every element, unless the file has such a group of its own.
const ALL_ELEMENTS: &str = "all";
const UNASSIGNED: usize = usize::MAX;

/// The number of the group of this name and one of these dimensions. Letter case decides only a tie.
pub fn find(file: &Imported, name: &str, dimensions: &[u8]) -> Option<usize> {
    let named = |is_same: &dyn Fn(&str) -> bool| {
        dimensions.iter().find_map(|&dimension| {
            file.groups.iter().position(|group| {
                group.members.size().0 == dimension
                    && (is_same(&group.name) || group.alias.as_deref().is_some_and(is_same))
            })
        })
    };
    named(&|own| own == name).or_else(|| named(&|own| own.eq_ignore_ascii_case(name)))
}

/// Whether a group of points has just the nodes of the group of elements of its name, as decks often have.
pub fn is_whole_of_namesake(file: &Imported, group: usize) -> bool {
    let namesake = find(file, &file.groups[group].name, &[2]).map(|other| &file.groups[other].members);
    let (Members::Points(points), Some(Members::Elements(elements))) =
        (&file.groups[group].members, namesake)
    else {
        return false;
    };
    *points
        == sorted(elements.iter().flat_map(|&element| file.elements[element as usize].nodes.iter().copied()))
}

pub fn names_of(file: &Imported, is_wanted: impl Fn(u8) -> bool) -> impl Iterator<Item = &str> {
    file.groups.iter().filter(move |group| is_wanted(group.members.size().0)).map(|group| group.name.as_str())
}

/// Scales the file to metres. No element has a region yet.
pub fn adopt(table: Table, file: &Imported) -> (Adopted, ElementType) {
    let unit = table.get(mesh::UNIT).and_then(|field| {
        let unit = field.text()?;
        LENGTH.size_of(unit).or_else(|| {
            field.error(format!("`{unit}` is no unit of length"), "write such as \"mm\" or \"ft\"")
        })
    });
    let mut file = file.clone();
    file.points.iter_mut().for_each(|point| *point *= unit.unwrap_or(1.0));
    for field in [mesh::ELEMENT_SIZE, mesh::ELEMENT].into_iter().filter_map(|key| table.get(key)) {
        field.error::<()>(format!("a mesh `file` has its own `{}`", field.key.name), "leave it out");
    }
    let (span, forms) =
        (table.span_of(mesh::FILE), BTreeSet::from_iter(file.elements.iter().map(|element| element.form)));
    if forms.iter().any(|form| form.is_quadratic()) && !forms.iter().all(|form| form.is_quadratic()) {
        table.problems().refuse(
            span,
            "this mesh has both linear and quadratic elements",
            "mesh it in one order",
        );
    }
    file.warnings.iter().for_each(|(cause, cure)| table.problems().warn(span, cause.clone(), cure.clone()));
    let mut seen = BTreeSet::new();
    if let Some(&twice) =
        file.points.iter().find(|point| !seen.insert(point.to_array().map(|part| (part + 0.0).to_bits())))
    {
        let cause = format!("this mesh has two nodes at {}, so it is not joined there", text::point(twice));
        table.problems().warn(span, cause, "merge them, unless the parts on each side are different bodies");
    }
    if let Some(point) = file.hanging_node() {
        let cause = format!(
            "the node at {} lies along an element's side, and is not joined to it",
            text::point(point)
        );
        table.problems().warn(
            span,
            cause,
            "make the mesh conform, unless the parts on each side are different bodies",
        );
    }
    let owners = vec![UNASSIGNED; file.elements.len()];
    (
        Adopted { file, owners, joints: Vec::new(), interfaces: Vec::new() },
        forms.last().copied().unwrap_or_default(),
    )
}

/// Gives a region the elements of its group, and returns its bounds and its largest element's size.
pub fn assign_elements(adopted: &mut Adopted, table: Table, index: usize) -> Option<(Shape, f64)> {
    let (field, file) = (table.get(region::NAME)?, &adopted.file);
    let shaping = [
        region::RECTANGLE,
        region::POLYGON,
        region::CIRCLE,
        region::DRAWING,
        region::ELEMENT_SIZE,
        region::GRID,
    ];
    if let Some(stray) = shaping.into_iter().find_map(|key| table.get(key)) {
        return stray.error(
            format!("with a mesh `file`, a region has no `{}`", stray.key.name),
            "leave it out: the region's `name` is that of a group in the file",
        );
    }
    let name = field.text()?;
    let elements: Vec<u32> = match find(file, name, &[2]).map(|group| &file.groups[group].members) {
        Some(Members::Elements(elements)) if !elements.is_empty() => elements.clone(),
        None if name == ALL_ELEMENTS => (0..file.elements.len() as u32).collect(),
        _ => {
            return field.error(
                format!("the mesh has no elements in a group `{name}`"),
                suggest(name, names_of(file, |dimension| dimension == 2).chain([ALL_ELEMENTS])),
            );
        }
    };
    let (mut bounds, mut size) = (Bounds::EMPTY, 0.0_f64);
    for element in elements {
        let own = Bounds::around(
            file.elements[element as usize].nodes.iter().map(|&node| file.points[node as usize]),
        );
        (bounds, size) = (bounds.union(own), size.max(own.size().max_element()));
        adopted.owners[element as usize] = index;
    }
    Some((Shape::polygon(bounds.corners().to_vec()), size))
}

pub fn check_all_assigned(adopted: &Adopted, span: Span, problems: &mut Problems) {
    let Some(first) = adopted.owners.iter().position(|&owner| owner == UNASSIGNED) else { return };
    let holds = |members: &Members| matches!(members, Members::Elements(elements) if elements.contains(&(first as u32)));
    let name = adopted
        .file
        .groups
        .iter()
        .find(|group| holds(&group.members))
        .map_or(ALL_ELEMENTS, |group| &group.name);
    let count = adopted.owners.iter().filter(|&&owner| owner == UNASSIGNED).count();
    problems.refuse(
        span,
        format!("{} of this mesh's elements are in no region", brief(count as f64)),
        format!("put a [[region]] with name = \"{name}\" first; without a `material` it is a hole"),
    );
}

/// The number and the bounds of a named line that the mesh can be parted along.
pub fn line(file: &Imported, field: Field) -> Option<(usize, Bounds)> {
    let name = field.text()?;
    let Some((group, Members::Lines(lines))) = find(file, name, &[1])
        .map(|group| (group, &file.groups[group].members))
        .filter(|(_, members)| members.size().1 > 0)
    else {
        return field.error(
            format!("the mesh has no line `{name}` along its elements"),
            suggest(name, names_of(file, |dimension| dimension == 1)),
        );
    };
    let sides: BTreeSet<[u32; 2]> =
        file.elements.iter().flat_map(|element| element.sides().map(|side| rising(side.0))).collect();
    if !lines.iter().all(|line| sides.contains(line)) {
        return field.error(
            format!("the line `{name}` does not run along the sides of elements"),
            "embed it in its surface, and mesh again",
        );
    }
    Some((group, Bounds::around(lines.as_flattened().iter().map(|&node| file.points[node as usize]))))
}
