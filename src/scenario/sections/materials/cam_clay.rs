//! Reads modified Cam clay.

use crate::material::{CamClay, Law};
use crate::scenario::keys::declared::material::*;
use crate::scenario::keys::reader::Table;
use crate::scenario::keys::unit_warnings::warn_of_missing_units;

pub fn cam_clay(table: Table) -> Option<Law> {
    let [swelling, compression, critical_slope, poisson, void_ratio] =
        [KAPPA, LAMBDA, CRITICAL_SLOPE, POISSON, VOID_RATIO].map(|key| table.require(key)?.number());
    warn_of_missing_units(table, &[(PRECONSOLIDATION, 2000.0, "kPa")]);
    if compression? <= swelling? {
        return table.problems().error(
            table.span_of(LAMBDA),
            "`lambda` is not above `kappa`",
            "soil is softer in first loading than in unloading: swap them",
        );
    }
    Some(Law::CamClay(CamClay {
        swelling: swelling?,
        compression: compression?,
        critical_slope: critical_slope?,
        poisson: poisson?,
        void_ratio: void_ratio?,
        preconsolidation: table.number(PRECONSOLIDATION),
    }))
}
