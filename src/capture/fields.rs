//! The fields of the material that frames carry, a row for each element.

use glam::DVec2;

use crate::compute::{short_lived, team};
use crate::material::{Law, Point, Tensor};
use crate::mesh::{Edge, Neighbour};
use crate::model::{FaceWear, Ground, Solution};
use crate::output::Field;

/// So many are worth handing to a thread.
const CELLS_PER_PIECE: usize = 2048;

/// For the `cells` of these numbers. A field is left out if no material has a use for it.
pub fn of(Solution { model, material }: Solution, cells: &[u32]) -> Vec<Field> {
    let ground = &model.ground;
    let any = |test: fn(&Law) -> bool| ground.materials.iter().any(|material| test(&material.law));
    let cracks = any(|law| law.widest_band().is_some());
    let bars = material.bars(ground);
    let has_bars = !bars.is_empty();
    // The stress of greatest magnitude among the bars in each cell.
    let mut bar_stress = vec![0.0_f64; if has_bars { ground.elements.len() } else { 0 }];
    for bar in bars {
        for end in bar.ends {
            let peak = &mut bar_stress[ground.cell_over(end.triangle).first];
            *peak = std::cmp::max_by(*peak, bar.stress, |a, b| a.abs().total_cmp(&b.abs()));
        }
    }
    let declared = [
        ("stress", 6, true),
        ("failure_factor", 1, any(Law::is_rock)),
        ("plastic_strain", 1, any(|law| law.flows() || law.crushing().is_some())),
        ("crack_width", 1, cracks),
        ("crack_normal", 3, cracks),
        ("bar_stress", 1, has_bars),
        (
            "damage",
            1,
            any(|law| {
                law.has_damage()
                    || matches!(law, Law::MohrCoulombRankine(rock) if rock.shear_fracture_energy.is_some())
            }),
        ),
        ("void_ratio", 1, any(Law::is_clay)),
    ];
    let fill = |values: &mut [Option<&mut [f32]>; 8], cell: usize, first: usize| {
        let (points, law) = (material.integration_points(ground, first), ground.law(first));
        let share = 1.0 / points.len() as f64;
        let stress = points.iter().fold(Tensor::ZERO, |sum, (point, _)| sum + point.stress * share);
        let mean =
            |value: fn(&Point) -> f64| share * points.iter().map(|(point, _)| value(point)).sum::<f64>();
        let each_crack = points.iter().flat_map(|(point, band)| law.cracks(&point.history, *band));
        let (normal, width) = each_crack.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((DVec2::ZERO, 0.0));
        // In the order of `declared`. Stress is in VTK's order: xx, yy, zz, xy, yz, xz.
        let rows: [&[f64]; 8] = [
            &[stress.xx, stress.yy, stress.zz, stress.xy, 0.0, 0.0],
            &[mean(|point| point.history.opening().principal().0.x)],
            &[mean(|point| point.history.plastic_strain())],
            &[width],
            &[normal.x, normal.y, 0.0],
            &[bar_stress.get(first).copied().unwrap_or(0.0)],
            &[mean(|point| point.history.damage().max(point.history.wear()[1]))],
            &[mean(|point| point.history.clay().map_or(0.0, |clay| clay.void_ratio))],
        ];
        for (values, row) in
            values.iter_mut().zip(rows).filter_map(|(values, row)| Some((values.as_mut()?, row)))
        {
            values[cell * row.len()..].iter_mut().zip(row).for_each(|(value, &own)| *value = own as f32);
        }
    };
    let mut fields = declared.map(|(name, columns, wanted)| {
        wanted.then(|| Field {
            name: name.into(),
            columns,
            values: short_lived::zeros(cells.len() * columns as usize),
        })
    });
    let mut parts = fields.each_mut().map(|field| {
        field.as_mut().map(|field| field.values.chunks_mut(CELLS_PER_PIECE * field.columns as usize))
    });
    let piece = |cells| (cells, parts.each_mut().map(|parts| parts.as_mut()?.next()));
    team::for_each(cells.chunks(CELLS_PER_PIECE).map(piece), |(cells, mut values): (&[u32], _)| {
        cells
            .iter()
            .enumerate()
            .for_each(|(row, &cell)| fill(&mut values, row, ground.cell(cell as usize).first))
    });
    fields.into_iter().flatten().collect()
}

/// The pore pressure and the head in each active cell.
pub fn of_water(ground: &Ground) -> [Field; 2] {
    let field = |name: &str, at: fn(&Ground, usize, [f64; 3]) -> f64| Field {
        name: name.into(),
        columns: 1,
        values: cell_means(ground, |triangle| at(ground, triangle, [1.0 / 3.0; 3])),
    };
    [field("pore_pressure", Ground::pore_pressure_at), field("head", Ground::head_at)]
}

/// From how far each triangle `moved` in a failure, if there has been one.
pub fn mechanism(ground: &Ground, moved: &[f32]) -> Field {
    let values = cell_means(ground, |triangle| moved.get(triangle).copied().unwrap_or(0.0).into());
    Field { name: "mechanism".into(), columns: 1, values }
}

fn cell_means(ground: &Ground, of_triangle: impl Fn(usize) -> f64) -> Vec<f32> {
    let area = |triangle: usize| ground.elements[triangle].area;
    let means = ground.active_cells().map(|(_, cell)| {
        cell.triangles().map(|own| area(own) * of_triangle(own)).sum::<f64>()
            / cell.triangles().map(area).sum::<f64>()
    });
    means.map(|mean| mean as f32).collect()
}

/// For each side of the active triangles: how far it is spent, and the share of that which shear did.
/// There are none unless the rock splits or a joint weakens.
pub fn of_faces(ground: &Ground, partly_worn: &[FaceWear]) -> Vec<Field> {
    let splits = ground.materials.iter().any(|material| material.law.splits());
    if !splits && ground.face_laws.iter().all(|law| law.weakening.is_none()) {
        return Vec::new();
    }
    let active = ground.active_element_numbers();
    let [mut wear, mut in_shear] = [false, true].map(|only_shear| {
        let is_spent = |edge: Edge| edge.neighbour == Neighbour::Crack && (edge.in_shear || !only_shear);
        team::collect(&active, |&index| {
            ground.elements[index as usize].edges.map(|edge| f32::from(is_spent(edge)))
        })
    });
    if !partly_worn.is_empty() {
        let mut rows = vec![None; ground.elements.len()];
        active.iter().zip(0_u32..).for_each(|(&index, row)| rows[index as usize] = Some(row));
        let sides = partly_worn
            .iter()
            .filter_map(|own| Some((rows[own.face.element()]? as usize, own.face.corner(), own)));
        for (row, side, own) in sides {
            wear[row][side] += (own.tension + own.shear) as f32;
            in_shear[row][side] += own.shear as f32;
        }
    }
    let (wear, mut in_shear) = (wear.into_flattened(), in_shear.into_flattened());
    team::for_each(
        in_shear.chunks_mut(3 * CELLS_PER_PIECE).zip(wear.chunks(3 * CELLS_PER_PIECE)),
        |(shares, wear)| {
            shares
                .iter_mut()
                .zip(wear)
                .for_each(|(share, &whole)| *share = if whole > 0.0 { *share / whole } else { 0.0 })
        },
    );
    [("face_wear", wear), ("face_shear", in_shear)]
        .map(|(name, values)| Field { name: name.into(), columns: 3, values })
        .into()
}
