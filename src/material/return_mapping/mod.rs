//! The yield surfaces and cracks that laws are built from, and the return of a trial stress to each.

pub mod coaxial;
pub mod crack_pair;
pub mod drucker_prager;
pub mod mohr_coulomb;
pub mod rankine;
pub mod softening;
