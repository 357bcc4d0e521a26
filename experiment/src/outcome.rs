//! How a run ended, and what it used.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::Error;

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Outcome {
    /// It found a plan within the limits, and the plan is valid.
    Solved,
    /// It proved that there is no plan.
    Unsolvable,
    /// The search ran out of time.
    OutOfTime,
    /// The search ran out of memory.
    OutOfMemory,
    /// The translator ran out of time.
    TranslatorOutOfTime,
    /// The translator ran out of memory.
    TranslatorOutOfMemory,
    /// The search ran out of states with neither a plan nor a proof, since it pruned some.
    FalseDeadEnd,
    /// The task needs a feature that the planner or the heuristic lacks.
    Unsupported,
    /// An error, a crash or an invalid plan. The measurement's message says which.
    Fault,
    /// It was not run, because its chain had given up.
    Skipped,
}

/// The result of one run. All times are CPU seconds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measurement {
    /// How it ended.
    pub outcome: Outcome,
    /// The whole time, with translation, also where that came from the cache.
    pub time_s: f64,
    /// The translator's part of the time.
    pub translate_s: f64,
    /// The time from the first evaluation to the end of the search.
    pub search_s: Option<f64>,
    /// States whose heuristic value was computed. rplan also reports it when a limit ends the run.
    pub evaluated: Option<u64>,
    /// States whose successors were generated.
    pub expanded: Option<u64>,
    /// Successors, with duplicates.
    pub generated: Option<u64>,
    /// The plan's number of actions.
    pub plan_length: Option<u64>,
    /// The plan's cost.
    pub plan_cost: Option<u64>,
    /// The peak memory, as the planner reports it.
    pub peak_memory_kb: Option<u64>,
    /// The planner's exit code, unless a signal ended it.
    pub exit_code: Option<i32>,
    /// The diagnostic of a fault or of an unsupported feature, and otherwise empty.
    pub message: String,
    /// When the run began, in seconds since 1970; 0 for a skipped run.
    pub started_at: f64,
}

impl Outcome {
    /// Every outcome, in the order of reports.
    pub const ALL: &[Self] = &[
        Self::Solved,
        Self::Unsolvable,
        Self::OutOfTime,
        Self::OutOfMemory,
        Self::TranslatorOutOfTime,
        Self::TranslatorOutOfMemory,
        Self::FalseDeadEnd,
        Self::Unsupported,
        Self::Fault,
        Self::Skipped,
    ];

    /// The name in JSON, CSV and the database.
    pub fn key(self) -> &'static str {
        match self {
            Self::Solved => "solved",
            Self::Unsolvable => "unsolvable",
            Self::OutOfTime => "out_of_time",
            Self::OutOfMemory => "out_of_memory",
            Self::TranslatorOutOfTime => "translator_out_of_time",
            Self::TranslatorOutOfMemory => "translator_out_of_memory",
            Self::FalseDeadEnd => "false_dead_end",
            Self::Unsupported => "unsupported",
            Self::Fault => "fault",
            Self::Skipped => "skipped",
        }
    }

    /// Whether the task is left with neither a plan nor a proof.
    pub fn is_failure(self) -> bool {
        !matches!(self, Self::Solved | Self::Unsolvable)
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&self.key().replace('_', " "))
    }
}

impl FromStr for Outcome {
    type Err = Error;

    fn from_str(key: &str) -> Result<Self, Error> {
        let known = Self::ALL.iter().copied().find(|outcome| outcome.key() == key);
        known.ok_or_else(|| Error::Invalid(format!("`{key}` is not an outcome")))
    }
}

impl Measurement {
    /// A measurement with no figures.
    pub fn new(outcome: Outcome) -> Self {
        Self {
            outcome,
            time_s: 0.0,
            translate_s: 0.0,
            search_s: None,
            evaluated: None,
            expanded: None,
            generated: None,
            plan_length: None,
            plan_cost: None,
            peak_memory_kb: None,
            exit_code: None,
            message: String::new(),
            started_at: 0.0,
        }
    }

    /// The time without translation: compiling, setting up and searching.
    pub fn solve_s(&self) -> f64 {
        (self.time_s - self.translate_s).max(0.0)
    }

    /// Withdraws the plan, if there was one.
    pub(crate) fn fail(&mut self, outcome: Outcome, message: impl Into<String>) {
        (self.outcome, self.message) = (outcome, message.into());
        (self.plan_length, self.plan_cost) = (None, None);
    }
}

#[cfg(test)]
mod tests {
    use super::Outcome;

    #[test]
    fn keys_are_the_json_names() {
        for &outcome in Outcome::ALL {
            assert_eq!(serde_json::to_value(outcome).unwrap(), outcome.key());
            assert_eq!(outcome.key().parse::<Outcome>().unwrap(), outcome);
        }
    }
}
