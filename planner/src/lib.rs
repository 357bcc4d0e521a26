//! State-space search for finite-domain planning tasks.
//!
//! [`search`] runs eager or lazy greedy best-first search or A*, guided by any [`Heuristic`].
//! [`shorten`] removes needless steps from a plan.

mod heuristic;
mod search;
mod segmented;
mod shorten;
mod space;

pub use heuristic::{Batch, Estimate, Heuristic, HeuristicError, Origin, Request, StateId};
pub use search::{Algorithm, Guide, Options, Outcome, Progress, Report, Statistics, search};
pub use shorten::shorten;
