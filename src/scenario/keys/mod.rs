//! The keys that a file may hold, with their units and ranges, and the checked reading of their values.

pub mod declared;
pub mod key;
pub mod reader;
pub mod schema;
pub mod unit_warnings;
pub mod units;
