//! Tables and sets of tuples of small numbers, in flat arrays.

use std::hash::Hasher as _;
use std::ops::Range;

use hashbrown::HashTable;
use rplan_base::{Budget, Hasher, Stop};

/// A set is looked up in a plain array once it holds one in this many of the possible tuples.
const DENSITY: usize = 32;
const ABSENT: u32 = u32::MAX;

/// Rows of one width.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    width: usize,
    len: usize,
    cells: Vec<u32>,
}

/// Distinct tuples, numbered in the order of their insertion.
#[derive(Clone, Debug)]
pub(crate) struct TupleSet {
    table: Table,
    /// Every cell is below this.
    universe: usize,
    /// The number of possible tuples, or `usize::MAX`.
    possible: usize,
    lookup: Lookup,
}

#[derive(Clone, Debug)]
enum Lookup {
    Hashed(HashTable<u32>),
    Dense(Vec<u32>),
}

/// A set of small numbers.
#[derive(Clone, Debug, Default)]
pub(crate) struct BitSet {
    words: Vec<u64>,
    len: usize,
}

impl Table {
    pub(crate) fn new(width: usize) -> Self {
        Self { width, len: 0, cells: Vec::new() }
    }

    pub(crate) fn width(&self) -> usize {
        self.width
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn row(&self, row: usize) -> &[u32] {
        &self.cells[row * self.width..][..self.width]
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = &[u32]> + Clone {
        (0..self.len).map(|row| self.row(row))
    }

    #[inline]
    pub(crate) fn push(&mut self, row: impl IntoIterator<Item = u32>) {
        self.cells.extend(row);
        self.len += 1;
        debug_assert_eq!(self.cells.len(), self.len * self.width);
    }

    /// The rows of a sorted table that start with `prefix`.
    pub(crate) fn starting_with(&self, prefix: &[u32]) -> Range<usize> {
        let (mut start, mut end) = (0, self.len);
        while start < end {
            let middle = start.midpoint(end);
            match self.row(middle)[..prefix.len()] < *prefix {
                true => start = middle + 1,
                false => end = middle,
            }
        }
        let count = (start..self.len).take_while(|&row| self.row(row).starts_with(prefix)).count();
        start..start + count
    }

    /// Sorts the rows and removes repeats, in linear time for all but short tables.
    pub(crate) fn sort_and_dedup(&mut self, budget: &Budget) -> Result<(), Stop> {
        if self.rows().is_sorted_by(|a, b| a < b) {
            return Ok(());
        }
        let universe = self.cells.iter().max().map_or(0, |&cell| cell as usize + 1);
        if self.len < universe {
            let mut rows: Vec<&[u32]> = self.rows().collect();
            rows.sort_unstable();
            self.cells = rows.concat();
        } else {
            if self.cells.len() > 1 << 20 {
                budget.admit(size_of_val(&*self.cells))?;
            }
            let mut sorted = vec![0; self.cells.len()];
            for column in (0..self.width).rev() {
                budget.check()?;
                self.distribute(column, universe, &mut sorted);
                std::mem::swap(&mut self.cells, &mut sorted);
            }
        }
        self.dedup();
        Ok(())
    }

    /// One stable pass of a radix sort.
    fn distribute(&self, column: usize, universe: usize, sorted: &mut [u32]) {
        let mut cursors = vec![0; universe + 1];
        self.rows().for_each(|row| cursors[row[column] as usize + 1] += self.width);
        for cell in 1..universe {
            cursors[cell] += cursors[cell - 1];
        }
        for row in self.rows() {
            let cursor = &mut cursors[row[column] as usize];
            sorted[*cursor..][..self.width].copy_from_slice(row);
            *cursor += self.width;
        }
    }

    fn dedup(&mut self) {
        let mut kept = 0;
        for row in 0..self.len {
            if kept == 0 || !self.row(row).iter().eq(self.row(kept - 1)) {
                if kept < row {
                    let cells = row * self.width..(row + 1) * self.width;
                    self.cells.copy_within(cells, kept * self.width);
                }
                kept += 1;
            }
        }
        self.len = kept;
        self.cells.truncate(kept * self.width);
        self.cells.shrink_to_fit();
    }
}

impl TupleSet {
    pub(crate) fn new(width: usize, universe: usize) -> Self {
        let possible = (0..width).fold(1, |count: usize, _| count.saturating_mul(universe));
        let lookup = Lookup::Hashed(HashTable::new());
        Self { table: Table::new(width), universe, possible, lookup }
    }

    pub(crate) fn from_table(table: &Table, universe: usize) -> Self {
        let mut set = Self::new(table.width, universe);
        table.rows().for_each(|row| _ = set.insert(row.iter().copied()));
        set
    }

    #[inline]
    pub(crate) fn table(&self) -> &Table {
        &self.table
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.table.len
    }

    /// Renumbers the tuples in ascending order.
    pub(crate) fn sort(&mut self, budget: &Budget) -> Result<(), Stop> {
        self.table.sort_and_dedup(budget)?;
        *self = Self::from_table(&self.table, self.universe);
        Ok(())
    }

    /// The number of a tuple.
    #[inline]
    pub(crate) fn find(&self, tuple: impl Iterator<Item = u32> + Clone) -> Option<usize> {
        let row = match &self.lookup {
            Lookup::Dense(rows) => rows[place(tuple, self.universe)],
            Lookup::Hashed(rows) => *rows.find(hash(tuple.clone()), |&row| {
                self.table.row(row as usize).iter().zip(tuple.clone()).all(|(&a, b)| a == b)
            })?,
        };
        (row != ABSENT).then_some(row as usize)
    }

    /// The number of a tuple, which is added if it is new.
    #[inline]
    pub(crate) fn insert(&mut self, tuple: impl Iterator<Item = u32> + Clone) -> usize {
        self.find(tuple.clone()).unwrap_or_else(|| {
            self.table.push(tuple);
            self.register_last()
        })
    }

    fn register_last(&mut self) -> usize {
        let Self { table, universe, possible, lookup } = self;
        let cells = |row: usize| table.row(row).iter().copied();
        let last = table.len - 1;
        match lookup {
            Lookup::Dense(rows) => rows[place(cells(last), *universe)] = last as u32,
            Lookup::Hashed(_) if *possible / DENSITY <= table.len => {
                let mut rows = vec![ABSENT; *possible];
                (0..table.len).for_each(|row| rows[place(cells(row), *universe)] = row as u32);
                *lookup = Lookup::Dense(rows);
            }
            Lookup::Hashed(rows) => {
                rows.insert_unique(hash(cells(last)), last as u32, |&row| {
                    hash(cells(row as usize))
                });
            }
        }
        last
    }
}

#[inline]
fn place(tuple: impl Iterator<Item = u32>, universe: usize) -> usize {
    tuple.fold(0, |place, cell| place * universe + cell as usize)
}

#[inline]
fn hash(tuple: impl Iterator<Item = u32>) -> u64 {
    let mut hasher = Hasher::default();
    tuple.for_each(|cell| hasher.write_u32(cell));
    // A multiplicative hash mixes its high bits best, and the table picks buckets by the low ones.
    hasher.finish().rotate_left(26)
}

impl BitSet {
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn contains(&self, number: u32) -> bool {
        self.words.get(number as usize / 64).is_some_and(|word| word >> (number % 64) & 1 == 1)
    }

    #[inline]
    pub(crate) fn insert(&mut self, number: u32) {
        if !self.contains(number) {
            let word = number as usize / 64;
            self.words.resize(self.words.len().max(word + 1), 0);
            self.words[word] |= 1 << (number % 64);
            self.len += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    /// Covers both ways of sorting and both ways of looking up, and the width 0.
    fn random_tables() -> impl Iterator<Item = (Table, u32)> {
        let mut rng = fastrand::Rng::with_seed(2);
        (0..200).map(move |_| {
            let (mut table, universe) = (Table::new(rng.usize(..4)), rng.u32(1..40));
            for _ in 0..rng.usize(..120) {
                table.push((0..table.width).map(|_| rng.u32(..universe)));
            }
            (table, universe)
        })
    }

    #[test]
    fn a_sorted_table_agrees_with_an_ordered_set() {
        for (mut table, _) in random_tables() {
            let expected: BTreeSet<Vec<u32>> = table.rows().map(<[u32]>::to_vec).collect();
            table.sort_and_dedup(&Budget::default()).unwrap();
            assert!(table.rows().eq(expected.iter().map(Vec::as_slice)));
            let prefix = &[1][..table.width.min(1)];
            let found = table.starting_with(prefix).map(|row| table.row(row));
            assert!(found.eq(table.rows().filter(|row| row.starts_with(prefix))));
        }
    }

    #[test]
    fn a_set_numbers_its_tuples_in_order_of_insertion() {
        for (table, universe) in random_tables() {
            let mut set = TupleSet::new(table.width, universe as usize);
            let mut seen: Vec<&[u32]> = Vec::new();
            for row in table.rows() {
                let known = seen.iter().position(|&other| other == row);
                assert_eq!(set.find(row.iter().copied()), known);
                assert_eq!(set.insert(row.iter().copied()), known.unwrap_or(seen.len()));
                seen.extend(known.is_none().then_some(row));
            }
        }
    }
}
