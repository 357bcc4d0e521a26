//! A list of lists in two flat arrays.

use std::marker::PhantomData;
use std::ops::{Index, Range};

use crate::Id;

/// Rows of different lengths, indexed by `I`, with fewer than 2^32 items in all.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Jagged<I, T> {
    /// Where each row starts, and after those where the last one ends.
    starts: Vec<u32>,
    items: Vec<T>,
    index: PhantomData<I>,
}

impl<I: Id, T> Jagged<I, T> {
    /// An empty list with room for that many rows and items.
    pub fn with_capacity(rows: usize, items: usize) -> Self {
        let mut starts = Vec::with_capacity(rows + 1);
        starts.push(0);
        Self { starts, items: Vec::with_capacity(items), index: PhantomData }
    }

    /// Sorts `(row, item)` pairs into `rows` rows, keeping their order within a row.
    pub fn grouped(rows: usize, pairs: impl Iterator<Item = (I, T)> + Clone) -> Self
    where
        T: Clone + Default,
    {
        // Shifted by one, so that the cursors end up as the starts.
        let mut starts = vec![0u32; rows + 2];
        pairs.clone().for_each(|(row, _)| starts[row.index() + 2] += 1);
        for row in 2..starts.len() {
            starts[row] += starts[row - 1];
        }
        let mut items = vec![T::default(); starts[rows + 1] as usize];
        pairs.for_each(|(row, item)| {
            let cursor = &mut starts[row.index() + 1];
            items[*cursor as usize] = item;
            *cursor += 1;
        });
        starts.pop();
        Self { starts, items, index: PhantomData }
    }

    /// Appends a row and returns its id.
    #[inline]
    pub fn push(&mut self, row: impl IntoIterator<Item = T>) -> I {
        self.items.extend(row);
        self.starts.push(u32::try_from(self.items.len()).expect("callers limit their item count"));
        I::new(self.starts.len() - 2)
    }

    /// The number of rows.
    #[inline]
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Whether there is no row.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The positions of a row's items in [`items`](Self::items).
    #[inline]
    pub fn range(&self, row: I) -> Range<usize> {
        self.starts[row.index()] as usize..self.starts[row.index() + 1] as usize
    }

    /// Every row, in order.
    pub fn rows(&self) -> impl DoubleEndedIterator<Item = &[T]> + ExactSizeIterator + Clone {
        self.starts.windows(2).map(|ends| &self.items[ends[0] as usize..ends[1] as usize])
    }

    /// Where each row starts, and after those where the last one ends.
    #[inline]
    pub fn starts(&self) -> &[u32] {
        &self.starts
    }

    /// The items of all rows, end to end.
    #[inline]
    pub fn items(&self) -> &[T] {
        &self.items
    }
}

impl<I: Id, T> Default for Jagged<I, T> {
    fn default() -> Self {
        Self::with_capacity(0, 0)
    }
}

impl<I: Id, T> Index<I> for Jagged<I, T> {
    type Output = [T];

    #[inline]
    fn index(&self, row: I) -> &[T] {
        &self.items[self.range(row)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    crate::id!(Row);

    #[test]
    fn grouping_keeps_the_order_within_rows_and_allows_empty_ones() {
        let pairs = [(Row(2), 'a'), (Row(0), 'b'), (Row(2), 'c')];
        let jagged = Jagged::grouped(4, pairs.into_iter());
        let rows: Vec<String> = jagged.rows().map(String::from_iter).collect();
        assert_eq!(rows, ["b", "", "ac", ""]);
    }
}
