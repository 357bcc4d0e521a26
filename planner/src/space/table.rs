//! A hash table of state numbers, with four bytes a slot.
//!
//! A lookup in a large table is a cache miss, and that miss is most of the search's own time. So this
//! table needs only one cache line for a lookup, and lets an expansion request all of its lines
//! together. It probes linearly. The bits of a slot that the number does not need hold bits of the
//! hash, which spares nearly every comparison with a different state.

use rplan_base::Stop;

use super::packing::mix;
use crate::StateId;

pub(super) struct Table {
    /// 0, or hash bits above a state's number plus 1.
    slots: Vec<u32>,
    /// The bits of a slot that hold the number.
    number_mask: u32,
}

impl Table {
    /// A table that holds nothing, and cannot be searched.
    pub(super) const EMPTY: Self = Self { slots: Vec::new(), number_mask: 0 };

    pub(super) fn new(slots: usize) -> Result<Self, Stop> {
        let number_mask =
            u32::try_from(slots.next_power_of_two() - 1).map_err(|_| Stop::OutOfMemory)?;
        let mut table = Self { slots: Vec::new(), number_mask };
        table.slots.try_reserve_exact(slots).map_err(|_| Stop::OutOfMemory)?;
        table.slots.resize(slots, 0);
        Ok(table)
    }

    pub(super) fn slots(&self) -> usize {
        self.slots.len()
    }

    /// It has room for the states with lower numbers than this.
    #[inline]
    pub(super) fn capacity(&self) -> usize {
        self.slots.len() / 6 * 5
    }

    /// Brings the slots for these hashes into the cache, with their misses overlapping.
    #[inline]
    pub(super) fn prefetch(&self, hashes: &[u64]) {
        std::hint::black_box(
            hashes.iter().fold(0, |all, &hash| all | self.slots[self.locate(hash).0]),
        );
    }

    #[inline]
    pub(super) fn find(
        &self,
        hash: u64,
        mut is_match: impl FnMut(StateId) -> bool,
    ) -> Option<StateId> {
        let (mut index, tag) = self.locate(hash);
        while self.slots[index] != 0 {
            let number = self.slots[index] ^ tag;
            if number <= self.number_mask && is_match(StateId(number - 1)) {
                return Some(StateId(number - 1));
            }
            index = self.after(index);
        }
        None
    }

    #[inline]
    pub(super) fn insert(&mut self, hash: u64, state: StateId) {
        debug_assert!((state.0 as usize) < self.capacity());
        let (mut index, tag) = self.locate(hash);
        while self.slots[index] != 0 {
            index = self.after(index);
        }
        self.slots[index] = tag | (state.0 + 1);
    }

    /// The first slot to probe, and the hash bits that a matching slot has.
    #[inline]
    fn locate(&self, hash: u64) -> (usize, u32) {
        let mixed = mix(hash);
        let index = ((mixed >> 32) * self.slots.len() as u64) >> 32;
        (index as usize, mixed as u32 & !self.number_mask)
    }

    #[inline]
    fn after(&self, index: usize) -> usize {
        if index + 1 == self.slots.len() { 0 } else { index + 1 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tells_apart_states_with_equal_hashes() {
        let mut table = Table::new(64).unwrap();
        let states = || (0..48).map(StateId);
        states().for_each(|state| table.insert(u64::from(state.0 % 3), state));
        for state in states() {
            assert_eq!(table.find(u64::from(state.0 % 3), |found| found == state), Some(state));
        }
        assert_eq!(table.find(1, |_| false), None);
    }
}
