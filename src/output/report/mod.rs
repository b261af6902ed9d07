//! `report.html`: one file that needs nothing else. Its markup, style and scripts are in `page/`.

mod history;
pub mod html;
mod packing;
mod page;
mod production;
mod run;
mod run_page;
mod safety;
mod structures;
mod verdict;
mod viewer;

pub use page::Page;
pub use run::{Course, RunReport, Scales};

pub const NAME: &str = "report.html";
