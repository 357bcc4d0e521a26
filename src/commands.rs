//! The commands, one module each. Each has clap's `Args`, and a `run` that validates them and acts.

mod bench;
mod check;
mod completions;
mod evolve;
mod export;
mod report;
mod show;
mod solve;
mod translate;
mod validate;
mod worker;

use clap::Subcommand;

use crate::exit::Result;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Find a plan for a PDDL or SAS task
    Solve(solve::Args),
    /// Translate a PDDL task to a SAS file
    Translate(translate::Args),
    /// Check a plan against a PDDL task
    Validate(validate::Args),
    /// Compile a heuristic without running it
    Check(check::Args),
    /// List the shipped heuristics, or print the source of one
    Show(show::Args),
    /// Evolve a heuristic, with language models or without
    Evolve(Box<evolve::Args>),
    /// Write a heuristic as a C++ plugin for Scorpion or Fast Downward
    Export(export::Args),
    /// Compare heuristics and planners on a suite of tasks
    Bench(Box<bench::Args>),
    /// Print the results of an experiment or an evolution, and write their page
    Report(report::Args),
    #[command(hide = true)]
    Worker(worker::Args),
    /// Print the completion script for a shell
    Completions(completions::Args),
}

impl Command {
    pub(crate) fn run(self) -> Result {
        match self {
            Self::Solve(args) => solve::run(args),
            Self::Translate(args) => translate::run(args),
            Self::Validate(args) => validate::run(args),
            Self::Check(args) => check::run(args),
            Self::Show(args) => show::run(args),
            Self::Evolve(args) => evolve::run(*args),
            Self::Export(args) => export::run(args),
            Self::Bench(args) => bench::run(*args),
            Self::Report(args) => report::run(args),
            Self::Worker(args) => worker::run(args),
            Self::Completions(args) => completions::run(args),
        }
    }
}
