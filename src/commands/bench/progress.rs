//! What `bench` shows on standard error while it runs.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use rplan_base::Set;
use rplan_experiment::{Event, Outcome, RunLimits, Settings};

use crate::console;

/// Where standard error is no terminal, a line is written this often.
const LOG_INTERVAL: Duration = Duration::from_secs(60);

pub(super) struct Progress {
    bar: ProgressBar,
    conditions: String,
    solved: usize,
    /// The competitors whose first fault has been shown.
    faulty: Set<String>,
    logged: Instant,
}

impl Progress {
    pub(super) fn new(limits: RunLimits, settings: &Settings) -> Self {
        let place = match settings.slurm {
            Some(_) => "through Slurm".into(),
            None => format!("{} at a time", settings.jobs),
        };
        let (bar, conditions) = (ProgressBar::hidden(), format!("{limits} each, {place}"));
        Self { bar, conditions, solved: 0, faulty: Set::default(), logged: Instant::now() }
    }

    pub(super) fn show(&mut self, event: Event) {
        match event {
            Event::Unavailable { competitor, .. } => {
                console::note(format_args!("warning: {competitor} is unavailable in this build"));
            }
            Event::Started { done, total } => self.start(done, total),
            Event::Finished { competitor, task, measurement } => {
                if measurement.outcome == Outcome::Fault && self.faulty.insert(competitor.into()) {
                    let (domain, name, message) = (&task.domain, &task.name, &measurement.message);
                    let text = format!(
                        "warning: {competitor} has its first fault on {domain} {name}:\n{message}"
                    );
                    self.bar.suspend(|| console::note(text));
                }
                self.advance(measurement.outcome);
            }
            _ => {}
        }
    }

    fn start(&mut self, done: usize, total: usize) {
        let before = if done > 0 { format!("; {done} were done before") } else { String::new() };
        console::note(format_args!("{total} runs of {}{before}", self.conditions));
        let style = ProgressStyle::with_template("{elapsed_precise} {wide_bar} {pos}/{len} {msg}");
        self.bar = ProgressBar::new(total as u64).with_position(done as u64);
        self.bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        self.bar.enable_steady_tick(Duration::from_secs(1));
    }

    fn advance(&mut self, outcome: Outcome) {
        self.solved += usize::from(outcome == Outcome::Solved);
        self.bar.set_message(format!("({} solved)", self.solved));
        self.bar.inc(1);
        if self.bar.is_hidden() && self.logged.elapsed() > LOG_INTERVAL {
            let (done, total) = (self.bar.position(), self.bar.length().unwrap_or_default());
            console::note(format_args!("{done} of {total} runs are done"));
            self.logged = Instant::now();
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
