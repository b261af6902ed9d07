//! Reads the `drawing`, `layer` and `unit` of regions, and the traces that a drawing holds.

use std::collections::BTreeMap;

use glam::DVec2;

use crate::mesh::Shape;
use crate::scenario::drawing::{self, Drawing, Fractures, Layer, Outlines};
use crate::scenario::keys::declared::region;
use crate::scenario::keys::reader::{Field, Table};
use crate::scenario::keys::units::LENGTH;
use crate::scenario::plan::parts::Region;
use crate::scenario::traces::{Fault, Options};

/// The shapes of the regions that have a `drawing`.
#[derive(Default)]
pub struct DrawnRegions {
    outlines: Option<Outlines>,
    /// The number of the region that each of its layers is for, unless it was refused.
    regions: Vec<Option<usize>>,
}

/// The size in metres of the unit that a field names.
pub fn length_unit(field: Field) -> Option<f64> {
    let size = LENGTH.size_of(field.text()?);
    size.or_else(|| field.error("this is no unit of length", "give m, mm, km or ft, for example"))
}

fn refuse<T>(field: Field, file: Field, fault: Fault) -> Option<T> {
    field.error(fault.located(file.text()?), fault.cure)
}

/// The scenario's unit counts before the drawing's own, since that is often only its template's.
fn unit_of(file: Field, drawing: &Drawing, given: Option<f64>) -> f64 {
    given.or(drawing.unit.map(|unit| unit.1)).unwrap_or_else(|| {
        let cause =
            format!("{} does not give its unit, and is read in metres", file.text().unwrap_or_default());
        file.warn(cause, "add `unit`, such as \"m\" or \"mm\"");
        1.0
    })
}

impl DrawnRegions {
    /// `files` has the text of each drawing, by the name that the scenario gives it.
    pub fn read(tables: &[Table], files: &BTreeMap<String, String>) -> Self {
        let mut drawings = BTreeMap::new();
        let mut found: Vec<(usize, Layer, f64)> = Vec::new();
        for (index, &table) in tables.iter().enumerate() {
            found.extend(read_layer(table, files, &mut drawings).map(|(layer, unit)| (index, layer, unit)));
        }
        let fields = |index: usize| {
            let file = tables[index].get(region::DRAWING)?;
            Some((tables[index].get(region::LAYER).unwrap_or(file), file))
        };
        let Some((_, first)) = found.first().and_then(|layer| fields(layer.0)) else {
            return Self::default();
        };
        let layers: Vec<(&Layer, f64)> = found.iter().map(|(_, layer, unit)| (layer, *unit)).collect();
        let (outlines, verdicts) = match Outlines::of(&layers) {
            Ok(made) => made,
            Err(fault) => return refuse(first, first, fault).unwrap_or_default(),
        };
        let regions = found.iter().zip(verdicts).map(|(&(index, ..), verdict)| {
            let (field, file) = fields(index)?;
            let warnings = verdict.map_or_else(|fault| refuse(field, file, fault), Some)?;
            warnings.into_iter().for_each(|(cause, cure)| field.warn(cause, cure));
            Some(index)
        });
        Self { outlines: Some(outlines), regions: regions.collect() }
    }

    /// Its curves are divided far too finely for a mesh, since the default size goes by its area.
    pub fn exact_shape(&self, region: usize) -> Option<Shape> {
        Some(self.outlines.as_ref()?.exact(self.regions.iter().position(|&own| own == Some(region))?))
    }

    /// Divides the curves again, once every region has its size.
    pub fn fit_to_mesh(&self, regions: &mut [Option<Region>]) {
        let sizes: Option<Vec<f64>> =
            self.regions.iter().map(|&index| Some(regions[index?].as_ref()?.size)).collect();
        let Some((outlines, sizes)) = self.outlines.as_ref().zip(sizes) else { return };
        for (&index, shape) in self.regions.iter().flatten().zip(outlines.for_mesh(&sizes)) {
            if let Some(region) = &mut regions[index] {
                region.shape = shape;
            }
        }
    }
}

/// A region's layer in metres, and the size of its drawing's unit. Each drawing is read, or refused, once.
fn read_layer<'a>(
    table: Table<'a>,
    files: &BTreeMap<String, String>,
    drawings: &mut BTreeMap<&'a str, Option<Drawing>>,
) -> Option<(Layer, f64)> {
    let Some(file) = table.get(region::DRAWING) else {
        let stray = table.get(region::LAYER).or(table.get(region::UNIT))?;
        let cause = format!("`{}` is that of a `drawing`, and this region has none", stray.key.name);
        return stray.error(cause, "give the DXF file as `drawing`, or leave this out");
    };
    let (name, field) = (file.text()?, table.get(region::LAYER));
    let text = files.get(name)?;
    let read = || drawing::read(text).map_or_else(|fault| refuse(file, file, fault), Some);
    let drawing = drawings.entry(name).or_insert_with(read).as_ref()?;
    let wanted = field.map_or(Some(None), |field| field.text().map(Some))?;
    let layer =
        drawing.layer(wanted).map_or_else(|fault| refuse(field.unwrap_or(file), file, fault), Some)?;
    let given = table.get(region::UNIT).map_or(Some(None), |field| length_unit(field).map(Some))?;
    let unit = unit_of(file, drawing, given);
    drawing::in_metres(layer, unit)
        .map_or_else(|fault| refuse(file, file, fault), |layer| Some((layer, unit)))
}

/// Each trace of the drawing that `file` names and `text` holds, by its vertices in metres.
pub fn traces(file: Field, text: &str, options: Options) -> Result<Vec<Vec<DVec2>>, Fault> {
    let drawing = drawing::read(text)?;
    let layers = match options.layer {
        Some(name) => std::slice::from_ref(drawing.layer(Some(name))?),
        None => &drawing.layers,
    };
    let unit = unit_of(file, &drawing, options.unit);
    let layers = layers.iter().map(|layer| drawing::in_metres(layer, unit)).collect::<Result<Vec<_>, _>>()?;
    let Fractures { traces, warnings, .. } = Fractures::of(&layers)?;
    warnings.into_iter().for_each(|(cause, cure)| file.warn(cause, cure));
    if traces.is_empty() {
        return Err(Fault::anywhere(
            "it holds no trace of any length",
            "draw each as a line, a polyline, an arc or a spline",
        ));
    }
    Ok(traces)
}
