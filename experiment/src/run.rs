//! Units of work: a run, and a chain of runs that can give up.

use std::collections::VecDeque;
use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::{Measurement, Outcome, Planner, Task};

/// One planner on one task.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Run {
    /// What is run.
    pub planner: Planner,
    /// What it is run on.
    pub task: Task,
    /// What it may use.
    pub limits: RunLimits,
}

/// What one run may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RunLimits {
    /// CPU time, with translation. It need not be whole seconds.
    pub time: Duration,
    /// Memory, in bytes.
    pub memory: u64,
}

/// Runs that are done one after the other.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Chain {
    /// Those not yet done.
    pub(crate) runs: VecDeque<Run>,
    /// The chain's position in its submission.
    pub(crate) index: usize,
    done: usize,
    failures_in_a_row: u32,
    patience: Option<u32>,
}

/// The result of one submitted run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finished {
    /// The chain's position in the submission.
    pub chain: usize,
    /// The run's position in the chain.
    pub run: usize,
    /// How it went.
    pub measurement: Measurement,
}

/// As in `10 s and 8 GiB`.
impl fmt::Display for RunLimits {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (shift, unit) =
            if self.memory.is_multiple_of(1 << 30) { (30, "GiB") } else { (20, "MiB") };
        let memory = self.memory as f64 / f64::from(1 << shift);
        write!(out, "{} s and {memory} {unit}", self.time.as_secs_f64())
    }
}

impl Chain {
    /// A chain that does all its runs, whatever their outcomes.
    pub fn new(runs: impl IntoIterator<Item = Run>) -> Self {
        let runs = runs.into_iter().collect();
        Self { runs, index: 0, done: 0, failures_in_a_row: 0, patience: None }
    }

    /// Skips the rest after that many [failures](Outcome::is_failure) in a row, and at least one.
    pub fn give_up_after(mut self, failures: u32) -> Self {
        self.patience = Some(failures.max(1));
        self
    }

    /// Notes the outcome of a run that came before the next one.
    pub(crate) fn remember(&mut self, outcome: Outcome) {
        self.failures_in_a_row = if outcome.is_failure() { self.failures_in_a_row + 1 } else { 0 };
    }

    pub(crate) fn has_given_up(&self) -> bool {
        self.patience.is_some_and(|patience| self.failures_in_a_row >= patience)
    }

    /// Ends the next run. Returns its result, and one for each run that is skipped because of it.
    pub(crate) fn advance(&mut self, measurement: Measurement) -> Vec<Finished> {
        self.remember(measurement.outcome);
        let skipped = if self.has_given_up() { self.runs.len() } else { 0 };
        let skips = std::iter::repeat_n(Measurement::new(Outcome::Skipped), skipped);
        let finish = |measurement| {
            self.runs.pop_front()?;
            self.done += 1;
            Some(Finished { chain: self.index, run: self.done - 1, measurement })
        };
        std::iter::once(measurement).chain(skips).map_while(finish).collect()
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::Outcome::{Fault, OutOfTime, Skipped, Solved, Unsolvable};
    use super::*;

    pub(crate) fn chain(length: usize, seconds: u64) -> Chain {
        let task = Task::new("d", "p", "domain.pddl".into(), "p.pddl".into());
        let limits = RunLimits { time: Duration::from_secs(seconds), memory: 1 << 30 };
        Chain::new(vec![Run { planner: Planner::rplan(vec![], vec![]), task, limits }; length])
    }

    fn check(mut chain: Chain, given: &[Outcome], expected: &[Outcome]) {
        let results = given.iter().flat_map(|&outcome| chain.advance(Measurement::new(outcome)));
        let results: Vec<_> =
            results.map(|result| (result.run, result.measurement.outcome)).collect();
        assert_eq!(results, expected.iter().copied().enumerate().collect::<Vec<_>>());
    }

    #[test]
    fn only_failures_in_a_row_end_a_chain() {
        check(chain(3, 1), &[Fault; 3], &[Fault; 3]);
        check(chain(3, 1).give_up_after(1), &[Solved, Fault], &[Solved, Fault, Skipped]);
        let given = [Fault, Unsolvable, OutOfTime, Fault];
        check(chain(6, 1).give_up_after(2), &given, &[&given[..], &[Skipped; 2]].concat());
    }
}
