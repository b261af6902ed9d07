//! Places, ties and geostatic stress on meshes from Abaqus decks, against statics.

use crate::common::{Sandbox, assert_near, grid_deck};

const ALL: &str = "region = [{ name = 'all', material = 'stone' }]";

#[test]
fn a_node_set_of_quadratic_lines_has_their_middle_nodes() {
    let deck = grid_deck("a", 1, [0.0, 0.0, 1.0, 1.0], [1, 1], 8)
        + "*ELEMENT,TYPE=T2D3,ELSET=line\n900,1,2,3\n*NSET,NSET=base,ELSET=line\n";
    let summary = Sandbox::new().solve_deck(
        &deck,
        &format!(
            "{ALL}\nprobe.top = {{ on = 'all.top', read = 'uy' }}
            stage = [{{ fix = [{{ on = 'base', axes = 'y' }}, {{ on = 'all.left', axes = 'x' }}], pressure = [{{ on = 'all.top', value = 1e5 }}] }}]"
        ),
    );
    assert_near(summary.probes["top"], -1e5 * 0.9375 / 1e9, 1e-8);
}

#[test]
fn a_side_takes_its_whole_load_if_its_nodes_were_rounded_or_its_region_is_thin() {
    let rounded =
        grid_deck("a", 1, [0.0, 0.0, 4.0, 1.0], [4, 1], 4).replace("\n205,2,1\n", "\n205,2,0.99999\n");
    assert!(rounded.contains("0.99999"));
    for (deck, load) in [(rounded, 4e5), (grid_deck("a", 1, [0.0, 0.0, 600.0, 0.05], [40, 1], 4), 6e7)] {
        let summary = Sandbox::new().solve_deck(
            &deck,
            &format!(
                "{ALL}\nprobe.base = {{ on = 'all.bottom', read = 'reaction_y' }}
                stage = [{{ fix = [{{ on = 'all.bottom' }}], pressure = [{{ on = 'all.top', value = 1e5 }}] }}]"
            ),
        );
        assert_near(summary.probes["base"], load, 1e-8);
    }
}

#[test]
fn a_tie_does_not_stretch_a_small_part_to_the_corner_of_a_large_one() {
    let deck = grid_deck("low", 1, [0.0, 0.0, 10.0, 10.0], [1, 1], 4)
        + &grid_deck("high", 1001, [0.5, 10.0, 1.5, 11.0], [1, 1], 4)
        + "*SURFACE,NAME=a\nlow,S3\n*SURFACE,NAME=b\nhigh,S1\n*TIE,NAME=t\nb,a\n";
    let summary =
        Sandbox::new().solve_deck(&deck, &format!("{ALL}\nstage = [{{ fix = [{{ on = 'all.bottom' }}] }}]"));
    assert_near(summary.mass, 2500.0 * 101.0, 1e-9);
}

#[test]
fn a_set_of_one_part_leaves_out_the_part_that_touches_it() {
    let deck = grid_deck("low", 1, [0.0, 0.0, 1.0, 1.0], [1, 1], 4)
        + &grid_deck("high", 1001, [0.0, 1.0, 1.0, 2.0], [1, 1], 4)
        + "*SURFACE,NAME=face\nlow,S3\n";
    let summary = Sandbox::new().solve_deck(
        &deck,
        "region = [{ name = 'low', material = 'stone' }, { name = 'high', material = 'stone', body = 'lid' }]
        probe = { low = { on = 'low.bottom', read = 'reaction_y' }, high = { on = 'high.top', read = 'reaction_y' } }
        stage = [{ solver = 'explicit', fix = [{ on = 'low.bottom' }, { on = 'high.top' }], pressure = [{ on = 'face', value = 1e5 }] }]",
    );
    assert_near(summary.probes["low"], 1e5, 2e-3);
    assert!(summary.probes["high"].abs() < 200.0, "{:?}", summary.probes);
}

#[test]
fn a_line_that_is_partly_buried_is_warned_of() {
    // A step: the line runs along its tread, and on under its riser.
    let deck = grid_deck("a", 1, [0.0, 0.0, 2.0, 2.0], [2, 2], 4).replace("201,201,203,403,401\n", "")
        + "*ELEMENT,TYPE=T2D2,ELSET=line\n900,201,203\n901,203,205\n";
    for (liner, stage, words) in [
        ("", ", pressure = [{ on = 'line', value = 1e5 }]", "takes no pressure"),
        ("liner = [{ on = 'line', thickness = 0.1, young = 2e10, poisson = 0.2 }]", "", "takes no liner"),
    ] {
        let text = format!("{ALL}\n{liner}\nstage = [{{ fix = [{{ on = 'all.bottom' }}]{stage} }}]");
        let warnings = Sandbox::new().solve_deck(&deck, &text).warnings;
        assert!(warnings.iter().any(|warning| warning.contains(words)), "{warnings:?}");
    }
}

/// The initial vertical stress at `[x, 0.5]` in a held grid of unit `cells`. Its set is `ground`, and `light` weighs 10 kN/m3.
fn geostatic(cells: [usize; 2], sets: &str, regions: &str, x: f64) -> f64 {
    let [width, height] = cells.map(|count| count as f64);
    let text = format!(
        "gravity = [0, -10]
        material.light = {{ model = 'elastic', density = 1000, young = 1e9, poisson = 0.25 }}
        region = [{regions}]
        probe.under = {{ at = [{x}, 0.5], read = 'syy' }}
        stage = [{{ fix = [{{ on = {{ box = [0, 0, {width}, {height}] }} }}] }}]"
    );
    let deck = grid_deck("ground", 1, [0.0, 0.0, width, height], cells, 4) + sets;
    Sandbox::new().solve_deck(&deck, &text).probes["under"]
}

#[test]
fn a_wall_through_two_layers_counts_as_each_where_it_replaced_it() {
    let sets = "*ELSET,ELSET=upper\n401,405,601,605\n*ELSET,ELSET=wall\n203,403,603\n";
    let regions = "{ name = 'ground', material = 'stone', initial_stress = { k0 = 0.5 } },
        { name = 'upper', material = 'light', initial_stress = { k0 = 0.5 } },
        { name = 'wall', material = 'stone' }";
    assert_near(geostatic([3, 4], sets, regions, 1.5), -(2.0 * 1e4 + 1.5 * 2.5e4), 1e-9);
}

#[test]
fn twin_tunnels_count_as_the_rock_around_them_and_a_seam_as_itself() {
    let sets =
        "*ELSET,ELSET=lens\n207\n*ELSET,ELSET=tunnels\n203,211\n*ELSET,ELSET=seam,GENERATE\n401,413,2\n";
    let regions = "{ name = 'ground', material = 'stone', initial_stress = { k0 = 0.5 } },
        { name = 'lens', material = 'light', initial_stress = { k0 = 0.5 } },
        { name = 'tunnels' },
        { name = 'seam', material = 'light' }";
    assert_near(geostatic([7, 4], sets, regions, 1.5), -(1e4 + 2.5 * 2.5e4), 1e-9);
}

#[test]
fn a_pit_counts_as_the_ground_behind_its_wall() {
    let sets = "*ELSET,ELSET=pit\n201,203\n*ELSET,ELSET=wall\n205\n";
    let regions = "{ name = 'ground', material = 'light', initial_stress = { k0 = 0.5 } },
        { name = 'wall', material = 'stone', initial_stress = { k0 = 0.5 } },
        { name = 'pit' }";
    assert_near(geostatic([7, 2], sets, regions, 0.5), -1.5e4, 1e-9);
}
