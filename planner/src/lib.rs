//! State-space search for finite-domain planning tasks.

mod heuristic;

pub use heuristic::{Batch, Estimate, Heuristic, HeuristicError, Origin, Request, StateId};
