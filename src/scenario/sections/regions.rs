//! Reads `[mesh]` and `[[region]]`.

use std::collections::BTreeMap;

use glam::DVec2;

use super::drawn::DrawnRegions;
use super::imported_mesh;
use super::mesh_limits::UNIT_TRIANGLE;
use super::names::Names;
use super::shapes::shape;
use crate::material::Tensor;
use crate::mesh::{Adopted, ElementType, Shape};
use crate::scenario::input::problem::Span;
use crate::scenario::input::source::Source;
use crate::scenario::input::tree::Value;
use crate::scenario::keys::declared::{self, geostatic, region, top};
use crate::scenario::keys::reader::{Field, Table};
use crate::scenario::plan::parts::{InitialStress, Region};

/// About how many elements a model has if it gives no `size`: enough to see a result, in seconds.
const DEFAULT_ELEMENTS: f64 = 2000.0;

pub struct Regions<'a> {
    pub regions: Vec<Option<Region>>,
    pub names: Names<'a>,
    pub form: (ElementType, Span),
    pub adopted: Option<Adopted>,
    pub scatter: f64,
}

pub fn regions<'a>(root: Table<'a>, materials: &[&str], source: &'a Source) -> Regions<'a> {
    let file = source.mesh.as_ref().map(|mesh| &mesh.1);
    let mesh = root.get(top::MESH).and_then(|field| field.table(declared::mesh::ALL));
    let forms =
        [("T3", ElementType::T3), ("T6", ElementType::T6), ("Q4", ElementType::Q4), ("Q8", ElementType::Q8)];
    let mut form = mesh
        .and_then(|mesh| mesh.get(declared::mesh::ELEMENT))
        .and_then(|field| Some((field.choice(&forms)?, field.node.span)));
    let size = mesh.and_then(|mesh| {
        Some((mesh.number(declared::mesh::ELEMENT_SIZE)?, mesh.span_of(declared::mesh::ELEMENT_SIZE)))
    });

    let named = mesh.and_then(|mesh| mesh.get(declared::mesh::FILE)).filter(|field| field.text().is_some());
    let mut adopted = None;
    if let (Some(mesh), Some(named), Some(file)) = (mesh, named, file) {
        let (own, highest) = imported_mesh::adopt(mesh, file);
        (adopted, form) = (Some(own), Some((highest, named.node.span)));
    } else if let Some(unit) = mesh.and_then(|mesh| mesh.get(declared::mesh::UNIT)) {
        unit.error::<()>(
            "`unit` is that of a mesh `file`, and there is none",
            "write each length with its unit, as \"50 mm\"",
        );
    }

    let scatter = mesh.and_then(|mesh| mesh.get(declared::mesh::SCATTER)).and_then(|field| match adopted {
        Some(_) => field.error("`scatter` does not move the nodes of a mesh `file`", "leave it out"),
        None => field.number(),
    });

    let mut names = Names { file, ..Names::default() };
    let mut regions: Vec<Option<Region>> = Vec::new();
    let mut first_of_body = BTreeMap::new();
    let tables: Vec<Table> = root.tables(top::REGION, region::ALL).collect();
    let drawn = DrawnRegions::read(&tables, &source.traces);
    for table in tables {
        let name = table.require(region::NAME).and_then(Field::text);
        if let Some(name) = name
            && names.regions.insert(name, regions.len()).is_some()
        {
            let cause = format!("two regions are named `{name}`");
            table.problems().refuse(table.span_of(region::NAME), cause, "give each region a name of its own");
        }
        let rigid = table.get(region::RIGID).and_then(Field::switch).unwrap_or(false);
        let (body, next_body) = (table.get(region::BODY).and_then(Field::text), names.bodies.len());
        let body = *names.bodies.entry(body.or(name.filter(|_| rigid))).or_insert(next_body);
        let (outline, size) = match &mut adopted {
            Some(adopted) => {
                let span = table.span_of(region::NAME);
                imported_mesh::assign_elements(adopted, table, regions.len())
                    .map(|(shape, size)| ((shape, span), (size, span)))
                    .unzip()
            }
            None => {
                let field =
                    table.one_of(&[region::RECTANGLE, region::POLYGON, region::CIRCLE, region::DRAWING]);
                let shape = |field: Field| match field.key.name == region::DRAWING.name {
                    true => drawn.exact_shape(regions.len()),
                    false => shape(field),
                };
                (field.and_then(|field| Some((shape(field)?, field.node.span))), size)
            }
        };
        let mut region = read_region(table, name, body, materials, outline, size);
        if let Some(region) = &mut region {
            region.rigid = rigid;
            let first = region.material.map(|_| *first_of_body.entry(body).or_insert(regions.len()));
            check_rigid(table, region, first.and_then(|first| regions.get(first)?.as_ref()));
        }
        if let Some(hole) = region.as_mut().filter(|_| table.get(region::ELEMENT_SIZE).is_none()) {
            refine_circular_hole(hole, &regions);
        }
        regions.push(region);
    }

    let solids = regions.iter().flatten().filter(|region| region.material.is_some());
    let area: f64 = solids.clone().map(|region| region.shape.area()).sum();
    if solids.count() == 0 && !root.problems().has_errors() {
        root.problems().refuse(
            root.span_of(top::REGION),
            "there is nothing to simulate",
            "add a [[region]] with a shape and a `material`",
        );
    }
    if regions.iter().flatten().any(|region| region.rigid)
        && regions
            .iter()
            .all(|region| region.as_ref().is_some_and(|region| region.rigid || region.material.is_none()))
    {
        root.problems().refuse(
            root.span_of(top::REGION),
            "every region is `rigid`",
            "add one that can deform",
        );
    }
    if let Some((adopted, named)) =
        adopted.as_ref().zip(named).filter(|_| regions.iter().all(Option::is_some))
    {
        imported_mesh::check_all_assigned(adopted, named.node.span, &mut root.problems());
    }
    // A size of 0 was left for the default.
    let fallback = (area / UNIT_TRIANGLE / DEFAULT_ELEMENTS).sqrt();
    regions
        .iter_mut()
        .flatten()
        .filter(|region| region.size == 0.0)
        .for_each(|region| region.size = fallback);
    drawn.fit_to_mesh(&mut regions);
    Regions { regions, names, form: form.unwrap_or_default(), adopted, scatter: scatter.unwrap_or(0.0) }
}

fn check_rigid(table: Table, region: &Region, first_of_body: Option<&Region>) {
    if let Some(other) = first_of_body.filter(|other| other.rigid != region.rigid) {
        let cause =
            format!("`{}` and `{}` are one body, and only one of them is `rigid`", other.name, region.name);
        table.problems().refuse(table.span_of(region::BODY), cause, "give the rigid one a `body` of its own");
    }
    if let Some(field) = table.get(region::INITIAL_STRESS).filter(|_| region.rigid) {
        field.error::<()>("a `rigid` region has no stress", "leave `initial_stress` out");
    }
}

/// Draws a round hole at least as finely as the region that it is cut from.
fn refine_circular_hole(hole: &mut Region, earlier: &[Option<Region>]) {
    let (None, &Shape::Circle { centre, .. }) = (hole.material, &hole.shape) else { return };
    let host = earlier
        .iter()
        .flatten()
        .rfind(|host| host.material.is_some() && host.shape.bounds().contains(centre));
    if let Some(host) = host.filter(|host| host.size > 0.0 && (hole.size == 0.0 || host.size < hole.size)) {
        (hole.size, hole.size_span) = (host.size, host.size_span);
    }
}

fn initial_stress(field: Field) -> Option<InitialStress> {
    if let Value::Table(_) = field.node.value {
        let table = field.table(geostatic::ALL)?;
        let surcharge = table.number(geostatic::SURCHARGE).unwrap_or(0.0);
        return Some(InitialStress::Geostatic { k0: table.require(geostatic::K0)?.number()?, surcharge });
    }
    let form = "[xx, yy, zz], [xx, yy, zz, xy] or { k0 = 0.5 }";
    let [xx, yy, zz, xy] = match field.items().count() {
        4 => field.list(form, Field::number)?,
        _ => field.list(form, Field::number).map(|[xx, yy, zz]| [xx, yy, zz, 0.0])?,
    };
    Some(InitialStress::Uniform(Tensor { xx, yy, zz, xy }))
}

fn read_region(
    table: Table,
    name: Option<&str>,
    body: usize,
    materials: &[&str],
    outline: Option<(Shape, Span)>,
    size: Option<(f64, Span)>,
) -> Option<Region> {
    let material =
        table.get(region::MATERIAL).map(|field| field.among("material", materials.iter().copied()));
    let initial_stress = table.get(region::INITIAL_STRESS).and_then(initial_stress);
    let own_size = table.number(region::ELEMENT_SIZE).map(|size| (size, table.span_of(region::ELEMENT_SIZE)));
    let grid = table.get(region::GRID).and_then(|field| match table.get(region::RECTANGLE) {
        Some(_) => {
            field.list("[nx, ny]", Field::whole).map(|cells: [u64; 2]| cells.map(|count| count as usize))
        }
        None => field.error("`grid` needs a `rectangle`", "use `size` for other shapes"),
    });
    for key in [region::BODY, region::GRID, region::INITIAL_STRESS, region::RIGID] {
        if let (None, Some(field)) = (material, table.get(key)) {
            field.error::<()>(
                format!("`{}` is given, but a region with no `material` is a hole", key.name),
                "add the `material`",
            );
        }
    }
    let (shape, span) = outline?;
    let cell = grid.map(|[nx, ny]| (shape.bounds().size() / DVec2::new(nx as f64, ny as f64)).max_element());
    let (size, size_span) = cell
        .map(|cell| (cell, table.span_of(region::GRID)))
        .or(own_size)
        .or(size)
        .unwrap_or((0.0, table.span));
    Some(Region {
        name: name?.into(),
        shape,
        material: material.map_or(Some(None), |found| found.map(Some))?,
        body,
        rigid: false,
        size,
        grid,
        initial_stress: initial_stress.unwrap_or(InitialStress::Uniform(Tensor::ZERO)),
        span,
        size_span,
    })
}
