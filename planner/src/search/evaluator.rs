//! Asks every guide about a state, and keeps the counts and the limits.

use rplan_base::Budget;
use rplan_sas::{Fact, Op, Task};

use super::{Algorithm, Guide, Options, Outcome, Progress, Statistics};
use crate::{Batch, Estimate, Heuristic, HeuristicError, Origin, Request, StateId};

pub(super) struct Evaluator<'a> {
    pub(super) statistics: Statistics,
    /// Each guide's estimate of the latest state.
    pub(super) estimates: Vec<Estimate>,
    /// The applicable operators that some guide prefers in the latest state, sorted.
    pub(super) preferred: Vec<Op>,
    /// Whether some guide gave the latest state its least estimate so far.
    pub(super) made_progress: bool,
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
    pub(super) fn new(
        task: &'a Task,
        guides: &'a mut [Guide<'_>],
        options: &Options,
        budget: &'a Budget,
        progress: &'a Progress,
    ) -> Self {
        let estimates = vec![Estimate::DeadEnd; guides.len()];
        let members = guides.iter_mut().map(|Guide { heuristic, is_safe }| Member {
            heuristic: &mut **heuristic,
            is_safe: *is_safe,
            best: None,
        });
        Self {
            statistics: Statistics::default(),
            estimates,
            preferred: Vec::new(),
            made_progress: false,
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
        let id = StateId(self.statistics.evaluated as u32);
        self.preferred.clear();
        for (guide, member) in self.members.iter_mut().enumerate() {
            let preferred = self.wants_preferred.then_some(&mut self.preferred);
            let request = Request { id, state, origin, position, preferred };
            self.estimates[guide] =
                member.heuristic.evaluate(request).map_err(|error| match error {
                    HeuristicError::Stopped(stop) => Outcome::Stopped(stop),
                    HeuristicError::Fault(diagnostic) => Outcome::Fault { guide, diagnostic },
                })?;
        }
        self.statistics.evaluated += 1;
        self.statistics.initial_h.get_or_insert(self.estimates[0]);
        let is_alive = !self.estimates.contains(&Estimate::DeadEnd) || !self.prune(id);
        if is_alive {
            self.note_progress();
            self.keep_applicable(state);
        }
        self.progress.publish(&self.statistics);
        Ok(is_alive)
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
    fn note_progress(&mut self) {
        self.made_progress = false;
        for (member, &estimate) in self.members.iter_mut().zip(&self.estimates) {
            if let Estimate::Finite(h) = estimate
                && member.best.is_none_or(|best| h < best)
            {
                member.best = Some(h);
                self.made_progress = true;
            }
        }
        self.statistics.best_h = self.members[0].best;
    }

    #[inline]
    fn keep_applicable(&mut self, state: &[Fact]) {
        if !self.preferred.is_empty() {
            self.preferred.retain(|&op| self.task.is_applicable(op, state));
            self.preferred.sort_unstable();
            self.preferred.dedup();
        }
    }
}
