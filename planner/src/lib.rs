//! State-space search for finite-domain planning tasks.
//!
//! [`search`] runs eager or lazy greedy best-first search or A*, guided by any [`Heuristic`].
//! A [`Relay`] runs several of those in turn.
//! [`shorten`] removes needless steps from a plan. [`relax`] has fast kernels for the delete
//! relaxation, on which heuristics can build.

mod heuristic;
mod probe;
pub mod relax;
mod search;
mod segmented;
mod shorten;
mod space;

pub use heuristic::{Batch, Estimate, Heuristic, HeuristicError, Origin, Request, StateId};
pub use search::{
    Algorithm, Guide, Options, Outcome, Progress, Relay, Report, Stage, Statistics, search,
};
pub use shorten::shorten;
