//! Chooses among the kernels by timing them on the running search.
//!
//! Time is cut into short epochs, each with one kernel. An epoch's score is the thread's CPU time per
//! query, so it includes whatever the choice costs the search itself. The best kernel runs, except that each
//! other one gets a small share of the time, since the best changes as the search moves. The kernels
//! give equal values, so the timing never changes a result.

use rustix::time::{ClockId, clock_gettime};

const EPOCH_SECONDS: f64 = 500e-6;

const MIN_EPOCH_QUERIES: u32 = 8;
/// A kernel that is `x` times slower than the best gets `1 / (x * PATIENCE)` of the time.
const PATIENCE: f64 = 25.0;
/// The greatest such `x`, so that one disturbed epoch cannot rule a kernel out.
const MAX_SLOWDOWN: f64 = 4.0;
/// The most that one epoch can worsen a score.
const MAX_RISE: f64 = 1.1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Choice {
    Incremental,
    Scalar,
    Simd,
}

impl Choice {
    pub(super) const ALL: [Self; 3] = [Self::Incremental, Self::Scalar, Self::Simd];
}

pub(super) struct Tuner {
    arms: Vec<Arm>,
    current: usize,
    /// The better of the kernels that need no batch.
    fallback: Choice,
    /// When the epoch began, unless the kernel is still warming up.
    start: Option<f64>,
    queries: u32,
    /// The clock is read again after this many queries.
    next_look: u32,
}

struct Arm {
    choice: Choice,
    /// Seconds per query. It falls at once and rises slowly, as disturbances only add time.
    score: f64,
    /// The length of its last epoch, and the time since then, in seconds.
    last_epoch: f64,
    waited: f64,
}

impl Tuner {
    pub(super) fn new(choices: &[Choice]) -> Self {
        let arm = |&choice| Arm { choice, score: f64::INFINITY, last_epoch: 0.0, waited: 0.0 };
        let arms = choices.iter().map(arm).collect();
        let next_look = if choices.len() > 1 { 1 } else { u32::MAX };
        Self { arms, current: 0, fallback: Choice::Scalar, start: None, queries: 0, next_look }
    }

    #[inline]
    pub(super) fn current(&self) -> Choice {
        self.arms[self.current].choice
    }

    /// The kernel for a state that SIMD does not cover.
    #[inline]
    pub(super) fn without_batch(&self) -> Choice {
        if self.current() == Choice::Simd { self.fallback } else { self.current() }
    }

    #[inline]
    pub(super) fn count_query(&mut self) {
        self.queries = self.queries.saturating_add(1);
    }

    /// Call it where switching wastes no work.
    #[inline]
    pub(super) fn reconsider(&mut self) -> Choice {
        if self.queries >= self.next_look {
            self.look_at_clock();
        }
        self.current()
    }

    #[cold]
    fn look_at_clock(&mut self) {
        let now = clock_gettime(ClockId::ThreadCPUTime);
        let now = now.tv_sec as f64 + now.tv_nsec as f64 * 1e-9;
        if let Some(start) = self.start {
            if now - start < EPOCH_SECONDS {
                self.next_look = self.queries.saturating_add(self.queries / 2);
                return;
            }
            let previous = self.current;
            self.end_epoch(now - start);
            if self.current != previous {
                // The next batch was made for the old kernel, and the new one starts cold.
                (self.start, self.queries, self.next_look) = (None, 0, 1);
                return;
            }
        }
        (self.start, self.queries, self.next_look) = (Some(now), 0, MIN_EPOCH_QUERIES);
    }

    fn end_epoch(&mut self, seconds: f64) {
        self.arms.iter_mut().for_each(|arm| arm.waited += seconds);
        let (arm, queries) = (&mut self.arms[self.current], f64::from(self.queries));
        arm.score = (seconds / queries).min(arm.score * MAX_RISE);
        (arm.last_epoch, arm.waited) = (arm.score * queries, 0.0);

        let unbatched = self.arms.iter().filter(|arm| arm.choice != Choice::Simd);
        let fallback = unbatched.min_by(|a, b| a.score.total_cmp(&b.score));
        self.fallback = fallback.map_or(Choice::Scalar, |arm| arm.choice);
        let least = self.arms.iter().map(|arm| arm.score).fold(f64::INFINITY, f64::min);
        let is_due = |arm: &Arm| {
            let slowdown = (arm.score / least).min(MAX_SLOWDOWN);
            arm.waited > arm.last_epoch * slowdown * PATIENCE
        };
        let best = || self.arms.iter().position(|arm| arm.score == least);
        self.current = self.arms.iter().position(is_due).or_else(best).unwrap_or(0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The share of the time that each kernel gets, given its seconds per query.
    fn shares(tuner: &mut Tuner, speeds: [f64; 3]) -> [f64; 3] {
        let mut epochs = [0.0; 3];
        for _ in 0..1000 {
            epochs[tuner.current] += 0.001;
            tuner.queries = (0.001 / speeds[tuner.current]) as u32;
            tuner.end_epoch(0.001);
        }
        epochs
    }

    #[test]
    fn follows_the_fastest_kernel() {
        let mut tuner = Tuner::new(&Choice::ALL);
        assert!(shares(&mut tuner, [5e-6, 9e-6, 1e-6])[2] > 0.95);
        assert_eq!(tuner.fallback, Choice::Incremental);
        assert!(shares(&mut tuner, [9e-6, 2e-6, 8e-6])[1] > 0.8);
        assert!(shares(&mut tuner, [9e-6, 2e-6, 1e-6])[2] > 0.8, "a former winner comes back");
    }
}
