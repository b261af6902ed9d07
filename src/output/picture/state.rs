//! `final.png`: the first principal stress, with cracks and joints. Beside it comes a close view
//! of a cracked structure that is small in its ground, or else of where soil has yielded.

use std::io;

use glam::DVec2;

use super::canvas::{Canvas, Colour, INK, JOINT};
use super::plot::Window;
use super::scale::{STRAIN, Scale, quantiles};
use crate::material::{Law, Point};
use crate::mesh::{Beyond, Bounds};
use crate::model::Model;
use crate::text::{Units, brief, multiples};

const BAR: Colour = [255, 120, 220];
/// The strokes of smeared cracks come in this many weights.
const WEIGHTS: usize = 6;

struct Panel {
    bounds: Bounds,
    value: fn(&Point) -> f64,
    symbol: &'static str,
    units: Units,
    caption: String,
}

/// `when` is a time or a load factor, in words.
pub fn state(model: &Model, title: &str, when: &str) -> io::Result<Vec<u8>> {
    let stress = |bounds, caption| Panel {
        bounds,
        value: |point| point.stress.principal().0.max_element(),
        symbol: "σ1",
        units: multiples("Pa"),
        caption,
    };
    let (whole, cracks) = (view(model), smeared_cracks(model));
    let widest = cracks.iter().fold(0.0, |widest, crack| crack.1.max(widest));
    let mut key = match model.structure {
        Some(_) if cracks.is_empty() => String::new(),
        Some(_) => format!("Cracks are black, up to {} mm wide.", brief(1e3 * widest)),
        None => "Cracks are black and joints red.".into(),
    };

    let around = |wanted: &dyn Fn(usize) -> bool| {
        let found = model.active_elements().filter(|(index, _)| wanted(*index));
        Some(Bounds::around(found.flat_map(|(_, element)| model.corners(element))))
            .filter(|bounds| bounds.size().x > 0.0)
    };
    let concrete =
        around(&|index| matches!(model.material(&model.elements[index]).law, Law::SmearedCrack(_)));
    let second = match concrete.filter(|concrete| concrete.size().length() < 0.5 * whole.size().length()) {
        Some(concrete) => {
            Some(stress(concrete.grown(0.05 * concrete.size().length()), std::mem::take(&mut key)))
        }
        None => {
            around(&|index| model.structure.is_some() && model.point(index).history.plastic_strain() > 0.0)
                .map(|yielded| {
                    let near = yielded.grown(0.1 * yielded.size().length());
                    let bounds = Bounds { min: near.min.max(whole.min), max: near.max.min(whole.max) };
                    Panel {
                        bounds,
                        value: |point| point.history.plastic_strain(),
                        symbol: "εp",
                        units: STRAIN,
                        caption: "Plastic strain in shear.".into(),
                    }
                })
        }
    };
    let first = stress(whole, format!("First principal stress at {when}, tension positive. {key}"))
        .draw(model, &cracks, title)?;
    match second {
        Some(second) => first.beside(second.draw(model, &cracks, "")?)?.into_png(),
        None => first.into_png(),
    }
}

impl Panel {
    fn draw(&self, model: &Model, cracks: &[([DVec2; 2], f64)], title: &str) -> io::Result<Canvas> {
        let (window, mut canvas) = Window::open(self.bounds)?;
        let values: Vec<f64> =
            model.active_elements().map(|(index, _)| (self.value)(&model.point(index))).collect();
        let each =
            || model.active_elements().map(|(_, element)| model.corners(element)).zip(values.iter().copied());
        let scale = Scale::of(
            each().filter(|(corners, _)| self.bounds.contains(corners[0])).map(|shown| shown.1).collect(),
            self.units,
        );
        each().for_each(|(corners, value)| {
            canvas.fill(&corners.map(|corner| window.pixel(corner)), scale.colour(value))
        });

        let faces = |kind: fn(Beyond) -> bool| {
            let faces =
                model.edges().filter(move |&edge| model.is_exposed(edge) && kind(model.edge(edge).beyond));
            faces.map(|edge| model.ends(edge).map(|node| window.pixel(model.position(node))))
        };
        canvas.lines(
            faces(|beyond| matches!(beyond, Beyond::Joint | Beyond::Interface(_))),
            JOINT,
            0.45,
            1.0,
        );
        canvas.lines(faces(|beyond| beyond == Beyond::Crack), INK, 0.7, 1.0);
        canvas.lines(
            faces(|beyond| matches!(beyond, Beyond::Outside | Beyond::Hole(_) | Beyond::Bonded(_))),
            INK,
            1.0,
            1.0,
        );
        canvas.lines(bars(model).map(|ends| ends.map(|end| window.pixel(end))), BAR, 1.0, 1.5);
        let widest = cracks.iter().fold(f64::MIN_POSITIVE, |widest, crack| crack.1.max(widest));
        for weight in 0..WEIGHTS {
            let own = cracks
                .iter()
                .filter(|crack| ((crack.1 / widest).sqrt() * (WEIGHTS as f64 - 0.5)) as usize == weight);
            canvas.lines(
                own.map(|crack| crack.0.map(|end| window.pixel(end))),
                INK,
                0.5 + 0.1 * weight as f32,
                0.7 + 0.7 * weight as f32,
            );
        }
        window.frame(&mut canvas, model.offset, title, &self.caption);
        scale.draw(&mut canvas, window, self.symbol, self.units);
        Ok(canvas)
    }
}

/// A stroke along each open crack that will never have faces, with the crack's width.
fn smeared_cracks(model: &Model) -> Vec<([DVec2; 2], f64)> {
    let mut strokes = Vec::new();
    for first in model.leading_triangles().filter(|&first| model.is_active(&model.elements[first])) {
        let law = &model.material(&model.elements[first]).law;
        if law.widest_band().is_none() || (law.splits() && model.structure.is_none()) {
            continue;
        }
        let (points, band) = model.integration_points(first);
        for (point, place) in points.iter().zip(model.integration_places(first)) {
            for (normal, width) in law.cracks(&point.history, band).filter(|crack| crack.1 > 0.0) {
                let reach = 0.5 * band.across(normal.perp()) / (points.len() as f64).sqrt() * normal.perp();
                strokes.push(([place - reach, place + reach], width));
            }
        }
    }
    strokes
}

fn bars(model: &Model) -> impl Iterator<Item = [DVec2; 2]> {
    let each = model
        .structure
        .iter()
        .flat_map(|structure| structure.bars.iter().map(|bar| (bar, &structure.cells[bar.cell])));
    each.filter(|(_, cell)| model.is_active(&model.elements[cell.first])).map(|(bar, cell)| {
        let shape: Vec<DVec2> = cell.nodes.iter().map(|&node| model.position(node)).collect();
        [-0.6, 0.6].map(|share| cell.form.interpolate(&shape, bar.natural) + share * bar.span)
    })
}

/// The model, less the few pieces that have been thrown far.
fn view(model: &Model) -> Bounds {
    let positions = || model.active_elements().map(|(_, element)| model.position(element.nodes[0]));
    let [x, y] = [0, 1].map(|axis| quantiles(positions().map(|position| position[axis]).collect(), 0.002));
    let most = Bounds { min: DVec2::new(x.0, y.0), max: DVec2::new(x.1, y.1) };
    let (reach, all) = (most.grown(0.1 * most.size().max_element()), model.bounds());
    if model.elements.len() < 1000 || model.structure.is_some() {
        all
    } else {
        Bounds { min: all.min.max(reach.min), max: all.max.min(reach.max) }
    }
}
