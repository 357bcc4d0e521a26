//! A table that grows in small segments, so that growth never copies it or doubles its memory.

use std::ops::{Index, IndexMut};

use rplan_base::Stop;

const SEGMENT_BYTES: usize = 1 << 16;

/// Rows of equal width. Indexing gives a row's first item.
pub(crate) struct Segmented<T> {
    segments: Vec<Vec<T>>,
    width: usize,
    /// A segment has `1 << shift` rows.
    shift: u32,
    len: usize,
}

impl<T: Copy> Segmented<T> {
    /// A table with `width` items in a row, at least one.
    pub(crate) fn with_width(width: usize) -> Self {
        let shift = (SEGMENT_BYTES / (width * size_of::<T>())).max(1).ilog2();
        Self { segments: Vec::new(), width, shift, len: 0 }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// Appends a row and returns its number, which is below `u32::MAX`.
    #[inline]
    pub(crate) fn push_row(&mut self, row: &[T]) -> Result<u32, Stop> {
        debug_assert_eq!(row.len(), self.width);
        if self.len >> self.shift == self.segments.len() {
            self.add_segment()?;
        }
        self.segments[self.len >> self.shift].extend_from_slice(row);
        self.len += 1;
        Ok(self.len as u32 - 1)
    }

    #[inline]
    pub(crate) fn push(&mut self, item: T) -> Result<u32, Stop> {
        self.push_row(&[item])
    }

    /// Removes the last row.
    #[inline]
    pub(crate) fn pop(&mut self) {
        self.len -= 1;
        let (segment, start) = self.locate(self.len as u32);
        self.segments[segment].truncate(start);
    }

    #[inline]
    pub(crate) fn row_mut(&mut self, row: u32) -> &mut [T] {
        let (segment, start) = self.locate(row);
        &mut self.segments[segment][start..start + self.width]
    }

    #[inline]
    pub(crate) fn row(&self, row: u32) -> &[T] {
        let (segment, start) = self.locate(row);
        &self.segments[segment][start..start + self.width]
    }

    #[inline]
    fn locate(&self, row: u32) -> (usize, usize) {
        let row = row as usize;
        (row >> self.shift, (row & ((1 << self.shift) - 1)) * self.width)
    }

    #[cold]
    fn add_segment(&mut self) -> Result<(), Stop> {
        let mut segment = Vec::new();
        let has_numbers = self.len + (1 << self.shift) < u32::MAX as usize;
        if !has_numbers || segment.try_reserve_exact(self.width << self.shift).is_err() {
            return Err(Stop::OutOfMemory);
        }
        self.segments.push(segment);
        Ok(())
    }
}

impl<T: Copy> Default for Segmented<T> {
    fn default() -> Self {
        Self::with_width(1)
    }
}

impl<T: Copy> Index<u32> for Segmented<T> {
    type Output = T;

    #[inline]
    fn index(&self, row: u32) -> &T {
        let (segment, start) = self.locate(row);
        &self.segments[segment][start]
    }
}

impl<T: Copy> IndexMut<u32> for Segmented<T> {
    #[inline]
    fn index_mut(&mut self, row: u32) -> &mut T {
        let (segment, start) = self.locate(row);
        &mut self.segments[segment][start]
    }
}
