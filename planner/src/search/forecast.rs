//! Pads a small batch with the states that the search will probably evaluate next.
//!
//! A SIMD heuristic computes many states at the price of one, but many tasks have only two or three
//! new successors per expansion. On a plateau the next expansions are simply the front of the open
//! list, so their successors can join the batch early. During a descent they are the new successors
//! themselves. A forecast changes neither the order of evaluation nor any value: a wrong guess only
//! wastes a lane.

use rplan_sas::{Fact, Op};

use crate::space::{Cursor, Packing, Store};

/// The states of the latest batch, if it was padded.
pub(super) struct Forecast<'a> {
    packing: &'a Packing<'a>,
    capacity: usize,
    hashes: Vec<u64>,
    /// The packed members, end to end.
    members: Vec<u32>,
    /// The member that is expected next.
    next: usize,
    /// The state whose successors are being considered, and its hash.
    parent: Vec<u32>,
    parent_hash: u64,
    successor: Vec<u32>,
    /// For finding derived variables.
    scout: Cursor<'a>,
}

impl<'a> Forecast<'a> {
    pub(super) fn new(packing: &'a Packing<'a>) -> Self {
        let (hashes, members, parent, successor) = Default::default();
        let scout = Cursor::new(packing);
        Self {
            packing,
            capacity: 0,
            hashes,
            members,
            next: 0,
            parent,
            parent_hash: 0,
            successor,
            scout,
        }
    }

    /// Forgets the members, and makes room for that many.
    #[inline]
    pub(super) fn restart(&mut self, capacity: usize) {
        (self.capacity, self.next) = (capacity, 0);
        self.hashes.clear();
        self.members.clear();
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.hashes.len()
    }

    pub(super) fn is_full(&self) -> bool {
        self.len() >= self.capacity
    }

    pub(super) fn member(&self, position: usize) -> &[u32] {
        &self.members[position * self.packing.words()..][..self.packing.words()]
    }

    /// Sets the state in which the following calls apply their operators.
    pub(super) fn set_parent(&mut self, words: &[u32]) {
        words.clone_into(&mut self.parent);
        self.parent_hash = self.packing.hash(words);
    }

    /// The position of the successor by `op`, if it is a member.
    pub(super) fn position(&mut self, op: Op) -> Option<usize> {
        let hash = self.apply(op);
        let is_match = |&position: &usize| {
            self.hashes[position] == hash
                && self.packing.key(self.member(position)) == self.packing.key(&self.successor)
        };
        let position = (self.next..self.len()).chain(0..self.next).find(is_match)?;
        self.next = position + 1;
        Some(position)
    }

    /// Adds the successor by `op`.
    pub(super) fn add(&mut self, op: Op) {
        let hash = self.apply(op);
        self.push(op, hash);
    }

    /// Adds the successors that are new to the store and the forecast, as far as there is room.
    pub(super) fn add_new(&mut self, ops: &[Op], store: &mut Store) {
        for &op in ops {
            if self.is_full() {
                return;
            }
            let hash = self.apply(op);
            if !self.hashes.contains(&hash) && !store.contains(hash, &self.successor) {
                self.push(op, hash);
            }
        }
    }

    /// Appends members to a batch around `parent`, from the first that it lacks.
    pub(super) fn extend_batch(
        &self,
        parent: &[u32],
        changes: &mut Vec<Fact>,
        starts: &mut Vec<u32>,
    ) {
        for position in starts.len() - 1..self.len() {
            self.packing
                .for_each_change(parent, self.member(position), |_, fact| changes.push(fact));
            starts.push(changes.len() as u32);
        }
    }

    fn apply(&mut self, op: Op) -> u64 {
        self.successor.clone_from(&self.parent);
        self.parent_hash.wrapping_add(self.packing.apply(&self.parent, op, &mut self.successor))
    }

    fn push(&mut self, op: Op, hash: u64) {
        self.hashes.push(hash);
        if self.packing.key(&self.successor).len() == self.successor.len() {
            self.members.extend(&self.successor);
        } else {
            self.scout.load_successor(&self.parent, op);
            self.members.extend(self.scout.words());
        }
    }
}
