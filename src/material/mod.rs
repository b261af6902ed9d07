//! Material laws, at one point. Nothing here knows of meshes or solvers. Tension is positive.

mod algebra;
mod analysis;
mod elastic;
mod history;
mod laws;
mod plane_stress;
mod reduction;
mod return_mapping;
#[cfg(test)]
mod tests;

pub use algebra::tangent::Tangent;
pub use algebra::tensor::{Axes, Tensor};
pub use analysis::Analysis;
pub use elastic::Elastic;
pub use history::{Band, History, Point, Update, band_width};
pub use laws::cam_clay::CamClay;
pub use laws::crushing::Crushing;
pub use laws::damage::{Damage, Evolution};
pub use laws::face::{
    CrackStrength, FaceLaw, LIFT_OFF, Strength, Weakening, crack_strength_left, crack_wear_that_takes,
};
pub use laws::hoek_brown::HoekBrown;
pub use laws::interface::{InterfaceLaw, InterfaceState};
pub use laws::joint::{Joint, JointState};
pub use laws::law::{CementedSand, Law, Material};
pub use laws::mohr_coulomb_rankine::{MOST_WEAR, MohrCoulombRankine, Splitting};
pub use laws::smeared_crack::SmearedCrack;
pub use laws::soil::{Criterion, Decay, Soil};
pub use laws::steel::{Steel, SteelState};
pub use return_mapping::drucker_prager::Corners;
pub use return_mapping::mohr_coulomb::MohrCoulomb;
pub use return_mapping::rankine::Rankine;
pub use return_mapping::softening::Softening;
