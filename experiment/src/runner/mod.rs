//! Does one run: translation or its cached result, search, and validation of the plan.

mod cache;
mod downward;
mod rplan;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{SystemTime, UNIX_EPOCH};

use rustix::process::Signal;
use serde::{Deserialize, Serialize};

use crate::error::{Context, Error};
use crate::planner::Configuration;
use crate::process::{self, Allowance, Cancelled, Excess, Exit};
use crate::{Folder, Measurement, Outcome, Run, Settings};
use cache::{Cache, Translation};

/// The validator's least allowance of CPU seconds and of memory. Neither counts for the run.
const VALIDATION: (f64, u64) = (300.0, 8 << 30);

/// All that a worker needs to know, on this machine or another.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Runner {
    pub rplan: PathBuf,
    pub work: PathBuf,
    cache: Cache,
    hidden_variables: Vec<String>,
}

/// A run in progress.
struct Trial<'a> {
    run: &'a Run,
    runner: &'a Runner,
    /// The working folder of its processes.
    scratch: &'a Path,
    cancelled: Cancelled<'a>,
}

/// What differs between planners.
trait Driver {
    /// Identifies the translator, if its results can be cached.
    fn translator(&self) -> Option<String>;

    /// Translates to `sas`. The outcome is `Solved` if that worked. It may give up at `max_bytes`.
    fn translate(&self, sas: &Path, max_bytes: u64) -> Result<Measurement, Error>;

    /// Solves the task from `sas`, or else from its PDDL files, and names the plan's file.
    /// The time has no part for reading `sas` that a run from PDDL would not have.
    fn solve(&self, sas: Option<&Path>, cpu_s: f64) -> Result<(Measurement, PathBuf), Error>;
}

impl Runner {
    pub(crate) fn new(folder: &Folder, settings: &Settings) -> Result<Self, Error> {
        let rplan = fs::canonicalize(&settings.rplan).cannot("find", &settings.rplan)?;
        let work = folder.work();
        fs::create_dir_all(&work).cannot("create", &work)?;
        let cache = Cache::new(folder.cache(), settings.cache_limit);
        let variables = std::env::vars_os().filter_map(|(name, _)| name.into_string().ok());
        let mut hidden_variables = settings.hidden_variables.clone();
        hidden_variables.extend(variables.filter(|name| name.ends_with("_API_KEY")));
        Ok(Self { rplan, work, cache, hidden_variables })
    }

    /// Takes secrets out of a command's environment.
    pub(crate) fn conceal<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        self.hidden_variables.iter().fold(command, |command, name| command.env_remove(name))
    }

    /// Fails with `Interrupted` soon after `cancelled` holds.
    pub(crate) fn measure(&self, run: &Run, cancelled: Cancelled) -> Result<Measurement, Error> {
        let started_at = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        let scratch = tempfile::tempdir_in(&self.work).cannot("create a folder in", &self.work)?;
        let trial = &Trial { run, runner: self, scratch: scratch.path(), cancelled };
        let mut measurement = match &*run.planner.0 {
            Configuration::Rplan { heuristics, options } => {
                self.drive(trial, &rplan::Rplan { trial, heuristics, options })
            }
            Configuration::Downward { installation, search } => {
                self.drive(trial, &downward::FastDownward { trial, installation, search })
            }
        }?;
        measurement.started_at = started_at.as_secs_f64();
        Ok(measurement)
    }

    fn drive(&self, trial: &Trial, driver: &dyn Driver) -> Result<Measurement, Error> {
        let limit_s = trial.run.limits.time.as_secs_f64();
        let (mut measurement, plan) = match self.cache.translation(trial, driver)? {
            Translation::Failed(measurement) => return Ok(measurement),
            Translation::Uncached => driver.solve(None, limit_s)?,
            Translation::File(sas, translation) => {
                let (mut search, plan) = driver.solve(Some(&sas), limit_s - translation.time_s)?;
                search.translate_s = translation.time_s;
                search.time_s += translation.time_s;
                search.peak_memory_kb = search.peak_memory_kb.max(translation.peak_memory_kb);
                (search, plan)
            }
        };
        if measurement.time_s > limit_s && !measurement.outcome.is_failure() {
            measurement.fail(Outcome::OutOfTime, "");
        }
        if measurement.outcome == Outcome::Solved
            && let Some(flaw) = trial.validate(&plan)?
        {
            measurement.fail(Outcome::Fault, flaw);
        }
        Ok(measurement)
    }
}

impl Trial<'_> {
    /// The run's memory with some slack, and that much time.
    fn allowance(&self, cpu_s: f64) -> Allowance {
        let memory = self.run.limits.memory;
        Allowance {
            cpu_s,
            memory: memory.saturating_add(memory / 16 + (64 << 20)),
            file_bytes: None,
        }
    }

    /// The memory limit in a form that rplan and Fast Downward both read.
    fn memory_limit(&self) -> String {
        format!("{}K", self.run.limits.memory.div_ceil(1024))
    }

    fn pddl_files(&self) -> [&Path; 2] {
        [&self.run.task.domain_file, &self.run.task.problem_file]
    }

    fn execute(&self, command: &mut Command, allowance: Allowance) -> Result<Exit, Error> {
        process::supervise(self.runner.conceal(command), self.scratch, allowance, self.cancelled)
    }

    /// What is wrong with the plan, if anything.
    fn validate(&self, plan: &Path) -> Result<Option<String>, Error> {
        let mut command = Command::new(&self.runner.rplan);
        command.arg("validate").args(self.pddl_files()).arg(plan);
        let mut allowance = self.allowance(self.run.limits.time.as_secs_f64().max(VALIDATION.0));
        allowance.memory = allowance.memory.max(VALIDATION.1);
        let exit = self.execute(&mut command, allowance)?;
        let said = format!("{}\n{}", exit.stdout, exit.stderr);
        Ok(match exit.status.code() {
            Some(0) => None,
            Some(1) => Some(format!("the plan is invalid: {}", said.trim())),
            _ => Some(format!("the plan cannot be validated ({}): {}", exit.status, said.trim())),
        })
    }
}

/// Reads an exit code in Fast Downward's convention, which rplan shares.
fn interpret(exit: &Exit) -> Measurement {
    let outcome = match (exit.status.code(), exit.excess) {
        (Some(0), _) => Outcome::Solved,
        (Some(10 | 11), _) => Outcome::Unsolvable,
        (Some(12 | 13), _) => Outcome::FalseDeadEnd,
        (Some(20), _) => Outcome::TranslatorOutOfMemory,
        (Some(21), _) => Outcome::TranslatorOutOfTime,
        (Some(22), _) | (_, Some(Excess::Memory)) => Outcome::OutOfMemory,
        (Some(23 | 24), _) | (_, Some(Excess::Time)) => Outcome::OutOfTime,
        (Some(34 | 37), _) => Outcome::Unsupported,
        // Only the kernel's out-of-memory killer picks the same process time after time.
        (_, None) if exit.signal() == Some(Signal::KILL.as_raw()) => Outcome::OutOfMemory,
        _ => Outcome::Fault,
    };
    let mut measurement = Measurement::new(outcome);
    (measurement.time_s, measurement.exit_code) = (exit.cpu_s, exit.status.code());
    if matches!(outcome, Outcome::Fault | Outcome::Unsupported) {
        measurement.message = match (exit.excess, exit.signal()) {
            (Some(Excess::Stalled), _) => "the planner hung without using the CPU".into(),
            (_, Some(signal)) => format!("signal {signal} ended the planner\n{}", exit.stderr),
            _ if exit.stderr.is_empty() => format!("the planner failed with {}", exit.status),
            _ => exit.stderr.clone(),
        };
    }
    measurement
}

/// Tells one build of a program from another, without reading it.
fn fingerprint(program: &Path) -> String {
    let stamp = fs::metadata(program).ok().map(|file| (file.len(), file.modified().ok()));
    format!("{} {stamp:?}", program.display())
}
