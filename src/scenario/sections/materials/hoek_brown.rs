//! Reads the Hoek-Brown law.

use super::elastic::read_elastic;
use crate::material::{HoekBrown, Law};
use crate::scenario::keys::declared::material::*;
use crate::scenario::keys::reader::Table;

pub fn hoek_brown(table: Table) -> Option<Law> {
    let elastic = read_elastic(table);
    let [strength, gsi, mi] = [INTACT_STRENGTH, GSI, MI].map(|key| table.require(key)?.number());
    let [disturbance, dilation] = [DISTURBANCE, DILATION].map(|key| table.number(key).unwrap_or(0.0));
    Some(Law::HoekBrown(HoekBrown::new(elastic?, strength?, [gsi?, mi?, disturbance], dilation)))
}
