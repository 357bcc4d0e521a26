use rplan_base::{Budget, Stop};
use rplan_planner::Batch;
use rplan_planner::relax::{Costs, Kernels, Method, Scope, Settings};
use rplan_sas::{Fact, Task};
use rplan_testkit::tasks::{Shape, any_task, random_task, sample_states, workshop};

use crate::definition;

/// Checks every method, in both scopes, on one batch of sampled states.
fn assert_kernels_follow_the_definition(task: &Task, seed: u64) {
    let costs = if seed % 5 == 4 { Costs::Unit } else { Costs::Real };
    let states = sample_states(task, seed, if seed.is_multiple_of(8) { 36 } else { 7 });
    let achievers = definition::achievers(task, costs);
    let labels = states.iter().map(|state| definition::labels(task, &achievers, state));
    let expected: Vec<_> = labels.map(|l| (definition::plan(task, &achievers, &l), l)).collect();

    let (parent, mut changes, mut starts) =
        (&states[states.len() / 2], Vec::<Fact>::new(), vec![0]);
    for state in &states {
        changes.extend(state.iter().filter(|fact| !parent.contains(fact)));
        starts.push(changes.len() as u32);
    }
    for (method, scope) in methods_and_scopes() {
        let mut settings = Settings::new(costs, scope);
        settings.method = method;
        let mut kernels = Kernels::new(task, settings, &Budget::default()).unwrap();
        kernels.prepare(&Batch { parent, changes: &changes, starts: &starts });
        // The last two go back to the first chunk, with and without a position.
        let visits = (0..states.len()).map(|index| (index, true)).chain([(2, false), (1, true)]);
        for (index, is_batched) in visits {
            let (state, position) = (&states[index], is_batched.then_some(index));
            let (plan, labels) = &expected[index];
            let context = (seed, method, scope, index);
            let found = kernels.plan(state, position);
            let found = found.map(|p| (p.cost, p.hadd, p.ops.to_vec(), p.goal_costs.to_vec()));
            assert_eq!(found, *plan, "{context:?}");
            assert_eq!(kernels.hadd(state, position), found.map(|plan| plan.1), "{context:?}");
            if scope == Scope::AllFacts {
                let found = kernels.explore(state, position);
                let (costs, supporters): (Vec<_>, Vec<_>) =
                    labels.iter().map(|l| (l.0, l.2)).unzip();
                assert_eq!((found.costs, found.supporters), (&*costs, &*supporters), "{context:?}");
            }
        }
    }
}

fn methods_and_scopes() -> impl Iterator<Item = (Method, Scope)> {
    let methods = Method::available().into_iter();
    methods.flat_map(|method| [Scope::Goals, Scope::AllFacts].map(|scope| (method, scope)))
}

/// `RPLAN_TEST_SCALE=100` runs a hundred times as many seeds.
fn seeds(count: u64) -> std::ops::Range<u64> {
    let scale = std::env::var("RPLAN_TEST_SCALE").ok().and_then(|scale| scale.parse().ok());
    0..count * scale.unwrap_or(1)
}

#[test]
fn on_random_tasks() {
    seeds(120).for_each(|seed| assert_kernels_follow_the_definition(&any_task(seed), seed));
}

#[test]
fn on_tasks_with_many_achievers_of_each_fact() {
    for seed in seeds(16) {
        let shape = Shape { variables: 6, operators: 140, ..Shape::random(seed) };
        assert_kernels_follow_the_definition(&random_task(seed, shape), seed);
    }
}

#[test]
fn on_tasks_with_long_chains() {
    for seed in seeds(12) {
        let shape = Shape { variables: 20, values: 9, operators: 90, ..Shape::random(seed) };
        assert_kernels_follow_the_definition(&random_task(seed, shape), seed);
    }
}

#[test]
fn on_tasks_that_factor() {
    for seed in seeds(10) {
        let task = workshop(seed, if seed % 8 == 2 { 12 } else { 7 }, Shape::random(seed));
        assert_kernels_follow_the_definition(&task, seed);
    }
}

#[test]
fn an_empty_task_has_the_empty_plan() {
    assert_kernels_follow_the_definition(&Task::default(), 0);
}

#[test]
fn an_ended_budget_stops_the_compilation() {
    let budget = Budget::default();
    budget.stop(Stop::OutOfTime);
    let kernels = Kernels::new(&any_task(0), Settings::new(Costs::Real, Scope::Goals), &budget);
    assert_eq!(kernels.err(), Some(Stop::OutOfTime));
}
