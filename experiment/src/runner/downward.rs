//! Drives `fast-downward.py`, of Fast Downward or Scorpion, with its own translator.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::str::FromStr;

use super::{Driver, Trial, fingerprint, interpret};
use crate::planner::DownwardSearch;
use crate::process::Exit;
use crate::{Downward, Error, Measurement, Outcome};

pub(super) struct FastDownward<'a> {
    pub trial: &'a Trial<'a>,
    pub installation: &'a Downward,
    pub search: &'a DownwardSearch,
}

impl Driver for FastDownward<'_> {
    fn translator(&self) -> Option<String> {
        // Any option of the driver might change the translation.
        let Downward { driver, options } = self.installation;
        let build = driver.with_file_name("builds/release/bin/downward");
        options.is_empty().then(|| fingerprint(driver) + &fingerprint(&build))
    }

    /// It writes the file in any case, as every plain run does.
    fn translate(&self, sas: &Path, _max_bytes: u64) -> Result<Measurement, Error> {
        let mut command = self.command();
        command.args(["--translate", "--sas-file"]).arg(sas).args(self.trial.pddl_files());
        let allowance = self.trial.allowance(self.trial.run.limits.time.as_secs_f64());
        let exit = self.trial.execute(&mut command, allowance)?;
        let mut measurement = interpret(&exit);
        if measurement.outcome == Outcome::Solved {
            // The driver starts again for the search, and is charged then.
            measurement.time_s = exit.descendants_cpu_s;
        }
        Ok(measurement)
    }

    fn solve(&self, sas: Option<&Path>, cpu_s: f64) -> Result<(Measurement, PathBuf), Error> {
        let mut command = self.command();
        // Portfolios need the limit. The driver rounds it down, so the exact one is kept from outside.
        command.args(["--overall-time-limit", &format!("{}s", cpu_s.ceil() + 1.0)]);
        command.args(["--plan-file", "plan"]).args(&self.installation.options);
        let inputs = sas.map_or(self.trial.pddl_files().to_vec(), |sas| vec![sas]);
        match self.search {
            DownwardSearch::Alias(alias) => command.arg(format!("--alias={alias}")).args(inputs),
            DownwardSearch::Search(search) => command.args(inputs).args(["--search", search]),
        };
        let exit = self.trial.execute(&mut command, self.trial.allowance(cpu_s))?;
        let mut measurement = measure(&exit);
        let Some(plan) = Plan::best(self.trial.scratch) else {
            if measurement.outcome == Outcome::Solved {
                measurement.fail(Outcome::Fault, "the planner reported success, but wrote no plan");
            }
            return Ok((measurement, PathBuf::new()));
        };
        (measurement.plan_length, measurement.plan_cost) = (Some(plan.length), Some(plan.cost));
        if plan.is_anytime {
            // Such a search goes on until a limit ends it, and its best plan so far counts.
            (measurement.outcome, measurement.message) = (Outcome::Solved, String::new());
            measurement.time_s = measurement.time_s.min(cpu_s * (1.0 - 1e-9));
        }
        Ok((measurement, plan.path))
    }
}

impl FastDownward<'_> {
    fn command(&self) -> Command {
        let mut command = Command::new("python3");
        command.arg(&self.installation.driver);
        command.args(["--overall-memory-limit", &self.trial.memory_limit()]);
        command
    }
}

fn measure(exit: &Exit) -> Measurement {
    let log = &exit.stdout;
    let mut measurement = Measurement {
        search_s: figure(log, "Search time: "),
        evaluated: figure(log, "Evaluated "),
        expanded: figure(log, "Expanded "),
        generated: figure(log, "Generated "),
        peak_memory_kb: figure(log, "Peak memory: "),
        ..interpret(exit)
    };
    // Only a run from PDDL has this line of the translator's.
    measurement.translate_s = figure(log, "Done! [").unwrap_or(0.0);
    measurement
}

/// The number after the last `label` that has one.
fn figure<T: FromStr>(log: &str, label: &str) -> Option<T> {
    log.rmatch_indices(label).find_map(|(start, _)| {
        let rest = &log[start + label.len()..];
        rest.split(|c: char| !c.is_ascii_digit() && !".e-+".contains(c)).next()?.parse().ok()
    })
}

struct Plan {
    path: PathBuf,
    length: u64,
    cost: u64,
    is_anytime: bool,
}

impl Plan {
    /// The file `plan`, or the last complete one of `plan.1`, `plan.2` and so on.
    fn best(folder: &Path) -> Option<Self> {
        let numbered =
            (1..).map_while(|number| Self::read(folder.join(format!("plan.{number}")), true));
        Self::read(folder.join("plan"), false).or_else(|| numbered.last())
    }

    /// The cost is written last, so a plan without one was cut short.
    fn read(path: PathBuf, is_anytime: bool) -> Option<Self> {
        let text = fs::read_to_string(&path).ok()?;
        let length = text.lines().filter(|line| line.starts_with('(')).count() as u64;
        Some(Self { path, length, cost: figure(&text, "; cost = ")?, is_anytime })
    }
}

#[cfg(test)]
mod tests {
    use super::figure;

    #[test]
    fn figures_skip_lines_that_only_start_alike() {
        let log = "Evaluated 3 state(s).\nEvaluated 12 state(s).\nEvaluated until last jump: 5\n\
                   Search time: 2.5e-05s\n";
        assert_eq!(figure(log, "Evaluated "), Some(12));
        assert_eq!(figure(log, "Search time: "), Some(2.5e-5));
        assert_eq!(figure::<u64>(log, "Expanded "), None);
    }
}
