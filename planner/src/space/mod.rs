//! The state space: packed states, their store, axioms and successor generation.

mod axioms;
mod cursor;
mod generator;
mod packing;
mod steps;
mod store;
mod table;

pub(crate) use axioms::AxiomEvaluator;
pub(crate) use cursor::Cursor;
pub(crate) use generator::Generator;
pub(crate) use packing::Packing;
pub(crate) use steps::{Expansion, Step};
pub(crate) use store::Store;
