//! The loop's view of the executor, which tests replace by a script.

use rplan_experiment::{Chain, Executor, Heuristic, Measurement, Planner, Run, RunLimits, Task};

use crate::{Error, candidate};

/// A run that has ended, by its chain and its place in it.
pub(crate) type Ended = (usize, usize, Measurement);

/// Greedy searches with one heuristic.
pub(crate) struct Batch<'a> {
    /// A candidate's text, or `None` for the shipped FF.
    pub(crate) program: Option<&'a str>,
    /// Each is run in order.
    pub(crate) chains: Vec<Vec<(&'a Task, RunLimits)>>,
    /// A chain ends after this many failures in a row.
    pub(crate) give_up_after: usize,
}

pub(crate) trait Runner: Sync {
    /// Gives the runs as they end. Dropping the iterator kills the rest.
    fn start(&self, batch: Batch) -> Box<dyn Iterator<Item = Result<Ended, Error>> + '_>;
}

impl Runner for Executor {
    fn start(&self, batch: Batch) -> Box<dyn Iterator<Item = Result<Ended, Error>> + '_> {
        let planner = Planner::greedy(match batch.program {
            Some(text) => Heuristic::source(candidate::NAME, text),
            None => Heuristic::shipped("ff"),
        });
        let run = |&(task, limits): &(&Task, RunLimits)| Run {
            planner: planner.clone(),
            task: task.clone(),
            limits,
        };
        let chain = |runs: &Vec<_>| {
            Chain::new(runs.iter().map(run)).give_up_after(batch.give_up_after as u32)
        };
        let ticket = self.submit(batch.chains.iter().map(chain));
        Box::new(ticket.map(|ended| {
            ended.map(|ended| (ended.chain, ended.run, ended.measurement)).map_err(Error::from)
        }))
    }
}

/// What evaluates the candidates.
pub(crate) struct Machine {
    /// Changes when times are no longer comparable.
    pub(crate) name: String,
    /// How many runs it takes at once.
    pub(crate) cores: usize,
}

impl Machine {
    /// A cluster's size is not known, so this many cores are assumed to be free.
    const CLUSTER_CORES: usize = 64;

    pub(crate) fn of(executor: &rplan_experiment::Settings) -> Self {
        if executor.slurm.is_some() {
            return Self { name: "Slurm".into(), cores: Self::CLUSTER_CORES };
        }
        let about = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let model = about.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
        let name = model.map_or("this machine", |(_, name)| name.trim());
        Self { name: name.into(), cores: executor.jobs }
    }
}
