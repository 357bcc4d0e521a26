//! Time and memory limits, and interruption, as one flag that hot loops can afford to read.

use std::fs::File;
use std::io::Read;
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};
use std::time::{Duration, Instant};

const POLL_INTERVAL: Duration = Duration::from_millis(5);

/// Why work must end early.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    /// The time limit passed.
    #[error("out of time")]
    OutOfTime = 1,
    /// The memory limit was reached.
    #[error("out of memory")]
    OutOfMemory = 2,
    /// The user asked to stop.
    #[error("interrupted")]
    Interrupted = 3,
}

/// What a run may use.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    /// Wall-clock time from the creation of the [`Budget`].
    pub time: Option<Duration>,
    /// Resident memory of the whole process, in bytes.
    pub memory: Option<u64>,
}

/// A shared handle on a run's limits. The default has none.
#[derive(Clone, Debug, Default)]
pub struct Budget(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    stop: AtomicU8,
    memory: Option<u64>,
}

impl Budget {
    /// Starts the clock. A thread watches the limits until the last handle is dropped.
    pub fn new(limits: Limits) -> Self {
        let budget = Self(Arc::new(Shared { stop: AtomicU8::new(0), memory: limits.memory }));
        let (watched, start) = (Arc::downgrade(&budget.0), Instant::now());
        let watch = move || {
            while let Some(budget) = watched.upgrade().map(Self) {
                if limits.time.is_some_and(|time| start.elapsed() >= time) {
                    budget.stop(Stop::OutOfTime);
                }
                if budget.exceeds_memory(0) {
                    budget.stop(Stop::OutOfMemory);
                }
                drop(budget);
                std::thread::sleep(POLL_INTERVAL);
            }
        };
        let is_limited = limits.time.is_some() || limits.memory.is_some();
        if is_limited && std::thread::Builder::new().stack_size(1 << 16).spawn(watch).is_err() {
            budget.stop(Stop::OutOfMemory);
        }
        budget
    }

    /// Fails once the run must end. It costs one load.
    #[inline]
    pub fn check(&self) -> Result<(), Stop> {
        match self.0.stop.load(Ordering::Relaxed) {
            0 => Ok(()),
            1 => Err(Stop::OutOfTime),
            2 => Err(Stop::OutOfMemory),
            _ => Err(Stop::Interrupted),
        }
    }

    /// Ends the run unless `bytes` more fit in the memory limit. Call it before a large allocation.
    pub fn admit(&self, bytes: usize) -> Result<(), Stop> {
        if self.exceeds_memory(bytes as u64) {
            self.stop(Stop::OutOfMemory);
        }
        self.check()
    }

    /// Ends the run. The first reason stands.
    pub fn stop(&self, reason: Stop) {
        let _ = self.0.stop.compare_exchange(0, reason as u8, Ordering::Relaxed, Ordering::Relaxed);
    }

    /// The byte behind [`check`](Self::check), for generated code: zero while the run may go on.
    pub fn flag(&self) -> &AtomicU8 {
        &self.0.stop
    }

    fn exceeds_memory(&self, extra: u64) -> bool {
        self.0.memory.is_some_and(|limit| resident_bytes().saturating_add(extra) > limit)
    }
}

/// The resident memory of this process, or 0 where the system does not tell. It allocates nothing.
pub fn resident_bytes() -> u64 {
    let mut statm = [0; 128];
    let length = File::open("/proc/self/statm").and_then(|mut file| file.read(&mut statm));
    let text = str::from_utf8(&statm[..length.unwrap_or(0)]).unwrap_or_default();
    let pages = text.split(' ').nth(1).and_then(|pages| pages.parse::<u64>().ok());
    pages.unwrap_or(0) * rustix::param::page_size() as u64
}
