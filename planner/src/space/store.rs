//! Every state that a search has seen, with exact duplicate detection.
//!
//! Most states are never expanded, so a state is only the [`Step`] that reaches it: eight bytes.
//! Packed words are kept for expansions alone. The hash table holds bare state numbers; when a
//! lookup meets one, it replays that state's step and compares the words. To grow, the table is
//! freed and rebuilt from the steps, so the old and the new one never coexist.

use hashbrown::HashTable;
use rplan_base::{Budget, Stop, id};
use rplan_sas::Op;

use super::packing::mix;
use super::{Cursor, Packing};
use crate::StateId;
use crate::segmented::Segmented;

const FIRST_CAPACITY: usize = 1 << 8;
/// Smaller tables are not worth asking the system about memory.
const ADMIT_FROM_CAPACITY: usize = 1 << 18;
/// Bytes per unit of capacity: a number and a control byte, at a load of 7/8.
const TABLE_BYTES: usize = 6;

id! {
    /// One expansion of a state, numbered from 0, the initial state's. A* may expand a state again.
    pub(crate) Expansion
}

/// An operator applied in an expanded state.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Step {
    pub(crate) from: Expansion,
    pub(crate) op: Op,
}

pub(crate) struct Store<'a> {
    states: States<'a>,
    table: HashTable<StateId>,
    /// The state of each expansion.
    expanded: Segmented<StateId>,
    /// The parent of the latest lookup.
    parent: Parent,
    /// Space for replaying a known state.
    replay: Vec<u32>,
    budget: &'a Budget,
}

struct States<'a> {
    packing: &'a Packing<'a>,
    initial: Vec<u32>,
    /// The last step of the cheapest known path to each state. The initial state's is unused.
    steps: Segmented<Step>,
    /// The packed state of each expansion.
    packed: Segmented<u32>,
}

/// An expansion's hash, and a copy of its words to apply operators to.
#[derive(Default)]
struct Parent {
    expansion: Option<Expansion>,
    copy: Vec<u32>,
    hash: u64,
}

impl<'a> Store<'a> {
    pub(crate) const INITIAL: StateId = StateId(0);

    /// A store with only the initial state, given packed.
    pub(crate) fn new(
        packing: &'a Packing<'a>,
        initial: &[u32],
        budget: &'a Budget,
    ) -> Result<Self, Stop> {
        let (steps, packed) = (Segmented::default(), Segmented::with_width(packing.words()));
        let mut states = States { packing, initial: initial.to_vec(), steps, packed };
        states.steps.push(Step::default())?;
        let (table, expanded, parent, replay) = Default::default();
        let mut store = Self { states, table, expanded, parent, replay, budget };
        store.grow()?;
        Ok(store)
    }

    /// The state that `step` reaches, and whether it is new.
    #[inline]
    pub(crate) fn insert(&mut self, step: Step) -> Result<(StateId, bool), Stop> {
        if self.table.len() == self.table.capacity() {
            self.grow()?;
        }
        let (hash, known) = self.find(step);
        if let Some(known) = known {
            return Ok((known, false));
        }
        let state = StateId(self.states.steps.push(step)?);
        self.table.insert_unique(hash, state, |_| unreachable!("the table has room"));
        Ok((state, true))
    }

    /// Whether a packed state, given with its linear hash, is known.
    pub(crate) fn contains(&mut self, hash: u64, words: &[u32]) -> bool {
        let Self { states, table, replay, .. } = self;
        table.find(mix(hash), |&known| states.equals(known, words, replay)).is_some()
    }

    #[inline]
    fn find(&mut self, step: Step) -> (u64, Option<StateId>) {
        let Self { states, table, parent, replay, .. } = self;
        parent.with_successor(states, step, |hash, words| {
            (hash, table.find(hash, |&known| states.equals(known, words, replay)).copied())
        })
    }

    /// Records an expansion of `state`, on which the cursor stands.
    #[inline]
    pub(crate) fn expand(&mut self, state: StateId, cursor: &Cursor) -> Result<Expansion, Stop> {
        self.states.packed.push_row(cursor.words())?;
        self.expanded.push(state).map(Expansion)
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
        (state != Self::INITIAL).then(|| self.states.steps[state.0])
    }

    /// Records a cheaper last step to a known state.
    pub(crate) fn redirect(&mut self, state: StateId, step: Step) {
        self.states.steps[state.0] = step;
    }

    /// The operators that lead to `state`.
    pub(crate) fn path(&self, state: StateId) -> Vec<Op> {
        let steps =
            std::iter::successors(self.step(state), |step| self.step(self.state(step.from)));
        let mut plan: Vec<Op> = steps.map(|step| step.op).collect();
        plan.reverse();
        plan
    }

    #[cold]
    fn grow(&mut self) -> Result<(), Stop> {
        let capacity = (2 * self.table.capacity()).max(FIRST_CAPACITY);
        self.table = HashTable::new();
        if capacity >= ADMIT_FROM_CAPACITY {
            self.budget.admit(capacity * TABLE_BYTES)?;
        }
        let rehash = |_: &StateId| unreachable!("the table is empty or has room");
        self.table.try_reserve(capacity, rehash).map_err(|_| Stop::OutOfMemory)?;
        let states = &self.states;
        self.table.insert_unique(mix(states.packing.hash(&states.initial)), Self::INITIAL, rehash);
        for state in 1..states.steps.len() as u32 {
            self.budget.check()?;
            let hash = self.parent.with_successor(states, states.steps[state], |hash, _| hash);
            self.table.insert_unique(hash, StateId(state), rehash);
        }
        Ok(())
    }
}

impl States<'_> {
    fn equals(&self, state: StateId, words: &[u32], replay: &mut Vec<u32>) -> bool {
        let packing = self.packing;
        if state == Store::INITIAL {
            return packing.key(&self.initial) == packing.key(words);
        }
        let step = self.steps[state.0];
        let parent = self.packed.row(step.from.0);
        parent.clone_into(replay);
        packing.for_each_effect(parent, step.op, |fact| packing.set(replay, fact));
        packing.key(replay) == packing.key(words)
    }
}

impl Parent {
    /// Shows `visit` the hash and the words, axioms aside, of the state that `step` reaches.
    #[inline]
    fn with_successor<R>(
        &mut self,
        states: &States,
        step: Step,
        visit: impl FnOnce(u64, &[u32]) -> R,
    ) -> R {
        let (packing, words) = (states.packing, states.packed.row(step.from.0));
        if self.expansion != Some(step.from) {
            self.expansion = Some(step.from);
            words.clone_into(&mut self.copy);
            self.hash = packing.hash(words);
        }
        let hash = self.hash.wrapping_add(packing.apply(words, step.op, &mut self.copy));
        let result = visit(mix(hash), &self.copy);
        packing.undo(words, step.op, &mut self.copy);
        result
    }
}
