//! The rplan command line.

mod commands;
mod console;
mod exit;
mod heuristics;
mod pddl;
mod run;
mod signals;

use std::process::ExitCode;

use clap::Parser;

use commands::Command;
use exit::Exit;

/// A classical planner with JIT-compiled, evolvable heuristics.
#[derive(Parser)]
#[command(name = "rplan", version, arg_required_else_help = true)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

fn main() -> ExitCode {
    let exit = match Cli::try_parse() {
        Ok(cli) => cli.command.run().unwrap_or_else(|failure| failure.report()),
        Err(error) => {
            let _ = error.print();
            if error.use_stderr() { Exit::Usage } else { Exit::Success }
        }
    };
    ExitCode::from(exit as u8)
}
