//! Competitors on a suite: what is left to run, its stored results, and the report on them.

mod analysis;
mod results;
mod store;
mod summary;

use std::time::Duration;

use crate::suite::smallest_task;
use crate::{Chain, Error, Executor, Finished, Folder, Measurement, Outcome, Planner};
use crate::{Run, RunLimits, Settings, Suite, Task};
pub use results::Results;
use store::{CompetitorId, Store, TaskId};

/// Enough to see whether a planner accepts its configuration.
const PROBE_LIMITS: RunLimits = RunLimits { time: Duration::from_secs(2), memory: 4 << 30 };

/// An experiment: each competitor on each task.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bench {
    /// The tasks.
    pub suite: Suite,
    /// The planners, under different names.
    pub competitors: Vec<Competitor>,
    /// The limits of every run.
    pub limits: RunLimits,
    /// A competitor skips the rest of a domain after this many failures in a row.
    pub drop_after: Option<u32>,
}

/// A planner, with the name that its results go by.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Competitor {
    /// The name.
    pub name: String,
    /// The planner.
    pub planner: Planner,
}

/// News from a running experiment.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// This build of Fast Downward or Scorpion lacks a competitor, which is left out.
    Unavailable {
        /// Its name.
        competitor: &'a str,
        /// What the planner said.
        reason: &'a str,
    },
    /// The runs begin.
    Started {
        /// How many the folder already holds.
        done: usize,
        /// How many there are, with those.
        total: usize,
    },
    /// A result has been stored.
    Finished {
        /// Who ran.
        competitor: &'a str,
        /// On what.
        task: &'a Task,
        /// How it went.
        measurement: &'a Measurement,
    },
}

/// One competitor on one task, and where its result goes.
#[derive(Clone, Copy)]
struct Pairing<'a> {
    competitor: &'a Competitor,
    task: &'a Task,
    key: (CompetitorId, TaskId),
}

impl Bench {
    /// An experiment that drops no domain.
    pub fn new(suite: Suite, competitors: Vec<Competitor>, limits: RunLimits) -> Self {
        Self { suite, competitors, limits, drop_after: None }
    }

    /// Does the runs whose results the folder lacks, and stores each as it arrives.
    ///
    /// The folder may hold other tasks and competitors. It fails if the folder's results are for
    /// other limits, or for another planner or task of the same name.
    pub fn run(
        &self,
        folder: &Folder,
        mut settings: Settings,
        mut observe: impl FnMut(Event),
    ) -> Result<(), Error> {
        let mut store = Store::create(folder.path())?;
        let obstacles = self.probe(folder, &settings)?;
        let (competitors, tasks) = store.register(self, &obstacles)?;
        let mut sequences = Vec::new();
        for ((competitor, id), obstacle) in self.competitors.iter().zip(competitors).zip(&obstacles)
        {
            if let Some(reason) = obstacle {
                observe(Event::Unavailable { competitor: &competitor.name, reason });
                continue;
            }
            let pairings = self.suite.tasks.iter().zip(&tasks).map(|(task, &task_id)| {
                (task.domain.as_str(), Pairing { competitor, task, key: (id, task_id) })
            });
            match self.drop_after {
                Some(_) => sequences
                    .extend(crate::suite::grouped(pairings).into_iter().map(|group| group.1)),
                None => sequences.extend(pairings.map(|(_, pairing)| vec![pairing])),
            }
        }
        let total = sequences.iter().map(Vec::len).sum();
        let chains = sequences.iter_mut().map(|sequence| self.resume(sequence, &store));
        let chains = chains.collect::<Result<Vec<_>, _>>()?;
        observe(Event::Started {
            done: total - sequences.iter().map(Vec::len).sum::<usize>(),
            total,
        });

        if total <= self.suite.tasks.len() {
            // With one competitor, nobody would read the cache.
            settings.cache_limit = 0;
        }
        let executor = Executor::start(folder, settings)?;
        for finished in executor.submit(chains) {
            let finished = finished?;
            let Pairing { competitor, task, key } = sequences[finished.chain][finished.run];
            let measurement = &finished.measurement;
            store.record(key, measurement)?;
            observe(Event::Finished { competitor: &competitor.name, task, measurement });
        }
        Ok(())
    }

    /// Tries each competitor on a tiny task, and says why those that cannot run cannot.
    fn probe(&self, folder: &Folder, settings: &Settings) -> Result<Vec<Option<String>>, Error> {
        let local = Settings { cache_limit: 0, slurm: None, ..settings.clone() };
        let (executor, task) = (Executor::start(folder, local)?, smallest_task(&folder.work())?);
        let chains = self.competitors.iter().map(|Competitor { planner, .. }| {
            Chain::new([Run { planner: planner.clone(), task: task.clone(), limits: PROBE_LIMITS }])
        });
        let mut obstacles = vec![None; self.competitors.len()];
        for finished in executor.submit(chains) {
            let Finished { chain, measurement: trial, .. } = finished?;
            let Competitor { name, planner } = &self.competitors[chain];
            match (planner.is_rplan(), trial.outcome, trial.exit_code) {
                (true, _, Some(33 | 36)) => {
                    return Err(Error::Invalid(format!("`{name}` cannot run:\n{}", trial.message)));
                }
                (false, Outcome::Fault | Outcome::Unsupported, _) => {
                    obstacles[chain] = Some(trial.message)
                }
                _ => {}
            }
        }
        Ok(obstacles)
    }

    /// Cuts a sequence down to what is left to run, and returns that as a chain.
    fn resume(&self, sequence: &mut Vec<Pairing>, store: &Store) -> Result<Chain, Error> {
        let mut chain = Chain::new([]);
        if let Some(failures) = self.drop_after {
            chain = chain.give_up_after(failures);
        }
        for pairing in std::mem::take(sequence) {
            // Whether a task is skipped is decided anew, since `drop_after` may have changed.
            match store.outcome(pairing.key)? {
                None | Some(Outcome::Skipped) if !chain.has_given_up() => {
                    let (planner, task) =
                        (pairing.competitor.planner.clone(), pairing.task.clone());
                    chain.runs.push_back(Run { planner, task, limits: self.limits });
                    sequence.push(pairing);
                }
                None => store.record(pairing.key, &Measurement::new(Outcome::Skipped))?,
                Some(outcome) if sequence.is_empty() && !chain.has_given_up() => {
                    chain.remember(outcome)
                }
                Some(_) => {}
            }
        }
        Ok(chain)
    }
}
