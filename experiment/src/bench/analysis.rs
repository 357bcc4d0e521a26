//! The comparisons of Gestrin and Seipp 2026, as numbers.

use super::Results;
use super::results::Entrant;
use crate::error::{Error, suggestion};

/// Informedness and speed relative to one competitor, over the tasks that all those compared solve.
pub(super) struct Tradeoff {
    pub common_tasks: usize,
    /// Those on which every search lasted long enough to be timed. Only they count for speed.
    pub timed_tasks: usize,
    /// Each competitor's position among the entrants, its informedness and its speed.
    pub points: Vec<(usize, f64, f64)>,
}

impl Results {
    /// The position of the competitor called `name`. By default it is FF, or else the first.
    pub(super) fn reference(&self, name: Option<&str>) -> Result<usize, Error> {
        let names = || self.entrants.iter().map(|entrant| entrant.name.as_str());
        let Some(name) = name else {
            let ff = names().position(|name| name == "ff");
            return Ok(ff.or_else(|| names().position(|name| name.ends_with(":ff"))).unwrap_or(0));
        };
        names().position(|other| other == name).ok_or_else(|| {
            Error::Invalid(format!("no competitor is called `{name}`{}", suggestion(name, names())))
        })
    }

    /// Compares the reference with the competitors that solve at least `least_solved` tasks.
    ///
    /// On each task, informedness is the reference's evaluations over the competitor's, and speed is
    /// the competitor's evaluations per second over the reference's. Both are geometric means.
    pub(super) fn tradeoff(&self, reference: usize, least_solved: usize) -> Option<Tradeoff> {
        let run = |entrant: usize, task: usize| self.entrants[entrant].solved(task);
        let evaluations = |entrant, task| Some(run(entrant, task)?.evaluated?.max(1) as f64);
        let speed = |entrant, task| {
            let seconds = run(entrant, task)?.search_s.filter(|&seconds| seconds > 0.0)?;
            Some(evaluations(entrant, task)? / seconds)
        };
        let is_compared = |&entrant: &usize| {
            entrant == reference
                || self.entrants[entrant].solved_runs().count() >= least_solved.max(1)
        };
        let compared: Vec<usize> = (0..self.entrants.len()).filter(is_compared).collect();
        // For each task on which all have a value, those values over the reference's.
        let ratios = |value: &dyn Fn(usize, usize) -> Option<f64>| -> Vec<Vec<f64>> {
            let row = |task| {
                let ratio = |&entrant| Some(value(entrant, task)? / value(reference, task)?);
                compared.iter().map(ratio).collect()
            };
            (0..self.tasks.len()).filter_map(row).collect()
        };
        let (evaluations, speeds) = (ratios(&evaluations), ratios(&speed));
        let point = |(column, &entrant)| {
            (entrant, 1.0 / geometric_mean(&evaluations, column), geometric_mean(&speeds, column))
        };
        (compared.len() > 1 && !speeds.is_empty()).then(|| Tradeoff {
            common_tasks: evaluations.len(),
            timed_tasks: speeds.len(),
            points: compared.iter().enumerate().map(point).collect(),
        })
    }

    /// The share of all tasks that `row` solves and `column` does not.
    pub(super) fn domination(&self, row: usize, column: usize) -> f64 {
        self.count_pairs(row, column, |first, second| first && !second) / self.tasks.len() as f64
    }

    /// Of the tasks that either solves, the share that both solve. `None` if there is none.
    pub(super) fn jaccard(&self, row: usize, column: usize) -> Option<f64> {
        let either = self.count_pairs(row, column, |first, second| first || second);
        (either > 0.0)
            .then(|| self.count_pairs(row, column, |first, second| first && second) / either)
    }

    fn count_pairs(&self, row: usize, column: usize, counts: fn(bool, bool) -> bool) -> f64 {
        let solves = |entrant: usize, task| self.entrants[entrant].solved(task).is_some();
        (0..self.tasks.len())
            .filter(|&task| counts(solves(row, task), solves(column, task)))
            .count() as f64
    }
}

impl Entrant {
    /// For each solved task its time, and how many tasks take no longer.
    pub(super) fn cactus(&self) -> Vec<(f64, f64)> {
        let mut times: Vec<f64> = self.solved_runs().map(|run| run.time_s.max(0.001)).collect();
        times.sort_by(f64::total_cmp);
        times.into_iter().zip((1..).map(f64::from)).collect()
    }
}

fn geometric_mean(rows: &[Vec<f64>], column: usize) -> f64 {
    f64::exp(rows.iter().map(|row| row[column].ln()).sum::<f64>() / rows.len() as f64)
}

#[cfg(test)]
pub(super) mod tests {
    use std::time::Duration;

    use super::super::results::TaskName;
    use super::*;
    use crate::{Measurement, Outcome, Planner, RunLimits};

    /// Each run is its evaluations and its seconds, and is out of time if it has no evaluations.
    pub(in crate::bench) fn results(table: &[(&str, &[(u64, f64)])]) -> Results {
        let run = |&(evaluated, seconds): &(u64, f64)| {
            let outcome = if evaluated > 0 { Outcome::Solved } else { Outcome::OutOfTime };
            let (evaluated, search_s) = (Some(evaluated), Some(seconds));
            Some(Measurement { evaluated, search_s, time_s: seconds, ..Measurement::new(outcome) })
        };
        let entrants = table.iter().map(|(name, runs)| Entrant {
            name: name.to_string(),
            planner: Planner::rplan(vec![], vec![]),
            unavailable: None,
            runs: runs.iter().map(run).collect(),
        });
        let task = |number| TaskName { domain: table[0].0.into(), name: format!("p{number}") };
        let limits = RunLimits { time: Duration::from_secs(10), memory: 1 << 30 };
        Results::new(limits, (0..table[0].1.len()).map(task).collect(), entrants.collect())
    }

    fn example() -> Results {
        results(&[
            ("cheap", &[(200, 0.5), (8000, 4.0), (0, 10.0), (50, 1.0)]),
            ("ff", &[(100, 1.0), (1000, 2.0), (7, 3.0), (0, 10.0)]),
            ("weak", &[(900, 3.0), (0, 10.0), (0, 10.0), (0, 10.0)]),
        ])
    }

    #[test]
    fn the_tradeoff_is_a_geometric_mean_over_common_tasks() {
        let results = example();
        assert_eq!(results.reference(None).unwrap(), 1);
        let rounded = |least_solved| {
            let Tradeoff { common_tasks, points, .. } = results.tradeoff(1, least_solved).unwrap();
            let points = points.iter().map(|(at, x, y)| format!("{at}: {x:.3} {y:.3}"));
            (common_tasks, points.collect::<Vec<_>>().join(", "))
        };
        // `cheap` needs 2 and 8 times the evaluations, and does 400 and 2000 a second against 100 and 500.
        assert_eq!(rounded(2), (2, "0: 0.250 4.000, 1: 1.000 1.000".into()));
        assert_eq!(rounded(0), (1, "0: 0.500 4.000, 1: 1.000 1.000, 2: 0.111 3.000".into()));
    }

    #[test]
    fn the_matrices_count_solved_tasks() {
        let results = example();
        assert_eq!(
            [(0, 1), (0, 2), (2, 0)].map(|(a, b)| results.domination(a, b)),
            [0.25, 0.5, 0.0]
        );
        assert_eq!(
            [(0, 1), (2, 1)].map(|(a, b)| results.jaccard(a, b)),
            [Some(0.5), Some(1.0 / 3.0)]
        );
        assert_eq!(results.entrants[0].cactus(), [(0.5, 1.0), (1.0, 2.0), (4.0, 3.0)]);
    }

    #[test]
    fn a_valid_plan_refutes_a_claim_of_unsolvability() {
        let Results { limits, tasks, mut entrants, .. } = example();
        entrants[0].runs = vec![Some(Measurement::new(Outcome::Unsolvable)); 4];
        let doubter = &Results::new(limits, tasks, entrants).entrants[0];
        let counts = [Outcome::FalseDeadEnd, Outcome::Unsolvable]
            .map(|outcome| doubter.count(Some(outcome)));
        assert_eq!(counts, [3, 1]);
    }
}
