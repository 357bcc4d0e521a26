//! A search's counts, and a way for another thread to watch them.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::Estimate;

/// What a search has done.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Expansions, the goal state's included.
    pub expanded: u64,
    /// States shown to the heuristics.
    pub evaluated: u64,
    /// Successors, duplicates included. Lazy search counts those that it took from its open lists.
    pub generated: u64,
    /// Times that A* found a cheaper path to an expanded state.
    pub reopened: u64,
    /// Pruned states.
    pub dead_ends: u64,
    /// The first guide's estimate of the initial state.
    pub initial_h: Option<Estimate>,
    /// The first guide's least estimate.
    pub best_h: Option<u32>,
}

/// The statistics of a running search, as of its latest evaluation.
#[derive(Debug, Default)]
pub struct Progress {
    counts: [AtomicU64; 5],
    initial_h: AtomicU64,
    best_h: AtomicU64,
}

impl Progress {
    /// The latest figures. They may come from successive evaluations.
    pub fn statistics(&self) -> Statistics {
        let [expanded, evaluated, generated, reopened, dead_ends] =
            self.counts.each_ref().map(|count| count.load(Relaxed));
        let initial_h = match self.initial_h.load(Relaxed) {
            0 => None,
            1 => Some(Estimate::DeadEnd),
            code => Some(Estimate::Finite((code - 2) as u32)),
        };
        let best_h = self.best_h.load(Relaxed).checked_sub(1).map(|h| h as u32);
        Statistics { expanded, evaluated, generated, reopened, dead_ends, initial_h, best_h }
    }

    #[inline]
    pub(super) fn publish(&self, now: &Statistics) {
        let counts = [now.expanded, now.evaluated, now.generated, now.reopened, now.dead_ends];
        self.counts.iter().zip(counts).for_each(|(shared, count)| shared.store(count, Relaxed));
        let initial_h = match now.initial_h {
            None => 0,
            Some(Estimate::DeadEnd) => 1,
            Some(Estimate::Finite(h)) => u64::from(h) + 2,
        };
        self.initial_h.store(initial_h, Relaxed);
        self.best_h.store(now.best_h.map_or(0, |h| u64::from(h) + 1), Relaxed);
    }
}
