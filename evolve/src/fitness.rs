//! The score and the two features of Gestrin and Seipp (2026).

use rplan_base::{Map, id};
use rplan_experiment::{Measurement, Outcome};
use serde::{Deserialize, Serialize};

use crate::config::Training;

/// What an unsolved task counts as in the evaluations feature: ten times FF's.
const FAILED_EVALUATIONS: f64 = 10.0;

id! {
    /// A task of the training or the validation suite.
    pub(crate) TaskId
}

/// What one program did on each task that it was run on.
pub(crate) type Results = Map<TaskId, Measurement>;

/// A task with the limit and the yardstick that calibration gave it.
#[derive(Clone, Debug)]
pub(crate) struct Trial {
    pub(crate) id: TaskId,
    pub(crate) task: rplan_experiment::Task,
    pub(crate) time_limit_s: f64,
    pub(crate) ff_time_s: f64,
    pub(crate) ff_evaluated: u64,
}

/// Tasks by domain, each domain in the order in which it is run.
pub(crate) type Domains = [Vec<Trial>];

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Fitness {
    /// From 0 to 1.
    pub(crate) score: f64,
    /// The mean of evaluations over FF's. Lower is better informed.
    pub(crate) evaluations: f64,
    /// The mean of evaluations per second.
    pub(crate) speed: f64,
    pub(crate) solved: u32,
}

impl Fitness {
    /// Averages over the trials. One without a result was dropped with its domain, and is a failure.
    pub(crate) fn of<'a>(
        trials: impl IntoIterator<Item = &'a Trial>,
        results: &Results,
        training: &Training,
    ) -> Self {
        let (mut sum, mut count) = (Self::default(), 0.0_f64);
        for trial in trials {
            count += 1.0;
            let Some(run) = trial.solution(results) else {
                sum.evaluations += FAILED_EVALUATIONS;
                continue;
            };
            let agile = agile(run.time_s, training.full_score_time.0, trial.time_limit_s);
            sum.score += training.alpha + (1.0 - training.alpha) * agile;
            sum.evaluations += trial.relative_evaluations(run);
            sum.speed += speed(run);
            sum.solved += 1;
        }
        let count = count.max(1.0);
        let Self { score, evaluations, speed, solved } = sum;
        Self {
            score: score / count,
            evaluations: evaluations / count,
            speed: speed / count,
            solved,
        }
    }
}

impl Trial {
    /// The run that solved this task within its limit.
    pub(crate) fn solution<'a>(&self, results: &'a Results) -> Option<&'a Measurement> {
        let run = results.get(&self.id)?;
        (run.outcome == Outcome::Solved && run.time_s <= self.time_limit_s).then_some(run)
    }

    pub(crate) fn relative_evaluations(&self, run: &Measurement) -> f64 {
        run.evaluated.unwrap_or(0).max(1) as f64 / self.ff_evaluated.max(1) as f64
    }
}

/// T = max(floor, factor x FF's time).
pub(crate) fn time_limit(ff_time_s: f64, training: &Training) -> f64 {
    (training.ff_time_factor * ff_time_s).max(training.min_time_limit.0)
}

/// Evaluations per second of CPU time.
pub(crate) fn speed(run: &Measurement) -> f64 {
    run.evaluated.unwrap_or(0) as f64 / run.time_s.max(1e-6)
}

/// 1 up to `full_score_time`, and from there down to 0 at the limit, evenly in the logarithm.
fn agile(time: f64, full_score_time: f64, limit: f64) -> f64 {
    if time <= full_score_time {
        return 1.0;
    }
    1.0 - (time / full_score_time).ln() / (limit / full_score_time).ln()
}
