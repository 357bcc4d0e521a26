//! Tests of the translator through its public interface.

mod encoding;
mod generator;
mod lifted;
mod limits;
mod random;

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use rplan_base::{Budget, Source};
use rplan_sas::{Fact, Task};
use rplan_translate::Options;

/// Parses the sections of a domain and of a problem.
fn parse(domain: &str, problem: &str) -> rplan_pddl::task::Task {
    let domain = format!("(define (domain d) {domain})");
    let problem = format!("(define (problem p) (:domain d) {problem})");
    match rplan_pddl::parse(&Source::new("domain", domain), &Source::new("problem", problem)) {
        Ok(parsed) => parsed.task,
        Err(error) => panic!("{error}"),
    }
}

/// Translates a task, and checks that its file reads back as the same task.
fn translate(task: &rplan_pddl::task::Task, options: &Options) -> Task {
    let task = rplan_translate::translate(task, options, &Budget::default()).unwrap();
    let mut file = Vec::new();
    rplan_sas::write(&task, &mut file).unwrap();
    assert_eq!(rplan_sas::read("task.sas", &file[..]).unwrap(), task);
    task
}

fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

/// A step's name and cost, and the state that it leads to.
type Transition<State> = (String, u64, State);

/// The cost and the steps of an optimal plan, by Dijkstra's algorithm.
fn cheapest_plan<State: Ord + Clone>(
    start: State,
    is_goal: impl Fn(&State) -> bool,
    transitions: impl Fn(&State) -> Vec<Transition<State>>,
) -> Option<(u64, String)> {
    let mut open = BinaryHeap::from([Reverse((0, String::new(), start))]);
    let mut closed = BTreeSet::new();
    while let Some(Reverse((cost, plan, state))) = open.pop() {
        if is_goal(&state) {
            return Some((cost, plan));
        }
        if closed.insert(state.clone()) {
            for (name, step_cost, next) in transitions(&state) {
                open.push(Reverse((cost + step_cost, format!("{plan}({name})\n"), next)));
            }
        }
    }
    None
}

fn transitions(task: &Task, state: &[Fact]) -> Vec<Transition<Vec<Fact>>> {
    let applicable = task.operators.ids().filter(|&op| task.is_applicable(op, state));
    let cost = |op| u64::from(task.operators.costs()[op]);
    applicable.map(|op| (task.names.spell(op), cost(op), task.successor(state, op))).collect()
}

fn solve(task: &Task) -> Option<(u64, String)> {
    cheapest_plan(task.initial_state(), |state| task.is_goal(state), |s| transitions(task, s))
}
