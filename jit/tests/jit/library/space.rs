//! Whole state spaces of small tasks.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use rplan_base::Id;
use rplan_sas::{Fact, Op, Task};
use rplan_testkit::tasks::{Shape, applicable, random_task};

const MAX_STATES: usize = 400;

/// A task with its reachable states in breadth-first order.
pub(super) struct Space {
    pub(super) seed: u64,
    pub(super) task: Task,
    pub(super) states: Vec<Vec<Fact>>,
    pub(super) successors: Vec<Vec<(Op, usize)>>,
    /// The state and step that first led to each state.
    pub(super) parents: Vec<Option<(usize, Op)>>,
}

/// The first `count` small spaces, each with all its true mutexes.
pub(super) fn spaces(count: usize, adjust: impl Fn(Shape) -> Shape) -> impl Iterator<Item = Space> {
    let space = move |seed| Space::new(seed, random_task(seed, adjust(Shape::random(seed))));
    (0..).filter_map(space).take(count)
}

pub(super) fn without_adl(shape: Shape) -> Shape {
    Shape { conditional_effects: false, axioms: false, ..shape }
}

pub(super) fn facts(task: &Task) -> impl Iterator<Item = Fact> + Clone + use<> {
    (0..task.variables.fact_count()).map(Fact::new)
}

pub(super) fn cost(task: &Task, op: Op) -> i64 {
    task.operators.costs()[op].into()
}

impl Space {
    fn new(seed: u64, task: Task) -> Option<Self> {
        let mut states = vec![task.initial_state()];
        let mut numbers = HashMap::from([(task.initial_state(), 0)]);
        let (mut successors, mut parents) = (Vec::new(), vec![None]);
        while let Some(state) = states.get(successors.len()).cloned() {
            let step = |op| {
                let number = numbers.entry(task.successor(&state, op)).or_insert_with_key(|next| {
                    states.push(next.clone());
                    parents.push(Some((successors.len(), op)));
                    states.len() - 1
                });
                (op, *number)
            };
            let steps = applicable(&task, &state).into_iter().map(step).collect();
            successors.push(steps);
            if states.len() > MAX_STATES {
                return None;
            }
        }
        let mut space = Self { seed, task, states, successors, parents };
        space.add_mutexes();
        Some(space)
    }

    fn add_mutexes(&mut self) {
        let count = self.task.variables.fact_count();
        let mut together = vec![vec![false; count]; count];
        for state in &self.states {
            for a in state {
                state.iter().for_each(|b| together[a.index()][b.index()] = true);
            }
        }
        for a in facts(&self.task) {
            for b in facts(&self.task).filter(|&b| a < b && !together[a.index()][b.index()]) {
                self.task.mutex_groups.push([a, b]);
            }
        }
    }

    /// The cost of a cheapest plan from each state.
    pub(super) fn goal_distances(&self) -> Vec<Option<i64>> {
        let mut predecessors = vec![Vec::new(); self.states.len()];
        for (source, steps) in self.successors.iter().enumerate() {
            steps.iter().for_each(|&(op, target)| predecessors[target].push((op, source)));
        }
        let goals = (0..self.states.len()).filter(|&state| self.is_goal(state));
        let mut queue: BinaryHeap<_> = goals.map(|state| Reverse((0, state))).collect();
        let mut distances = vec![None; self.states.len()];
        while let Some(Reverse((distance, state))) = queue.pop() {
            if distances[state].is_none() {
                distances[state] = Some(distance);
                for &(op, source) in &predecessors[state] {
                    queue.push(Reverse((distance + cost(&self.task, op), source)));
                }
            }
        }
        distances
    }

    /// The states that paths from `start` reach while they stay among the allowed ones.
    pub(super) fn reach(&self, start: usize, allowed: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut seen = vec![false; self.states.len()];
        let (mut reached, mut open) = (Vec::new(), vec![start]);
        while let Some(state) = open.pop() {
            if !std::mem::replace(&mut seen[state], true) && allowed(state) {
                reached.push(state);
                open.extend(self.successors[state].iter().map(|&(_, next)| next));
            }
        }
        reached
    }

    pub(super) fn is_goal(&self, state: usize) -> bool {
        self.task.is_goal(&self.states[state])
    }
}
