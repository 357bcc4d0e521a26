//! Every state that a search has seen, with exact duplicate detection.
//!
//! Most states are never expanded, so a state is only the [`Step`] that reaches it.
//! Packed words are kept for expansions alone. The hash table holds bare state numbers; when a
//! lookup meets one, it replays that state's step and compares the words. To grow, the table is
//! freed and rebuilt from the steps, so the old and the new one never coexist.

use rplan_base::{Budget, Map, Stop};
use rplan_sas::Op;

use super::steps::{Expansion, Step, Steps};
use super::table::Table;
use super::{Cursor, Packing};
use crate::StateId;
use crate::segmented::Segmented;

const FIRST_SLOTS: usize = 1 << 8;
/// Smaller tables are not worth asking the system about memory.
const ADMIT_FROM_SLOTS: usize = 1 << 18;
/// How many states a rebuild prefetches together.
const REBUILD_BLOCK: usize = 64;

pub(crate) struct Store<'a> {
    states: States<'a>,
    table: Table,
    /// The state of each expansion.
    expanded: Segmented<StateId>,
    /// The operators that lead from its state to each expansion that [`leap`](Self::leap) made.
    approaches: Map<Expansion, Box<[Op]>>,
    /// Space for two packed states.
    scratch: [Vec<u32>; 2],
    budget: &'a Budget,
}

struct States<'a> {
    packing: &'a Packing<'a>,
    initial: Vec<u32>,
    /// The last step of the cheapest known path to each state. The initial state's is unused.
    steps: Steps,
    /// The packed state of each expansion.
    packed: Segmented<u32>,
}

impl<'a> Store<'a> {
    pub(crate) const INITIAL: StateId = StateId(0);

    /// A store with only the initial state, given packed.
    pub(crate) fn new(
        packing: &'a Packing<'a>,
        initial: &[u32],
        budget: &'a Budget,
    ) -> Result<Self, Stop> {
        let (steps, packed) =
            (Steps::new(packing.task.operators.len()), Segmented::with_width(packing.words()));
        let mut states = States { packing, initial: initial.to_vec(), steps, packed };
        states.steps.push(Step::default())?;
        let (expanded, scratch) = (Segmented::default(), [initial.to_vec(), initial.to_vec()]);
        let mut store = Self {
            states,
            table: Table::EMPTY,
            expanded,
            approaches: Map::default(),
            scratch,
            budget,
        };
        store.grow()?;
        Ok(store)
    }

    /// Replaces `hashes` by those of the successors of `parent`, and prepares their lookups.
    #[inline]
    pub(crate) fn hash_successors(&mut self, parent: &[u32], ops: &[Op], hashes: &mut Vec<u64>) {
        let (packing, scratch) = (self.states.packing, &mut self.scratch[0]);
        let hash = packing.hash(parent);
        hashes.clear();
        hashes.extend(ops.iter().map(|&op| packing.successor_hash(parent, hash, op, scratch)));
        self.table.prefetch(hashes);
    }

    /// Looks up the successor of `parent` by `op`, which has this hash.
    #[inline]
    pub(crate) fn find(&mut self, parent: &[u32], op: Op, hash: u64) -> Option<StateId> {
        self.table
            .find(hash, |known| self.states.is_successor(known, parent, op, &mut self.scratch))
    }

    /// Adds a state that is not in the store, given its hash.
    #[inline]
    pub(crate) fn insert(&mut self, step: Step, hash: u64) -> Result<StateId, Stop> {
        if self.states.steps.len() == self.table.capacity() {
            self.grow()?;
        }
        let state = self.states.steps.push(step)?;
        self.table.insert(hash, state);
        Ok(state)
    }

    /// Adds the state that `step` reaches, unless it is known.
    pub(crate) fn insert_if_new(&mut self, step: Step) -> Result<Option<StateId>, Stop> {
        let Self { states, table, scratch, .. } = self;
        let (packing, parent) = (states.packing, states.packed.row(step.from.0));
        let hash = packing.successor_hash(parent, packing.hash(parent), step.op, &mut scratch[0]);
        match table.find(hash, |known| states.is_successor(known, parent, step.op, scratch)) {
            Some(_) => Ok(None),
            None => self.insert(step, hash).map(Some),
        }
    }

    /// Adds the state that several operators lead to from `start`, unless it is known. `before_last`
    /// is the packed state in which the last one applies. The states on the way stay unknown.
    pub(crate) fn leap(
        &mut self,
        start: StateId,
        (approach, op): (&[Op], Op),
        before_last: &[u32],
    ) -> Result<Option<StateId>, Stop> {
        self.states.packed.push_row(before_last)?;
        let from = Expansion(self.expanded.push(start)?);
        let new = self.insert_if_new(Step { from, op })?;
        match new {
            Some(_) => drop(self.approaches.insert(from, approach.into())),
            None => self.discard_expansion(),
        }
        Ok(new)
    }

    /// Records an expansion of `state`, on which the cursor stands.
    #[inline]
    pub(crate) fn expand(&mut self, state: StateId, cursor: &Cursor) -> Result<Expansion, Stop> {
        self.states.packed.push_row(cursor.words())?;
        self.expanded.push(state).map(Expansion)
    }

    /// Forgets the latest expansion, from which no state's step may start.
    #[inline]
    pub(crate) fn discard_expansion(&mut self) {
        self.states.packed.pop();
        self.expanded.pop();
    }

    /// Moves the cursor to `state`.
    #[inline]
    pub(crate) fn load(&self, state: StateId, cursor: &mut Cursor) {
        match self.step(state) {
            Some(step) => cursor.load_successor(self.words(step.from), step.op),
            None => cursor.load(&self.states.initial),
        }
    }

    #[inline]
    pub(crate) fn words(&self, expansion: Expansion) -> &[u32] {
        self.states.packed.row(expansion.0)
    }

    #[inline]
    pub(crate) fn state(&self, expansion: Expansion) -> StateId {
        self.expanded[expansion.0]
    }

    /// The last step of the path to `state`. The initial state has none.
    #[inline]
    pub(crate) fn step(&self, state: StateId) -> Option<Step> {
        (state != Self::INITIAL).then(|| self.states.steps.get(state))
    }

    /// Records a cheaper last step to a known state.
    pub(crate) fn redirect(&mut self, state: StateId, step: Step) {
        self.states.steps.set(state, step);
    }

    /// The operators that lead to `state`.
    pub(crate) fn path(&self, state: StateId) -> Vec<Op> {
        let steps =
            std::iter::successors(self.step(state), |step| self.step(self.state(step.from)));
        let mut plan = Vec::new();
        for step in steps {
            plan.push(step.op);
            plan.extend(self.approaches.get(&step.from).into_iter().flatten().rev());
        }
        plan.reverse();
        plan
    }

    #[cold]
    fn grow(&mut self) -> Result<(), Stop> {
        let slots = (self.table.slots() * 3 / 2).max(FIRST_SLOTS);
        self.table = Table::EMPTY;
        if slots >= ADMIT_FROM_SLOTS {
            self.budget.admit(slots * size_of::<u32>())?;
        }
        self.table = Table::new(slots)?;
        let States { packing, initial, steps, packed } = &self.states;
        let mut parent = (Expansion(0), packing.hash(initial));
        self.table.insert(parent.1, Self::INITIAL);
        let (count, mut hashes) = (steps.len() as u32, Vec::with_capacity(REBUILD_BLOCK));
        for first in (1..count).step_by(REBUILD_BLOCK) {
            self.budget.check()?;
            for Step { from, op } in
                (first..count).take(REBUILD_BLOCK).map(|state| steps.get(StateId(state)))
            {
                let words = packed.row(from.0);
                if from != parent.0 {
                    parent = (from, packing.hash(words));
                }
                hashes.push(packing.successor_hash(words, parent.1, op, &mut self.scratch[0]));
            }
            self.table.prefetch(&hashes);
            hashes
                .drain(..)
                .zip(first..)
                .for_each(|(hash, state)| self.table.insert(hash, StateId(state)));
        }
        Ok(())
    }
}

impl States<'_> {
    /// Whether `state` is the successor of `parent` by `op`.
    fn is_successor(
        &self,
        state: StateId,
        parent: &[u32],
        op: Op,
        scratch: &mut [Vec<u32>; 2],
    ) -> bool {
        let [successor, replayed] = scratch;
        self.packing.apply(parent, op, successor);
        if state == Store::INITIAL {
            return self.packing.are_equal(&self.initial, successor);
        }
        let step = self.steps.get(state);
        self.packing.apply(self.packed.row(step.from.0), step.op, replayed);
        self.packing.are_equal(replayed, successor)
    }
}
