//! The searches, their options and their results.

mod astar;
mod buckets;
mod eager;
mod evaluator;
mod expander;
mod forecast;
mod frame;
mod lazy;
mod leaps;
mod leg;
mod open;
mod relay;
mod statistics;

use std::time::Duration;

use rplan_base::{Budget, Diagnostic, Stop};
use rplan_sas::{Op, Task};

pub use self::relay::{Relay, Stage};
pub use self::statistics::{Progress, Statistics};
use crate::Heuristic;

/// Searches for a plan.
///
/// With several guides, the greedy searches alternate among them and A* takes their maximum. With
/// none, every state has the estimate 0. A state is pruned if a safe guide calls it a dead end, or
/// if all guides do.
pub fn search(
    task: &Task,
    guides: &mut [Guide<'_>],
    options: &Options,
    budget: &Budget,
    progress: &Progress,
) -> Report {
    let stages = [Stage::new(*options)];
    let report = Relay::new(task, &stages, budget, progress).run(guides);
    report.expect("a lone stage that never stalls ends its relay")
}

/// A search algorithm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Eager greedy best-first search: least estimate first, then first in, with no reopening.
    Gbfs,
    /// Greedy best-first search that evaluates a state only when it takes it from the open list.
    Lazy,
    /// A* with reopening. Its plans are optimal if the guides are admissible.
    AStar,
    /// Lazy search that also leaps ahead. It takes a state's preferred operators for a relaxed plan,
    /// listed from the goals backwards, carries out what it can of that, and goes on from the end.
    /// The guides see such a state as the start of a new path.
    Probing,
}

/// How to search.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The algorithm.
    pub algorithm: Algorithm,
    /// The most states to evaluate.
    pub max_evaluations: Option<u64>,
    /// Whether each guide gets a second open list, for successors by preferred operators.
    /// A* ignores it.
    pub preferred: bool,
    /// The extra turns that those lists get whenever a guide reaches a new least estimate.
    pub boost: u32,
}

impl Options {
    /// No limit, and preferred operators only in lazy search, with a boost of 1000.
    pub fn new(algorithm: Algorithm) -> Self {
        let preferred = matches!(algorithm, Algorithm::Lazy | Algorithm::Probing);
        Self { algorithm, max_evaluations: None, preferred, boost: 1000 }
    }
}

/// A heuristic, and how far a search may trust it.
pub struct Guide<'a> {
    heuristic: &'a mut dyn Heuristic,
    is_safe: bool,
}

impl<'a> Guide<'a> {
    /// A guide whose dead ends prove nothing.
    pub fn new(heuristic: &'a mut dyn Heuristic) -> Self {
        Self { heuristic, is_safe: false }
    }

    /// States whether no goal is reachable from any state that the heuristic calls a dead end.
    #[must_use]
    pub fn safe(self, is_safe: bool) -> Self {
        Self { is_safe, ..self }
    }
}

/// What a search found, and what that took.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// How it ended.
    pub outcome: Outcome,
    /// Its counts.
    pub statistics: Statistics,
    /// The time before the first evaluation.
    pub setup_time: Duration,
    /// The time from the first evaluation to the end.
    pub search_time: Duration,
}

/// How a search ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// It found this plan.
    Solved(Vec<Op>),
    /// No plan exists: it ran out of states, and only safe guides pruned any.
    Unsolvable,
    /// It ran out of states, but pruned some without proof.
    Inconclusive {
        /// The positions of the guides that it relied on for those.
        pruned_by: Vec<usize>,
    },
    /// It needed more than [`Options::max_evaluations`].
    EvaluationLimit,
    /// The budget ended it.
    Stopped(Stop),
    /// A heuristic failed, or refused the task.
    Fault {
        /// The position of its guide.
        guide: usize,
        /// What went wrong.
        diagnostic: Box<Diagnostic>,
    },
}

impl From<Stop> for Outcome {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}
