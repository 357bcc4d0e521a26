//! `rplan validate`.

use std::path::PathBuf;

use rplan_base::Source;

use crate::exit::{Exit, Failure, Result};
use crate::{console, pddl};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The PDDL domain
    domain: PathBuf,
    /// The PDDL problem
    problem: PathBuf,
    /// The plan, one step a line
    plan: PathBuf,
}

pub(crate) fn run(args: Args) -> Result {
    let task = pddl::load(&args.domain, &args.problem, console::note)?;
    let text =
        Source::read(&args.plan).map_err(|error| Failure::unreadable(Exit::Rejected, error))?;
    match rplan_pddl::validate(&task, &text) {
        Ok(plan) => {
            console::print_line(format_args!(
                "The plan is valid: length {}, cost {}.",
                plan.length, plan.cost
            ))?;
            Ok(Exit::Success)
        }
        Err(diagnostic) => {
            let exit = Failure::located(Exit::Rejected, &diagnostic).report();
            if exit == Exit::Rejected {
                console::print_line("The plan is invalid.")?;
            }
            Ok(exit)
        }
    }
}
