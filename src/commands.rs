//! The commands, one module each. Each has clap's `Args`, and a `run` that validates them and acts.

mod completions;
mod show;
mod validate;

use clap::Subcommand;

use crate::exit::Result;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Check a plan against a PDDL task
    Validate(validate::Args),
    /// List the shipped heuristics, or print the source of one
    Show(show::Args),
    /// Print the completion script for a shell
    Completions(completions::Args),
}

impl Command {
    pub(crate) fn run(self) -> Result {
        match self {
            Self::Validate(args) => validate::run(args),
            Self::Show(args) => show::run(args),
            Self::Completions(args) => completions::run(args),
        }
    }
}
