//! PDDL files named on the command line.

use std::path::Path;

use rplan_base::Source;
use rplan_pddl::task::Task;

use crate::exit::{Exit, Failure, Result};

/// Reads and checks a task, and passes each rendered warning to `warn`.
pub(crate) fn load(domain: &Path, problem: &Path, warn: impl Fn(String)) -> Result<Task> {
    let read = |path| Source::read(path).map_err(|error| Failure::unreadable(Exit::BadPddl, error));
    let parsed = rplan_pddl::parse(&read(domain)?, &read(problem)?)
        .map_err(|diagnostic| Failure::located(Exit::BadPddl, &diagnostic))?;
    parsed.warnings.iter().for_each(|warning| warn(format!("{warning}\n")));
    Ok(parsed.task)
}
