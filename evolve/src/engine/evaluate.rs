//! Measures programs: on the training suite, once more if they lead, and on the validation suite.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use rplan_experiment::{Measurement, Outcome, RunLimits};

use super::{Engine, Suites};
use crate::archive::Individual;
use crate::candidate::MAX_DIAGNOSTIC_BYTES;
use crate::fitness::{Domains, Fitness, Results, Trial};
use crate::runner::Batch;
use crate::store::{Finalist, Pass, Program};
use crate::text::{clipped, program_name, task_name};
use crate::{Error, Event, Scored, files};

pub(super) enum Evaluation {
    /// With the pass that the fitness comes from.
    Scored(Individual, Pass),
    /// A run-time error, in words that continue "the program fails ...".
    Fault(String),
}

impl Engine<'_> {
    /// Runs a program on the training suite, dropping each domain at its first failure.
    ///
    /// One that would be the new best runs again on the tasks that it solved, and keeps the lower
    /// score. So it is crowned only if both measurements beat the best, which was found likewise.
    pub(super) fn evaluate(&self, program: &Program) -> Result<Evaluation, Error> {
        let first = self.measure(program, Pass::First, &self.training, &|done| {
            if program.origin.iteration == 0 {
                let total = self.task_count() as usize;
                self.control.tell(Event::Stage { name: "scoring the seed", done, total });
            }
        })?;
        let evaluation = self.assess(program, Pass::First, &first);
        let best = self.state().archive.best().map_or(-1.0, |best| best.fitness.score);
        let leader = match evaluation {
            Evaluation::Scored(individual, _) if individual.fitness.score > best => individual,
            other => return Ok(other),
        };
        let solved = |domain: &Vec<Trial>| {
            domain.iter().take_while(|trial| trial.solution(&first).is_some()).cloned().collect()
        };
        let solved: Vec<Vec<Trial>> = self.training.iter().map(solved).collect();
        let second = self.measure(program, Pass::Confirmation, &solved, &|_| {})?;
        Ok(match self.assess(program, Pass::Confirmation, &second) {
            Evaluation::Scored(again, _) if again.fitness.score >= leader.fitness.score => {
                evaluation
            }
            lower => lower,
        })
    }

    fn assess(&self, program: &Program, pass: Pass, results: &Results) -> Evaluation {
        let trials = || self.training.iter().flatten();
        let faults = |trial: &Trial| results.get(&trial.id).is_some_and(is_fault);
        if let Some(Trial { id, task, .. }) = trials().find(|trial| faults(trial)) {
            let message = clipped(results[id].message.trim(), MAX_DIAGNOSTIC_BYTES);
            return Evaluation::Fault(format!("on the task {}:\n{message}", task_name(task)));
        }
        let fitness = Fitness::of(trials(), results, &self.settings.training);
        let (id, iteration) = (program.id, program.origin.iteration);
        Evaluation::Scored(Individual { id, iteration, fitness }, pass)
    }

    /// Runs what is not stored yet, and stores each result as it comes. In training, the first
    /// fault ends it all, since the program goes to repair.
    fn measure(
        &self,
        program: &Program,
        pass: Pass,
        domains: &Domains,
        progress: &dyn Fn(usize),
    ) -> Result<Results, Error> {
        let is_training = pass != Pass::Validation;
        let give_up_after = if is_training { 1 } else { self.settings.validation.give_up_after };
        let mut results = self.state().store.results(program.id, pass)?;
        let open = domains.iter().map(|domain| still_to_run(domain, &results, give_up_after));
        let open: Vec<&[Trial]> = open.filter(|trials| !trials.is_empty()).collect();
        if open.is_empty() || (is_training && results.values().any(is_fault)) {
            return Ok(results);
        }
        let limits = |trial: &Trial| RunLimits {
            time: Duration::from_secs_f64(trial.time_limit_s),
            memory: self.settings.training.memory_limit.0,
        };
        let chains =
            open.iter().map(|trials| trials.iter().map(|it| (&it.task, limits(it))).collect());
        let batch =
            Batch { program: Some(&program.source), chains: chains.collect(), give_up_after };
        for ended in self.runner.start(batch) {
            let (chain, run, measurement) = ended?;
            if measurement.outcome == Outcome::Skipped {
                continue;
            }
            let (task, is_last) = (open[chain][run].id, is_training && is_fault(&measurement));
            self.state().store.add_result(program.id, pass, task, &measurement)?;
            results.insert(task, measurement);
            progress(results.len());
            if is_last {
                break;
            }
        }
        Ok(results)
    }

    /// Runs the best elites on the validation suite, whose winner becomes `best.hdsl`.
    pub(super) fn validate(&self, suites: &Suites) -> Result<(), Error> {
        if suites.validation.is_empty() {
            return Ok(());
        }
        let config = &self.settings.validation;
        let domains = suites.validation_trials(config.time_limit.0, &self.state().store)?;
        let mut elites = self.state().archive.all_elites();
        elites.truncate(config.candidates);
        let (tasks, done) = (suites.validation.len(), AtomicUsize::new(0));
        let progress = |_| {
            let (done, total) = (done.fetch_add(1, Ordering::Relaxed) + 1, tasks * elites.len());
            self.control.tell(Event::Stage { name: "validating", done, total });
        };
        let judge = |elite: &Individual| {
            let program = self.state().store.program(elite.id)?;
            let results = self.measure(&program, Pass::Validation, &domains, &progress)?;
            let Fitness { score, solved, .. } =
                Fitness::of(domains.iter().flatten(), &results, &self.settings.training);
            let scored = Scored { iteration: elite.iteration, score, solved, tasks: tasks as u32 };
            self.note(format!("In validation {} scores {scored}.", program_name(elite.iteration)));
            Ok(Finalist { id: elite.id, score, solved, tasks: scored.tasks })
        };
        let finalists = self.in_parallel(elites.iter().map(|elite| || judge(elite)));
        let finalists: Vec<Finalist> = finalists.into_iter().collect::<Result<_, _>>()?;
        let state = self.state();
        state.store.atomically(|| state.store.set_finalists(&finalists))?;
        files::publish(self.folder, &state.store, &state.archive)
    }
}

fn is_fault(measurement: &Measurement) -> bool {
    measurement.outcome == Outcome::Fault
}

/// The rest of a domain after its stored results. It starts at any failures just before it, so that
/// the executor counts those towards giving up.
fn still_to_run<'t>(domain: &'t [Trial], results: &Results, give_up_after: usize) -> &'t [Trial] {
    let mut failures = 0;
    for (index, trial) in domain.iter().enumerate() {
        match results.get(&trial.id) {
            None => return &domain[index - failures..],
            Some(run) if run.outcome == Outcome::Solved => failures = 0,
            Some(_) => failures += 1,
        }
        if failures >= give_up_after {
            break;
        }
    }
    &[]
}
