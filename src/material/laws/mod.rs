//! A file for each constitutive law. A new law of a continuum also needs a variant in `law.rs`.

pub mod cam_clay;
mod cemented_sand;
pub mod crushing;
pub mod damage;
pub mod face;
pub mod hoek_brown;
pub mod interface;
pub mod joint;
pub mod law;
pub mod mohr_coulomb_rankine;
pub mod smeared_crack;
pub mod soil;
pub mod steel;
