//! Format 1, which is frozen. Nothing here may import a live type.
//!
//! It kept the stress in the model, whichever solver ran, and contact pairs in blocks of eight.

use serde::{Deserialize, Serialize};

use crate::storage::{Error, Record, Value};

/// Its files do not carry their layout, so it is kept here.
pub const LAYOUT: &str = include_str!("format_1.layout");

pub fn migrate(checkpoint: Value) -> Result<Value, Error> {
    let mut checkpoint = checkpoint.convert("Pairs", unpack_pairs)?.open()?;
    let mut state = checkpoint.take("state")?.open()?;
    let mut ground = state.take("model")?.open()?;
    let model =
        Record::default().with("supports", ground.take("supports")?).with("loads", ground.take("loads")?);

    let [triangles, elements] =
        ground.take("elements")?.split(&["stress", "history", "viscous"], ["TriangleState", "Element"])?;
    let (method, solver) = state.take("solver")?.into_variant()?;
    let solver = match ground.take("structure")?.into_option()?.filter(|_| method == "Implicit") {
        None => solver.open()?.with("triangles", triangles).close("ExplicitSolver"),
        Some(structure) => {
            let mut structure = structure.open()?;
            // It was a copy of the nodes' origins.
            structure.take("reference")?;
            let [cells, states] =
                structure.take("cells")?.split(&["form", "nodes", "first"], ["Cell", "CellState"])?;
            let cells = Record::default().with("list", cells).with("side_ends", structure.take("side_ends")?);
            ground = ground.with("cells", cells.close("Cells"));
            solver
                .open()?
                .with("structure", structure.with("cells", states).close("Structure"))
                .close("ImplicitSolver")
        }
    };
    let model = model.with("ground", ground.with("elements", elements).close("Ground"));
    let state = state.with("model", model.close("Model")).with("solver", solver.into_enum("Method", method));
    Ok(checkpoint.with("state", state.close("State")).close("Checkpoint"))
}

#[derive(Deserialize)]
struct Blocks {
    blocks: Vec<Block>,
}

/// Each flag has a bit for each lane.
#[derive(Deserialize)]
struct Block {
    facets: [[u32; 2]; 8],
    penalty: [f64; 8],
    dashpot: [f64; 8],
    friction: [f64; 8],
    cohesion: [f64; 8],
    preload_gap: [f64; 8],
    ends: [End<[f64; 8]>; 2],
    stored: [[f64; 8]; 2],
    used: u8,
    tracked: u8,
    entering: u8,
    refused: u8,
    pressing: u8,
}

#[derive(Serialize, Deserialize)]
struct Pairs {
    pairs: Vec<Pair>,
}

#[derive(Serialize, Deserialize)]
struct Pair {
    facets: [u32; 2],
    penalty: f64,
    dashpot: f64,
    friction: f64,
    cohesion: f64,
    preload_gap: f64,
    ends: [End<f64>; 2],
    stored: [f64; 2],
    tracked: bool,
    entering: bool,
    refused: bool,
    pressing: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "EndHistory")]
struct End<T> {
    elastic_slip: T,
    dashpot_pressure: T,
    offset: T,
}

fn unpack_pairs(Blocks { blocks }: Blocks) -> Pairs {
    let lanes =
        blocks.iter().flat_map(|block| (0..block.used.count_ones() as usize).map(move |lane| (block, lane)));
    let pairs = lanes.map(|(block, lane)| {
        let bit = |flags: u8| flags >> lane & 1 == 1;
        Pair {
            facets: block.facets[lane],
            penalty: block.penalty[lane],
            dashpot: block.dashpot[lane],
            friction: block.friction[lane],
            cohesion: block.cohesion[lane],
            preload_gap: block.preload_gap[lane],
            ends: block.ends.each_ref().map(|end| End {
                elastic_slip: end.elastic_slip[lane],
                dashpot_pressure: end.dashpot_pressure[lane],
                offset: end.offset[lane],
            }),
            stored: block.stored.map(|stored| stored[lane]),
            tracked: bit(block.tracked),
            entering: bit(block.entering),
            refused: bit(block.refused),
            pressing: bit(block.pressing),
        }
    });
    Pairs { pairs: pairs.collect() }
}
