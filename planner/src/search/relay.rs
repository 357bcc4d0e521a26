//! Several searches in turn, each until it stalls.
//!
//! No one search is best everywhere, and most tasks that a search can solve at all it solves soon.
//! So the stages of a relay run one after the other, in rounds of growing patience. Patience counts
//! expansions and not time, so the plan is the same on every run, and only one search holds memory.

use std::time::{Duration, Instant};

use rplan_base::Budget;
use rplan_sas::{Op, Task};

use super::leg::{Ending, Leg};
use super::{Guide, Options, Outcome, Progress, Report, Statistics};

/// What patience is multiplied by after each round. Every stage starts afresh, so less growth would
/// repeat more work, and more would keep the other stages waiting.
const GROWTH: u64 = 4;

/// One search of a [`Relay`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Stage {
    /// How to search. [`Options::max_evaluations`] counts the evaluations of all stages.
    pub options: Options,
    /// The expansions that it gets in the first round. Each new least estimate earns it an eighth of
    /// that again, but it never has more in hand.
    pub patience: u64,
    /// Whether it starts in the best state of the stage before it. That state begins a new path
    /// for the guides. Such a stage proves nothing.
    pub resumes: bool,
}

impl Stage {
    /// A stage that starts in the initial state and never stalls.
    pub fn new(options: Options) -> Self {
        Self { options, patience: u64::MAX, resumes: false }
    }
}

/// Runs stages in turn until one finds a plan or a proof, or meets a limit or a fault.
pub struct Relay<'a> {
    task: &'a Task,
    stages: &'a [Stage],
    budget: &'a Budget,
    progress: &'a Progress,
    current: usize,
    /// What each stage's patience is multiplied by in this round.
    factor: u64,
    /// The stages that have run out of states from the initial one, and would again.
    is_spent: Vec<bool>,
    /// The path to the best state of the latest stage.
    best_path: Vec<Op>,
    statistics: Statistics,
    /// The time before the first evaluation, and when that was.
    start: Option<(Duration, Instant)>,
}

impl<'a> Relay<'a> {
    /// # Panics
    ///
    /// If there is no first stage, or if it resumes.
    pub fn new(
        task: &'a Task,
        stages: &'a [Stage],
        budget: &'a Budget,
        progress: &'a Progress,
    ) -> Self {
        assert!(stages.first().is_some_and(|first| !first.resumes), "a relay needs a start");
        Self {
            task,
            stages,
            budget,
            progress,
            current: 0,
            factor: 1,
            is_spent: vec![false; stages.len()],
            best_path: Vec::new(),
            statistics: Statistics::default(),
            start: None,
        }
    }

    /// The position of the stage that [`run`](Self::run) runs next, or that ended the relay.
    pub fn stage(&self) -> usize {
        self.current
    }

    /// Runs the next stage, with guides that have served no search yet. Gives a report, with the
    /// counts of all stages, if that ends the relay.
    pub fn run(&mut self, guides: &mut [Guide<'_>]) -> Option<Report> {
        let Stage { options, patience, resumes } = self.stages[self.current];
        if !resumes {
            self.best_path.clear();
        }
        let leg = Leg {
            task: self.task,
            options: &options,
            prefix: &self.best_path,
            patience: patience.saturating_mul(self.factor),
            budget: self.budget,
            progress: self.progress,
        };
        let before = Instant::now();
        let (ending, setup_time) = leg.run(guides, &mut self.statistics);
        self.start.get_or_insert((setup_time, before + setup_time));
        match ending {
            Ending::Stalled(best_path) => self.best_path = best_path,
            Ending::Ended(Outcome::Unsolvable | Outcome::Inconclusive { .. }) if resumes => {}
            Ending::Ended(outcome @ Outcome::Inconclusive { .. }) => {
                self.is_spent[self.current] = true;
                let mut stages = self.stages.iter().zip(&self.is_spent);
                if stages.all(|(stage, &is_spent)| is_spent || stage.resumes) {
                    return Some(self.conclude(outcome));
                }
            }
            Ending::Ended(outcome) => return Some(self.conclude(outcome)),
        }
        self.advance();
        None
    }

    fn conclude(&self, outcome: Outcome) -> Report {
        let (setup_time, start) = self.start.unwrap_or((Duration::ZERO, Instant::now()));
        Report { outcome, statistics: self.statistics, setup_time, search_time: start.elapsed() }
    }

    fn advance(&mut self) {
        loop {
            self.current = (self.current + 1) % self.stages.len();
            if self.current == 0 {
                self.factor = self.factor.saturating_mul(GROWTH);
            }
            if !self.is_spent[self.current] {
                return;
            }
        }
    }
}
