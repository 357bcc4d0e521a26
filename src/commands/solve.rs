//! `rplan solve`.

mod config;
mod plan;

use std::path::Path;

use rplan_jit::Compiled;
use rplan_planner::{Guide, HeuristicError, Outcome};
use rplan_sas::{ReadError, Task};

use super::translate::translate;
use crate::exit::{Exit, Failure, Result};
use crate::heuristics;
use crate::run::{Ending, Phase, Report, Run, shed};
pub(crate) use config::Args;
use config::{Config, Input};

pub(crate) fn run(args: Args) -> Result {
    Run::supervise(&args.run, Phase::Compiling, Report::for_solving(), |run| {
        solve(&Config::new(&args)?, run)
    })
}

fn solve(config: &Config<'_>, run: &Run) -> Result<Ending> {
    // A mistake in a heuristic should not wait for a long translation.
    let compile = |source| heuristics::compile(source, &config.jit);
    let compiled = config.heuristics.iter().map(compile).collect::<Result<Vec<_>>>()?;
    let (lifted, task) = match config.input {
        Input::Sas(file) => (None, read_sas(file, run)?),
        Input::Pddl { domain, problem, translator } => translate(domain, problem, translator, run)
            .map(|(lifted, task)| (Some(lifted), task))?,
    };
    match search(task, &compiled, config, run)? {
        Outcome::Solved(steps) => plan::deliver(steps, task, lifted, config, run),
        Outcome::Unsolvable => Ok(Ending::Unsolvable),
        Outcome::Inconclusive { pruned_by } => {
            let names: Vec<&str> =
                pruned_by.iter().map(|&guide| config.heuristics[guide].name()).collect();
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

fn search(task: &Task, compiled: &[Compiled], config: &Config<'_>, run: &Run) -> Result<Outcome> {
    run.enter(Phase::SettingUp)?;
    let instantiate = |compiled: &Compiled| {
        compiled.instantiate(task, &run.budget).map_err(|error| match error.into() {
            HeuristicError::Stopped(stop) => run.stopped(stop),
            HeuristicError::Fault(diagnostic) => Failure::located(Exit::Fault, &diagnostic),
        })
    };
    let mut instances = compiled.iter().map(instantiate).collect::<Result<Vec<_>>>()?;
    let mut guides: Vec<Guide<'_>> = std::iter::zip(&mut instances, &config.heuristics)
        .map(|(instance, source)| Guide::new(instance).safe(heuristics::is_safe(source)))
        .collect();
    shed::start_up_memory();
    run.enter(Phase::Searching)?;
    let found =
        rplan_planner::search(task, &mut guides, &config.search, &run.budget, &run.progress);
    run.switch_to(Phase::CheckingPlan);
    run.record(|report| {
        report.count(&found.statistics);
        report.split_search_time(found.setup_time, found.search_time);
    });
    Ok(found.outcome)
}
