//! Expected values are worked out by calculator from the paper's formulas.

use rplan_experiment::{Measurement, Outcome, Task};

use super::world::measured;
use crate::config::{Seconds, Training};
use crate::fitness::{Fitness, TaskId, Trial, time_limit};

fn paper() -> Training {
    Training { full_score_time: Seconds(1.0), min_time_limit: Seconds(30.0), ..Training::default() }
}

/// Each task has FF's time and evaluations, and the candidate's run if it was not dropped.
fn fitness(training: &Training, tasks: &[(f64, u64, Option<Measurement>)]) -> Fitness {
    let task = Task::new("d", "p", "d".into(), "p".into());
    let ids = || (0..).map(TaskId).zip(tasks);
    let trials: Vec<Trial> = ids()
        .map(|(id, &(ff_time_s, ff_evaluated, _))| {
            let time_limit_s = time_limit(ff_time_s, training);
            Trial { id, task: task.clone(), time_limit_s, ff_time_s, ff_evaluated }
        })
        .collect();
    Fitness::of(
        &trials,
        &ids().filter_map(|(id, it)| Some((id, it.2.clone()?))).collect(),
        training,
    )
}

#[track_caller]
fn assert_near(actual: f64, expected: f64) {
    assert!((actual - expected).abs() < 1e-6, "{actual} is not {expected}");
}

#[test]
fn the_limit_is_the_floor_or_a_multiple_of_ffs_time() {
    assert_near(time_limit(0.65, &paper()), 30.0);
    assert_near(time_limit(100.0, &paper()), 130.0);
}

#[test]
fn score_and_features_follow_the_paper() {
    let solved = |time, evaluated| Some(measured(Outcome::Solved, time, evaluated));
    let tasks = [
        (1.0, 1000, solved(0.5, 500)),     // 1
        (5.0, 2000, solved(10.0, 8000)),   // 0.25 + 0.75 (1 - ln 10 / ln 30) = 0.492256
        (100.0, 4000, solved(50.0, 1000)), // 0.25 + 0.75 (1 - ln 50 / ln 130) = 0.397227
        (1.0, 10, Some(measured(Outcome::OutOfTime, 30.0, 99))),
        (1.0, 10, None),
    ];
    let fitness = fitness(&paper(), &tasks);
    assert_near(fitness.score, (1.0 + 0.492_256 + 0.397_227) / 5.0);
    assert_near(fitness.evaluations, (0.5 + 4.0 + 0.25 + 10.0 + 10.0) / 5.0);
    assert_near(fitness.speed, (1000.0 + 800.0 + 20.0) / 5.0);
    assert_eq!(fitness.solved, 3);
}

#[test]
fn a_solution_earns_alpha_at_the_limit_and_nothing_past_it() {
    let score =
        |time| fitness(&paper(), &[(1.0, 1, Some(measured(Outcome::Solved, time, 1)))]).score;
    assert_near(score(1.0), 1.0);
    assert_near(score(30.0), 0.25);
    assert_near(score(30.01), 0.0);
}

#[test]
fn scaled_times_give_the_same_score() {
    let scaled =
        Training { full_score_time: Seconds(0.01), min_time_limit: Seconds(0.3), ..paper() };
    let run = Some(measured(Outcome::Solved, 0.1, 1));
    assert_near(fitness(&scaled, &[(0.05, 1, run)]).score, 0.492_256);
}

#[test]
fn no_failure_adds_to_the_score_however_fast_it_is() {
    for outcome in Outcome::ALL.iter().copied().filter(|&outcome| outcome != Outcome::Solved) {
        let fitness = fitness(&paper(), &[(1.0, 100, Some(measured(outcome, 0.001, 1)))]);
        assert_eq!(fitness, Fitness { score: 0.0, evaluations: 10.0, speed: 0.0, solved: 0 });
    }
}
