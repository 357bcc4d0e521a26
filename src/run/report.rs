//! How a run ended and what it cost, as text or as JSON.

use std::time::Duration;

use rplan_planner::{Estimate, Statistics};
use serde::Serialize;

use super::Phase;
use crate::console;
use crate::exit::{Exit, Failure, Result};

pub(crate) enum Ending {
    Translated,
    /// With the steps and the text of the plan, if it went to no file.
    Solved(Option<(Vec<String>, String)>),
    Unsolvable,
    /// Every state was explored, but some were pruned without proof by the heuristics named.
    Inconclusive(String),
    EvaluationLimit,
    Failed(Failure),
}

/// The figures of a run. The field names are the JSON keys.
#[derive(Clone, Copy, Default, Serialize)]
pub(crate) struct Report {
    #[serde(flatten)]
    solving: Option<Solving>,
    variables: Option<usize>,
    facts: Option<usize>,
    operators: Option<usize>,
    axioms: Option<usize>,
    translate_s: f64,
    total_s: f64,
    peak_memory_kb: u64,
}

/// The figures that `translate` lacks.
#[derive(Clone, Copy, Default, Serialize)]
struct Solving {
    plan_length: Option<usize>,
    plan_cost: Option<u64>,
    initial_h: Option<u32>,
    expanded: u64,
    evaluated: u64,
    generated: u64,
    compile_s: f64,
    setup_s: f64,
    search_s: f64,
}

#[derive(Serialize)]
struct Json<'a> {
    status: &'static str,
    #[serde(flatten)]
    report: &'a Report,
    #[serde(skip_serializing_if = "Option::is_none")]
    plan: Option<&'a [String]>,
}

impl Report {
    /// An empty report with the keys of `solve`. The default has those of `translate`.
    pub(crate) fn for_solving() -> Self {
        Self { solving: Some(Solving::default()), ..Self::default() }
    }

    pub(crate) fn measure(&mut self, task: &rplan_sas::Task) {
        self.variables = Some(task.variables.len());
        self.facts = Some(task.variables.fact_count());
        self.operators = Some(task.operators.len());
        self.axioms = Some(task.axioms.effects.len());
    }

    pub(crate) fn count(&mut self, statistics: &Statistics) {
        let solving = self.solving.get_or_insert_default();
        solving.initial_h = match statistics.initial_h {
            Some(Estimate::Finite(h)) => Some(h),
            Some(Estimate::DeadEnd) | None => None,
        };
        solving.expanded = statistics.expanded;
        solving.evaluated = statistics.evaluated;
        solving.generated = statistics.generated;
    }

    /// Replaces the time of the search phase with the search's own, finer account of it.
    pub(crate) fn split_search_time(&mut self, setup: Duration, search: Duration) {
        self.charge(Phase::SettingUp, setup);
        self.solving.get_or_insert_default().search_s = search.as_secs_f64();
    }

    pub(crate) fn set_plan(&mut self, length: usize, cost: u64) {
        let solving = self.solving.get_or_insert_default();
        (solving.plan_length, solving.plan_cost) = (Some(length), Some(cost));
    }

    pub(super) fn charge(&mut self, phase: Phase, time: Duration) {
        let clock = match (phase, &mut self.solving) {
            (Phase::ReadingPddl | Phase::Translating | Phase::ReadingSas, _) => {
                &mut self.translate_s
            }
            (Phase::Compiling, Some(solving)) => &mut solving.compile_s,
            (Phase::SettingUp, Some(solving)) => &mut solving.setup_s,
            (Phase::Searching, Some(solving)) => &mut solving.search_s,
            _ => return,
        };
        *clock += time.as_secs_f64();
    }

    pub(super) fn close(&mut self, total: Duration, peak_memory_kb: u64) {
        (self.total_s, self.peak_memory_kb) = (total.as_secs_f64(), peak_memory_kb);
    }

    pub(super) fn print(&self, ending: &Ending, is_json: bool) -> Result {
        let (status, exit) = ending.status();
        let plan = if let Ending::Solved(plan) = ending { plan.as_ref() } else { None };
        match ending {
            Ending::Failed(failure) => _ = failure.report(),
            Ending::Inconclusive(names) => console::note(format_args!(
                "note: {names} called some states dead ends, which is no proof; `--h ff` would give one"
            )),
            _ => {}
        }
        if is_json {
            console::print_json(&Json {
                status,
                report: self,
                plan: plan.map(|(steps, _)| &steps[..]),
            })?;
            return Ok(exit);
        }
        match ending {
            Ending::Unsolvable => console::print_line("The task is unsolvable.")?,
            Ending::Inconclusive(_) => {
                console::print_line("No plan was found, but one may exist.")?
            }
            Ending::EvaluationLimit => {
                console::print_line("No plan was found within the evaluation limit.")?
            }
            _ => plan.map_or(Ok(()), |(_, text)| console::print(text))?,
        }
        if !matches!(status, "bad_input" | "bad_usage" | "unsupported") {
            console::note(self.summary());
        }
        Ok(exit)
    }

    fn summary(&self) -> String {
        let mut lines = Vec::new();
        if let Self {
            variables: Some(variables),
            facts: Some(facts),
            operators: Some(operators),
            axioms: Some(axioms),
            ..
        } = self
        {
            let seconds = self.translate_s;
            lines.push(format!(
                "task    {variables} variables, {facts} facts, {operators} operators, {axioms} axioms ({seconds:.3} s)"
            ));
        }
        if let Some(Solving {
            expanded,
            evaluated,
            generated,
            search_s,
            plan_length,
            plan_cost,
            ..
        }) = self.solving.filter(|solving| solving.search_s > 0.0)
        {
            lines.push(format!(
                "search  {expanded} expanded, {evaluated} evaluated, {generated} generated ({search_s:.3} s)"
            ));
            lines.extend(
                plan_length
                    .zip(plan_cost)
                    .map(|(length, cost)| format!("plan    length {length}, cost {cost}")),
            );
        }
        lines.push(format!(
            "total   {:.3} s, {} MiB",
            self.total_s,
            self.peak_memory_kb.div_ceil(1024)
        ));
        lines.join("\n")
    }
}

impl Ending {
    fn status(&self) -> (&'static str, Exit) {
        match self {
            Self::Translated => ("translated", Exit::Success),
            Self::Solved(_) => ("solved", Exit::Success),
            Self::Unsolvable => ("unsolvable", Exit::Unsolvable),
            Self::Inconclusive(_) => ("inconclusive", Exit::Unsolved),
            Self::EvaluationLimit => ("evaluation_limit", Exit::Unsolved),
            Self::Failed(Failure { exit, .. }) => {
                let status = match exit {
                    Exit::TranslateOutOfMemory | Exit::SearchOutOfMemory => "out_of_memory",
                    Exit::TranslateOutOfTime | Exit::SearchOutOfTime => "out_of_time",
                    Exit::Interrupted => "interrupted",
                    Exit::BadPddl | Exit::BadInput => "bad_input",
                    Exit::Unsupported => "unsupported",
                    Exit::Usage => "bad_usage",
                    _ => "fault",
                };
                (status, *exit)
            }
        }
    }
}
