use std::collections::BTreeSet;

use rplan_planner::{Algorithm, Estimate, Guide, Options, Outcome};
use rplan_sas::{Fact, Task};
use rplan_testkit::tasks::{Shape, random_task};

use crate::reference::{Greedy, goal_distances};
use crate::support::{Closure, Noisy, Witness, plan_cost, run};

pub(crate) const ALGORITHMS: [Algorithm; 3] = [Algorithm::Gbfs, Algorithm::Lazy, Algorithm::AStar];

/// With a few hundred states at most.
pub(crate) fn small_task(seed: u64) -> Task {
    let shape = Shape::random(seed);
    random_task(seed, Shape { variables: shape.variables.min(6), ..shape })
}

fn assert_matches_reference(task: &Task, algorithm: Algorithm, seed: u64) -> usize {
    let noisy = |guide| Noisy { seed: seed + guide, dead_end_percent: seed % 4 * 8 };
    let noisy: Vec<Noisy> = (0..1 + seed % 5 / 2).map(noisy).collect();
    let boost = [None, None, Some(0), Some(2), Some(2), Some(1000), Some(1000)][seed as usize % 7];
    let reference = Greedy::new(task, &noisy, boost);
    let expected = if algorithm == Algorithm::Lazy { reference.lazy() } else { reference.eager() };

    let mut options = Options::new(algorithm);
    (options.preferred, options.boost) = (boost.is_some(), boost.unwrap_or(0));
    let mut witnesses: Vec<Witness> =
        noisy.iter().map(|&noisy| Witness::new(task, noisy)).collect();
    let mut guides: Vec<Guide> = witnesses.iter_mut().map(|witness| Guide::new(witness)).collect();
    let report = run(task, &mut guides, &options);
    assert!(witnesses.iter().all(|witness| witness.states == expected.states), "seed {seed}");
    assert_eq!(report.statistics.evaluated, expected.states.len() as u64, "seed {seed}");
    assert_eq!(report.statistics.expanded, expected.expanded, "seed {seed}");
    match report.outcome {
        Outcome::Solved(plan) => {
            assert!(plan_cost(task, &plan).is_some(), "seed {seed}");
            assert_eq!(Some(plan), expected.plan, "seed {seed}");
        }
        outcome => {
            assert_eq!(expected.plan, None, "seed {seed}");
            assert_eq!(outcome == Outcome::Unsolvable, report.statistics.dead_ends == 0);
            assert_eq!(witnesses[0].released.len(), expected.states.len(), "seed {seed}");
        }
    }
    expected.states.len()
}

#[test]
fn greedy_searches_evaluate_the_same_states_as_the_reference() {
    for algorithm in [Algorithm::Gbfs, Algorithm::Lazy] {
        let states =
            (0..200).map(|seed| assert_matches_reference(&small_task(seed), algorithm, seed));
        assert!(states.sum::<usize>() > 1_000);
    }
}

#[test]
fn states_of_several_words_survive_the_growth_of_the_table() {
    for seed in 0..4 {
        let shape = Shape { variables: 12, values: 40, operators: 45, ..Shape::random(seed) };
        let mut task = random_task(seed, Shape { axioms: seed < 2, ..shape });
        let var = task.variables.push("stuck".into(), None, ["no".into(), "yes".into()]);
        task.initial.push(task.variables.fact(var, 0));
        task.goal.push(task.variables.fact(var, 1));
        let mut witness = Witness::new(&task, Noisy { seed, dead_end_percent: 0 });
        let mut options = Options::new(ALGORITHMS[seed as usize % 3]);
        options.max_evaluations = Some(2_000);
        run(&task, &mut [Guide::new(&mut witness)], &options);
        let distinct: BTreeSet<_> = witness.states.iter().collect();
        assert_eq!(distinct.len(), witness.states.len());
        assert!(distinct.len() > 500, "seed {seed}: {}", distinct.len());
    }
}

#[test]
fn astar_is_optimal_with_admissible_but_inconsistent_guides() {
    let mut reopened = 0;
    for seed in 0..150 {
        let task = small_task(seed);
        let distances = goal_distances(&task);
        let erratic = |salt: u32| {
            let distances = &distances;
            Closure(move |state: &[Fact]| {
                let sum: u32 = state.iter().map(|fact| fact.0 * fact.0 / salt).sum();
                let h = distances[state].map(|h| h.min((1 << 30) - 1) as u32 * (sum % 2));
                Ok(h.map_or(Estimate::DeadEnd, Estimate::Finite))
            })
        };
        let (mut first, mut second) = (erratic(3), erratic(5));
        let mut guides = [Guide::new(&mut first).safe(true), Guide::new(&mut second).safe(true)];
        let report = run(&task, &mut guides[..seed as usize % 3], &Options::new(Algorithm::AStar));
        let cost = match report.outcome {
            Outcome::Solved(plan) => Some(plan_cost(&task, &plan).expect("a valid plan")),
            Outcome::Unsolvable => None,
            other => panic!("seed {seed}: {other:?}"),
        };
        assert_eq!(cost, distances[&task.initial_state()], "seed {seed}");
        assert!(report.statistics.evaluated <= distances.len() as u64);
        reopened += report.statistics.reopened;
    }
    assert!(reopened > 0);
}

#[test]
fn astar_evaluates_and_releases_each_state_once() {
    for seed in 0..150 {
        let task = small_task(seed);
        let mut witness = Witness::new(&task, Noisy { seed, dead_end_percent: 5 });
        run(&task, &mut [Guide::new(&mut witness)], &Options::new(Algorithm::AStar));
        assert_eq!(BTreeSet::from_iter(&witness.states).len(), witness.states.len());
    }
}

#[test]
fn only_safe_guides_prove_a_task_unsolvable() {
    let task = random_task(1, Shape::STRIPS);
    for options in ALGORITHMS.map(Options::new) {
        let mut gloomy = Closure(|_: &[Fact]| Ok(Estimate::DeadEnd));
        let mut flat = Closure(|_: &[Fact]| Ok(Estimate::Finite(1)));
        let outcome = |guides: &mut [Guide]| run(&task, guides, &options).outcome;
        let alone = outcome(&mut [Guide::new(&mut gloomy)]);
        assert_eq!(alone, Outcome::Inconclusive { pruned_by: vec![0] });
        let overruled = outcome(&mut [Guide::new(&mut gloomy), Guide::new(&mut flat)]);
        assert!(matches!(overruled, Outcome::Solved(_)));
        let trusted = outcome(&mut [Guide::new(&mut flat), Guide::new(&mut gloomy).safe(true)]);
        assert_eq!(trusted, Outcome::Unsolvable);
    }
}

#[test]
fn a_task_without_variables_has_the_empty_plan() {
    for options in ALGORITHMS.map(Options::new) {
        assert_eq!(run(&Task::default(), &mut [], &options).outcome, Outcome::Solved(Vec::new()));
    }
}
