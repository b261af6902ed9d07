//! Reads the elastic constants, which most laws have.

use crate::material::Elastic;
use crate::scenario::keys::declared::material::*;
use crate::scenario::keys::reader::Table;

pub fn read_elastic(table: Table) -> Option<Elastic> {
    let [young, poisson] = [YOUNG, POISSON].map(|key| table.require(key)?.number());
    Some(Elastic::new(young?, poisson?))
}
