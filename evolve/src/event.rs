//! What a run tells its caller.

use std::path::PathBuf;

/// Receives events, from any thread.
pub type Observer<'a> = &'a (dyn Fn(Event) + Sync);

/// Something that the user may want to see. Text from models and servers is safe to print.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// A line for the log, such as the result of an iteration.
    Note(String),
    /// Trouble that the run survives.
    Warning(String),
    /// Progress in a stage before or after the iterations.
    Stage {
        /// What is being done.
        name: &'static str,
        /// The runs that have ended.
        done: usize,
        /// The most that there will be.
        total: usize,
    },
    /// The state of the loop, whenever it changes.
    Status(Status),
}

/// The state of the loop.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Status {
    /// The iterations that have ended.
    pub finished: u32,
    /// The iterations asked for, or `finished` if that is more.
    pub total: u32,
    /// The iterations that wait for a reply.
    pub asking: u32,
    /// The iterations whose child is being evaluated.
    pub evaluating: u32,
    /// The seed's training score.
    pub seed: Scored,
    /// The best training score.
    pub best: Scored,
    /// Input and output tokens, as far as servers report them.
    pub tokens: u64,
    /// Dollars, as far as they are known.
    pub cost: f64,
    /// The score in each cell, by island, bin of evaluations and bin of speed.
    pub grids: Vec<Vec<Vec<Option<f64>>>>,
}

/// A program's result on a suite.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scored {
    /// The iteration that made it: 0 for the seed.
    pub iteration: u32,
    /// From 0 to 1.
    pub score: f64,
    /// The tasks that it solves.
    pub solved: u32,
    /// The tasks of the suite.
    pub tasks: u32,
}

/// Why the loop ended. After any of these it can be resumed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// All iterations are done.
    Finished,
    /// The calls have cost `max_cost`.
    SpendingCap,
    /// The user asked to stop.
    Interrupted,
    /// A source cannot go on until the user acts, for this reason.
    SourceFailed(String),
}

/// Where a run stands at its end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// Why it ended.
    pub ending: Ending,
    /// The loop's last state.
    pub status: Status,
    /// The training result of the program in `best_file`.
    pub winner: Scored,
    /// Its result on the validation suite, if that chose it.
    pub validation: Option<Scored>,
    /// `best.hdsl`.
    pub best_file: PathBuf,
}

impl std::fmt::Display for Scored {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{:.3} ({} of {} solved)", self.score, self.solved, self.tasks)
    }
}
