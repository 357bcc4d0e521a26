//! Runs the stages of a search, and gives each its heuristics.

use rplan_base::{Map, Source};
use rplan_jit::{Compiled, Instance};
use rplan_planner::{Guide, HeuristicError, Outcome, Relay};
use rplan_sas::Task;

use super::config::Config;
use crate::exit::{Exit, Failure, Result};
use crate::heuristics;
use crate::run::{Phase, Run, shed};

pub(super) struct Searcher<'a> {
    config: &'a Config<'a>,
    /// By their text. A later stage's are compiled only if it is reached.
    compiled: Map<&'a str, Compiled>,
}

impl<'a> Searcher<'a> {
    /// Compiles the first stage's heuristics.
    pub(super) fn new(config: &'a Config<'a>) -> Result<Self> {
        let mut searcher = Self { config, compiled: Map::default() };
        searcher.compile(&config.heuristics[0])?;
        Ok(searcher)
    }

    /// The outcome, and the heuristics of the stage that gave it.
    pub(super) fn search(&mut self, task: &Task, run: &Run) -> Result<(Outcome, &'a [Source])> {
        run.enter(Phase::SettingUp)?;
        let mut relay = Relay::new(task, &self.config.stages, &run.budget, &run.progress);
        let (mut instances, mut is_searching) = (Vec::new(), false);
        let report = loop {
            let sources = &self.config.heuristics[relay.stage()];
            self.compile(sources)?;
            instances = self.instantiate(sources, instances, task, run)?;
            let mut guides: Vec<Guide<'_>> = std::iter::zip(&mut instances, sources)
                .map(|(instance, source)| Guide::new(instance).safe(heuristics::is_safe(source)))
                .collect();
            shed::start_up_memory();
            if !std::mem::replace(&mut is_searching, true) {
                run.enter(Phase::Searching)?;
            }
            if let Some(report) = relay.run(&mut guides) {
                break report;
            }
        };
        run.switch_to(Phase::CheckingPlan);
        run.record(|figures| {
            figures.count(&report.statistics);
            figures.split_search_time(report.setup_time, report.search_time);
        });
        Ok((report.outcome, &self.config.heuristics[relay.stage()]))
    }

    fn instantiate<'t>(
        &self,
        sources: &[Source],
        previous: Vec<Instance<'t>>,
        task: &'t Task,
        run: &Run,
    ) -> Result<Vec<Instance<'t>>> {
        let mut previous = previous.into_iter();
        let instantiate = |source: &Source| {
            let compiled = &self.compiled[source.text()];
            let instance = match previous.next() {
                Some(previous) => compiled.instantiate_after(previous),
                None => compiled.instantiate(task, &run.budget),
            };
            instance.map_err(|error| match error.into() {
                HeuristicError::Stopped(stop) => run.stopped(stop),
                HeuristicError::Fault(diagnostic) => Failure::located(Exit::Fault, &diagnostic),
            })
        };
        sources.iter().map(instantiate).collect()
    }

    fn compile(&mut self, sources: &'a [Source]) -> Result<()> {
        for source in sources {
            if !self.compiled.contains_key(source.text()) {
                self.compiled.insert(source.text(), heuristics::compile(source, &self.config.jit)?);
            }
        }
        Ok(())
    }
}
