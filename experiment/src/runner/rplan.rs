//! Drives `rplan translate` and `rplan solve`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde::Deserialize;

use super::{Driver, Trial, fingerprint, interpret};
use crate::error::{Context, Error};
use crate::process::{Allowance, Exit};
use crate::{Heuristic, Measurement, Outcome};

/// A low estimate of how fast SAS files are read and written. That time is granted on top of the
/// limit and then left out of the result, since a plain run would not spend it.
const SAS_BYTES_PER_SECOND: f64 = 50e6;

pub(super) struct Rplan<'a> {
    pub trial: &'a Trial<'a>,
    pub heuristics: &'a [Heuristic],
    pub options: &'a [String],
}

/// The part of `--json` that is used here. Its times are wall-clock times.
#[derive(Default, Deserialize)]
struct Statistics {
    status: Option<String>,
    evaluated: Option<u64>,
    expanded: Option<u64>,
    generated: Option<u64>,
    plan_length: Option<u64>,
    plan_cost: Option<u64>,
    peak_memory_kb: Option<u64>,
    translate_s: Option<f64>,
    search_s: Option<f64>,
    total_s: Option<f64>,
}

impl Driver for Rplan<'_> {
    fn translator(&self) -> Option<String> {
        // Options that change the translation must reach the translator.
        let is_for_search = |word: &String| {
            let flag = word.split('=').next().unwrap_or(word);
            !flag.starts_with('-')
                || ["--search", "--no-kernels", "--max-evaluations"].contains(&flag)
        };
        self.options.iter().all(is_for_search).then(|| fingerprint(&self.trial.runner.rplan))
    }

    fn translate(&self, sas: &Path, max_bytes: u64) -> Result<Measurement, Error> {
        let mut command = self.command("translate");
        command.args(self.trial.pddl_files()).arg("--sas-file").arg(sas);
        let cpu_s =
            self.trial.run.limits.time.as_secs_f64() + max_bytes as f64 / SAS_BYTES_PER_SECOND;
        // The limit on files also holds for the captured output.
        let file_bytes = Some(max_bytes.max(1 << 16));
        let allowance = Allowance { file_bytes, ..self.trial.allowance(cpu_s) };
        let mut measurement = measure(&self.trial.execute(&mut command, allowance)?);
        if measurement.outcome == Outcome::Solved {
            measurement.time_s = measurement.translate_s;
        }
        Ok(measurement)
    }

    fn solve(&self, sas: Option<&Path>, mut cpu_s: f64) -> Result<(Measurement, PathBuf), Error> {
        let plan = self.trial.scratch.join("plan");
        let mut command = self.command("solve");
        command.arg("--plan-file").arg(&plan);
        if let Some(sas) = sas {
            cpu_s += fs::metadata(sas).cannot("read", sas)?.len() as f64 / SAS_BYTES_PER_SECOND;
            command.arg(sas);
        } else {
            command.args(self.trial.pddl_files());
        }
        for (position, heuristic) in self.heuristics.iter().enumerate() {
            command.arg(format!("--h={}", self.provide(position, heuristic)?));
        }
        let exit = self.trial.execute(command.args(self.options), self.trial.allowance(cpu_s))?;
        let mut measurement = measure(&exit);
        if sas.is_some() {
            measurement.time_s = measurement.solve_s();
        }
        Ok((measurement, plan))
    }
}

impl Rplan<'_> {
    fn command(&self, name: &str) -> Command {
        let mut command = Command::new(&self.trial.runner.rplan);
        command.args([name, "--json", "--memory-limit", &self.trial.memory_limit()]);
        // Runs share the machine by the core, and are charged for all their threads.
        command.env("RAYON_NUM_THREADS", "1");
        command
    }

    /// Writes the heuristic's source, if it has one, and returns its value of `--h`.
    fn provide(&self, position: usize, heuristic: &Heuristic) -> Result<String, Error> {
        let Some(source) = &heuristic.source else { return Ok(heuristic.argument()) };
        let is_taken = self.trial.scratch.join(heuristic.argument()).exists();
        let prefix = if is_taken { format!("{position}-") } else { String::new() };
        let name = prefix + &heuristic.argument();
        let path = self.trial.scratch.join(&name);
        fs::write(&path, source).cannot("write", &path)?;
        Ok(name)
    }
}

fn measure(exit: &Exit) -> Measurement {
    let statistics: Statistics = serde_json::from_str(&exit.stdout).unwrap_or_default();
    // A phase is charged the share of the CPU time that it had of the wall-clock time.
    let cpu_s = |wall_s: Option<f64>| {
        let total_s = statistics.total_s.filter(|&total_s| total_s > 0.0)?;
        Some(exit.cpu_s * (wall_s? / total_s).min(1.0))
    };
    let mut measurement = Measurement {
        translate_s: cpu_s(statistics.translate_s).unwrap_or(0.0),
        search_s: cpu_s(statistics.search_s),
        evaluated: statistics.evaluated,
        expanded: statistics.expanded,
        generated: statistics.generated,
        plan_length: statistics.plan_length,
        plan_cost: statistics.plan_cost,
        peak_memory_kb: statistics.peak_memory_kb,
        ..interpret(exit)
    };
    // It shares its exit code with a search that ran out of states.
    if statistics.status.as_deref() == Some("evaluation_limit") {
        measurement.outcome = Outcome::OutOfTime;
    }
    if matches!(measurement.outcome, Outcome::TranslatorOutOfTime | Outcome::TranslatorOutOfMemory)
    {
        measurement.translate_s = measurement.time_s;
    }
    measurement
}
