//! Copying, filling and dropping values in memory, guided by their layouts.
//!
//! Every function here is unsafe in the same way: its pointers lead to as many valid values of the
//! given type as it is told, and their containers came from this heap. After an error the values
//! that it was writing are invalid, and must never be used or dropped.

use std::mem::MaybeUninit;
use std::ptr;
use std::sync::Arc;

use rplan_base::{Budget, Stop};
use rplan_dsl::MAX_LENGTH;
use rplan_dsl::ir::TypeId;

use super::arena::Arena;
use crate::compiled::Code;
use crate::layout::{Container, Layout};

/// The bytes that are filled or copied between two looks at the budget.
const CHUNK: usize = 1 << 24;
/// A vector's first block has room for at least this many bytes.
const FIRST_BLOCK: usize = 32;

/// A `Vec` as generated code sees it. The pointer is null if the capacity is zero.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct RawVec {
    pub(crate) items: *mut u8,
    pub(crate) len: u32,
    pub(crate) capacity: u32,
}

pub(crate) struct Heap {
    pub(crate) arena: Arena,
    code: Arc<Code>,
    /// The length of a table, by its kind of key.
    counts: [u32; 4],
}

impl RawVec {
    pub(crate) const EMPTY: Self = Self::full(ptr::null_mut(), 0);

    pub(crate) const fn full(items: *mut u8, len: u32) -> Self {
        Self { items, len, capacity: len }
    }
}

impl Heap {
    pub(crate) fn new(code: Arc<Code>, counts: [u32; 4], budget: Budget) -> Self {
        Self { arena: Arena::new(budget), code, counts }
    }

    pub(crate) fn code(&self) -> &Code {
        &self.code
    }

    pub(crate) fn size(&self, ty: TypeId) -> usize {
        self.layout(ty).size as usize
    }

    /// Room for `count` values.
    pub(crate) fn allocate(&mut self, ty: TypeId, count: usize) -> Result<*mut u8, Stop> {
        if count > MAX_LENGTH as usize {
            return Err(Stop::OutOfMemory);
        }
        self.arena.allocate(count * self.size(ty))
    }

    /// Doubles the capacity of a vector whose elements have `size` bytes.
    pub(crate) unsafe fn grow(&mut self, vec: &mut RawVec, size: usize) -> Result<(), Stop> {
        let old = vec.capacity as usize;
        let new = (2 * old).max(FIRST_BLOCK.div_ceil(size)).min(MAX_LENGTH as usize);
        if new == old {
            return Err(Stop::OutOfMemory);
        }
        // SAFETY: the block was allocated for the old capacity.
        vec.items = unsafe { self.arena.grow(vec.items, old * size, new * size)? };
        vec.capacity = new as u32;
        Ok(())
    }

    /// Drops a container's elements and frees its block.
    #[inline]
    pub(crate) unsafe fn release(&mut self, element: TypeId, vec: RawVec) {
        if vec.items.is_null() {
            return;
        }
        // SAFETY: the block has `len` values, and was allocated for `capacity`.
        unsafe {
            self.drop_all(element, vec.items, vec.len as usize);
            self.arena.free(vec.items, vec.capacity as usize * self.size(element));
        }
    }

    /// Drops `count` values in a row.
    pub(crate) unsafe fn drop_all(&mut self, ty: TypeId, values: *mut u8, count: usize) {
        for index in 0..self.layout(ty).containers.len() {
            let container = self.layout(ty).containers[index];
            for position in 0..count {
                // SAFETY: each value has this container, and owns it.
                unsafe {
                    let vec = self.header(container, values.add(position * self.size(ty)));
                    self.release(container.element, vec);
                }
            }
        }
    }

    /// A new block with deep copies of `count` values.
    pub(crate) unsafe fn duplicate(
        &mut self,
        ty: TypeId,
        values: *const u8,
        count: usize,
    ) -> Result<*mut u8, Stop> {
        let block = self.allocate(ty, count)?;
        // SAFETY: the block has room for the copies.
        unsafe { self.copy(ty, block, values, count).map(|()| block) }
    }

    /// Replaces `target` with a deep copy of `source`, in the blocks it has where they fit. The two
    /// are the same value or disjoint, since no type contains itself.
    pub(crate) unsafe fn assign(
        &mut self,
        ty: TypeId,
        target: *mut u8,
        source: *const u8,
    ) -> Result<(), Stop> {
        if ptr::eq(target, source) {
            return Ok(());
        }
        // The bytes before `done` are copied.
        let mut done = 0;
        // SAFETY: the offsets lie within both values, and each container is dropped or reused once.
        unsafe {
            for index in 0..self.layout(ty).containers.len() {
                let container = self.layout(ty).containers[index];
                let start = container.start.offset as usize;
                ptr::copy_nonoverlapping(source.add(done), target.add(done), start - done);
                let (old, new) = (self.header(container, target), self.header(container, source));
                let vec = self.overwrite(container.element, old, new)?;
                done = start + set_header(container, target, vec);
            }
            ptr::copy_nonoverlapping(source.add(done), target.add(done), self.size(ty) - done);
        }
        Ok(())
    }

    /// Writes `count` deep copies of one value into uninitialised memory.
    pub(crate) unsafe fn replicate(
        &mut self,
        ty: TypeId,
        target: *mut u8,
        count: usize,
        value: *const u8,
    ) -> Result<(), Stop> {
        let size = self.size(ty);
        self.in_chunks(size, count, |heap, first, count| {
            // SAFETY: the chunk lies within the target, and the value outside it.
            unsafe {
                repeat_bytes(target.add(first * size), count, value, size);
                heap.deepen(ty, target.add(first * size), count)
            }
        })
    }

    /// Makes the elements of `old` copies of those of `new`.
    unsafe fn overwrite(&mut self, ty: TypeId, old: RawVec, new: RawVec) -> Result<RawVec, Stop> {
        if old.items == new.items {
            return Ok(old);
        }
        let count = new.len as usize;
        // SAFETY: both are containers of `ty`, and `old` is given up.
        unsafe {
            if old.capacity < new.len || count == 0 {
                self.release(ty, old);
                return Ok(RawVec::full(self.duplicate(ty, new.items, count)?, new.len));
            }
            self.drop_all(ty, old.items, old.len as usize);
            self.copy(ty, old.items, new.items, count)?;
        }
        Ok(RawVec { len: new.len, ..old })
    }

    /// Writes deep copies of `count` values into uninitialised memory.
    unsafe fn copy(
        &mut self,
        ty: TypeId,
        target: *mut u8,
        source: *const u8,
        count: usize,
    ) -> Result<(), Stop> {
        let size = self.size(ty);
        self.in_chunks(size, count, |heap, first, count| {
            // SAFETY: the chunk lies within both, which are disjoint.
            unsafe {
                let target = target.add(first * size);
                ptr::copy_nonoverlapping(source.add(first * size), target, count * size);
                heap.deepen(ty, target, count)
            }
        })
    }

    /// Gives bytewise copies of values containers of their own.
    unsafe fn deepen(&mut self, ty: TypeId, values: *mut u8, count: usize) -> Result<(), Stop> {
        for index in 0..self.layout(ty).containers.len() {
            let container = self.layout(ty).containers[index];
            for position in 0..count {
                self.arena.budget().check()?;
                // SAFETY: each value has this container, which the original still owns.
                unsafe {
                    let value = values.add(position * self.size(ty));
                    let RawVec { items, len, .. } = self.header(container, value);
                    let items = self.duplicate(container.element, items, len as usize)?;
                    set_header(container, value, RawVec::full(items, len));
                }
            }
        }
        Ok(())
    }

    /// Calls `work` with the start and the length of each part of `0..count`, within the budget.
    #[inline]
    fn in_chunks(
        &mut self,
        size: usize,
        count: usize,
        mut work: impl FnMut(&mut Self, usize, usize) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let mut first = 0;
        while first < count {
            let rest = count - first;
            let length = if rest * size <= CHUNK { rest } else { CHUNK / size };
            self.arena.budget().check()?;
            work(self, first, length)?;
            first += length;
        }
        Ok(())
    }

    /// One of a value's containers. A table reads as a full vector.
    unsafe fn header(&self, container: Container, value: *const u8) -> RawVec {
        // SAFETY: the layout puts a header of this kind there.
        unsafe {
            let header = value.add(container.start.offset as usize);
            match container.key.map(|key| (header.cast::<*mut u8>().read(), key)) {
                Some((items, _)) if items.is_null() => RawVec::EMPTY,
                Some((items, key)) => RawVec::full(items, self.counts[key as usize]),
                None => header.cast::<RawVec>().read(),
            }
        }
    }

    fn layout(&self, ty: TypeId) -> &Layout {
        &self.code.layouts[ty]
    }
}

/// Stores one of a value's containers, and returns the size of its header.
unsafe fn set_header(container: Container, value: *mut u8, vec: RawVec) -> usize {
    // SAFETY: the layout puts a header of this kind there.
    unsafe {
        let header = value.add(container.start.offset as usize);
        if container.key.is_some() {
            header.cast::<*mut u8>().write(vec.items);
            return size_of::<*mut u8>();
        }
        header.cast::<RawVec>().write(vec);
    }
    size_of::<RawVec>()
}

/// Writes `count` bytewise copies, at least one, of a value of `size` bytes into a block.
unsafe fn repeat_bytes(target: *mut u8, count: usize, value: *const u8, size: usize) {
    /// # Safety
    /// As for `repeat_bytes`. Blocks are aligned for words, but the value need not be.
    unsafe fn repeat_word<T: Copy>(target: *mut u8, count: usize, value: *const u8) {
        // SAFETY: the value's padding may be uninitialised, and stays so.
        unsafe {
            let word = value.cast::<MaybeUninit<T>>().read_unaligned();
            std::slice::from_raw_parts_mut(target.cast::<MaybeUninit<T>>(), count).fill(word);
        }
    }
    // SAFETY: the target has room for `count` values, and each doubling copies what is written.
    unsafe {
        match size {
            1 => repeat_word::<u8>(target, count, value),
            4 => repeat_word::<u32>(target, count, value),
            8 => repeat_word::<u64>(target, count, value),
            _ => {
                ptr::copy_nonoverlapping(value, target, size);
                let mut done = size;
                while done < count * size {
                    let bytes = done.min(count * size - done);
                    ptr::copy_nonoverlapping(target, target.add(done), bytes);
                    done += bytes;
                }
            }
        }
    }
}
