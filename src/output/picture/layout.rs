//! The picture that `check` draws: regions, joints, supports and loads, as meshed.

use std::collections::{BTreeMap, BTreeSet};
use std::io;

use glam::{DVec2, Vec2};

use super::canvas::{Colour, INK};
use super::plot::{LABEL, Window};
use crate::mesh::{Beyond, Bounds, EdgeId};
use crate::model::Model;
use crate::scenario::Plan;

const SUPPORT: Colour = [20, 90, 200];
const LOAD: Colour = [210, 40, 30];
const JOINT: Colour = [90, 50, 20];
const BAR: Colour = [150, 30, 160];
/// Symbols are thinned to one in a square of this many pixels.
const SPACING: f32 = 16.0;

/// The supports and loads of all stages.
#[derive(Debug, Default)]
pub struct Markings {
    /// Node and axis.
    held: BTreeSet<(usize, usize)>,
    loaded: BTreeMap<usize, DVec2>,
}

impl Markings {
    pub fn add(&mut self, model: &Model) {
        self.held.extend(model.supports.held().into_iter().map(|(node, axis, _)| (node, axis)));
        let mut loaded: BTreeMap<usize, DVec2> = BTreeMap::new();
        model.visit_loads(1.0, 0.0, |node, force| *loaded.entry(node).or_default() += force);
        self.loaded.extend(loaded.into_iter().filter(|load| load.1 != DVec2::ZERO));
    }
}

pub fn layout(model: &Model, plan: &Plan, markings: &Markings, title: &str) -> io::Result<Vec<u8>> {
    let (window, mut canvas) = Window::open(Bounds::around(model.nodes.origin.iter().copied()))?;
    let pixel = |node: usize| window.pixel(model.nodes.origin[node]);
    let line = |edge: EdgeId| model.ends(edge).map(|node| pixel(node as usize));
    let colour = |region: usize| colorous::SET3[region % colorous::SET3.len()].as_array();
    for element in &model.elements {
        canvas.fill(&element.nodes.map(|node| pixel(node as usize)), colour(element.region as usize));
    }
    let edges =
        |kind: fn(Beyond) -> bool| model.edges().filter(move |&edge| kind(model.edge(edge).beyond)).map(line);
    if model.elements.len() < 200_000 {
        let lead = |edge: EdgeId| model.cell_over(edge.element()).map_or(edge.element(), |cell| cell.first);
        let sides =
            model.edges().filter(|&edge| model.twin(edge).is_some_and(|twin| lead(twin) != lead(edge)));
        canvas.lines(sides.map(line), INK, 0.1, 1.0);
    }
    canvas.lines(edges(|beyond| matches!(beyond, Beyond::Joint | Beyond::Interface(_))), JOINT, 0.8, 1.0);
    canvas.lines(edges(|beyond| matches!(beyond, Beyond::Outside | Beyond::Hole(_))), INK, 1.0, 1.0);

    canvas.lines(
        plan.bars.iter().map(|bar| bar.ends.map(|end| window.pixel(end - model.offset))),
        BAR,
        1.0,
        2.0,
    );

    let mut taken = BTreeSet::new();
    let mut has_room =
        |at: Vec2, kind: usize| taken.insert(((at / SPACING).floor().as_ivec2().to_array(), kind));
    for &(node, axis) in markings.held.iter().filter(|&&(node, axis)| has_room(pixel(node), axis)) {
        let (tip, back) = (pixel(node), [Vec2::NEG_X, Vec2::Y][axis] * 10.0);
        canvas.fill(&[tip, tip + back + 0.5 * back.perp(), tip + back - 0.5 * back.perp()], SUPPORT);
    }
    for (&node, force) in markings.loaded.iter().filter(|load| has_room(pixel(*load.0), 2)) {
        let (tip, back) = (pixel(node), (DVec2::new(-force.x, force.y).normalize_or_zero() * 8.0).as_vec2());
        canvas.lines(
            [3.0 * back, back + 0.5 * back.perp(), back - 0.5 * back.perp()].map(|end| [tip, tip + end]),
            LOAD,
            1.0,
            1.5,
        );
    }

    window.frame(&mut canvas, model.offset, title, "As meshed, with the supports and loads of all stages.");
    let regions = plan.regions.iter().enumerate().filter(|(_, region)| region.material.is_some());
    let entries = [
        ("support", SUPPORT),
        ("load", LOAD),
        (if plan.interfaces.is_empty() { "joint" } else { "interface" }, JOINT),
    ];
    let entries = entries.into_iter().chain(plan.bars.first().map(|_| ("bar", BAR)));
    let rows = ((window.max.y - window.min.y) / 26.0) as usize;
    for (row, (name, colour)) in entries
        .chain(regions.map(|(index, region)| (region.name.as_str(), colour(index))))
        .take(rows)
        .enumerate()
    {
        let at = Vec2::new(window.max.x + 20.0, window.min.y + 26.0 * row as f32);
        canvas.fill_box(at, at + 18.0, colour);
        canvas.text(name, at + Vec2::new(26.0, 9.0), 0.0, LABEL);
    }
    canvas.into_png()
}
