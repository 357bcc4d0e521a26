//! Several runs side by side, grouped by seed and by reasoning effort.

use std::collections::BTreeMap;

use rplan_experiment::report::{Axis, Chart, Page, Series, Table, heatmap};

use super::Report;
use super::history::History;
use super::tables::{self, dollars};
use crate::store::Iteration;

const SCORE_BINS: usize = 10;
const CAVEAT: &str =
    "These runs differ in their tasks or their scoring, so their scores do not compare.";

type Key = fn(&History) -> String;
type Groups<'a> = BTreeMap<String, Vec<&'a History>>;

pub(super) fn report(runs: &[History]) -> Report {
    let overview = overview(runs);
    let mut page = Page::new(&format!("{} evolution runs", runs.len()));
    let mut summary = overview.to_string().trim_end().to_owned();
    if !are_comparable(runs) {
        page.text(CAVEAT);
        summary += &format!("\n\n{CAVEAT}");
    }
    page.table(&overview);
    let keys: [(&str, Key); 2] =
        [("Seed", History::seed_name), ("Reasoning effort", History::effort)];
    for (heading, key) in keys {
        let mut groups = Groups::new();
        runs.iter().for_each(|run| groups.entry(key(run)).or_default().push(run));
        let spread = spread(heading, &groups);
        page.section(&format!("By {}", heading.to_lowercase()))
            .figure(
                &trajectories(&groups),
                "The best training score so far, with a line for each run.",
            )
            .table(&spread)
            .figure(
                &distributions(&groups),
                "The children by score. Each column holds the scores up to its label, in tenths.",
            );
        summary += &format!("\n\n{}", spread.to_string().trim_end());
    }
    let by_effort =
        tables::grouped(
            runs,
            |run, call| {
                if call.is_builtin { "no model".into() } else { run.effort() }
            },
        );
    page.section("Repairs").table(&tables::first_attempts("Reasoning effort", &by_effort));
    tables::add_repairs(&mut page, &by_effort);
    page.section("Sources").table(&tables::sources(runs));
    Report { summary: summary + "\n", page: page.render() }
}

fn are_comparable(runs: &[History]) -> bool {
    let scoring = |run: &History| {
        let training = &run.settings.training;
        [
            training.alpha,
            training.full_score_time.0,
            training.min_time_limit.0,
            training.ff_time_factor,
        ]
    };
    runs.windows(2)
        .all(|pair| pair[0].tasks == pair[1].tasks && scoring(&pair[0]) == scoring(&pair[1]))
}

fn overview(runs: &[History]) -> Table {
    let mut table = Table::new([
        "Run",
        "Seed",
        "Reasoning effort",
        "Iterations",
        "Best score",
        "Validation",
        "Cost",
    ]);
    for run in runs {
        table.row([
            run.name.clone(),
            run.seed_name(),
            run.effort(),
            run.ended().count().to_string(),
            format!("{:.3}", run.best_score()),
            run.finalists.first().map_or("-".into(), |winner| format!("{:.3}", winner.score)),
            dollars(run.cost()),
        ]);
    }
    table
}

fn trajectories(groups: &Groups) -> String {
    let mut chart = Chart::new(Axis::linear("Iteration"), Axis::linear("Best score"));
    for (color, (name, runs)) in groups.iter().enumerate() {
        for (index, run) in runs.iter().enumerate() {
            let name = if index == 0 { name.as_str() } else { "" };
            chart = chart.series(Series::steps(name, run.trajectory()).color(color));
        }
    }
    chart.svg()
}

/// The children's scores, sorted. One that never ran counts as 0.
fn scores(runs: &[&History]) -> Vec<f64> {
    let score = |run: &History, it: &Iteration| {
        if it.verdict?.works() {
            run.child(it.number).map(|child| child.fitness.score)
        } else {
            Some(0.0)
        }
    };
    let mut scores: Vec<f64> =
        runs.iter().flat_map(|run| run.ended().filter_map(|it| score(run, it))).collect();
    scores.sort_by(f64::total_cmp);
    scores
}

fn spread(heading: &str, groups: &Groups) -> Table {
    let mut table = Table::new([
        heading,
        "Runs",
        "Lowest best",
        "Highest best",
        "Children",
        "Score 0",
        "Lower quartile",
        "Median",
        "Upper quartile",
    ]);
    for (name, runs) in groups {
        let (scores, bests) = (scores(runs), || runs.iter().map(|run| run.best_score()));
        let quantile = |quarters: usize| scores.get(scores.len() * quarters / 4).copied();
        let shown = |score: Option<f64>| score.map_or("-".into(), |score| format!("{score:.3}"));
        table.row([
            name.clone(),
            runs.len().to_string(),
            shown(bests().reduce(f64::min)),
            shown(bests().reduce(f64::max)),
            scores.len().to_string(),
            scores.partition_point(|&score| score <= 0.0).to_string(),
            shown(quantile(1)),
            shown(quantile(2)),
            shown(quantile(3)),
        ]);
    }
    table
}

/// A histogram for each group, as a row of shades. A score of 0 has its own column.
fn distributions(groups: &Groups) -> String {
    let shares = |runs: &Vec<&History>| {
        let (scores, mut shares) = (scores(runs), [0.0; SCORE_BINS + 1]);
        for score in &scores {
            let bin = (score * SCORE_BINS as f64).ceil() as usize;
            shares[bin.min(SCORE_BINS)] += 1.0 / scores.len() as f64;
        }
        shares
    };
    let shares: Vec<_> = groups.values().map(shares).collect();
    let greatest = shares.iter().flatten().copied().fold(0.0, f64::max);
    let ranges = (1..=SCORE_BINS).map(|bin| format!("{:.1}", bin as f64 / SCORE_BINS as f64));
    let columns: Vec<String> = ["0".into()].into_iter().chain(ranges).collect();
    heatmap(&Vec::from_iter(groups.keys()), &columns, |row, column| {
        let share = shares[row][column];
        (share > 0.0).then(|| (share / greatest, format!("{:.0}%", 100.0 * share)))
    })
}
