//! The fields of the material that frames carry, a row for each element.

use glam::DVec2;

use crate::compute::team;
use crate::material::{Law, Point, Tensor};
use crate::mesh::Neighbour;
use crate::model::{FaceWear, Ground, Solution};
use crate::output::Field;

/// So many are worth handing to a thread.
const CELLS_PER_PIECE: usize = 2048;

/// For the active cells. A field is left out if no material has a use for it.
pub fn of(Solution { model, material }: Solution) -> Vec<Field> {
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
    let firsts: Vec<usize> = ground.active_cells().map(|(_, cell)| cell.first).collect();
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
            values: vec![0.0; firsts.len() * columns as usize],
        })
    });
    let mut parts = fields.each_mut().map(|field| {
        field.as_mut().map(|field| field.values.chunks_mut(CELLS_PER_PIECE * field.columns as usize))
    });
    let piece = |firsts| (firsts, parts.each_mut().map(|parts| parts.as_mut()?.next()));
    team::for_each(
        firsts.chunks(CELLS_PER_PIECE).map(piece).collect::<Vec<_>>(),
        |(firsts, mut values): (&[usize], _)| {
            firsts.iter().enumerate().for_each(|(cell, &first)| fill(&mut values, cell, first))
        },
    );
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
    let mut wear: Vec<[f32; 2]> = (ground.edges().map(|edge| ground.edge(edge)))
        .map(|edge| if edge.neighbour == Neighbour::Crack { [1.0, edge.in_shear.into()] } else { [0.0; 2] })
        .collect();
    for &FaceWear { face, tension, shear } in partly_worn {
        let [whole, in_shear] = &mut wear[face.0 as usize];
        (*whole, *in_shear) = (*whole + (tension + shear) as f32, *in_shear + shear as f32);
    }
    let field = |name: &str, value: fn([f32; 2]) -> f32| {
        let sides = ground.active_elements().flat_map(|(index, _)| &wear[3 * index..][..3]);
        Field { name: name.into(), columns: 3, values: sides.copied().map(value).collect() }
    };
    vec![
        field("face_wear", |[whole, _]| whole),
        field("face_shear", |[whole, in_shear]| if whole > 0.0 { in_shear / whole } else { 0.0 }),
    ]
}
