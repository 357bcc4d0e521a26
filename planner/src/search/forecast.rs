//! Pads a small batch with the states that the search will probably evaluate next.
//!
//! A SIMD heuristic computes many states at the price of one, but many tasks have only two or three
//! new successors per expansion. On a plateau the next expansions are simply the front of the open
//! list, so their successors can join the batch early. During a descent they are the new successors
//! themselves. A forecast changes neither the order of evaluation nor any value: a wrong guess only
//! wastes a lane.
//!
//! The forecast keeps what it learns about each parent, so the real expansion need not generate or
//! look up anything. That holds while every state added to the store is one of its members.

use std::ops::Range;

use rplan_sas::{Fact, Op};

use crate::StateId;
use crate::space::{Cursor, Packing, Store};

pub(super) struct Forecast<'a> {
    packing: &'a Packing<'a>,
    capacity: usize,
    /// The states of the batch.
    pub(super) members: Vec<Member>,
    /// Their words, end to end.
    words: Vec<u32>,
    /// The states whose successors are all known or members, with their parts of `edges`.
    parents: Vec<(Target, Range<usize>)>,
    pub(super) edges: Vec<(Op, Target)>,
    hashes: Vec<u64>,
    successor: Vec<u32>,
    /// For finding derived variables.
    deriver: Cursor<'a>,
}

#[derive(Clone, Copy)]
pub(super) struct Member {
    pub(super) hash: u64,
    /// Its number, once it is in the store.
    pub(super) state: Option<StateId>,
}

/// A state that the store had when the forecast was made, or the position of a member.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Target {
    Stored(StateId),
    Member(u32),
}

impl<'a> Forecast<'a> {
    pub(super) fn new(packing: &'a Packing<'a>) -> Self {
        let (members, words, parents, edges, hashes) = Default::default();
        let (successor, deriver) = (vec![0; packing.words()], Cursor::new(packing));
        Self { packing, capacity: 0, members, words, parents, edges, hashes, successor, deriver }
    }

    /// Forgets everything, and makes room for that many members.
    #[inline]
    pub(super) fn restart(&mut self, capacity: usize) {
        self.capacity = capacity;
        self.members.clear();
        self.words.clear();
        self.parents.clear();
        self.edges.clear();
    }

    pub(super) fn is_full(&self) -> bool {
        self.members.len() >= self.capacity
    }

    pub(super) fn words(&self, position: usize) -> &[u32] {
        &self.words[position * self.packing.words()..][..self.packing.words()]
    }

    /// The part of `edges` with all successors of `state`, if they were forecast.
    #[inline]
    pub(super) fn edges_of(&self, state: StateId) -> Option<Range<usize>> {
        let is_state = |parent: Target| match parent {
            Target::Stored(stored) => stored == state,
            Target::Member(position) => self.members[position as usize].state == Some(state),
        };
        self.parents.iter().find(|(parent, _)| is_state(*parent)).map(|(_, edges)| edges.clone())
    }

    /// Adds as a member the successor of `parent` by `op`, which has just been stored as `state`.
    pub(super) fn add_stored(&mut self, parent: &[u32], op: Op, state: StateId) {
        self.packing.apply(parent, op, &mut self.successor);
        self.push(
            parent,
            op,
            Member { hash: self.packing.hash(&self.successor), state: Some(state) },
        );
    }

    /// Adds an edge for each operator, and members for new states. Returns false if room ran out.
    pub(super) fn add_edges(&mut self, parent: &[u32], ops: &[Op], store: &mut Store) -> bool {
        store.hash_successors(parent, ops, &mut self.hashes);
        for (index, &op) in ops.iter().enumerate() {
            let hash = self.hashes[index];
            let stored = store.find(parent, op, hash).map(Target::Stored);
            let target = match stored.or_else(|| self.find(parent, op, hash)) {
                Some(target) => target,
                None if self.is_full() => return false,
                None => self.push(parent, op, Member { hash, state: None }),
            };
            self.edges.push((op, target));
        }
        true
    }

    /// Forecasts the expansion of `parent`, which is packed in `words`, by all of `ops`.
    pub(super) fn add_parent(
        &mut self,
        parent: Target,
        words: &[u32],
        ops: &[Op],
        store: &mut Store,
    ) {
        let (edges, members) = (self.edges.len(), self.members.len());
        if self.add_edges(words, ops, store) {
            self.parents.push((parent, edges..self.edges.len()));
        } else {
            // A part of an expansion is of no use.
            self.capacity = members;
            self.members.truncate(members);
            self.words.truncate(members * words.len());
        }
    }

    /// Appends members to a batch around `parent`, from the first that it lacks.
    pub(super) fn extend_batch(
        &self,
        parent: &[u32],
        changes: &mut Vec<Fact>,
        starts: &mut Vec<u32>,
    ) {
        for position in starts.len() - 1..self.members.len() {
            self.packing
                .for_each_change(parent, self.words(position), |_, fact| changes.push(fact));
            starts.push(changes.len() as u32);
        }
    }

    /// Leaves the state's words in `successor`.
    fn find(&mut self, parent: &[u32], op: Op, hash: u64) -> Option<Target> {
        self.packing.apply(parent, op, &mut self.successor);
        let mut members = self.members.iter().enumerate();
        let found = members.find(|&(position, member)| {
            member.hash == hash && self.packing.are_equal(self.words(position), &self.successor)
        });
        found.map(|(position, _)| Target::Member(position as u32))
    }

    fn push(&mut self, parent: &[u32], op: Op, member: Member) -> Target {
        if !self.packing.has_derived_words() {
            self.words.extend(&self.successor);
        } else {
            self.deriver.load_successor(parent, op);
            self.words.extend(self.deriver.words());
        }
        self.members.push(member);
        Target::Member(self.members.len() as u32 - 1)
    }
}
