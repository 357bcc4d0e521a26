//! The functions that generated code calls. Each argument fills one 64-bit register.
//!
//! Those that allocate set [`Context::failed`] when memory or another limit runs out. Their safety
//! conditions are those of [`Heap`](super::Heap)'s methods, which the checker's guarantees and the
//! lowering establish.

use std::ptr;

use rplan_dsl::ir::TypeId;
use rplan_sas::Fact;

use super::{Context, RawVec};

/// Room for `count` values.
pub(crate) extern "C" fn allocate(context: &mut Context<'_>, ty: u64, count: usize) -> *mut u8 {
    let block = context.heap.allocate(type_id(ty), count);
    context.finish(block).unwrap_or(ptr::null_mut())
}

/// Makes room for one more element in [`Context::growing`].
pub(crate) unsafe extern "C" fn grow(context: &mut Context<'_>) {
    // SAFETY: the code has stored a vector and the size of its elements.
    let grown = unsafe { context.heap.grow(&mut context.growing, context.growing_size as usize) };
    context.finish(grown);
}

/// Drops a container's `len` elements and frees its block.
pub(crate) unsafe extern "C" fn release(
    context: &mut Context<'_>,
    ty: u64,
    items: *mut u8,
    len: usize,
    capacity: usize,
) {
    let vec = RawVec { items, len: len as u32, capacity: capacity as u32 };
    // SAFETY: the code owned the container, and is done with it.
    unsafe { context.heap.release(type_id(ty), vec) }
}

/// Drops `count` values in a row.
pub(crate) unsafe extern "C" fn drop_all(
    context: &mut Context<'_>,
    ty: u64,
    values: *mut u8,
    count: usize,
) {
    // SAFETY: the code owned the values, and is done with them.
    unsafe { context.heap.drop_all(type_id(ty), values, count) }
}

/// A new block with deep copies of `count` values, or null for the empty table inside a `None`.
pub(crate) unsafe extern "C" fn duplicate(
    context: &mut Context<'_>,
    ty: u64,
    values: *const u8,
    count: usize,
) -> *mut u8 {
    let count = if values.is_null() { 0 } else { count };
    // SAFETY: the code passes a container's elements and length.
    let block = unsafe { context.heap.duplicate(type_id(ty), values, count) };
    context.finish(block).unwrap_or(ptr::null_mut())
}

/// `target = source.clone()`.
pub(crate) unsafe extern "C" fn assign(
    context: &mut Context<'_>,
    ty: u64,
    target: *mut u8,
    source: *const u8,
) {
    // SAFETY: the code passes two values of the type.
    let assigned = unsafe { context.heap.assign(type_id(ty), target, source) };
    context.finish(assigned);
}

/// Writes `count` deep copies of a value into uninitialised memory.
pub(crate) unsafe extern "C" fn replicate(
    context: &mut Context<'_>,
    ty: u64,
    target: *mut u8,
    count: usize,
    value: *const u8,
) {
    // SAFETY: the code passes a block of that length, and a value on its stack.
    let filled = unsafe { context.heap.replicate(type_id(ty), target, count, value) };
    context.finish(filled);
}

/// Whether two facts are mutex, as 0 or 1.
pub(crate) extern "C" fn is_mutex(context: &mut Context<'_>, a: u64, b: u64) -> u64 {
    let (a, b) = (Fact(a as u32), Fact(b as u32));
    context.mutexes.as_ref().is_some_and(|mutexes| mutexes.contains(a, b)).into()
}

fn type_id(ty: u64) -> TypeId {
    TypeId(ty as u32)
}
