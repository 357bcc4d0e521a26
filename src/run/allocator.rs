//! The system allocator, except that a failure during a run does not abort the process.
//!
//! Under `ulimit -v` any allocation can fail, and Rust's answer is an abort. Here the thread that asked
//! waits for good instead, while the watching thread frees a reserve, reports, and ends the process.

#![allow(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// Address space for the report. It is never touched, so it is never resident.
const RESERVE_BYTES: usize = 4 << 20;

#[global_allocator]
static ALLOCATOR: Guarded = Guarded;

static IS_GUARDED: AtomicBool = AtomicBool::new(false);
static HAS_FAILED: AtomicBool = AtomicBool::new(false);
static RESERVE: Mutex<Vec<u8>> = Mutex::new(Vec::new());

thread_local! {
    static IS_EXEMPT: Cell<bool> = const { Cell::new(false) };
}

/// Under a limit on address space, keeps glibc from reserving 64 MiB of it for each thread.
pub(super) fn share_one_arena() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if rustix::process::getrlimit(rustix::process::Resource::As).current.is_some() {
        // SAFETY: this only sets a parameter of the allocator, under the allocator's own lock.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

/// From now on some thread polls [`has_failed`], and ends the process when it is true.
pub(super) fn guard() {
    if let Ok(mut reserve) = RESERVE.lock() {
        let _ = reserve.try_reserve_exact(RESERVE_BYTES);
    }
    IS_GUARDED.store(true, Ordering::Relaxed);
}

/// Marks the watching thread, which must never wait for itself.
pub(super) fn exempt_this_thread() {
    IS_EXEMPT.set(true);
}

pub(super) fn has_failed() -> bool {
    HAS_FAILED.load(Ordering::Relaxed)
}

pub(super) fn release_reserve() {
    if let Ok(mut reserve) = RESERVE.try_lock() {
        *reserve = Vec::new();
    }
}

struct Guarded;

// SAFETY: every call goes to `System` unchanged, and gives its result or never returns. None unwinds.
unsafe impl GlobalAlloc for Guarded {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        checked(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract, and the block came from `System`.
        checked(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract, and the block came from `System`.
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn checked(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        wait_for_the_end();
    }
    block
}

#[cold]
fn wait_for_the_end() {
    while IS_GUARDED.load(Ordering::Relaxed) && !IS_EXEMPT.get() {
        HAS_FAILED.store(true, Ordering::Relaxed);
        std::thread::sleep(Duration::from_secs(1));
    }
}
