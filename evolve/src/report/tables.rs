//! What a report on one run and a comparison of several have in common.

use std::collections::BTreeMap;

use rplan_experiment::report::{Page, Table, stacked_bars};

use super::history::History;
use crate::archive::Individual;
use crate::store::{CallSummary, Verdict};
use crate::text::{compact, one_line};

/// Answered calls with their runs, under the names by which a table groups them.
pub(super) type Groups<'a> = BTreeMap<String, Vec<(&'a History, &'a CallSummary)>>;

pub(super) fn grouped(
    runs: &[History],
    name: impl Fn(&History, &CallSummary) -> String,
) -> Groups<'_> {
    let mut groups = Groups::new();
    for run in runs {
        for call in run.calls.iter().filter(|call| call.answer.is_some()) {
            groups.entry(name(run, call)).or_default().push((run, call));
        }
    }
    groups
}

pub(super) fn by_source(runs: &[History]) -> Groups<'_> {
    grouped(runs, |_, call| source_name(call))
}

pub(super) fn source_name(call: &CallSummary) -> String {
    one_line(&call.source, 80)
}

/// Each source's calls, improvements and cost. A child counts for the source of its first call.
pub(super) fn sources(runs: &[History]) -> Table {
    let mut table = Table::new([
        "Source",
        "Children",
        "Repairs",
        "Above parent",
        "New bests",
        "In lineage",
        "Tokens in",
        "Tokens out",
        "Cost",
    ]);
    for (name, calls) in by_source(runs) {
        let first = || calls.iter().filter(|(_, call)| call.id.attempt == 0);
        let among = |pick: fn(&History) -> Vec<Individual>| {
            let maker =
                |run: &History, it: Individual| run.calls_of(it.iteration).first().map(source_name);
            let makers = runs
                .iter()
                .flat_map(|run| pick(run).into_iter().filter_map(move |it| maker(run, it)));
            makers.filter(|maker| *maker == name).count().to_string()
        };
        let improves = |(run, call): &&(&History, &CallSummary)| {
            let pair = run.child(call.id.iteration).zip(run.parent(call.id.iteration));
            pair.is_some_and(|(child, parent)| child.fitness.score > parent.fitness.score)
        };
        let usages = || calls.iter().filter_map(|(_, call)| Some(call.answer.as_ref()?.usage));
        let tokens = |sum: u64| if sum < 1000 { sum.to_string() } else { compact(sum as f64) };
        let cost = usages().filter_map(|usage| usage.cost).reduce(|sum, cost| sum + cost);
        table.row([
            name.clone(),
            first().count().to_string(),
            (calls.len() - first().count()).to_string(),
            first().filter(improves).count().to_string(),
            among(History::leaders),
            among(History::lineage),
            tokens(usages().map(|usage| usage.input_tokens).sum()),
            tokens(usages().map(|usage| usage.output_tokens).sum()),
            dollars(cost),
        ]);
    }
    table
}

pub(super) fn dollars(cost: Option<f64>) -> String {
    let Some(cost) = cost else { return "-".into() };
    format!("${cost:.*}", if cost > 0.0 && cost < 0.1 { 4 } else { 2 })
}

/// What came of each group's first attempts, and the share of its replies that ran as they were.
pub(super) fn first_attempts(heading: &str, groups: &Groups) -> Table {
    let labels = Verdict::ALL.map(|verdict| capitalized(&verdict.label()));
    let mut table =
        Table::new([heading.into(), "First attempt works".into()].into_iter().chain(labels));
    for (name, calls) in groups {
        let first = calls.iter().filter(|(_, call)| call.id.attempt == 0);
        let verdicts: Vec<Verdict> = first.filter_map(|(_, call)| call.verdict).collect();
        let count = |is: &dyn Fn(Verdict) -> bool| verdicts.iter().filter(|&&it| is(it)).count();
        let (working, replies) = (count(&Verdict::works), count(&|it| it != Verdict::NoReply));
        let rate = match replies {
            0 => "-".into(),
            _ => format!("{:.1}%", 100.0 * working as f64 / replies as f64),
        };
        let counts = Verdict::ALL.map(|verdict| count(&|it| it == verdict).to_string());
        if !verdicts.is_empty() {
            table.row([name.clone(), rate].into_iter().chain(counts));
        }
    }
    table
}

/// Adds the histogram of how many repairs each group's children needed.
pub(super) fn add_repairs(page: &mut Page, groups: &Groups) {
    let attempts = groups.values().flatten().map(|(_, call)| call.id.attempt as usize);
    let most = attempts.max().unwrap_or(0).max(1);
    let mut parts = vec!["no repair".to_owned(), "1 repair".into()];
    parts.extend((2..=most).map(|count| format!("{count} repairs")));
    parts.push("never ran".into());
    let bar = |(name, calls): (&String, &Vec<(&History, &CallSummary)>)| {
        let mut counts = vec![0.0; parts.len()];
        for (run, first) in calls.iter().filter(|(_, call)| call.id.attempt == 0) {
            let (number, calls) = (first.id.iteration, run.calls_of(first.id.iteration));
            match run.iterations.get(&number).and_then(|iteration| iteration.verdict) {
                Some(verdict) if verdict.works() => counts[(calls.len() - 1).min(most)] += 1.0,
                Some(_) => counts[most + 1] += 1.0,
                None => {}
            }
        }
        counts.iter().any(|&count| count > 0.0).then(|| (name.clone(), counts))
    };
    let bars: Vec<_> = groups.iter().filter_map(bar).collect();
    page.figure(
        &stacked_bars("Children", &parts, &bars),
        "The repairs that each child needed before it ran.",
    );
}

pub(super) fn capitalized(text: &str) -> String {
    let (first, rest) = text.split_at(text.ceil_char_boundary(1));
    first.to_uppercase() + rest
}
