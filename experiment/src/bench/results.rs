//! An experiment's results in memory, and as CSV and JSON.

use std::path::Path;

use serde_json::{Value, json};

use super::store::{self, Store};
use crate::error::{Context, Error};
use crate::folder::write;
use crate::{Measurement, Outcome, Planner, RunLimits};

const JSON_FORMAT: u32 = 1;
/// The fields of a measurement, as columns of the database and of CSV.
pub(super) const MEASURED: [&str; 13] = [
    "outcome",
    "time_s",
    "translate_s",
    "search_s",
    "evaluated",
    "expanded",
    "generated",
    "plan_length",
    "plan_cost",
    "peak_memory_kb",
    "exit_code",
    "started_at",
    "message",
];

/// What a folder holds of an experiment, finished or not.
#[derive(Clone, Debug)]
pub struct Results {
    pub(super) limits: RunLimits,
    pub(super) tasks: Vec<TaskName>,
    /// The competitors that could run.
    pub(super) entrants: Vec<Entrant>,
    pub(super) unavailable: Vec<Entrant>,
}

#[derive(Clone, Debug)]
pub(super) struct TaskName {
    pub domain: String,
    pub name: String,
}

/// A competitor with its results.
#[derive(Clone, Debug)]
pub(super) struct Entrant {
    pub name: String,
    pub planner: Planner,
    pub unavailable: Option<String>,
    /// One for each task, `None` until it has been run.
    pub runs: Vec<Option<Measurement>>,
}

impl Results {
    /// Whether `rplan bench` has worked in a folder.
    pub fn are_in(folder: &Path) -> bool {
        store::file_in(folder).is_file()
    }

    /// Reads a folder's results. The experiment may still be running.
    pub fn read(folder: &Path) -> Result<Self, Error> {
        Store::read(folder)
    }

    /// A claim that a task is unsolvable becomes a false dead end where another has a valid plan.
    pub(super) fn new(limits: RunLimits, tasks: Vec<TaskName>, mut entrants: Vec<Entrant>) -> Self {
        for task in 0..tasks.len() {
            if entrants.iter().any(|entrant| entrant.solved(task).is_some()) {
                let runs = entrants.iter_mut().filter_map(|entrant| entrant.runs[task].as_mut());
                for run in runs.filter(|run| run.outcome == Outcome::Unsolvable) {
                    run.fail(
                        Outcome::FalseDeadEnd,
                        "called unsolvable, but another competitor solved it",
                    );
                }
            }
        }
        let (unavailable, entrants) = entrants.into_iter().partition(|entrant| {
            entrant.unavailable.is_some() && entrant.runs.iter().all(Option::is_none)
        });
        Self { limits, tasks, entrants, unavailable }
    }

    /// How many runs have no result yet.
    pub fn pending(&self) -> usize {
        self.entrants.iter().flat_map(|entrant| &entrant.runs).filter(|run| run.is_none()).count()
    }

    /// The limits, the competitors and every run, as one JSON object.
    pub fn json(&self) -> Value {
        let competitor = |entrant: &Entrant| {
            let Entrant { name, planner, unavailable, .. } = entrant;
            let solved = entrant.solved_runs().count();
            json!({ "name": name, "command": planner.to_string(), "solved": solved, "unavailable": unavailable })
        };
        json!({
            "format": JSON_FORMAT,
            "time_limit_s": self.limits.time.as_secs_f64(),
            "memory_limit_bytes": self.limits.memory,
            "tasks": self.tasks.len(),
            "competitors": Vec::from_iter(self.entrants.iter().chain(&self.unavailable).map(competitor)),
            "runs": Vec::from_iter(self.records()),
        })
    }

    /// A header and a line for each run.
    pub fn csv(&self) -> Result<String, Error> {
        let columns = Vec::from_iter(["competitor", "domain", "task"].into_iter().chain(MEASURED));
        let mut out = csv::Writer::from_writer(Vec::new());
        out.write_record(&columns).cannot("write", "CSV")?;
        for record in self.records() {
            out.write_record(columns.iter().map(|column| csv_field(&record[column])))
                .cannot("write", "CSV")?;
        }
        let bytes = out.into_inner().map_err(|error| error.into_error()).cannot("write", "CSV")?;
        Ok(String::from_utf8_lossy(&bytes).into())
    }

    /// Writes `results.csv` and `results.json` into a folder.
    pub fn write_data(&self, folder: &Path) -> Result<(), Error> {
        write(&folder.join("results.csv"), &self.csv()?)?;
        write(&folder.join("results.json"), &format!("{}\n", self.json()))
    }

    /// Each run that has a result.
    pub(super) fn runs(&self) -> impl Iterator<Item = (&Entrant, &TaskName, &Measurement)> {
        self.entrants.iter().flat_map(|entrant| {
            let runs = self.tasks.iter().zip(&entrant.runs);
            runs.filter_map(move |(task, run)| Some((entrant, task, run.as_ref()?)))
        })
    }

    fn records(&self) -> impl Iterator<Item = Value> {
        self.runs().map(|(entrant, task, run)| {
            let mut record = json!(run);
            for column in ["time_s", "translate_s", "search_s", "started_at"] {
                record[column] =
                    json!(record[column].as_f64().map(|seconds| (seconds * 1e6).round() / 1e6));
            }
            record["competitor"] = json!(entrant.name);
            record["domain"] = json!(task.domain);
            record["task"] = json!(task.name);
            record
        })
    }
}

impl Entrant {
    pub(super) fn solved(&self, task: usize) -> Option<&Measurement> {
        self.runs[task].as_ref().filter(|run| run.outcome == Outcome::Solved)
    }

    pub(super) fn solved_runs(&self) -> impl Iterator<Item = &Measurement> {
        (0..self.runs.len()).filter_map(|task| self.solved(task))
    }

    /// How many runs have that outcome, or none.
    pub(super) fn count(&self, outcome: Option<Outcome>) -> usize {
        self.runs.iter().filter(|run| run.as_ref().map(|run| run.outcome) == outcome).count()
    }
}

/// Text that a spreadsheet would take for a formula gets a leading apostrophe.
fn csv_field(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) if text.trim_start().starts_with(['=', '+', '-', '@']) => {
            format!("'{text}")
        }
        Value::String(text) => text.clone(),
        number => number.to_string(),
    }
}
