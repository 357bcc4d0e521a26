//! The variables that templates see. Numbers that need rounding come as text.

use rplan_experiment::Outcome;
use serde::Serialize;

use crate::archive::Individual;
use crate::config::Training;
use crate::fitness::{self, Domains, Fitness, Results, Trial};
use crate::reply::fenced;
use crate::text::{compact, program_name};

/// For `mutation.md`.
#[derive(Serialize)]
pub(crate) struct Mutation {
    pub(crate) scoring: Scoring,
    pub(crate) style: Style,
    pub(crate) parent: Shown,
    pub(crate) partner: Option<Shown>,
    pub(crate) domains: Vec<DomainRow>,
    pub(crate) top: Vec<Shown>,
    pub(crate) recent: Vec<Attempt>,
    /// A random number, with which a template can vary its wording.
    pub(crate) dice: u16,
}

/// For `repair.md`.
#[derive(Default, Serialize)]
pub(crate) struct Repair {
    pub(crate) scoring: Scoring,
    /// `bad edit`, `compile error` or `fault`.
    pub(crate) problem: String,
    pub(crate) diagnostic: String,
    pub(crate) program: String,
    pub(crate) reply: String,
    pub(crate) attempt: u32,
}

/// What kind of child a prompt asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Style {
    Diff,
    Rewrite,
    Crossover,
}

/// How programs are scored.
#[derive(Default, Serialize)]
pub(crate) struct Scoring {
    tasks: usize,
    domains: usize,
    alpha: f64,
    full_score_time: f64,
    min_time_limit: f64,
    ff_time_factor: f64,
    memory_limit: String,
    ff: Figures,
}

#[derive(Default, Serialize)]
struct Figures {
    score: String,
    solved: u32,
    evaluations: String,
    speed: String,
}

/// A program with its figures.
#[derive(Default, Serialize)]
pub(crate) struct Shown {
    name: String,
    /// In a code block.
    program: String,
    #[serde(flatten)]
    figures: Figures,
}

/// A program's results in one domain. The features are over the solved tasks only.
#[derive(Default, Serialize)]
pub(crate) struct DomainRow {
    name: String,
    tasks: usize,
    score: String,
    solved: u32,
    evaluations: String,
    speed: String,
    ff_speed: String,
    failure: String,
}

/// An earlier child on the island.
#[derive(Default, Serialize)]
pub(crate) struct Attempt {
    pub(crate) idea: String,
    pub(crate) parent: String,
    pub(crate) parent_score: String,
    pub(crate) score: String,
}

impl Mutation {
    pub(super) fn sample(style: Style) -> Self {
        Self {
            scoring: Scoring::default(),
            style,
            parent: Shown::default(),
            partner: (style == Style::Crossover).then(Shown::default),
            domains: vec![DomainRow::default()],
            top: vec![Shown::default(), Shown { name: "another".into(), ..Shown::default() }],
            recent: vec![Attempt::default()],
            dice: 0,
        }
    }
}

impl Scoring {
    pub(crate) fn new(training: &Training, domains: &Domains, ff: &Fitness) -> Self {
        Self {
            tasks: domains.iter().map(Vec::len).sum(),
            domains: domains.len(),
            alpha: training.alpha,
            full_score_time: training.full_score_time.0,
            min_time_limit: training.min_time_limit.0,
            ff_time_factor: training.ff_time_factor,
            memory_limit: training.memory_limit.to_string(),
            ff: Figures::new(ff),
        }
    }
}

impl Figures {
    fn new(&Fitness { score, evaluations, speed, solved }: &Fitness) -> Self {
        let (evaluations, speed) = (compact(evaluations), compact(speed));
        Self { score: format!("{score:.3}"), solved, evaluations, speed }
    }
}

impl Shown {
    pub(crate) fn new(individual: &Individual, source: &str) -> Self {
        let (name, figures) =
            (program_name(individual.iteration), Figures::new(&individual.fitness));
        Self { name, program: fenced(source), figures }
    }
}

impl DomainRow {
    pub(crate) fn new(domain: &[Trial], results: &Results, training: &Training) -> Self {
        let Fitness { score, solved, .. } = Fitness::of(domain, results, training);
        let solutions =
            || domain.iter().filter_map(|trial| Some((trial, trial.solution(results)?)));
        let ff_speed = |trial: &Trial| trial.ff_evaluated as f64 / trial.ff_time_s.max(1e-6);
        let first_failure = domain.iter().find(|trial| trial.solution(results).is_none());
        Self {
            name: domain.first().map(|trial| trial.task.domain.clone()).unwrap_or_default(),
            tasks: domain.len(),
            score: format!("{score:.3}"),
            solved,
            evaluations: geometric_mean(
                solutions().map(|(trial, run)| trial.relative_evaluations(run)),
            ),
            speed: geometric_mean(solutions().map(|(_, run)| fitness::speed(run))),
            ff_speed: geometric_mean(solutions().map(|(trial, _)| ff_speed(trial))),
            failure: first_failure.map_or("-".into(), |trial| failure(trial, results)),
        }
    }
}

fn failure(trial: &Trial, results: &Results) -> String {
    let Some(run) = results.get(&trial.id) else { return "-".into() };
    let outcome = if run.outcome == Outcome::Solved { Outcome::OutOfTime } else { run.outcome };
    let (own, ff) = (run.evaluated.unwrap_or(0) as f64, trial.ff_evaluated as f64);
    format!("{outcome} after {} evaluations (FF: {})", compact(own), compact(ff))
}

fn geometric_mean(values: impl Iterator<Item = f64>) -> String {
    let (sum, count) =
        values.fold((0.0, 0.0), |(sum, count), value| (sum + value.ln(), count + 1.0));
    if count > 0.0 { compact(f64::exp(sum / count)) } else { "-".into() }
}
