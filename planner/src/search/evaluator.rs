//! Asks every guide about a state, and keeps the counts and the limits.

use rplan_base::Budget;
use rplan_sas::{Fact, Op, Task};

use super::leg::Leg;
use super::{Algorithm, Guide, Outcome, Progress, Statistics};
use crate::{Batch, Estimate, Heuristic, HeuristicError, Origin, Request, StateId};

/// A new least estimate earns only a part of the patience, or slow progress could hold up a relay.
const REFUND_DIVISOR: u64 = 8;

pub(super) struct Evaluator<'a> {
    pub(super) statistics: Statistics,
    /// Each guide's estimate of the latest state.
    pub(super) estimates: Vec<Estimate>,
    /// The applicable operators that some guide prefers in the latest state, sorted.
    pub(super) preferred: Vec<Op>,
    /// All operators that the guides named there, in their order.
    pub(super) advice: Vec<Op>,
    /// Whether some guide gave the latest state its least estimate so far.
    pub(super) made_progress: bool,
    /// The first state with the first guide's least estimate.
    pub(super) best_state: StateId,
    /// The number of the next state. The statistics also count those of earlier stages.
    next_state: StateId,
    patience: u64,
    /// The count of expansions past which the search has stalled.
    deadline: u64,
    members: Vec<Member<'a>>,
    task: &'a Task,
    wants_preferred: bool,
    max_evaluations: u64,
    has_unproven_dead_ends: bool,
    budget: &'a Budget,
    progress: &'a Progress,
}

struct Member<'a> {
    heuristic: &'a mut dyn Heuristic,
    is_safe: bool,
    best: Option<u32>,
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(leg: Leg<'a>, guides: &'a mut [Guide<'_>], statistics: Statistics) -> Self {
        let Leg { task, options, patience, budget, progress, .. } = leg;
        let estimates = vec![Estimate::DeadEnd; guides.len()];
        let members = guides.iter_mut().map(|Guide { heuristic, is_safe }| Member {
            heuristic: &mut **heuristic,
            is_safe: *is_safe,
            best: None,
        });
        Self {
            statistics,
            estimates,
            preferred: Vec::new(),
            advice: Vec::new(),
            made_progress: false,
            best_state: StateId(0),
            next_state: StateId(0),
            patience,
            deadline: statistics.expanded.saturating_add(patience),
            members: members.collect(),
            task,
            wants_preferred: options.preferred && options.algorithm != Algorithm::AStar,
            max_evaluations: options.max_evaluations.unwrap_or(u64::MAX),
            has_unproven_dead_ends: false,
            budget,
            progress,
        }
    }

    /// Evaluates the next state in the numbering. Returns false if it is to be pruned.
    #[inline]
    pub(super) fn evaluate(
        &mut self,
        state: &[Fact],
        origin: Option<Origin>,
        position: Option<usize>,
    ) -> Result<bool, Outcome> {
        self.budget.check()?;
        if self.statistics.evaluated >= self.max_evaluations {
            return Err(Outcome::EvaluationLimit);
        }
        let id = self.next_state;
        self.preferred.clear();
        self.advice.clear();
        for (guide, member) in self.members.iter_mut().enumerate() {
            let preferred = self.wants_preferred.then_some(&mut self.advice);
            let request = Request { id, state, origin, position, preferred };
            self.estimates[guide] =
                member.heuristic.evaluate(request).map_err(|error| match error {
                    HeuristicError::Stopped(stop) => Outcome::Stopped(stop),
                    HeuristicError::Fault(diagnostic) => Outcome::Fault { guide, diagnostic },
                })?;
        }
        self.statistics.evaluated += 1;
        self.next_state.0 += 1;
        self.statistics.initial_h.get_or_insert(self.estimates[0]);
        let is_alive = !self.estimates.contains(&Estimate::DeadEnd) || !self.prune(id);
        if is_alive {
            self.note_progress(id);
            self.keep_applicable(state);
        }
        self.progress.publish(&self.statistics);
        Ok(is_alive)
    }

    #[inline]
    pub(super) fn has_stalled(&self) -> bool {
        self.statistics.expanded > self.deadline
    }

    #[inline]
    pub(super) fn lookahead(&self) -> usize {
        self.members.iter().map(|member| member.heuristic.lookahead()).max().unwrap_or(0)
    }

    #[inline]
    pub(super) fn prepare(&mut self, batch: &Batch<'_>) {
        self.members.iter_mut().for_each(|member| member.heuristic.prepare(batch));
    }

    #[inline]
    pub(super) fn release(&mut self, state: StateId) {
        self.members.iter_mut().for_each(|member| member.heuristic.release(state));
    }

    /// The outcome of a search that ran out of states.
    pub(super) fn exhausted(&self) -> Outcome {
        match self.has_unproven_dead_ends {
            true => Outcome::Inconclusive { pruned_by: (0..self.members.len()).collect() },
            false => Outcome::Unsolvable,
        }
    }

    /// Decides about a state that some guide calls a dead end.
    fn prune(&mut self, state: StateId) -> bool {
        let is_dead = |estimate: &Estimate| *estimate == Estimate::DeadEnd;
        let mut verdicts = self.members.iter().zip(&self.estimates);
        let is_proven = verdicts.any(|(member, estimate)| member.is_safe && is_dead(estimate));
        let is_pruned = is_proven || self.estimates.iter().all(is_dead);
        if is_pruned {
            self.has_unproven_dead_ends |= !is_proven;
            self.statistics.dead_ends += 1;
            self.release(state);
        }
        is_pruned
    }

    #[inline]
    fn note_progress(&mut self, state: StateId) {
        let old_best = self.members[0].best;
        self.made_progress = false;
        for (member, &estimate) in self.members.iter_mut().zip(&self.estimates) {
            if let Estimate::Finite(h) = estimate
                && member.best.is_none_or(|best| h < best)
            {
                member.best = Some(h);
                self.made_progress = true;
            }
        }
        if self.made_progress {
            let latest = self.statistics.expanded.saturating_add(self.patience);
            self.deadline =
                self.deadline.saturating_add(self.patience / REFUND_DIVISOR).min(latest);
        }
        if self.members[0].best != old_best {
            (self.best_state, self.statistics.best_h) = (state, self.members[0].best);
        }
    }

    #[inline]
    fn keep_applicable(&mut self, state: &[Fact]) {
        if !self.advice.is_empty() {
            self.preferred
                .extend(self.advice.iter().filter(|&&op| self.task.is_applicable(op, state)));
            self.preferred.sort_unstable();
            self.preferred.dedup();
        }
    }
}
