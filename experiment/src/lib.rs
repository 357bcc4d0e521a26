//! Planning experiments: suites, limited runs, results and reports.
//!
//! An [`Executor`] does [`Run`]s, each in processes of its own, on this machine or through Slurm.
//! It drives the `rplan` executable or Fast Downward's, and links no planner. It needs Linux.

mod bench;
mod error;
mod executor;
mod folder;
mod outcome;
mod planner;
mod process;
pub mod report;
mod run;
mod runner;
mod suite;

pub use bench::{Bench, Competitor, Event, Results};
pub use error::Error;
pub use executor::{Executor, Settings, Slurm, Ticket, work};
pub use folder::Folder;
pub use outcome::{Measurement, Outcome};
pub use planner::{Downward, Heuristic, Planner};
pub use run::{Chain, Finished, Run, RunLimits};
pub use suite::{Suite, Task};
