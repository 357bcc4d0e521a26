//! The thread that shows a run's progress, and ends a run that does not end by itself.

use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{HumanBytes, HumanCount, ProgressBar, ProgressStyle};
use rplan_base::{Stop, resident_bytes};

use super::{Ending, Phase, Run, allocator};
use crate::exit::{Exit, Result};

const TICK: Duration = Duration::from_millis(10);
/// A shorter run shows no progress.
const QUIET: Duration = Duration::from_millis(500);
const REDRAW: Duration = Duration::from_millis(100);
/// How long the work may take to notice that its budget has ended.
const GRACE: Duration = Duration::from_millis(300);
/// A plan that was found in time is worth a longer wait.
const GRACE_WITH_PLAN: Duration = Duration::from_secs(2);

pub(super) fn start(run: Arc<Run>) -> Result<()> {
    let watcher = thread::Builder::new().stack_size(1 << 18).spawn({
        let run = run.clone();
        move || watch(&run)
    });
    watcher.map(|_| allocator::guard()).map_err(|_| run.stopped(Stop::OutOfMemory))
}

/// It draws on standard error if that is a terminal, and only once it has a message.
pub(super) fn spinner() -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {wide_msg}");
    ProgressBar::new_spinner()
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()))
}

fn watch(run: &Run) {
    allocator::exempt_this_thread();
    let mut next_draw = run.start + QUIET;
    while run.budget.check().is_ok() {
        if allocator::has_failed() {
            run.budget.stop(Stop::OutOfMemory);
        } else if Instant::now() >= next_draw
            && !run.spinner.is_hidden()
            && !run.spinner.is_finished()
        {
            run.spinner.set_message(progress(run));
            run.spinner.tick();
            next_draw = Instant::now() + REDRAW;
        } else {
            thread::sleep(TICK);
        }
    }
    let ended = Instant::now();
    while !is_overdue(run, ended.elapsed()) {
        thread::sleep(TICK / 5);
    }
    let stop = run.budget.check().err().unwrap_or(Stop::OutOfMemory);
    if run.claim_conclusion() {
        allocator::release_reserve();
        let exit = run
            .conclude(Ending::Failed(run.stopped(stop)))
            .unwrap_or_else(|failure| failure.report());
        std::process::exit(exit as i32);
    }
    // The work is printing its report. Only a stalled reader or a lack of memory can hold that up.
    while stop != Stop::Interrupted && !allocator::has_failed() {
        thread::sleep(TICK);
    }
    thread::sleep(GRACE_WITH_PLAN);
    let exit = if stop == Stop::Interrupted { Exit::Interrupted } else { Exit::SearchOutOfMemory };
    std::process::exit(exit as i32);
}

fn is_overdue(run: &Run, waited: Duration) -> bool {
    let grace = if run.state().phase == Phase::CheckingPlan { GRACE_WITH_PLAN } else { GRACE };
    let ceiling = run.memory_limit.map(|limit| limit.saturating_add(limit / 32 + (16 << 20)));
    waited >= grace
        || allocator::has_failed()
        || ceiling.is_some_and(|ceiling| resident_bytes() > ceiling)
}

fn progress(run: &Run) -> String {
    let phase = run.state().phase;
    let (seconds, memory) = (run.start.elapsed().as_secs_f64(), HumanBytes(resident_bytes()));
    let mut text = format!("{seconds:.1} s, {memory}: {}", phase.activity());
    if phase == Phase::Searching {
        let statistics = run.progress.statistics();
        let (expanded, evaluated) =
            (HumanCount(statistics.expanded), HumanCount(statistics.evaluated));
        text += &statistics.best_h.map(|h| format!(", best h {h}")).unwrap_or_default();
        text += &format!(", {expanded} expanded, {evaluated} evaluated");
    }
    text
}
