//! Evolves hdsl heuristics, after Gestrin and Seipp (2026): generate a child, check it, repair it,
//! evaluate it on training tasks, and store it in MAP-Elites islands.
//!
//! [`Config::load`] reads the settings, [`evolve`] runs or resumes the loop in a folder, and
//! [`report`] draws what happened there.

mod archive;
mod candidate;
mod config;
mod control;
mod engine;
mod error;
mod event;
mod files;
mod fitness;
mod mutator;
mod prompt;
mod reply;
mod report;
mod runner;
mod source;
mod store;
#[cfg(test)]
mod tests;
mod text;

use std::path::Path;

pub use config::{Config, Overrides};
pub use error::Error;
pub use event::{Ending, Event, Observer, Scored, Status, Summary};
pub use report::{Report, holds_evolution, report};
use rplan_experiment::{Executor, Folder};

/// The texts that the caller ships.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Assets<'a> {
    /// The prompt templates, by file name.
    pub prompts: &'a [(&'a str, &'a str)],
    /// The reference of hdsl and its library, for the prompts.
    pub reference: &'a str,
    /// The shipped heuristics' sources, by name.
    pub heuristics: &'a [(&'a str, &'a str)],
}

impl<'a> Assets<'a> {
    /// Takes the fields in their order.
    pub fn new(
        prompts: &'a [(&'a str, &'a str)],
        reference: &'a str,
        heuristics: &'a [(&'a str, &'a str)],
    ) -> Self {
        Self { prompts, reference, heuristics }
    }
}

/// Runs the loop in the folder `out`, or resumes it, up to the configured total of iterations.
///
/// Candidates run through an executor with these settings (see [`Config::configure`]), whose
/// `interrupt` stops the whole run. However the run ends, calling this again goes on with it.
pub fn evolve(
    out: &Path,
    config: &Config,
    assets: Assets,
    executor: rplan_experiment::Settings,
    observer: Observer,
) -> Result<Summary, Error> {
    let parts = engine::Parts::new(&config.0, assets, &|name| std::env::var(name).ok())?;
    let folder = Folder::lock(out)?;
    let control = control::Control::new(executor.interrupt.clone(), observer);
    let machine = runner::Machine::of(&executor);
    let suites = engine::Suites::load(&config.0, &folder, &control)?;
    let executor = Executor::start(&folder, executor)?;
    engine::run(out, parts, &suites, &executor, &machine, &control)
}
