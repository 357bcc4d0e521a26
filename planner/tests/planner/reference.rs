//! Textbook searches that store whole states and one entry per successor.

use std::collections::{BTreeMap, BTreeSet};

use rplan_sas::{Fact, Op, Task};
use rplan_testkit::tasks::applicable;

use crate::support::Noisy;

type State = Vec<Fact>;

/// The evaluated states in order, the number of expansions, and the plan.
#[derive(Default)]
pub(crate) struct Trace {
    pub(crate) states: Vec<State>,
    pub(crate) expanded: u64,
    pub(crate) plan: Option<Vec<Op>>,
}

pub(crate) struct Greedy<'a> {
    task: &'a Task,
    guides: &'a [Noisy],
    boost: Option<u32>,
    /// For each guide the list of all successors, then that of the preferred ones.
    lists: Vec<BTreeSet<(u32, usize, usize, Op)>>,
    turns: Vec<i64>,
    pushes: usize,
    best: Vec<u32>,
    numbers: BTreeMap<State, usize>,
    /// Each state's distance, parent and operator.
    paths: Vec<(u32, usize, Op)>,
    trace: Trace,
}

impl<'a> Greedy<'a> {
    /// With no boost, preferred operators are not used.
    pub(crate) fn new(task: &'a Task, guides: &'a [Noisy], boost: Option<u32>) -> Self {
        let (lists, turns) = (vec![BTreeSet::new(); 2 * guides.len()], vec![0; 2 * guides.len()]);
        let (numbers, paths, trace) = Default::default();
        let best = vec![u32::MAX; guides.len()];
        Self { task, guides, boost, lists, turns, pushes: 0, best, numbers, paths, trace }
    }

    pub(crate) fn eager(mut self) -> Trace {
        self.add(self.task.initial_state(), (0, 0, Op(0)));
        self.turns.fill(0);
        self.push(0, Op(0), true);
        let mut closed = BTreeSet::new();
        while let Some((parent, _)) = self.pop() {
            if !closed.insert(parent) {
                continue;
            }
            if self.expand(parent) {
                break;
            }
            for (op, is_preferred) in self.successors(parent) {
                let state = self.task.successor(&self.trace.states[parent], op);
                let distance = self.paths[parent].0.saturating_add(self.task.operators.costs()[op]);
                match self.numbers.get(&state) {
                    Some(&known) if distance < self.paths[known].0 => {
                        self.paths[known] = (distance, parent, op);
                    }
                    Some(_) => {}
                    None => {
                        let number = self.add(state, (distance, parent, op));
                        self.push(number, op, is_preferred);
                    }
                }
            }
        }
        self.trace
    }

    pub(crate) fn lazy(mut self) -> Trace {
        let mut next = Some((self.task.initial_state(), (0, 0, Op(0))));
        while let Some((state, path)) = next {
            let is_alive =
                self.guides.iter().any(|guide| guide.estimate(self.task, &state).is_some());
            let number = (!self.numbers.contains_key(&state)).then(|| self.add(state, path));
            if let Some(number) = number.filter(|_| is_alive) {
                if self.expand(number) {
                    break;
                }
                let successors = self.successors(number);
                if successors.is_empty() {
                    // A parent with no successors still takes a turn. It leads to a known state.
                    self.push(number, Op(u32::MAX), false);
                }
                successors.into_iter().for_each(|(op, preferred)| self.push(number, op, preferred));
            }
            next = self.pop().map(|(parent, op)| match op {
                Op(u32::MAX) => (self.trace.states[parent].clone(), (0, parent, op)),
                _ => (self.task.successor(&self.trace.states[parent], op), (0, parent, op)),
            });
        }
        self.trace
    }

    fn add(&mut self, state: State, path: (u32, usize, Op)) -> usize {
        let mut made_progress = false;
        for (guide, best) in self.guides.iter().zip(&mut self.best) {
            let h = guide.estimate(self.task, &state).unwrap_or(u32::MAX);
            made_progress |= h < std::mem::replace(best, h.min(*best));
        }
        for turns in self.turns.iter_mut().skip(1).step_by(2).filter(|_| made_progress) {
            *turns -= i64::from(self.boost.unwrap_or(0));
        }
        self.numbers.insert(state.clone(), self.paths.len());
        self.trace.states.push(state);
        self.paths.push(path);
        self.paths.len() - 1
    }

    /// Returns whether the state is a goal state.
    fn expand(&mut self, number: usize) -> bool {
        self.trace.expanded += 1;
        if self.task.is_goal(&self.trace.states[number]) {
            let path = std::iter::successors(Some(number), |&number| Some(self.paths[number].1));
            let mut plan: Vec<Op> = path.take_while(|&n| n != 0).map(|n| self.paths[n].2).collect();
            plan.reverse();
            self.trace.plan = Some(plan);
        }
        self.trace.plan.is_some()
    }

    fn successors(&self, number: usize) -> Vec<(Op, bool)> {
        let state = &self.trace.states[number];
        let mut ops = applicable(self.task, state);
        ops.sort_by_key(|&op| {
            let mut list = self.task.operators.preconditions()[op].to_vec();
            list.sort();
            list
        });
        let guides = self.guides.iter().filter(|_| self.boost.is_some());
        let preferred: Vec<Op> =
            guides.flat_map(|guide| guide.preferred(self.task, state)).collect();
        ops.into_iter().map(|op| (op, preferred.contains(&op))).collect()
    }

    fn push(&mut self, number: usize, op: Op, is_preferred: bool) {
        self.pushes += 1;
        for (guide, lists) in self.guides.iter().zip(self.lists.chunks_mut(2)) {
            let Some(h) = guide.estimate(self.task, &self.trace.states[number]) else { continue };
            for list in &mut lists[..1 + usize::from(is_preferred && self.boost.is_some())] {
                list.insert((h, self.pushes, number, op));
            }
        }
    }

    fn pop(&mut self) -> Option<(usize, Op)> {
        let filled = (0..self.lists.len()).filter(|&list| !self.lists[list].is_empty());
        let list = filled.min_by_key(|&list| self.turns[list])?;
        self.turns[list] += 1;
        self.lists[list].pop_first().map(|(_, _, number, op)| (number, op))
    }
}

/// Every reachable state, with the cost of its cheapest plan if it has one.
pub(crate) fn goal_distances(task: &Task) -> BTreeMap<State, Option<u64>> {
    let mut incoming = BTreeMap::from([(task.initial_state(), Vec::new())]);
    let mut pending = vec![task.initial_state()];
    while let Some(state) = pending.pop() {
        for op in applicable(task, &state) {
            let edges = incoming.entry(task.successor(&state, op)).or_insert_with_key(|next| {
                pending.push(next.clone());
                Vec::new()
            });
            edges.push((state.clone(), u64::from(task.operators.costs()[op])));
        }
    }
    let mut distances: BTreeMap<_, _> =
        incoming.keys().map(|state| (state.clone(), None)).collect();
    let mut queue: BTreeSet<_> =
        incoming.keys().filter(|s| task.is_goal(s)).map(|s| (0, s)).collect();
    while let Some((distance, state)) = queue.pop_first() {
        if distances[state].is_none() {
            distances.insert(state.clone(), Some(distance));
            queue.extend(incoming[state].iter().map(|(parent, cost)| (distance + cost, parent)));
        }
    }
    distances
}
