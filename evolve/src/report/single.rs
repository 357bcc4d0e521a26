//! The report on one run.

use rplan_experiment::report::{Axis, Chart, Page, Series, Table, heatmap, pareto_front};
use similar::TextDiff;

use super::Report;
use super::history::{History, point};
use super::tables::{self, capitalized, dollars, source_name};
use crate::Error;
use crate::archive::{Bins, Individual};
use crate::fitness::Fitness;
use crate::text::{clipped, compact, one_line, program_name};

/// The most of a reply that the page shows. The database has all of it.
const MAX_SHOWN_BYTES: usize = 20_000;
const ISLANDS_TEXT: &str = "Each cell shows its program's score and number. Rows are bins of \
    evaluations, as a multiple of FF's, and columns are bins of evaluations per second.";
const TRADE_OFF_TEXT: &str = "Informedness is the inverse of the evaluations feature. Programs \
    that solve nothing are left out.";

pub(super) fn report(run: &History) -> Result<Report, Error> {
    let runs = std::slice::from_ref(run);
    let (standings, sources) = (standings(run), tables::sources(runs));
    let by_source = tables::by_source(runs);
    let first_attempts = tables::first_attempts("Source", &by_source);
    let mut page = Page::new(&format!("Evolution in {}", run.name));
    page.facts(&facts(run)).table(&standings);
    page.section("Score")
        .figure(&progress(run), "Each child's training score, and the best so far.");
    page.section("Islands").text(ISLANDS_TEXT).figures(&islands(run));
    page.section("Informedness and speed").figure(&trade_off(run), TRADE_OFF_TEXT);
    add_lineage(page.section("The winner"), run)?;
    page.section("Sources").table(&sources);
    page.section("Repairs").table(&first_attempts);
    tables::add_repairs(&mut page, &by_source);
    add_failures(&mut page, run);
    page.section("Iterations").folded("Every iteration", |page| {
        page.table(&iterations(run));
    });
    page.folded("The settings of the last start", |page| {
        page.code(&run.settings.to_toml());
    });
    let tables =
        [standings, sources, first_attempts].map(|table| table.to_string().trim_end().to_owned());
    let summary = format!("{} iterations\n\n{}\n", run.ended().count(), tables.join("\n\n"));
    Ok(Report { summary, page: page.render() })
}

fn facts(run: &History) -> Vec<(&'static str, String)> {
    vec![
        ("Best score", format!("{:.3}", run.best_score())),
        ("Iterations", run.ended().count().to_string()),
        ("Programs scored", run.individuals.len().to_string()),
        ("Training tasks", run.tasks.len().to_string()),
        ("Seed", run.seed_name()),
        ("Cost", dollars(run.cost())),
    ]
}

/// The winner and the other finalists, beside the seed and FF.
fn standings(run: &History) -> Table {
    let header =
        ["Program", "Score", "Solved", "Evaluations", "Speed", "Validation", "Solved there"];
    let width = if run.finalists.is_empty() { 5 } else { 7 };
    let mut table = Table::new(&header[..width]);
    let mut add = |name: String, fitness: Fitness, validation: [String; 2]| {
        let Fitness { score, solved, evaluations, speed } = fitness;
        let figures = [
            name,
            format!("{score:.3}"),
            solved.to_string(),
            compact(evaluations),
            format!("{speed:.0}"),
        ];
        table.row(figures.into_iter().chain(validation).take(width));
    };
    let finalists = run.finalists.iter().filter_map(|finalist| run.archive.get(finalist.id));
    let mut shown: Vec<Individual> = finalists.collect();
    for other in [Some(run.winner), run.archive.seed()].into_iter().flatten() {
        if !shown.contains(&other) {
            shown.push(other);
        }
    }
    let none = || ["-", "-"].map(String::from);
    for it in shown {
        let finalist = run.finalists.iter().find(|finalist| finalist.id == it.id);
        let validation = finalist.map(|it| [format!("{:.3}", it.score), it.solved.to_string()]);
        let mark = if it == run.winner { " (best.hdsl)" } else { "" };
        add(program_name(it.iteration) + mark, it.fitness, validation.unwrap_or_else(none));
    }
    add("FF".into(), run.ff, none());
    table
}

fn progress(run: &History) -> String {
    let trajectory = run.trajectory();
    let end = trajectory.last().map_or(0.0, |&(iteration, _)| iteration);
    let mut chart = Chart::new(Axis::linear("Iteration"), Axis::linear("Score"))
        .series(Series::dashed("FF", vec![(0.0, run.ff.score), (end, run.ff.score)]));
    for island in 0..run.settings.archive.islands {
        let born =
            run.ended().filter(|it| it.island == island).filter_map(|it| run.child(it.number));
        let points = born.map(|child| point(&child)).collect();
        chart = chart
            .series(Series::points(&format!("island {}", island + 1), points).color(island + 1));
    }
    chart.series(Series::steps("best so far", trajectory).color(0)).svg()
}

fn islands(run: &History) -> Vec<(String, String)> {
    let [rows, columns] = run.settings.archive.grid;
    let names = |bins: Bins, cells: usize| -> Vec<String> {
        (0..cells).map(|cell| format!("≥{}", compact(bins.start(cell)))).collect()
    };
    let rows = names(run.archive.bins(rows, |fitness| fitness.evaluations), rows);
    let columns = names(run.archive.bins(columns, |fitness| fitness.speed), columns);
    let best = run.best_score().max(f64::MIN_POSITIVE);
    let pictures = run.archive.grids().map(|grid| {
        heatmap(&rows, &columns, |row, column| {
            let Individual { iteration, fitness, .. } = grid.get(&(row, column))?;
            Some((fitness.score / best, format!("{:.3} #{iteration}", fitness.score)))
        })
    });
    pictures.zip(1..).map(|(picture, number)| (picture, format!("Island {number}"))).collect()
}

fn trade_off(run: &History) -> String {
    let place = |fitness: &Fitness| {
        (fitness.speed > 0.0).then(|| (fitness.speed, 1.0 / fitness.evaluations))
    };
    let places =
        |all: &[Individual]| all.iter().filter_map(|it| place(&it.fitness)).collect::<Vec<_>>();
    let elites = run.archive.all_elites();
    let others: Vec<_> =
        run.individuals.iter().filter(|it| !elites.contains(it)).copied().collect();
    Chart::new(Axis::log("Speed (evaluations per second)"), Axis::log("Informedness"))
        .series(Series::dashed("Pareto front", pareto_front(&places(&run.individuals))))
        .series(Series::points("other programs", places(&others)).color(0))
        .series(Series::points("elites", places(&elites)).color(1))
        .series(Series::labelled("seed", places(&run.individuals[..1])).color(4))
        .series(Series::labelled("FF", Vec::from_iter(place(&run.ff))).color(3))
        .series(Series::labelled("winner", places(&[run.winner])).color(2))
        .svg()
}

fn add_lineage(page: &mut Page, run: &History) -> Result<(), Error> {
    let lineage = run.lineage();
    let source = |it: &Individual| run.store.program(it.id).map(|program| program.source);
    let sources: Vec<String> = lineage.iter().map(source).collect::<Result<_, _>>()?;
    let name = capitalized(&program_name(run.winner.iteration));
    page.text(&format!(
        "{name} is of generation {}. Open a step to see its change.",
        lineage.len() - 1
    ));
    for (step, pair) in lineage.windows(2).enumerate() {
        let (parent, child) = (pair[0], pair[1]);
        let calls = run.calls_of(child.iteration);
        let summary = format!(
            "Program {}, by {}, {:.3} to {:.3}: {}",
            child.iteration,
            calls.first().map(source_name).unwrap_or_default(),
            parent.fitness.score,
            child.fitness.score,
            run.idea(child.iteration)
        );
        let diff =
            TextDiff::from_lines(&sources[step], &sources[step + 1]).unified_diff().to_string();
        page.folded(&summary, |page| {
            page.diff(&diff);
            for call in calls.iter().filter(|call| !call.is_builtin) {
                let reply = call.answer.as_ref().map_or("", |answer| &answer.reply);
                page.folded(
                    &format!("The reply of {} in attempt {}", call.source, call.id.attempt + 1),
                    |page| {
                        page.code(&clipped(reply, MAX_SHOWN_BYTES));
                    },
                );
            }
        });
    }
    page.code(sources.last().map_or("", String::as_str));
    Ok(())
}

/// Why calls failed, which shows what to improve in a prompt or a setting.
fn add_failures(page: &mut Page, run: &History) {
    let failures = run.calls.iter().filter_map(|call| {
        let failure = call.answer.as_ref()?.failure.as_ref();
        Some((call, call.diagnostic.as_ref().or(failure)?))
    });
    let failures: Vec<_> = failures.collect();
    if failures.is_empty() {
        return;
    }
    page.folded(
        &format!("What went wrong in the calls that failed ({})", failures.len()),
        |page| {
            for (call, failure) in &failures {
                let (iteration, attempt) = (call.id.iteration, call.id.attempt + 1);
                page.text(&format!(
                    "Iteration {iteration}, attempt {attempt}, by {}:",
                    call.source
                ))
                .code(failure);
            }
        },
    );
}

fn iterations(run: &History) -> Table {
    let mut table = Table::new([
        "Iteration",
        "Island",
        "Parent",
        "Source",
        "Repairs",
        "Verdict",
        "Score",
        "Idea",
    ]);
    for iteration in run.ended() {
        let (number, calls) = (iteration.number, run.calls_of(iteration.number));
        table.row([
            number.to_string(),
            (iteration.island + 1).to_string(),
            run.parent(number).map_or(0, |parent| parent.iteration).to_string(),
            calls.first().map(source_name).unwrap_or_default(),
            calls.len().saturating_sub(1).to_string(),
            iteration.verdict.map(|verdict| verdict.label()).unwrap_or_default(),
            run.child(number).map_or("-".into(), |child| format!("{:.3}", child.fitness.score)),
            one_line(&run.idea(number), 100),
        ]);
    }
    table
}
