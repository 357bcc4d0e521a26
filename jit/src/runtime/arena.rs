//! An instance's memory.
//!
//! Small blocks are cut from a bump arena and return to a free list for their size class, so an
//! evaluation reuses the blocks of the one before. Large ones come from the system allocator, which
//! can grow them in place. Dropping the arena frees both kinds, whoever owned them.

use std::alloc::{self, Layout};
use std::ptr;

use bumpalo::Bump;
use rplan_base::{Budget, Map, Stop};

/// The alignment of every block, and the step between the smallest classes.
const ALIGN: usize = 8;
/// Up to this size, every multiple of [`ALIGN`] is a class. Above it, each doubling has four.
const FINE_LIMIT: usize = 128;
/// The largest block that comes from the bump arena.
const SMALL_LIMIT: usize = 1 << 16;
const CLASSES: usize = class_of(SMALL_LIMIT).0 + 1;
/// Asking the budget costs a system call, so it is asked once for this much growth.
const ADMISSION_STEP: usize = 1 << 20;

pub(crate) struct Arena {
    bump: Bump,
    /// The first free block of each class. Each points to the next.
    free: [*mut u8; CLASSES],
    /// The size of each large block.
    large: Map<*mut u8, usize>,
    live: usize,
    /// How far `live` may rise before the budget is asked again.
    admitted: usize,
    budget: Budget,
}

impl Arena {
    pub(crate) fn new(budget: Budget) -> Self {
        let (bump, free, large) = (Bump::new(), [ptr::null_mut(); CLASSES], Map::default());
        Self { bump, free, large, live: 0, admitted: ADMISSION_STEP, budget }
    }

    /// An uninitialised block, or null for no bytes.
    #[inline]
    pub(crate) fn allocate(&mut self, bytes: usize) -> Result<*mut u8, Stop> {
        if bytes == 0 {
            return Ok(ptr::null_mut());
        }
        self.account(bytes)?;
        if bytes > SMALL_LIMIT {
            return self.allocate_large(bytes);
        }
        let (class, size) = class_of(bytes);
        let block = self.free[class];
        if block.is_null() {
            let block = self.bump.try_alloc_layout(layout(size)?);
            return block.map(|block| block.as_ptr()).map_err(|_| Stop::OutOfMemory);
        }
        // SAFETY: `free` wrote the next free block into this one.
        self.free[class] = unsafe { block.cast::<*mut u8>().read() };
        Ok(block)
    }

    /// Takes a block back.
    ///
    /// # Safety
    /// `block` is null, or this arena gave it for `bytes` and nothing uses it afterwards.
    #[inline]
    pub(crate) unsafe fn free(&mut self, block: *mut u8, bytes: usize) {
        if block.is_null() {
            return;
        }
        self.live -= bytes;
        if bytes > SMALL_LIMIT {
            self.large.remove(&block);
            // SAFETY: the block was allocated with this layout.
            return unsafe {
                alloc::dealloc(block, Layout::from_size_align_unchecked(bytes, ALIGN))
            };
        }
        let next = std::mem::replace(&mut self.free[class_of(bytes).0], block);
        // SAFETY: every class has the room and the alignment for a pointer.
        unsafe { block.cast::<*mut u8>().write(next) };
    }

    /// Enlarges a block from `old` to `new` bytes, keeping its content. After an error it is as
    /// it was.
    ///
    /// # Safety
    /// As for [`free`](Self::free), with `old` as the size.
    pub(crate) unsafe fn grow(
        &mut self,
        block: *mut u8,
        old: usize,
        new: usize,
    ) -> Result<*mut u8, Stop> {
        if old <= SMALL_LIMIT {
            let grown = self.allocate(new)?;
            // SAFETY: both blocks have `old` bytes, and the caller gives up the first.
            unsafe {
                ptr::copy_nonoverlapping(block, grown, old);
                self.free(block, old);
            }
            return Ok(grown);
        }
        self.account(new - old)?;
        // SAFETY: the block was allocated with the old layout, and the new one is valid.
        let grown = unsafe { alloc::realloc(block, layout(old)?, layout(new)?.size()) };
        self.register(grown, new)?;
        if grown != block {
            self.large.remove(&block);
        }
        Ok(grown)
    }

    pub(crate) fn live_bytes(&self) -> usize {
        self.live
    }

    pub(crate) fn budget(&self) -> &Budget {
        &self.budget
    }

    #[inline]
    fn account(&mut self, bytes: usize) -> Result<(), Stop> {
        self.live += bytes;
        if self.live > self.admitted {
            self.budget.admit(bytes)?;
            self.admitted = self.live + ADMISSION_STEP;
        }
        Ok(())
    }

    #[inline(never)]
    fn allocate_large(&mut self, bytes: usize) -> Result<*mut u8, Stop> {
        // SAFETY: the size is not zero.
        let block = unsafe { alloc::alloc(layout(bytes)?) };
        self.register(block, bytes).map(|()| block)
    }

    fn register(&mut self, block: *mut u8, bytes: usize) -> Result<(), Stop> {
        if block.is_null() {
            return Err(Stop::OutOfMemory);
        }
        self.large.insert(block, bytes);
        Ok(())
    }
}

impl Drop for Arena {
    fn drop(&mut self) {
        for (block, bytes) in std::mem::take(&mut self.large) {
            // SAFETY: the map has exactly the large blocks that are still allocated.
            unsafe { alloc::dealloc(block, Layout::from_size_align_unchecked(bytes, ALIGN)) };
        }
    }
}

/// The class of a small block, and the size of that class's blocks.
#[inline]
const fn class_of(bytes: usize) -> (usize, usize) {
    if bytes <= FINE_LIMIT {
        return (bytes.div_ceil(ALIGN), bytes.next_multiple_of(ALIGN));
    }
    let doubling = (bytes - 1).ilog2();
    let quarters = ((bytes - 1) >> (doubling - 2)) + 1;
    let class = FINE_LIMIT / ALIGN + 4 * (doubling - FINE_LIMIT.ilog2()) as usize + quarters - 4;
    (class, quarters << (doubling - 2))
}

fn layout(bytes: usize) -> Result<Layout, Stop> {
    Layout::from_size_align(bytes, ALIGN).map_err(|_| Stop::OutOfMemory)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_class_has_one_size_that_fits_and_wastes_little() {
        let mut sizes = [0; CLASSES];
        for bytes in 1..=SMALL_LIMIT {
            let (class, size) = class_of(bytes);
            assert!(bytes <= size && size < bytes + ALIGN + bytes / 4, "{bytes} gets {size}");
            assert!(size % ALIGN == 0 && [0, size].contains(&sizes[class]));
            sizes[class] = size;
        }
    }

    #[test]
    fn a_growing_block_keeps_its_content_from_small_to_large() {
        let mut arena = Arena::new(Budget::default());
        let (mut block, mut size) = (ptr::null_mut(), 0);
        for round in 1..=20 {
            // SAFETY: the block has `size` initialised bytes, and then `1 << round` bytes.
            unsafe {
                block = arena.grow(block, size, 1 << round).unwrap();
                assert!(std::slice::from_raw_parts(block, size).iter().all(|&b| b == round - 1));
                size = 1 << round;
                block.write_bytes(round, size);
            }
        }
        assert_eq!((arena.live_bytes(), arena.large.len()), (size, 1));
    }
}
