//! What all searches share, and the expansion step of the eager ones.

use rplan_base::{Budget, Stop};
use rplan_sas::{Fact, Op, Task};

use super::Outcome;
use super::evaluator::Evaluator;
use crate::space::{Cursor, Expansion, Generator, Packing, Step, Store};
use crate::{Batch, Origin, StateId};

pub(super) struct Frame<'a, 'e> {
    pub(super) task: &'a Task,
    pub(super) budget: &'a Budget,
    pub(super) evaluator: &'a mut Evaluator<'e>,
    pub(super) store: Store<'a>,
    pub(super) cursor: Cursor<'a>,
    pub(super) generator: Generator<'a>,
    ops: Vec<Op>,
    /// The new successors of the latest expansion, as a [`Batch`] lists them.
    changes: Vec<Fact>,
    starts: Vec<u32>,
}

/// A state reached by an expansion.
#[derive(Clone, Copy)]
pub(super) struct Successor {
    pub(super) state: StateId,
    pub(super) step: Step,
    /// Its position among the new successors, if it is one.
    pub(super) rank: Option<u32>,
}

/// The states that have been expanded.
#[derive(Default)]
pub(super) struct Closed(Vec<u64>);

impl<'a, 'e> Frame<'a, 'e> {
    pub(super) fn new(
        packing: &'a Packing<'a>,
        evaluator: &'a mut Evaluator<'e>,
        budget: &'a Budget,
    ) -> Result<Self, Stop> {
        let (task, cursor) = (packing.task, Cursor::new(packing));
        let store = Store::new(packing, cursor.words(), budget)?;
        let generator = Generator::new(task, budget)?;
        let (ops, changes, starts) = Default::default();
        Ok(Self { task, budget, evaluator, store, cursor, generator, ops, changes, starts })
    }

    /// Returns false if the initial state is pruned.
    pub(super) fn evaluate_initial(&mut self) -> Result<bool, Outcome> {
        self.evaluator.evaluate(self.cursor.facts(), None, None)
    }

    /// Counts and records an expansion of the cursor's state, unless that is a goal state.
    #[inline]
    pub(super) fn expand(&mut self, state: StateId) -> Result<Option<Expansion>, Stop> {
        self.budget.check()?;
        self.evaluator.statistics.expanded += 1;
        if self.task.is_goal(self.cursor.facts()) {
            return Ok(None);
        }
        self.store.expand(state, &self.cursor).map(Some)
    }

    /// Stores and lists the successors of the cursor's state, and announces the new ones.
    #[inline]
    pub(super) fn generate(
        &mut self,
        from: Expansion,
        successors: &mut Vec<Successor>,
    ) -> Result<(), Stop> {
        self.generator.applicable(self.cursor.facts(), &mut self.ops);
        self.evaluator.statistics.generated += self.ops.len() as u64;
        successors.clear();
        self.changes.clear();
        self.starts.clear();
        self.starts.push(0);
        for &op in &self.ops {
            self.budget.check()?;
            let step = Step { from, op };
            let (state, is_new) = self.store.insert(step)?;
            let rank = is_new.then_some(self.starts.len() as u32 - 1);
            successors.push(Successor { state, step, rank });
            if is_new {
                self.cursor.append_changes(op, &mut self.changes);
                self.starts.push(self.changes.len() as u32);
            }
        }
        if self.starts.len() > 1 {
            let parent = self.cursor.facts();
            self.evaluator.prepare(&Batch { parent, changes: &self.changes, starts: &self.starts });
        }
        Ok(())
    }

    /// Evaluates a new successor of the latest expansion. Returns false if it is pruned.
    #[inline]
    pub(super) fn evaluate_successor(
        &mut self,
        origin: Origin,
        rank: u32,
    ) -> Result<bool, Outcome> {
        let rank = rank as usize;
        let changes = &self.changes[self.starts[rank] as usize..self.starts[rank + 1] as usize];
        let evaluate = |state: &[Fact]| self.evaluator.evaluate(state, Some(origin), Some(rank));
        self.cursor.with_changes(changes, evaluate)
    }

    #[inline]
    pub(super) fn cost(&self, op: Op) -> u32 {
        self.task.operators.costs()[op]
    }
}

impl Closed {
    /// Returns false if the state was closed already.
    #[inline]
    pub(super) fn insert(&mut self, state: StateId) -> bool {
        let (word, bit) = self.locate(state);
        std::mem::replace(word, *word | bit) & bit == 0
    }

    /// Returns false if the state was not closed.
    pub(super) fn remove(&mut self, state: StateId) -> bool {
        let (word, bit) = self.locate(state);
        std::mem::replace(word, *word & !bit) & bit != 0
    }

    #[inline]
    fn locate(&mut self, state: StateId) -> (&mut u64, u64) {
        let word = (state.0 / u64::BITS) as usize;
        if word >= self.0.len() {
            self.0.resize(word + 1, 0);
        }
        (&mut self.0[word], 1 << (state.0 % u64::BITS))
    }
}
