//! The voids in and above caved rock, from vertical scan lines. Here y is up, whatever the gravity.

use glam::DVec2;

use crate::compute::team;
use crate::mesh::{Bounds, Segment};

/// Across the pile's longer side. A scan line is then a small part of a fragment from the next.
const SCAN_LINES: f64 = 1500.0;
/// So many are worth handing to a thread.
const LINES_PER_PIECE: usize = 32;

/// Where one scan line passes through one triangle.
#[derive(Clone, Copy)]
struct Chord {
    bottom: f64,
    top: f64,
    has_caved: bool,
}

pub struct MuckPile {
    /// The chords of each scan line, from the lowest up.
    lines: Vec<Vec<Chord>>,
    bounds: Bounds,
    spacing: f64,
}

impl MuckPile {
    /// Each triangle by its corners and whether it has caved. `None` if none has.
    pub fn scan(triangles: &[([DVec2; 3], bool)]) -> Option<Self> {
        Self::with_lines(triangles, SCAN_LINES)
    }

    fn with_lines(triangles: &[([DVec2; 3], bool)], count: f64) -> Option<Self> {
        let bounds =
            Bounds::around(triangles.iter().filter(|triangle| triangle.1).flat_map(|triangle| triangle.0));
        let spacing = Some(bounds.size().max_element() / count)
            .filter(|spacing| *spacing > 0.0 && spacing.is_finite())?;
        let line_at = |x: f64| ((x - bounds.min.x) / spacing).round() as usize;
        let mut lines = vec![Vec::new(); line_at(bounds.max.x)];
        let spans = team::collect(triangles, |triangle| {
            let Bounds { min, max } = Bounds::around(triangle.0);
            line_at(min.x)..line_at(max.x)
        });
        team::for_each(lines.chunks_mut(LINES_PER_PIECE).enumerate(), |(piece, lines)| {
            let own = piece * LINES_PER_PIECE..piece * LINES_PER_PIECE + lines.len();
            for (&(corners, has_caved), span) in triangles.iter().zip(&spans) {
                for index in span.start.max(own.start)..span.end.min(own.end) {
                    let x = bounds.min.x + (index as f64 + 0.5) * spacing;
                    let sides =
                        (0..3).map(|side| Segment { from: corners[side], to: corners[(side + 1) % 3] });
                    let heights = sides.filter_map(|side| side.height_at(x)).map(|y| [y; 2]);
                    let ends = heights.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
                    lines[index - own.start].extend(ends.map(|[bottom, top]| Chord {
                        bottom,
                        top,
                        has_caved,
                    }));
                }
            }
            for line in lines {
                line.sort_by(|a, b| (a.bottom + a.top).total_cmp(&(b.bottom + b.top)));
            }
        });
        Some(Self { lines, bounds, spacing })
    }

    pub fn air_gap(&self) -> f64 {
        let pairs = self.lines.iter().flat_map(|line| line.windows(2));
        let under_roof = pairs.filter(|pair| pair[0].has_caved && !pair[1].has_caved);
        under_roof.fold(0.0, |widest, pair| widest.max(pair[1].bottom - pair[0].top))
    }

    /// A void is part of the pile where caved rock bounds it, above and below or left and right, within `widest_void`.
    pub fn bulking(&self, widest_void: f64) -> Option<f64> {
        let row_at = |y: f64| ((y - self.bounds.min.y) / self.spacing).round() as usize;
        let (rows, widest) = (row_at(self.bounds.max.y), (widest_void / self.spacing) as usize);
        let columns = team::map(&self.lines, |line| {
            let mut cells = vec![Cell::Void; rows];
            for chord in line {
                let own = row_at(chord.bottom).min(rows)..row_at(chord.top).min(rows);
                cells[own].fill(if chord.has_caved { Cell::Caved } else { Cell::Standing });
            }
            enclose(&mut cells, widest);
            cells
        });
        let counts = team::map(0..rows, |row| {
            let mut cells: Vec<Cell> = columns.iter().map(|column| column[row]).collect();
            enclose(&mut cells, widest);
            [Cell::Caved, Cell::Enclosed].map(|kind| cells.iter().filter(|&&cell| cell == kind).count())
        });
        let [rock, voids] = [0, 1].map(|kind| counts.iter().map(|row| row[kind]).sum::<usize>() as f64);
        (rock > 0.0).then(|| 1.0 + voids / rock)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Cell {
    Void,
    /// A void within the pile.
    Enclosed,
    Caved,
    Standing,
}

/// Marks the gaps of up to `widest` cells between caved ones.
fn enclose(cells: &mut [Cell], widest: usize) {
    let mut gap_start = None;
    for place in 0..cells.len() {
        match cells[place] {
            Cell::Standing => gap_start = None,
            Cell::Caved => {
                let start = gap_start.replace(place + 1).filter(|start| place - start <= widest);
                cells[start.unwrap_or(place)..place].fill(Cell::Enclosed);
            }
            Cell::Void | Cell::Enclosed => {}
        }
    }
}

#[test]
fn a_chequerboard_has_its_bulking_and_its_air_gap_at_any_resolution() {
    let square = |x: f64, y: f64, side: f64, has_caved: bool| {
        let [a, b, c, d] = Bounds { min: DVec2::new(x, y), max: DVec2::new(x + side, y + side) }.corners();
        [([a, b, c], has_caved), ([a, c, d], has_caved)]
    };
    // Of 9 by 9 unit squares, 41 are rock. The roof is 4 over the highest, and 5 over those between.
    let black = (0..81).step_by(2).map(|place| square(f64::from(place % 9), f64::from(place / 9), 1.0, true));
    let triangles: Vec<_> = black.chain([square(-1.0, 13.0, 11.0, false)]).flatten().collect();
    for (lines, widest_void) in [(SCAN_LINES, 1.1), (0.5 * SCAN_LINES, 1.1), (SCAN_LINES, 3.0)] {
        let pile = MuckPile::with_lines(&triangles, lines).unwrap();
        assert!((pile.bulking(widest_void).unwrap() / (81.0 / 41.0) - 1.0).abs() < 0.01);
        assert!((pile.air_gap() - 5.0).abs() < 1e-9);
    }
}
