//! A priority queue that is first in, first out among equal keys.
//!
//! A bucket is a linked list of small blocks from a shared pool, so memory follows the number of
//! entries. Small keys index an array of buckets, and the others a B-tree.

use std::collections::BTreeMap;

use rplan_base::Stop;

use crate::segmented::Segmented;

const DENSE_KEYS: u128 = 1 << 12;
const BLOCK_ENTRIES: u32 = 15;
const NO_BLOCK: u32 = u32::MAX;

pub(super) struct Buckets<T> {
    dense: Vec<Option<Bucket>>,
    /// The least key with a bucket in `dense`, or else its length.
    least: usize,
    sparse: BTreeMap<u128, Bucket>,
    pool: Pool<T>,
}

/// It is never empty.
#[derive(Clone, Copy)]
struct Bucket {
    /// The first entry.
    head: Place,
    /// The last entry.
    tail: Place,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Place {
    block: u32,
    offset: u32,
}

#[derive(Clone, Copy)]
struct Block<T> {
    entries: [T; BLOCK_ENTRIES as usize],
    next: u32,
}

struct Pool<T> {
    blocks: Segmented<Block<T>>,
    /// The first of the unused blocks, which are linked.
    free: u32,
}

impl<T: Copy> Buckets<T> {
    pub(super) fn new() -> Self {
        let pool = Pool { blocks: Segmented::default(), free: NO_BLOCK };
        Self { dense: Vec::new(), least: 0, sparse: BTreeMap::new(), pool }
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.least == self.dense.len() && self.sparse.is_empty()
    }

    #[inline]
    pub(super) fn push(&mut self, key: u128, entry: T) -> Result<(), Stop> {
        self.push_or_merge(key, entry, |_| false)
    }

    /// Pushes the entry, unless `merge` can make it part of the last one with this key.
    #[inline]
    pub(super) fn push_or_merge(
        &mut self,
        key: u128,
        entry: T,
        merge: impl FnOnce(&mut T) -> bool,
    ) -> Result<(), Stop> {
        let bucket = match key < DENSE_KEYS {
            true => self.dense.get_mut(key as usize).and_then(Option::as_mut),
            false => self.sparse.get_mut(&key),
        };
        let Some(Bucket { tail, .. }) = bucket else { return self.add_bucket(key, entry) };
        match merge(&mut self.pool.blocks[tail.block].entries[tail.offset as usize]) {
            true => Ok(()),
            false => self.pool.append(tail, entry),
        }
    }

    fn add_bucket(&mut self, key: u128, entry: T) -> Result<(), Stop> {
        let place = self.pool.start_block(entry)?;
        let bucket = Bucket { head: place, tail: place };
        if key >= DENSE_KEYS {
            self.sparse.insert(key, bucket);
            return Ok(());
        }
        let key = key as usize;
        if self.least == self.dense.len() || key < self.least {
            self.least = key;
        }
        self.dense.resize(self.dense.len().max(key + 1), None);
        self.dense[key] = Some(bucket);
        Ok(())
    }

    /// The entry that [`pop`](Self::pop) would take.
    #[inline]
    pub(super) fn front(&mut self) -> Option<&mut T> {
        let head = first_bucket(&mut self.dense, self.least, &mut self.sparse)?.head;
        Some(&mut self.pool.blocks[head.block].entries[head.offset as usize])
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<T> {
        let bucket = first_bucket(&mut self.dense, self.least, &mut self.sparse)?;
        let head = bucket.head;
        let block = &self.pool.blocks[head.block];
        let entry = block.entries[head.offset as usize];
        if head == bucket.tail {
            self.pool.release(head.block);
            self.remove_first_bucket();
        } else if head.offset + 1 == BLOCK_ENTRIES {
            bucket.head = Place { block: block.next, offset: 0 };
            self.pool.release(head.block);
        } else {
            bucket.head.offset += 1;
        }
        Some(entry)
    }

    /// The entries, in the order in which they would be popped.
    pub(super) fn iter(&self) -> impl Iterator<Item = T> {
        let buckets = self.dense[self.least..].iter().flatten().chain(self.sparse.values());
        let places = buckets.flat_map(|bucket| {
            std::iter::successors(Some(bucket.head), |&Place { block, offset }| {
                (Place { block, offset } != bucket.tail).then(|| match offset + 1 {
                    BLOCK_ENTRIES => Place { block: self.pool.blocks[block].next, offset: 0 },
                    offset => Place { block, offset },
                })
            })
        });
        places.map(|place| self.pool.blocks[place.block].entries[place.offset as usize])
    }

    fn remove_first_bucket(&mut self) {
        if self.least == self.dense.len() {
            self.sparse.pop_first();
        } else {
            self.dense[self.least] = None;
            self.least += self.dense[self.least..].iter().take_while(|b| b.is_none()).count();
        }
    }
}

#[inline]
fn first_bucket<'a>(
    dense: &'a mut [Option<Bucket>],
    least: usize,
    sparse: &'a mut BTreeMap<u128, Bucket>,
) -> Option<&'a mut Bucket> {
    match dense.get_mut(least) {
        Some(bucket) => bucket.as_mut(),
        None => sparse.values_mut().next(),
    }
}

impl<T: Copy> Pool<T> {
    #[inline]
    fn append(&mut self, tail: &mut Place, entry: T) -> Result<(), Stop> {
        if tail.offset + 1 == BLOCK_ENTRIES {
            let next = self.start_block(entry)?;
            self.blocks[tail.block].next = next.block;
            *tail = next;
        } else {
            tail.offset += 1;
            self.blocks[tail.block].entries[tail.offset as usize] = entry;
        }
        Ok(())
    }

    fn start_block(&mut self, entry: T) -> Result<Place, Stop> {
        let mut block = self.free;
        if block == NO_BLOCK {
            let entries = [entry; BLOCK_ENTRIES as usize];
            block = self.blocks.push(Block { entries, next: NO_BLOCK })?;
        } else {
            self.free = self.blocks[block].next;
            self.blocks[block].entries[0] = entry;
        }
        Ok(Place { block, offset: 0 })
    }

    fn release(&mut self, block: u32) {
        self.blocks[block].next = std::mem::replace(&mut self.free, block);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn pops_by_key_and_then_by_age() {
        let mut rng = fastrand::Rng::with_seed(1);
        let keys = [0, 1, 7, 300, DENSE_KEYS - 1, DENSE_KEYS, 1 << 90];
        let (mut buckets, mut model) = (Buckets::new(), BTreeSet::new());
        for age in 0..20_000u32 {
            let push_percent = if age / 500 % 2 == 0 { 80 } else { 15 };
            if rng.u32(..100) < push_percent {
                let key = keys[rng.usize(..keys.len())];
                buckets.push(key, age).unwrap();
                model.insert((key, age));
            } else {
                let expected = model.pop_first().map(|(_, age)| age);
                assert_eq!(buckets.front().copied(), expected);
                assert_eq!(buckets.pop(), expected);
            }
            assert_eq!(buckets.is_empty(), model.is_empty());
            if age % 100 == 0 {
                assert!(buckets.iter().eq(model.iter().map(|entry| entry.1)));
            }
        }
    }
}
