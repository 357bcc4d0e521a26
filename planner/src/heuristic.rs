//! What a search asks of a heuristic.

use rplan_base::{Diagnostic, Stop, id};
use rplan_sas::{Fact, Op};

id! {
    /// A state, numbered from 0 in the order of evaluation.
    pub StateId
}

/// An estimator of the distance to the goal. A search evaluates each state at most once.
pub trait Heuristic {
    /// Announces the states that eager search evaluates next, so that they can be computed together.
    fn prepare(&mut self, _batch: &Batch<'_>) {}

    /// How many states it computes at the price of one, or 0. A search may then pad a batch to
    /// that size with states that it expects to evaluate soon.
    fn lookahead(&self) -> usize {
        0
    }

    /// Estimates one state.
    fn evaluate(&mut self, request: Request<'_>) -> Result<Estimate, HeuristicError>;

    /// Says that no later request names `state` as its parent, so its path data can go.
    fn release(&mut self, _state: StateId) {}
}

/// One state to evaluate.
#[derive(Debug)]
pub struct Request<'a> {
    /// The state's number.
    pub id: StateId,
    /// The true fact of each variable.
    pub state: &'a [Fact],
    /// How it was first reached. The initial state has none.
    pub origin: Option<Origin>,
    /// Its position in the last [`Batch`], if it is part of one.
    pub position: Option<usize>,
    /// Where to append preferred operators, if the search uses them. It ignores inapplicable ones.
    pub preferred: Option<&'a mut Vec<Op>>,
}

/// The last step of the first path to a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin {
    /// The state before the step, which has been evaluated.
    pub parent: StateId,
    /// The step.
    pub op: Op,
}

/// A parent and its new successors, in the order of their evaluation.
///
/// With [`lookahead`](Heuristic::lookahead), other states may follow those, to be evaluated in any
/// order or never. Lazy search then has batches too, around the state that it evaluates next.
#[derive(Clone, Copy, Debug)]
pub struct Batch<'a> {
    /// The expanded state.
    pub parent: &'a [Fact],
    /// The facts that each successor has and the parent lacks, derived ones included, end to end.
    pub changes: &'a [Fact],
    /// Where each successor's changes start, and after those where the last one's end.
    pub starts: &'a [u32],
}

/// A heuristic's answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Estimate {
    /// A distance, at most 2^30 - 1.
    Finite(u32),
    /// The heuristic claims that no goal is reachable.
    DeadEnd,
}

/// Why a heuristic gave no answer.
#[derive(Clone, Debug, thiserror::Error)]
pub enum HeuristicError {
    /// A limit ended the evaluation.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// The heuristic failed, or with the severity `Unsupported` refused the task.
    #[error(transparent)]
    Fault(Box<Diagnostic>),
}
