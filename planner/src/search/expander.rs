//! The expansion step of the eager searches: all successors first, then their evaluations.

use std::ops::Range;

use rplan_base::Stop;
use rplan_sas::{Fact, Op};

use super::Outcome;
use super::forecast::{Member, Target};
use super::frame::Frame;
use crate::space::{Expansion, Step};
use crate::{Batch, Origin, StateId};

/// The share of recent expansions that must have gone straight down for a forecast to do so.
const DESCENT_THRESHOLD: f32 = 0.15;

#[derive(Default)]
pub(super) struct Expander {
    pub(super) successors: Vec<Successor>,
    ops: Vec<Op>,
    hashes: Vec<u64>,
    /// The position of each new successor in the latest batch.
    positions: Vec<usize>,
    /// Whether that batch is still to be announced.
    needs_batch: bool,
    /// The new successors, as a [`Batch`] lists them.
    changes: Vec<Fact>,
    starts: Vec<u32>,
    /// The first state that the latest expansion could have added.
    first_new: StateId,
    /// A moving average of how often an expansion takes a successor of the one before.
    descent: f32,
}

/// A state reached by an expansion.
#[derive(Clone, Copy)]
pub(super) struct Successor {
    pub(super) state: StateId,
    pub(super) step: Step,
    /// Its position among the new successors, if it is one.
    pub(super) rank: Option<u32>,
}

impl Expander {
    /// Stores and lists the successors of the cursor's state.
    #[inline]
    pub(super) fn generate(&mut self, frame: &mut Frame, from: Expansion) -> Result<(), Stop> {
        let state = frame.store.state(from);
        // The epsilon keeps the average clear of subnormal numbers, which are slow.
        self.descent += (f32::from(state >= self.first_new) - self.descent) / 32.0 + f32::EPSILON;
        self.first_new = StateId(frame.evaluator.statistics.evaluated as u32);
        self.successors.clear();
        self.positions.clear();
        self.changes.clear();
        self.starts.clear();
        self.starts.push(0);
        let edges = frame.forecast.edges_of(state);
        match edges.clone() {
            Some(edges) => self.follow_forecast(frame, from, edges)?,
            None => self.apply_operators(frame, from)?,
        }
        self.needs_batch = edges.is_none() && !self.positions.is_empty();
        frame.evaluator.statistics.generated += self.successors.len() as u64;
        Ok(())
    }

    #[inline]
    fn apply_operators(&mut self, frame: &mut Frame, from: Expansion) -> Result<(), Stop> {
        frame.generator.applicable(frame.cursor.facts(), &mut self.ops);
        frame.store.hash_successors(frame.cursor.words(), &self.ops, &mut self.hashes);
        for index in 0..self.ops.len() {
            frame.budget.check()?;
            let (step, hash) = (Step { from, op: self.ops[index] }, self.hashes[index]);
            let (state, position) = match frame.store.find(frame.cursor.words(), step.op, hash) {
                Some(known) => (known, None),
                None => (frame.store.insert(step, hash)?, Some(self.positions.len())),
            };
            self.list(frame, state, step, position);
        }
        Ok(())
    }

    fn follow_forecast(
        &mut self,
        frame: &mut Frame,
        from: Expansion,
        edges: Range<usize>,
    ) -> Result<(), Stop> {
        for edge in edges {
            let (op, target) = frame.forecast.edges[edge];
            let step = Step { from, op };
            let (state, position) = match target {
                Target::Stored(state) => (state, None),
                Target::Member(position) => match &mut frame.forecast.members[position as usize] {
                    Member { state: Some(state), .. } => (*state, None),
                    Member { state, hash } => {
                        (*state.insert(frame.store.insert(step, *hash)?), Some(position as usize))
                    }
                },
            };
            self.list(frame, state, step, position);
        }
        Ok(())
    }

    /// Only a new state has a position.
    #[inline]
    fn list(&mut self, frame: &mut Frame, state: StateId, step: Step, position: Option<usize>) {
        let rank = position.map(|_| self.positions.len() as u32);
        self.successors.push(Successor { state, step, rank });
        if let Some(position) = position {
            self.positions.push(position);
            frame.cursor.append_changes(step.op, &mut self.changes);
            self.starts.push(self.changes.len() as u32);
        }
    }

    /// Makes sure that the new successors are in the heuristics' latest batch.
    ///
    /// `upcoming` gives the open states, in the order in which they will probably be expanded.
    #[inline]
    pub(super) fn announce<I: Iterator<Item = StateId>>(
        &mut self,
        frame: &mut Frame,
        upcoming: impl FnOnce() -> I,
    ) {
        if !self.needs_batch {
            return;
        }

        let lanes = frame.evaluator.lookahead();
        frame.forecast.restart(lanes);
        if 2 * self.positions.len() <= lanes {
            self.forecast(frame, lanes, upcoming());
        }
        let parent = frame.cursor.facts();
        frame.evaluator.prepare(&Batch { parent, changes: &self.changes, starts: &self.starts });
    }

    /// Evaluates a new successor. Returns false if it is pruned.
    #[inline]
    pub(super) fn evaluate(
        &self,
        frame: &mut Frame,
        origin: Origin,
        rank: u32,
    ) -> Result<bool, Outcome> {
        let (rank, Frame { cursor, evaluator, .. }) = (rank as usize, frame);
        let changes = &self.changes[self.starts[rank] as usize..self.starts[rank + 1] as usize];
        let position = Some(self.positions[rank]);
        cursor.with_changes(changes, |state| evaluator.evaluate(state, Some(origin), position))
    }

    fn forecast(
        &mut self,
        frame: &mut Frame,
        lanes: usize,
        upcoming: impl Iterator<Item = StateId>,
    ) {
        let Frame { forecast, cursor, scout, generator, store, .. } = frame;
        for new in self.successors.iter().filter(|successor| successor.rank.is_some()) {
            forecast.add_stored(cursor.words(), new.step.op, new.state);
        }
        let descendants = if self.descent > DESCENT_THRESHOLD { lanes / 2 } else { 0 };
        let (mut upcoming, mut member) = (upcoming.take(2 * lanes), 0);
        while !forecast.is_full() {
            let parent = if (member + 1..descendants).contains(&forecast.members.len()) {
                scout.load(forecast.words(member));
                member += 1;
                Target::Member(member as u32 - 1)
            } else if let Some(state) = upcoming.next() {
                store.load(state, scout);
                member = descendants;
                Target::Stored(state)
            } else {
                break;
            };
            generator.applicable(scout.facts(), &mut self.ops);
            forecast.add_parent(parent, scout.words(), &self.ops, store);
        }
        forecast.extend_batch(cursor.words(), &mut self.changes, &mut self.starts);
    }
}
