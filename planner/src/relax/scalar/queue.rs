//! A priority queue of nodes: a bucket for each small cost, and a heap for the others.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::relax::circuit::Node;

const WORD_BITS: usize = u64::BITS as usize;
const BUCKETS: usize = WORD_BITS * 32;

pub(super) struct Queue {
    buckets: Box<[Vec<Node>; BUCKETS]>,
    /// A bit for each bucket that may have nodes.
    occupied: [u64; BUCKETS / WORD_BITS],
    /// No word of `occupied` before this one has a bit set.
    first_word: usize,
    heap: BinaryHeap<Reverse<(u32, Node)>>,
}

impl Queue {
    pub(super) fn new() -> Self {
        let buckets = Box::new([const { Vec::new() }; BUCKETS]);
        Self { buckets, occupied: Default::default(), first_word: 0, heap: BinaryHeap::new() }
    }

    /// Until the queue next runs empty, `cost` must not be below the last [`least`](Self::least).
    #[inline]
    pub(super) fn push(&mut self, cost: u32, node: Node) {
        let index = cost as usize;
        if index < BUCKETS {
            self.buckets[index].push(node);
            self.occupied[index / WORD_BITS] |= 1 << (index % WORD_BITS);
        } else {
            self.heap.push(Reverse((cost, node)));
        }
    }

    #[inline]
    pub(super) fn least(&mut self) -> Option<u32> {
        while let Some(&word) = self.occupied.get(self.first_word) {
            if word != 0 {
                return Some((self.first_word * WORD_BITS) as u32 + word.trailing_zeros());
            }
            self.first_word += 1;
        }
        let least = self.heap.peek().map(|entry| entry.0.0);
        if least.is_none() {
            self.first_word = 0;
        }
        least
    }

    /// Takes a node of the least cost, which is given, if one is left.
    #[inline]
    pub(super) fn pop(&mut self, cost: u32) -> Option<Node> {
        let index = cost as usize;
        if index >= BUCKETS {
            self.heap.peek().filter(|entry| entry.0.0 == cost)?;
            return self.heap.pop().map(|entry| entry.0.1);
        }
        let node = self.buckets[index].pop();
        if node.is_none() {
            self.occupied[index / WORD_BITS] &= !(1 << (index % WORD_BITS));
        }
        node
    }

    pub(super) fn clear(&mut self) {
        self.heap.clear();
        while let Some(cost) = self.least() {
            self.buckets[cost as usize].clear();
            self.pop(cost);
        }
    }
}
