//! `rplan solve`.

mod config;
mod default;
mod plan;
mod search;

use std::path::Path;

use rplan_planner::Outcome;
use rplan_sas::{ReadError, Task};

use super::translate::translate;
use crate::exit::{Exit, Failure, Result};
use crate::run::{Ending, Phase, Report, Run};
pub(crate) use config::Args;
use config::{Config, Input};
use search::Searcher;

pub(crate) fn run(args: Args) -> Result {
    Run::supervise(&args.run, Phase::Compiling, Report::for_solving(), |run| {
        solve(&Config::new(&args)?, run)
    })
}

fn solve(config: &Config<'_>, run: &Run) -> Result<Ending> {
    // A mistake in a heuristic should not wait for a long translation.
    let mut searcher = Searcher::new(config)?;
    let (lifted, task) = match config.input {
        Input::Sas(file) => (None, read_sas(file, run)?),
        Input::Pddl { domain, problem, translator } => translate(domain, problem, translator, run)
            .map(|(lifted, task)| (Some(lifted), task))?,
    };
    let positive = config.is_default.then(|| task.with_positive_conditions()).flatten();
    let (outcome, heuristics) = searcher.search(positive.as_ref().unwrap_or(task), run)?;
    match outcome {
        Outcome::Solved(steps) => plan::deliver(steps, task, lifted, config, run),
        Outcome::Unsolvable => Ok(Ending::Unsolvable),
        Outcome::Inconclusive { pruned_by } => {
            let names: Vec<&str> =
                pruned_by.iter().map(|&guide| heuristics[guide].name()).collect();
            Ok(Ending::Inconclusive(names.join(" and ")))
        }
        Outcome::EvaluationLimit => Ok(Ending::EvaluationLimit),
        Outcome::Stopped(stop) => Err(Phase::Searching.failure(stop)),
        Outcome::Fault { diagnostic, .. } => Err(Failure::located(Exit::Fault, &diagnostic)),
    }
}

fn read_sas(file: &Path, run: &Run) -> Result<&'static Task> {
    run.enter(Phase::ReadingSas)?;
    let task = rplan_sas::read_file(file).map_err(|error| match error {
        ReadError::File(error) => Failure::unreadable(Exit::BadInput, error),
        ReadError::Invalid(diagnostic) => Failure::located(Exit::BadInput, &diagnostic),
        other => Failure::new(Exit::BadInput, other),
    })?;
    run.record(|report| report.measure(&task));
    Ok(Box::leak(Box::new(task)))
}
