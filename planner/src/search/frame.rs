//! What all searches share.

use rplan_base::{Budget, Stop};
use rplan_sas::{Op, Task};

use super::Outcome;
use super::evaluator::Evaluator;
use super::forecast::Forecast;
use super::leg::Halt;
use crate::StateId;
use crate::space::{Cursor, Expansion, Generator, Packing, Store};

pub(super) struct Frame<'a, 'e> {
    pub(super) task: &'a Task,
    pub(super) budget: &'a Budget,
    pub(super) evaluator: &'a mut Evaluator<'e>,
    pub(super) store: Store<'a>,
    pub(super) cursor: Cursor<'a>,
    pub(super) generator: Generator<'a>,
    pub(super) forecast: Forecast<'a>,
    /// A second cursor, for the forecast's parents.
    pub(super) scout: Cursor<'a>,
}

/// The states that have been expanded.
#[derive(Default)]
pub(super) struct Closed(Vec<u64>);

impl<'a, 'e> Frame<'a, 'e> {
    pub(super) fn new(
        packing: &'a Packing<'a>,
        prefix: &[Op],
        evaluator: &'a mut Evaluator<'e>,
        budget: &'a Budget,
    ) -> Result<Self, Stop> {
        let (task, mut cursor) = (packing.task, Cursor::new(packing));
        cursor.walk(prefix);
        let store = Store::new(packing, cursor.words(), budget)?;
        let generator = Generator::new(task, budget)?;
        let (forecast, scout) = (Forecast::new(packing), Cursor::new(packing));
        Ok(Self { task, budget, evaluator, store, cursor, generator, forecast, scout })
    }

    /// Returns false if the initial state is pruned.
    pub(super) fn evaluate_initial(&mut self) -> Result<bool, Outcome> {
        self.evaluator.evaluate(self.cursor.facts(), None, None)
    }

    /// Counts and records an expansion of the cursor's state, unless that is a goal state.
    #[inline]
    pub(super) fn expand(&mut self, state: StateId) -> Result<Option<Expansion>, Halt> {
        self.budget.check()?;
        self.evaluator.statistics.expanded += 1;
        if self.task.is_goal(self.cursor.facts()) {
            return Ok(None);
        }
        if self.evaluator.has_stalled() {
            return Err(Halt::Stalled);
        }
        Ok(Some(self.store.expand(state, &self.cursor)?))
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

    pub(super) fn contains(&self, state: StateId) -> bool {
        self.0
            .get((state.0 / u64::BITS) as usize)
            .is_some_and(|word| word >> (state.0 % u64::BITS) & 1 == 1)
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
