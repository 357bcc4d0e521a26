use rplan_base::{Budget, Stop};
use rplan_planner::shorten;
use rplan_sas::{Op, Task};
use rplan_testkit::tasks::{any_task, random_walk};

use crate::support::plan_cost;

/// A task whose goal is part of the end of a random walk, and that walk.
fn wandering(seed: u64) -> Option<(Task, Vec<Op>)> {
    let mut task = any_task(seed);
    let walk = random_walk(&task, seed, 40);
    task.goal = walk.last()?.1.iter().copied().step_by(2).collect();
    Some((task, walk.into_iter().map(|(op, _)| op).collect()))
}

/// The plan without one step, and without the later ones that are then inapplicable.
fn without(task: &Task, plan: &[Op], dropped: usize) -> Vec<Op> {
    let (mut state, mut kept) = (task.initial_state(), Vec::new());
    for (position, &op) in plan.iter().enumerate() {
        if position != dropped && task.is_applicable(op, &state) {
            state = task.successor(&state, op);
            kept.push(op);
        }
    }
    kept
}

#[test]
fn the_result_is_a_valid_subsequence_with_no_needless_step() {
    for (task, plan) in (0..120).filter_map(wandering) {
        let short = shorten(&task, &plan, &Budget::default());
        assert!(plan_cost(&task, &short).is_some());
        let mut rest = plan.iter();
        assert!(short.iter().all(|op| rest.any(|other| other == op)));
        for dropped in 0..short.len() {
            assert_eq!(plan_cost(&task, &without(&task, &short, dropped)), None);
        }
    }
}

#[test]
fn an_ended_budget_leaves_the_plan_as_it_is() {
    let (task, plan) = (0..).find_map(wandering).unwrap();
    let budget = Budget::default();
    budget.stop(Stop::OutOfTime);
    assert_eq!(shorten(&task, &plan, &budget), plan);
}
