//! The path data of the states that can still be a parent.

use std::ptr;

use rplan_base::{Id, Stop};
use rplan_dsl::ir::TypeId;
use rplan_planner::StateId;

use super::{Heap, RawVec};

/// One slot for each state, in a vector on the heap.
pub(crate) struct PathStore {
    ty: TypeId,
    slots: RawVec,
    /// One bit for each slot: whether it holds a value.
    occupied: Vec<u64>,
}

impl PathStore {
    pub(crate) fn new(ty: TypeId) -> Self {
        Self { ty, slots: RawVec::EMPTY, occupied: Vec::new() }
    }

    /// The parent's data or null, and the slot that the caller must fill for `state`.
    pub(crate) fn open(
        &mut self,
        heap: &mut Heap,
        state: StateId,
        parent: Option<StateId>,
    ) -> Result<(*const u8, *mut u8), Stop> {
        self.release(heap, state);
        assert!(parent.is_none_or(|parent| self.holds(parent)), "the parent has no path data");
        while self.slots.capacity <= state.0 {
            // SAFETY: the slots came from this heap, for this type.
            unsafe { heap.grow(&mut self.slots, heap.size(self.ty))? };
        }
        let word = state.index() / 64;
        self.occupied.resize(self.occupied.len().max(word + 1), 0);
        self.occupied[word] |= 1 << (state.0 % 64);
        let parent = parent.map_or(ptr::null(), |parent| self.slot(heap, parent));
        Ok((parent, self.slot(heap, state)))
    }

    /// Drops a state's data, if it has any.
    pub(crate) fn release(&mut self, heap: &mut Heap, state: StateId) {
        if self.holds(state) {
            self.occupied[state.index() / 64] &= !(1 << (state.0 % 64));
            // SAFETY: an evaluation that succeeded has filled the slot.
            unsafe { heap.drop_all(self.ty, self.slot(heap, state), 1) };
        }
    }

    fn holds(&self, state: StateId) -> bool {
        self.occupied.get(state.index() / 64).is_some_and(|word| word >> (state.0 % 64) & 1 == 1)
    }

    fn slot(&self, heap: &Heap, state: StateId) -> *mut u8 {
        self.slots.items.wrapping_add(state.index() * heap.size(self.ty))
    }
}

// SAFETY: the slots belong to the heap of the same instance, and move with it.
unsafe impl Send for PathStore {}
