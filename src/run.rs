//! One run of `solve` or `translate` under its limits, from the first phase to the report.
//!
//! The work polls a budget and returns when that ends. Where it does not return in time, or cannot
//! because an allocation failed, a watching thread prints the report and ends the process. So all that
//! the report needs is kept here, and not on the working thread's stack.

mod allocator;
mod memory;
mod report;
pub(crate) mod shed;
mod watch;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use rplan_base::{Budget, Limits, Stop, parse_duration, parse_size};
use rplan_planner::Progress;

use crate::exit::{Exit, Failure, Result};
use crate::{console, signals};
pub(crate) use report::{Ending, Report};

#[derive(clap::Args)]
#[group(id = "run")]
pub(crate) struct Args {
    /// Stop after this much wall-clock time, such as 30s or 5m
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    time_limit: Option<Duration>,
    /// Stop at this much resident memory, such as 512M or 8G [default: what the machine has free]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory_limit: Option<u64>,
    /// Print the result and the statistics as one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Compiling,
    ReadingPddl,
    Translating,
    WritingSas,
    ReadingSas,
    SettingUp,
    Searching,
    CheckingPlan,
}

pub(crate) struct Run {
    pub(crate) budget: Budget,
    pub(crate) progress: Progress,
    start: Instant,
    memory_limit: Option<u64>,
    is_json: bool,
    state: Mutex<State>,
    /// Set by the one thread that prints the report.
    is_concluded: AtomicBool,
    spinner: ProgressBar,
}

#[derive(Clone, Copy)]
struct State {
    phase: Phase,
    since: Instant,
    report: Report,
}

impl Run {
    /// Does `work`, which begins in `phase`, and reports on it however it ends.
    pub(crate) fn supervise(
        args: &Args,
        phase: Phase,
        report: Report,
        work: impl FnOnce(&Self) -> Result<Ending>,
    ) -> Result {
        allocator::share_one_arena();
        let (start, memory_limit) = (Instant::now(), memory::limit(args.memory_limit));
        let run = Arc::new(Self {
            budget: signals::budget(Limits { time: args.time_limit, memory: memory_limit })?,
            progress: Progress::default(),
            start,
            memory_limit,
            is_json: args.json,
            state: Mutex::new(State { phase, since: start, report }),
            is_concluded: AtomicBool::new(false),
            spinner: watch::spinner(),
        });
        let ending = watch::start(run.clone()).and_then(|()| work(&run));
        loop {
            if run.claim_conclusion() {
                return run.conclude(ending.unwrap_or_else(Ending::Failed));
            }
            // The watching thread is about to end the process.
            std::thread::park();
        }
    }

    /// Starts the next phase, unless the budget has ended.
    pub(crate) fn enter(&self, phase: Phase) -> Result<()> {
        self.check()?;
        self.switch_to(phase);
        Ok(())
    }

    /// Starts the next phase, even if the budget has just ended.
    pub(crate) fn switch_to(&self, phase: Phase) {
        let (mut state, now) = (self.state(), Instant::now());
        let State { phase: ended, since, .. } = *state;
        state.report.charge(ended, now - since);
        (state.phase, state.since) = (phase, now);
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.budget.check().map_err(|stop| self.stopped(stop))
    }

    /// Updates the report. `change` must not allocate, since a thread can be left stuck in that.
    pub(crate) fn record(&self, change: impl FnOnce(&mut Report)) {
        change(&mut self.state().report);
    }

    /// Writes a line to standard error, clear of the progress display.
    pub(crate) fn note(&self, text: impl std::fmt::Display) {
        let text = text.to_string();
        self.spinner.suspend(|| console::note(text));
    }

    /// The failure for a budget that ended in the current phase.
    pub(crate) fn stopped(&self, stop: Stop) -> Failure {
        let phase = self.state().phase;
        phase.failure(stop)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn claim_conclusion(&self) -> bool {
        !self.is_concluded.swap(true, Ordering::SeqCst)
    }

    fn conclude(&self, ending: Ending) -> Result {
        let State { phase, since, mut report } = *self.state();
        report.charge(phase, since.elapsed());
        if phase == Phase::Searching {
            report.count(&self.progress.statistics());
        }
        report.close(self.start.elapsed(), memory::peak_kb());
        self.spinner.finish_and_clear();
        report.print(&ending, self.is_json)
    }
}

impl Phase {
    pub(crate) fn failure(self, stop: Stop) -> Failure {
        Failure::new(self.exit(stop), format_args!("{stop} while {}", self.activity()))
    }

    pub(crate) fn exit(self, stop: Stop) -> Exit {
        let is_translation =
            matches!(self, Self::ReadingPddl | Self::Translating | Self::WritingSas);
        match (stop, is_translation) {
            (Stop::OutOfMemory, true) => Exit::TranslateOutOfMemory,
            (Stop::OutOfTime, true) => Exit::TranslateOutOfTime,
            (Stop::OutOfMemory, false) => Exit::SearchOutOfMemory,
            (Stop::OutOfTime, false) => Exit::SearchOutOfTime,
            (Stop::Interrupted, _) => Exit::Interrupted,
        }
    }

    fn activity(self) -> &'static str {
        match self {
            Self::Compiling => "compiling the heuristic",
            Self::ReadingPddl => "reading the PDDL files",
            Self::Translating => "translating",
            Self::WritingSas => "writing the SAS file",
            Self::ReadingSas => "reading the SAS file",
            Self::SettingUp => "setting up the heuristic",
            Self::Searching => "searching",
            Self::CheckingPlan => "checking the plan",
        }
    }
}
