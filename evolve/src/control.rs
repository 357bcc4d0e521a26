//! What all threads of a run share: whether to go on, and whom to tell what happens.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use rplan_base::{Budget, Set};

use crate::{Ending, Error, Event, Observer};

/// How long a waiting thread sleeps between looks at a file, a process or the stop flag.
pub(crate) const POLL_INTERVAL: Duration = Duration::from_millis(10);

/// A run stops in one of two ways. An interrupt abandons everything at once. Winding down starts
/// nothing new, but lets calls that are paid for and their evaluations finish.
pub(crate) struct Control<'a> {
    interrupt: Budget,
    observer: Observer<'a>,
    ending: OnceLock<Ending>,
    warned: Mutex<Set<String>>,
}

impl<'a> Control<'a> {
    pub(crate) fn new(interrupt: Budget, observer: Observer<'a>) -> Self {
        Self { interrupt, observer, ending: OnceLock::new(), warned: Mutex::default() }
    }

    /// Fails after an interrupt.
    pub(crate) fn check_interrupt(&self) -> Result<(), Error> {
        self.interrupt.check().map_err(|_| Error::Interrupted)
    }

    /// Fails once nothing new may start.
    pub(crate) fn check(&self) -> Result<(), Error> {
        if self.ending().is_some() { Err(Error::Interrupted) } else { Ok(()) }
    }

    /// Starts to wind down, and gives the error that abandons the caller's own iteration.
    /// The first reason stands.
    pub(crate) fn wind_down(&self, ending: Ending) -> Error {
        let _ = self.ending.set(ending);
        Error::Interrupted
    }

    /// Why the run stops early, if it does.
    pub(crate) fn ending(&self) -> Option<Ending> {
        let interrupted = self.interrupt.check().err().map(|_| Ending::Interrupted);
        interrupted.or_else(|| self.ending.get().cloned())
    }

    /// Waits, unless the run stops first.
    pub(crate) fn sleep(&self, time: Duration) -> Result<(), Error> {
        let start = Instant::now();
        while let Some(left) = time.checked_sub(start.elapsed()) {
            self.check()?;
            std::thread::sleep(left.min(POLL_INTERVAL));
        }
        Ok(())
    }

    pub(crate) fn tell(&self, event: Event) {
        (self.observer)(event);
    }

    /// Gives each warning once.
    pub(crate) fn warn(&self, warning: String) {
        if lock(&self.warned).insert(warning.clone()) {
            self.tell(Event::Warning(warning));
        }
    }
}

/// Locks a mutex. A thread's panic is passed on when the thread is joined, so poison adds nothing.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
