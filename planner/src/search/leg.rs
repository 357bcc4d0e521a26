//! One search, from its set-up to its end.

use std::time::{Duration, Instant};

use rplan_base::{Budget, Stop};
use rplan_sas::{Op, Task};

use super::evaluator::Evaluator;
use super::frame::Frame;
use super::{Algorithm, Guide, Options, Outcome, Progress, Statistics, astar, eager, lazy};
use crate::space::Packing;
use crate::{Estimate, Heuristic, HeuristicError, Request};

#[derive(Clone, Copy)]
pub(super) struct Leg<'a> {
    pub(super) task: &'a Task,
    pub(super) options: &'a Options,
    /// The path to the state in which it starts.
    pub(super) prefix: &'a [Op],
    /// As in a [`Stage`](super::Stage), for this round.
    pub(super) patience: u64,
    pub(super) budget: &'a Budget,
    pub(super) progress: &'a Progress,
}

pub(super) enum Ending {
    Ended(Outcome),
    /// Its patience ran out. This is the path to the state with the first guide's least estimate.
    Stalled(Vec<Op>),
}

/// Why a search ended with states left.
pub(super) enum Halt {
    Ended(Outcome),
    Stalled,
}

/// A plan from the leg's start, or none if the states ran out.
pub(super) type Search = Result<Option<Vec<Op>>, Halt>;

impl Leg<'_> {
    /// Searches, adds to the statistics, and also gives the time before the first evaluation.
    pub(super) fn run(
        self,
        guides: &mut [Guide<'_>],
        statistics: &mut Statistics,
    ) -> (Ending, Duration) {
        if guides.is_empty() {
            return self.run(&mut [Guide::new(&mut Zero)], statistics);
        }
        let start = Instant::now();
        let packing = Packing::new(self.task);
        let mut evaluator = Evaluator::new(self, guides, *statistics);
        let frame = Frame::new(&packing, self.prefix, &mut evaluator, self.budget);
        let setup_time = start.elapsed();
        let ending = match frame {
            Ok(frame) => self.search(frame),
            Err(stop) => Ending::Ended(Outcome::Stopped(stop)),
        };
        *statistics = evaluator.statistics;
        self.progress.publish(statistics);
        (ending, setup_time)
    }

    fn search(self, mut frame: Frame) -> Ending {
        let result = match self.options.algorithm {
            Algorithm::Gbfs => eager::run(&mut frame, self.options),
            Algorithm::Lazy => lazy::run(&mut frame, self.options, false),
            Algorithm::Probing => lazy::run(&mut frame, self.options, true),
            Algorithm::AStar => astar::run(&mut frame),
        };
        match result {
            Ok(Some(path)) => Ending::Ended(Outcome::Solved([self.prefix, &path].concat())),
            Ok(None) => Ending::Ended(frame.evaluator.exhausted()),
            Err(Halt::Ended(outcome)) => Ending::Ended(outcome),
            Err(Halt::Stalled) => {
                let path = frame.store.path(frame.evaluator.best_state);
                Ending::Stalled([self.prefix, &path].concat())
            }
        }
    }
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Ended(Outcome::Stopped(stop))
    }
}

impl From<Outcome> for Halt {
    fn from(outcome: Outcome) -> Self {
        Self::Ended(outcome)
    }
}

struct Zero;

impl Heuristic for Zero {
    fn evaluate(&mut self, _: Request<'_>) -> Result<Estimate, HeuristicError> {
        Ok(Estimate::Finite(0))
    }
}
