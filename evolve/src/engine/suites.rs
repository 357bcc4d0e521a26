//! The suites of a run, and the calibration of the training tasks against FF.

use std::path::PathBuf;

use rplan_base::Map;
use rplan_experiment::{Folder, Measurement, Outcome, RunLimits, Suite, Task};

use crate::config::{Settings, Training};
use crate::control::Control;
use crate::fitness::{self, Fitness, Results, TaskId, Trial};
use crate::runner::{Batch, Runner};
use crate::store::Store;
use crate::text::{one_line, task_name};
use crate::{Error, Event};

/// Tasks with their digests.
pub(crate) struct Suites {
    pub(super) training: Vec<(Task, String)>,
    pub(super) validation: Vec<(Task, String)>,
}

impl Suites {
    /// Reads both suites, so that a mistake in either shows at the start.
    pub(crate) fn load(
        settings: &Settings,
        folder: &Folder,
        control: &Control,
    ) -> Result<Self, Error> {
        let load = |name: &str, benchmarks: Option<&PathBuf>| -> Result<Vec<_>, Error> {
            let suite = Suite::load(name, benchmarks.map(PathBuf::as_path), folder)?;
            if let Some(first) = suite.missing.first() {
                let (count, first) = (suite.missing.len(), first.display());
                control.warn(format!("{count} tasks of {name} are missing, such as {first}"));
            }
            suite.tasks.into_iter().map(|task| Ok((task.clone(), task.digest()?))).collect()
        };
        let Settings { training, validation, .. } = settings;
        let benchmarks = validation.benchmarks.as_ref().or(training.benchmarks.as_ref());
        let validation =
            validation.suite.as_ref().map(|name| load(name, benchmarks)).transpose()?;
        let training = load(&training.suite, training.benchmarks.as_ref())?;
        Ok(Self { training, validation: validation.unwrap_or_default() })
    }

    /// The training tasks as [`Store::training_tasks`] lists them.
    pub(super) fn identity(&self) -> Vec<[String; 3]> {
        let key =
            |(task, digest): &(Task, String)| [&task.domain, &task.name, digest].map(String::clone);
        let mut keys: Vec<_> = self.training.iter().map(key).collect();
        keys.sort();
        keys
    }

    /// Runs FF where it has not run yet. Gives each domain in the order of FF's times, and FF's fitness.
    pub(super) fn calibrate(
        &self,
        training: &Training,
        store: &Store,
        runner: &dyn Runner,
        control: &Control,
    ) -> Result<(Vec<Vec<Trial>>, Fitness), Error> {
        let (mut tasks, mut results) = (Vec::new(), Results::default());
        store.atomically(|| {
            self.training.iter().try_for_each(|(task, digest)| {
                let (id, ff) = store.register_task("training", task, digest)?;
                tasks.push((id, task));
                results.extend(ff.map(|ff| (id, ff)));
                Ok(())
            })
        })?;
        let open: Vec<_> = tasks.iter().filter(|(id, _)| !results.contains_key(id)).collect();
        if !open.is_empty() {
            control
                .tell(Event::Note(format!("Calibrating with FF; tasks to run: {}.", open.len())));
        }
        let limits = RunLimits {
            time: training.calibration_cap.duration(),
            memory: training.memory_limit.0,
        };
        let chains = open.iter().map(|(_, task)| vec![(*task, limits)]).collect();
        for ended in runner.start(Batch { program: None, chains, give_up_after: 1 }) {
            let (chain, _, ff) = ended?;
            let (id, task) = *open[chain];
            if matches!(ff.outcome, Outcome::Fault | Outcome::Unsupported) {
                let name = task_name(task);
                return Err(Error::Invalid(format!("FF cannot run {name}:\n{}", ff.message)));
            }
            store.calibrate(id, &ff)?;
            results.insert(id, ff);
            let (done, total) = (results.len(), tasks.len());
            control.tell(Event::Stage { name: "calibrating with FF", done, total });
        }
        warn_of_failures(&tasks, &results, training, control);
        let mut domains =
            by_domain(tasks.iter().map(|&(id, task)| trial(id, task, &results[&id], training)));
        for domain in &mut domains {
            domain.sort_by(|a, b| a.ff_time_s.total_cmp(&b.ff_time_s));
        }
        let ff = Fitness::of(domains.iter().flatten(), &results, training);
        store.set_ff_fitness(&ff)?;
        Ok((domains, ff))
    }

    /// The validation tasks, in the suite's order and all under one time limit.
    pub(super) fn validation_trials(
        &self,
        time_limit_s: f64,
        store: &Store,
    ) -> Result<Vec<Vec<Trial>>, Error> {
        let role = format!("validation {time_limit_s}s");
        let trial = |(task, digest): &(Task, String)| {
            let (id, _) = store.register_task(&role, task, digest)?;
            Ok(Trial { id, task: task.clone(), time_limit_s, ff_time_s: 0.0, ff_evaluated: 0 })
        };
        let trials: Vec<Trial> =
            store.atomically(|| self.validation.iter().map(trial).collect())?;
        Ok(by_domain(trials.into_iter()))
    }
}

fn trial(id: TaskId, task: &Task, ff: &Measurement, training: &Training) -> Trial {
    let is_capped = matches!(ff.outcome, Outcome::OutOfTime | Outcome::TranslatorOutOfTime);
    let ff_time_s = if is_capped { training.calibration_cap.0 } else { ff.time_s };
    let time_limit_s = fitness::time_limit(ff_time_s, training);
    Trial {
        id,
        task: task.clone(),
        time_limit_s,
        ff_time_s,
        ff_evaluated: ff.evaluated.unwrap_or(0),
    }
}

fn by_domain(trials: impl Iterator<Item = Trial>) -> Vec<Vec<Trial>> {
    let (mut domains, mut places) = (Vec::<Vec<Trial>>::new(), Map::default());
    for trial in trials {
        let place = *places.entry(trial.task.domain.clone()).or_insert(domains.len());
        domains.resize_with(domains.len().max(place + 1), Vec::new);
        domains[place].push(trial);
    }
    domains
}

fn warn_of_failures(
    tasks: &[(TaskId, &Task)],
    results: &Results,
    training: &Training,
    control: &Control,
) {
    let failed = tasks.iter().filter(|(id, _)| results[id].outcome != Outcome::Solved);
    let names: Vec<String> =
        failed.map(|(id, task)| format!("{} ({})", task_name(task), results[id].outcome)).collect();
    if !names.is_empty() {
        control.warn(format!(
            "FF does not solve {} of {} training tasks within the calibration cap of {}, so its time \
             and evaluations where it stopped stand in for those: {}",
            names.len(),
            tasks.len(),
            training.calibration_cap,
            one_line(&names.join(", "), 400)
        ));
    }
}
