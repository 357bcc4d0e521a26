//! Heuristics and checks that the tests share.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use rplan_base::{Budget, Id};
use rplan_planner::{
    Batch, Estimate, Guide, Heuristic, HeuristicError, Options, Progress, Report, Request, StateId,
    search,
};
use rplan_sas::{Fact, Op, Task};

/// A pure function of the state: goal counting plus noise, with some false dead ends.
#[derive(Clone, Copy)]
pub(crate) struct Noisy {
    pub(crate) seed: u64,
    pub(crate) dead_end_percent: u64,
}

impl Noisy {
    pub(crate) fn estimate(self, task: &Task, state: &[Fact]) -> Option<u32> {
        let noise = self.noise(state);
        let missing =
            task.goal.iter().filter(|&&goal| !task.variables.hold(&[goal], state)).count();
        let scale = if self.seed.is_multiple_of(3) { 2_000 } else { 1 };
        (noise % 100 >= self.dead_end_percent)
            .then(|| scale * (missing as u32 + (noise % 3) as u32))
    }

    /// A third of all operators, applicable or not.
    pub(crate) fn preferred(self, task: &Task, state: &[Fact]) -> Vec<Op> {
        let offset = (self.noise(state) >> 40) as u32;
        task.operators.ids().rev().filter(|op| (op.0 + offset).is_multiple_of(3)).collect()
    }

    fn noise(self, state: &[Fact]) -> u64 {
        BuildHasherDefault::<DefaultHasher>::default().hash_one((self.seed, state))
    }
}

/// Answers as a [`Noisy`] does, and checks everything that a search promises to a heuristic.
pub(crate) struct Witness<'a> {
    task: &'a Task,
    noisy: Noisy,
    pub(crate) states: Vec<Vec<Fact>>,
    pub(crate) released: BTreeSet<StateId>,
    batch: Vec<Vec<Fact>>,
}

impl<'a> Witness<'a> {
    pub(crate) fn new(task: &'a Task, noisy: Noisy) -> Self {
        Self { task, noisy, states: Vec::new(), released: BTreeSet::new(), batch: Vec::new() }
    }
}

impl Heuristic for Witness<'_> {
    fn prepare(&mut self, batch: &Batch<'_>) {
        let member = |ends: &[u32]| {
            let mut state = batch.parent.to_vec();
            for &fact in &batch.changes[ends[0] as usize..ends[1] as usize] {
                let slot = &mut state[self.task.variables.var(fact).index()];
                assert_ne!(std::mem::replace(slot, fact), fact);
            }
            state
        };
        self.batch = batch.starts.windows(2).map(member).collect();
    }

    fn lookahead(&self) -> usize {
        [0, 4, 32][self.noisy.seed as usize / 2 % 3]
    }

    fn evaluate(&mut self, request: Request<'_>) -> Result<Estimate, HeuristicError> {
        let Request { id, state, origin, position, preferred } = request;
        assert_eq!(id.index(), self.states.len());
        let expected = origin.map_or(self.task.initial_state(), |origin| {
            let parent = &self.states[origin.parent.index()];
            assert!(!self.released.contains(&origin.parent));
            assert!(self.task.is_applicable(origin.op, parent));
            self.task.successor(parent, origin.op)
        });
        assert_eq!(state, expected);
        if let Some(position) = position {
            assert_eq!(state, self.batch[position]);
        }
        if let Some(preferred) = preferred {
            preferred.extend(self.noisy.preferred(self.task, state));
        }
        self.states.push(expected);
        Ok(self.noisy.estimate(self.task, state).map_or(Estimate::DeadEnd, Estimate::Finite))
    }

    fn release(&mut self, state: StateId) {
        assert!(state.index() < self.states.len());
        assert!(self.released.insert(state));
    }
}

/// A heuristic given by a closure.
pub(crate) struct Closure<F>(pub(crate) F);

impl<F: FnMut(&[Fact]) -> Result<Estimate, HeuristicError>> Heuristic for Closure<F> {
    fn evaluate(&mut self, request: Request<'_>) -> Result<Estimate, HeuristicError> {
        self.0(request.state)
    }
}

pub(crate) fn run(task: &Task, guides: &mut [Guide<'_>], options: &Options) -> Report {
    search(task, guides, options, &Budget::default(), &Progress::default())
}

/// The plan's cost, if it is valid.
pub(crate) fn plan_cost(task: &Task, plan: &[Op]) -> Option<u64> {
    let mut state = task.initial_state();
    for &op in plan {
        task.is_applicable(op, &state).then_some(())?;
        state = task.successor(&state, op);
    }
    task.is_goal(&state).then(|| plan.iter().map(|&op| u64::from(task.operators.costs()[op])).sum())
}
