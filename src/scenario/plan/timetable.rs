//! Loads and motions that follow a table in time.

use serde::{Deserialize, Serialize};

use super::keys::Key;
use super::reader::Field;
use super::units::TIME;

/// Times from the start of a stage, rising, each with a factor.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Timetable(Vec<[f64; 2]>);

impl Timetable {
    pub(super) fn read(field: Field) -> Option<Self> {
        let row = |item: Field| {
            let [time, factor] = item.items().collect::<Vec<_>>()[..] else {
                return item.error("each row of a `table` has two numbers", "write [[time, factor], ...]");
            };
            Some([time.with(time.node, Key { dimension: TIME, ..field.key }).number()?, factor.number()?])
        };
        let rows: Vec<[f64; 2]> = field.items().map(row).collect::<Option<_>>()?;
        if rows.first().is_none_or(|first| first[0] != 0.0) {
            field.error(
                "this `table` does not start at time 0",
                "times count from the stage's start: begin with [0, factor]",
            )
        } else if let Some(pair) = rows.windows(2).find(|pair| pair[1][0] <= pair[0][0]) {
            let cause =
                format!("the times of a `table` must rise, and {} s follows {} s", pair[1][0], pair[0][0]);
            field.error(cause, "for a jump, put its two rows a moment apart")
        } else {
            Some(Self(rows))
        }
    }

    pub fn factor(&self, time: f64) -> f64 {
        let next = self.0.partition_point(|row| row[0] <= time).max(1);
        let [start, from] = self.0[next - 1];
        self.0.get(next).map_or(from, |&[end, to]| from + (to - from) * (time - start) / (end - start))
    }
}
