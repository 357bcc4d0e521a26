//! The report on an experiment: its tables, its pictures and its page.

use std::path::{Path, PathBuf};

use super::Results;
use super::analysis::Tradeoff;
use super::results::Entrant;
use crate::report::{Axis, Chart, Page, Series, Table, colored_bars, heatmap, pareto_front, write};
use crate::suite::grouped;
use crate::{Error, Outcome};

/// The page shows no more messages than this. CSV has them all.
const MAX_MESSAGES: usize = 100;

/// The page in the making, and its pictures, which also become files.
struct Report<'a> {
    results: &'a Results,
    names: Vec<&'a str>,
    page: Page,
    pictures: Vec<(&'static str, String)>,
}

impl Results {
    /// Solved tasks, with a row for each domain, or for each competitor if that is narrower by far.
    pub fn coverage(&self) -> Table {
        let domains = self.domains_and_total();
        let names = self.entrants.iter().map(|entrant| entrant.name.as_str());
        if self.entrants.len() > domains.len().max(8) {
            let mut table =
                Table::new(["Competitor"].into_iter().chain(domains.iter().map(|domain| domain.0)));
            let row = |name: &str, count: &dyn Fn(&[usize]) -> usize| {
                let counts = domains.iter().map(|(_, tasks)| count(tasks).to_string());
                Vec::from_iter([name.to_owned()].into_iter().chain(counts))
            };
            for entrant in &self.entrants {
                table.row(row(&entrant.name, &|tasks| entrant.coverage(tasks)));
            }
            table.footer(row("Tasks", &<[usize]>::len));
            return table;
        }
        let mut table = Table::new(["Domain", "Tasks"].into_iter().chain(names));
        for (position, (domain, tasks)) in domains.iter().enumerate() {
            let counts = self.entrants.iter().map(|entrant| entrant.coverage(tasks).to_string());
            let row = [domain.to_string(), tasks.len().to_string()].into_iter().chain(counts);
            if position + 1 < domains.len() {
                table.row(row)
            } else {
                table.footer(row)
            };
        }
        table.mark_highest(2);
        table
    }

    /// The competitors that their build lacks, each with the gist of the reason.
    pub fn unavailable(&self) -> Table {
        let mut table = Table::new(["Unavailable", "Reason"]);
        for entrant in &self.unavailable {
            table.row([
                entrant.name.as_str(),
                gist(entrant.unavailable.as_deref().unwrap_or_default()),
            ]);
        }
        table
    }

    /// Writes the page and each of its pictures into a folder, and returns the page's path.
    ///
    /// Informedness and speed are relative to the competitor `reference`, by default FF.
    pub fn write_report(&self, folder: &Path, reference: Option<&str>) -> Result<PathBuf, Error> {
        let real = folder.canonicalize().unwrap_or_else(|_| folder.into());
        let title = format!("Experiment {}", real.file_name().unwrap_or_default().display());
        let report = Report::new(self, &title, self.reference(reference)?);
        // Which of these there are depends on the results, so an earlier report's may be out of date.
        for name in ["informedness-speed.svg", "informedness-speed-all.svg"] {
            let _ = std::fs::remove_file(folder.join(name));
        }
        for (name, svg) in &report.pictures {
            write(&folder.join(format!("{name}.svg")), svg)?;
        }
        let path = folder.join("report.html");
        write(&path, &report.page.render())?;
        Ok(path)
    }

    /// The positions of each domain's tasks, and last of all tasks.
    fn domains_and_total(&self) -> Vec<(&str, Vec<usize>)> {
        let mut domains = grouped(self.tasks.iter().map(|task| task.domain.as_str()).zip(0..));
        domains.push(("Total", (0..self.tasks.len()).collect()));
        domains
    }
}

impl Entrant {
    fn coverage(&self, tasks: &[usize]) -> usize {
        tasks.iter().filter_map(|&task| self.solved(task)).count()
    }
}

impl<'a> Report<'a> {
    fn new(results: &'a Results, title: &str, reference: usize) -> Self {
        let names = results.entrants.iter().map(|entrant| entrant.name.as_str()).collect();
        let mut report = Self { results, names, page: Page::new(title), pictures: Vec::new() };
        report.overview();
        if !results.entrants.is_empty() {
            report.coverage();
            report.outcomes();
            report.cactus();
            report.tradeoffs(reference);
            report.matrices();
        }
        report.details();
        report
    }

    /// Keeps a picture for its file, and hands it back for the page.
    fn picture(&mut self, name: &'static str, svg: String) -> String {
        self.pictures.push((name, svg.clone()));
        svg
    }

    fn overview(&mut self) {
        let results = self.results;
        self.page.facts(&[
            ("Competitors", results.entrants.len().to_string()),
            ("Domains", (results.domains_and_total().len() - 1).to_string()),
            ("Tasks", results.tasks.len().to_string()),
            ("Limits of a run", results.limits.to_string()),
        ]);
        if results.pending() > 0 {
            let pending = results.pending();
            self.page.text(&format!(
                "Unfinished: {pending} runs have no result yet, and count as unsolved."
            ));
        }
    }

    fn coverage(&mut self) {
        let results = self.results;
        let domains = results.domains_and_total();
        let rows: Vec<String> =
            domains.iter().map(|(name, tasks)| format!("{name} ({})", tasks.len())).collect();
        let svg = heatmap(&rows, &self.names, |row, column| {
            let (tasks, solved) =
                (domains[row].1.len(), results.entrants[column].coverage(&domains[row].1));
            Some((solved as f64 / tasks as f64, solved.to_string()))
        });
        let svg = self.picture("coverage", svg);
        let caption = "Solved tasks by domain, with each domain's size. Darker is a greater share.";
        self.page.section("Coverage").figure(&svg, caption);
        self.page.folded("As a table", |page| _ = page.table(&results.coverage()));
    }

    fn outcomes(&mut self) {
        let entrants = &self.results.entrants;
        let all = Outcome::ALL.iter().copied().map(Some).chain([None]);
        let seen: Vec<_> =
            all.filter(|&outcome| entrants.iter().any(|one| one.count(outcome) > 0)).collect();
        let name = |outcome: &Option<Outcome>| {
            outcome.map_or("not run yet".into(), |known| known.to_string())
        };
        let counts = |entrant: &Entrant| {
            Vec::from_iter(seen.iter().map(|&outcome| entrant.count(outcome) as f64))
        };
        let mut bars: Vec<_> =
            entrants.iter().map(|entrant| (&entrant.name, counts(entrant))).collect();
        if seen.first() == Some(&Some(Outcome::Solved)) {
            bars.sort_by(|a, b| b.1[0].total_cmp(&a.1[0]));
        }
        let mut table = Table::new(["Competitor".into()].into_iter().chain(seen.iter().map(name)));
        for (name, counts) in &bars {
            table.row([name.to_string()].into_iter().chain(counts.iter().map(f64::to_string)));
        }
        let parts: Vec<_> =
            seen.iter().map(|outcome| (name(outcome), outcome_color(*outcome))).collect();
        let svg = self.picture("outcomes", colored_bars("Tasks", &parts, &bars));
        self.page
            .section("Outcomes")
            .figure(&svg, "How the runs ended, from the highest coverage down.");
        self.page.folded("As a table", |page| _ = page.table(&table));
    }

    fn cactus(&mut self) {
        let limit_s = self.results.limits.time.as_secs_f64();
        let time = Axis::log("CPU seconds, with translation").including(limit_s);
        let mut chart = Chart::new(time, Axis::linear("Tasks solved").including(0.0));
        let mut curves: Vec<_> =
            self.results.entrants.iter().map(Entrant::cactus).zip(0..).collect();
        // The legend is then in the order of the curves' right ends.
        curves.sort_by_key(|(points, _)| std::cmp::Reverse(points.len()));
        for (mut points, index) in curves {
            let name = self.names[index];
            points.extend(points.last().map(|&(time, solved)| (time.max(limit_s), solved)));
            chart = chart.series(Series::steps(name, points).color(index));
        }
        let svg = self.picture("cactus", chart.svg());
        let caption =
            "How many tasks each competitor solves within a time per task. Higher is better.";
        self.page.section("Time").figure(&svg, caption);
    }

    /// As in the paper, weak competitors are first left out, since they leave few common tasks.
    fn tradeoffs(&mut self, reference: usize) {
        self.page.section("Informedness and speed");
        let all = self.results.tradeoff(reference, 0);
        let size = |tradeoff: &Tradeoff| tradeoff.points.len();
        let strong = self.results.tradeoff(reference, self.results.tasks.len().div_ceil(3));
        match (strong.filter(|strong| Some(size(strong)) != all.as_ref().map(size)), all) {
            (Some(strong), all) => {
                let who = "these competitors solve. Those that solve under a third of the tasks are left out";
                self.tradeoff("informedness-speed", &strong, reference, who);
                if let Some(all) = all {
                    let who = "all solve, the weak competitors too. These tasks are easier";
                    self.tradeoff("informedness-speed-all", &all, reference, who);
                }
            }
            (None, Some(all)) => {
                self.tradeoff("informedness-speed", &all, reference, "all of them solve")
            }
            (None, None) => {
                _ = self.page.text("This needs two competitors, and a task that they both solve.")
            }
        }
    }

    fn tradeoff(&mut self, file: &'static str, tradeoff: &Tradeoff, reference: usize, who: &str) {
        let base = self.names[reference];
        let front = pareto_front(&Vec::from_iter(tradeoff.points.iter().map(|&(_, x, y)| (x, y))));
        let x = Axis::log(&format!("Informedness: how many times fewer evaluations than {base}"));
        let y = Axis::log(&format!("Speed relative to {base}"));
        let mut chart = Chart::new(x, y).series(Series::dashed("Pareto front", front.clone()));
        let mut table = Table::new(["Competitor", "Informedness", "Speed", "On the front"]);
        for &(index, x, y) in &tradeoff.points {
            chart = chart.series(Series::labelled(self.names[index], vec![(x, y)]).color(index));
            let is_on_front = if front.contains(&(x, y)) { "yes" } else { "no" };
            table.row([self.names[index], &three_digits(x), &three_digits(y), is_on_front]);
        }
        let Tradeoff { common_tasks, timed_tasks, .. } = tradeoff;
        let timed = format!(", on the {timed_tasks} of them that take long enough to time");
        let caption = format!(
            "Geometric means over the {common_tasks} tasks that {who}. Speed is evaluations per CPU \
             second of search{}. Right and up are better.",
            if timed_tasks < common_tasks { &timed } else { "" }
        );
        let svg = self.picture(file, chart.svg());
        self.page.figure(&svg, &caption).folded("As a table", |page| _ = page.table(&table));
    }

    fn matrices(&mut self) {
        let (results, names) = (self.results, &self.names);
        let pairs =
            || (0..names.len()).flat_map(|row| (0..names.len()).map(move |column| (row, column)));
        let largest =
            pairs().map(|(row, column)| results.domination(row, column)).fold(0.05, f64::max);
        let domination = heatmap(names, names, |row, column| {
            let share = results.domination(row, column);
            (row != column).then(|| (share / largest, format!("{:.1}", 100.0 * share)))
        });
        let least =
            pairs().filter_map(|(row, column)| results.jaccard(row, column)).fold(0.8, f64::min);
        let jaccard = heatmap(names, names, |row, column| {
            let share = results.jaccard(row, column).filter(|_| row != column)?;
            Some(((share - least) / (1.0 - least), format!("{share:.2}")))
        });
        let figures = [
            (
                "domination",
                domination,
                "Domination: the percentage of all tasks that the row solves and the column does not.",
            ),
            (
                "jaccard",
                jaccard,
                "Jaccard similarity: of the tasks that either solves, the share that both solve.",
            ),
        ];
        let figures = figures.map(|(name, svg, caption)| (self.picture(name, svg), caption.into()));
        self.page.section("Pairs").figures(&figures);
    }

    fn details(&mut self) {
        let results = self.results;
        let mut commands = Table::new(["Competitor", "Command"]);
        for entrant in &results.entrants {
            commands.row([&entrant.name, &entrant.planner.to_string()]);
        }
        self.page.section("Details").table(&commands);
        if !results.unavailable.is_empty() {
            self.page.table(&results.unavailable());
        }
        let messages: Vec<_> = results.runs().filter(|(.., run)| !run.message.is_empty()).collect();
        if !messages.is_empty() {
            self.page.folded(&format!("Messages of failed runs ({})", messages.len()), |page| {
                for (entrant, task, run) in messages.iter().take(MAX_MESSAGES) {
                    let (who, domain, name) = (&entrant.name, &task.domain, &task.name);
                    page.text(&format!("{who} on {domain} {name}: {}", run.outcome))
                        .code(&run.message);
                }
                if messages.len() > MAX_MESSAGES {
                    page.text("The others are in results.csv.");
                }
            });
        }
        let table = self.times();
        self.page.folded("CPU seconds for each task", |page| _ = page.table(&table));
    }

    fn times(&self) -> Table {
        let mut table = Table::new(["Domain", "Task"].iter().chain(&self.names));
        for (position, task) in self.results.tasks.iter().enumerate() {
            let times = self.results.entrants.iter().map(|entrant| match &entrant.runs[position] {
                Some(run) if run.outcome == Outcome::Solved => format!("{:.3}", run.time_s),
                Some(run) => run.outcome.to_string(),
                None => String::new(),
            });
            table.row([task.domain.clone(), task.name.clone()].into_iter().chain(times));
        }
        table
    }
}

fn outcome_color(outcome: Option<Outcome>) -> u32 {
    match outcome {
        Some(Outcome::Solved) => 0x0b8a63,
        Some(Outcome::Unsolvable) => 0x8fd3b6,
        Some(Outcome::OutOfTime) => 0xe69f00,
        Some(Outcome::OutOfMemory) => 0x0072b2,
        Some(Outcome::TranslatorOutOfTime) => 0xf6d78b,
        Some(Outcome::TranslatorOutOfMemory) => 0x9fcfee,
        Some(Outcome::FalseDeadEnd) => 0xcc79a7,
        Some(Outcome::Unsupported) => 0x7b52ab,
        Some(Outcome::Fault) => 0xb2182b,
        Some(Outcome::Skipped) => 0xb4bac5,
        None => 0xe4e7ed,
    }
}

/// At least three significant digits, with no exponent.
fn three_digits(value: f64) -> String {
    format!("{value:.*}", (2.0 - value.log10().floor()).clamp(0.0, 9.0) as usize)
}

/// Fast Downward prints the path to a faulty argument in a paragraph before the fault itself.
fn gist(message: &str) -> &str {
    let last_paragraph = message.rsplit("\n\n").next().unwrap_or(message);
    last_paragraph.lines().find(|line| !line.starts_with("usage:")).unwrap_or(message).trim()
}

#[cfg(test)]
mod tests {
    use super::super::analysis::tests::results;
    use super::*;

    #[test]
    fn names_stay_text_on_the_page_in_pictures_and_in_csv() {
        let (markup, formula) = ("<script>x</script>&\"\u{1}", "=SUM(1,\"2\")");
        let results = results(&[(markup, &[(5, 1.0), (0, 9.0)]), (formula, &[(9, 2.0), (9, 3.0)])]);
        let report = Report::new(&results, markup, 0);
        assert_eq!(report.pictures.len(), 6);
        for text in report.pictures.iter().map(|(_, svg)| svg.clone()).chain([report.page.render()])
        {
            assert!(text.contains("&lt;script&gt;x&lt;") && !text.contains("<script"), "{text}");
            assert!(!text.starts_with("<svg") || !text.contains('\u{1}'));
        }
        let csv = results.csv().unwrap();
        let names = csv::Reader::from_reader(csv.as_bytes())
            .into_records()
            .map(|row| row.unwrap()[0].to_owned());
        let defused = format!("'{formula}");
        assert_eq!(names.collect::<Vec<_>>(), [markup, markup, &defused, &defused]);
    }

    #[test]
    fn an_experiment_with_no_solved_task_or_no_result_has_a_report() {
        let mut results = results(&[("ff", &[(0, 9.0)]), ("add", &[(0, 9.0)])]);
        assert!(Report::new(&results, "", 0).page.render().contains("This needs two competitors"));
        results.entrants.iter_mut().for_each(|entrant| entrant.runs = vec![None]);
        assert!(Report::new(&results, "", 0).page.render().contains("2 runs have no result yet"));
    }
}
