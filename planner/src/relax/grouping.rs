//! Partitions achievers by shared preconditions, greedily: the most frequent one takes all that have it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rplan_base::IdVec;
use rplan_sas::Fact;

use super::factoring::Item;

/// The group of an item that shares nothing with another such item.
pub(super) const UNGROUPED: u32 = u32::MAX;

pub(super) struct Grouper {
    /// How many ungrouped items need each fact. All zero between calls.
    counts: IdVec<Fact, u32>,
    /// The start and the end of each fact's part of `holders`.
    spans: IdVec<Fact, (u32, u32)>,
    holders: Vec<u32>,
    distinct: Vec<Fact>,
}

impl Grouper {
    pub(super) fn new(facts: usize) -> Self {
        let (counts, spans) = (vec![0; facts].into(), vec![(0, 0); facts].into());
        Self { counts, spans, holders: Vec::new(), distinct: Vec::new() }
    }

    /// Gives groups to ungrouped items, and sorts them by group, stably.
    pub(super) fn group(&mut self, items: &mut [Item], needs: &[Fact]) {
        self.distinct.clear();
        for &need in items.iter().flat_map(|item| &needs[item.needs.range()]) {
            self.counts[need] += 1;
            if self.counts[need] == 1 {
                self.distinct.push(need);
            }
        }
        match self.distinct.iter().map(|&need| self.counts[need] as usize).max() {
            None | Some(1) => {}
            Some(most) if most == items.len() => items.iter_mut().for_each(|item| item.group = 0),
            Some(_) => {
                self.index_holders(items, needs);
                self.assign(items, needs);
                items.sort_by_key(|item| item.group);
            }
        }
        self.distinct.iter().for_each(|&need| self.counts[need] = 0);
    }

    fn index_holders(&mut self, items: &[Item], needs: &[Fact]) {
        let mut total = 0;
        for &need in &self.distinct {
            self.spans[need] = (total, total);
            total += self.counts[need];
        }
        self.holders.resize(total as usize, 0);
        for (position, item) in items.iter().enumerate() {
            for &need in &needs[item.needs.range()] {
                self.holders[self.spans[need].1 as usize] = position as u32;
                self.spans[need].1 += 1;
            }
        }
    }

    fn assign(&mut self, items: &mut [Item], needs: &[Fact]) {
        let counted = self.distinct.iter().map(|&need| (self.counts[need], Reverse(need)));
        let mut heap: BinaryHeap<_> = counted.filter(|&(count, _)| count > 1).collect();
        let mut group = 0;
        while let Some((count, Reverse(shared))) = heap.pop() {
            if count != self.counts[shared] {
                heap.extend(
                    (self.counts[shared] > 1).then(|| (self.counts[shared], Reverse(shared))),
                );
                continue;
            }
            let (start, end) = self.spans[shared];
            for &holder in &self.holders[start as usize..end as usize] {
                let item = &mut items[holder as usize];
                if item.group == UNGROUPED {
                    item.group = group;
                    needs[item.needs.range()].iter().for_each(|&need| self.counts[need] -= 1);
                }
            }
            group += 1;
        }
    }
}
