//! Seeded random tasks, and states sampled from them.
//!
//! Operators are drawn along a random walk, so each is applicable somewhere and long chains of them
//! exist. The goal usually comes from the walk's last state, which makes the task solvable.

mod workshop;

use fastrand::Rng;
use rplan_base::Id;
use rplan_sas::{EffectSpec, Fact, Op, Task, Var};

pub use self::workshop::workshop;

/// What a random task may contain.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// The number of variables that operators change, at least 1.
    pub variables: usize,
    /// The greatest number of values of one variable, at least 2.
    pub values: u32,
    /// The number of operators.
    pub operators: usize,
    /// Whether operators cost 1 to 9 instead of 1.
    pub varied_costs: bool,
    /// Whether some operators cost nothing.
    pub zero_costs: bool,
    /// Whether some costs are near 2^8, 2^16, the relaxation's cap or `i32::MAX`.
    pub huge_costs: bool,
    /// Whether some effects have conditions.
    pub conditional_effects: bool,
    /// Whether there are derived variables, in up to three layers, with recursion and negation.
    pub axioms: bool,
}

impl Shape {
    /// Unit costs and no ADL, with a few thousand states at most.
    pub const STRIPS: Self = Self {
        variables: 7,
        values: 4,
        operators: 30,
        varied_costs: false,
        zero_costs: false,
        huge_costs: false,
        conditional_effects: false,
        axioms: false,
    };

    /// A small shape whose sizes and switches follow from the seed.
    pub fn random(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed ^ 0x5bd1_e995_9e37_79b9);
        let variables = rng.usize(2..=9);
        Self {
            variables,
            values: rng.u32(2..=5),
            operators: variables * rng.usize(1..=6),
            varied_costs: rng.bool(),
            zero_costs: rng.u32(..3) == 0,
            huge_costs: rng.u32(..4) == 0,
            conditional_effects: rng.u32(..3) == 0,
            axioms: rng.u32(..3) == 0,
        }
    }

    fn cost(self, rng: &mut Rng) -> u32 {
        const HUGE: [u32; 7] = [250, 9_000, 32_765, 65_533, 33_333_333, 99_999_998, 0x7fff_fffc];
        if self.zero_costs && rng.u32(..5) < 2 {
            0
        } else if self.huge_costs && rng.u32(..3) == 0 {
            HUGE[rng.usize(..HUGE.len())] + rng.u32(..4)
        } else if self.varied_costs {
            rng.u32(1..=9)
        } else {
            1
        }
    }
}

/// A task of the shape [`Shape::random`]`(seed)`.
pub fn any_task(seed: u64) -> Task {
    random_task(seed, Shape::random(seed))
}

/// A task of the given shape. At least four in five are solvable.
pub fn random_task(seed: u64, shape: Shape) -> Task {
    let has_metric = shape.varied_costs || shape.zero_costs || shape.huge_costs;
    let task = Task { has_metric, ..Task::default() };
    let mut builder = Builder { rng: Rng::with_seed(seed), shape, task };
    builder.add_variables();
    if shape.axioms {
        builder.add_axioms();
    }
    let end = builder.add_operators();
    builder.add_goal(&end);
    builder.task
}

/// The operators applicable in `state`, in file order.
pub fn applicable(task: &Task, state: &[Fact]) -> Vec<Op> {
    task.operators.ids().filter(|&op| task.is_applicable(op, state)).collect()
}

/// Up to `steps` random steps from the initial state, each with the state after it.
pub fn random_walk(task: &Task, seed: u64, steps: usize) -> Vec<(Op, Vec<Fact>)> {
    let mut rng = Rng::with_seed(seed);
    let mut state = task.initial_state();
    let step = || {
        let op = rng.choice(applicable(task, &state))?;
        state = task.successor(&state, op);
        Some((op, state.clone()))
    };
    std::iter::from_fn(step).take(steps).collect()
}

/// `count` reachable states: the initial one, then those of short random walks. They may repeat.
pub fn sample_states(task: &Task, seed: u64, count: usize) -> Vec<Vec<Fact>> {
    let mut rng = Rng::with_seed(seed);
    let mut states = vec![task.initial_state()];
    while states.len() < count {
        let walk = random_walk(task, rng.u64(..), rng.usize(1..=30));
        if walk.is_empty() {
            states.resize(count, task.initial_state());
        }
        states.extend(walk.into_iter().map(|(_, state)| state));
    }
    states.truncate(count);
    states
}

struct Builder {
    rng: Rng,
    shape: Shape,
    task: Task,
}

impl Builder {
    fn add_variables(&mut self) {
        let derived = if self.shape.axioms { self.rng.usize(1..=self.shape.variables) } else { 0 };
        let mut layers = vec![None; self.shape.variables];
        layers.extend((0..derived).map(|_| Some(self.rng.u32(..3))));
        self.rng.shuffle(&mut layers);
        for (index, layer) in layers.into_iter().enumerate() {
            let size = if layer.is_some() { 2 } else { self.rng.u32(2..=self.shape.values) };
            let values = (0..size).map(|value| format!("Atom p{index}(v{value})"));
            let var = self.task.variables.push(format!("var{index}"), layer, values);
            let initial = self.any_value(var);
            self.task.initial.push(initial);
        }
    }

    fn add_axioms(&mut self) {
        for head in self.task.variables.ids() {
            let Some(layer) = self.task.variables.layer(head) else { continue };
            for _ in 0..self.rng.usize(1..=3) {
                let mut conditions = Vec::new();
                let count = if self.rng.u32(..20) == 0 { 0 } else { self.rng.usize(1..=3) };
                for var in self.some_variables(count, |var| var != head) {
                    match self.task.variables.layer(var) {
                        Some(other) if other > layer => {}
                        Some(other) if other == layer => conditions.push(self.derived_value(var)),
                        _ => conditions.push(self.any_value(var)),
                    }
                }
                let effect = self.derived_value(head);
                self.task.axioms.conditions.push(conditions);
                self.task.axioms.effects.push(effect);
            }
        }
    }

    /// Returns the state where the walk ended.
    fn add_operators(&mut self) -> Vec<Fact> {
        let action = self.task.names.words.push("act".to_owned());
        let mut state = self.task.initial_state();
        for index in 0..self.shape.operators {
            let op = self.add_operator(&state);
            let argument = self.task.names.words.push(format!("o{index}"));
            self.task.names.operators.push([action, argument]);
            if self.rng.u32(..4) != 0 {
                state = self.task.successor(&state, op);
            }
        }
        state
    }

    fn add_operator(&mut self, state: &[Fact]) -> Op {
        let variables = self.task.variables.clone();
        let count = self.rng.usize(1..=3);
        let changed = self.some_variables(count, |var| variables.layer(var).is_none());
        let count = if self.rng.u32(..12) == 0 { 0 } else { self.rng.usize(1..=3) };
        let unchanged = self.some_variables(count, |var| !changed.contains(&var));
        let prevail: Vec<Fact> = unchanged.iter().map(|var| state[var.index()]).collect();
        let mut effects = Vec::new();
        for &var in &changed {
            let old = state[var.index()];
            let pre = (self.rng.u32(..4) != 0).then_some(old);
            let is_conditional = self.shape.conditional_effects && self.rng.u32(..3) == 0;
            for _ in 0..if is_conditional { self.rng.usize(1..=2) } else { 1 } {
                let count = if is_conditional { self.rng.usize(1..=2) } else { 0 };
                let tested = self.some_variables(count, |_| true);
                let conditions: Vec<Fact> = tested.into_iter().map(|v| self.any_value(v)).collect();
                let size = variables.size(var);
                let post =
                    variables.fact(var, (variables.value(old) + self.rng.u32(1..size)) % size);
                effects.push((conditions, pre, post));
            }
        }
        let specs = effects.iter().map(|(conditions, pre, post)| EffectSpec {
            conditions,
            pre: *pre,
            post: *post,
        });
        let cost = self.shape.cost(&mut self.rng);
        self.task.operators.push(&prevail, specs, cost)
    }

    fn add_goal(&mut self, end: &[Fact]) {
        let is_reached = self.rng.u32(..5) != 0;
        let count = self.rng.usize(end.len().div_ceil(2)..=end.len());
        for var in self.some_variables(count, |_| true) {
            let fact = if is_reached { end[var.index()] } else { self.any_value(var) };
            self.task.goal.push(fact);
        }
    }

    /// Up to `count` distinct variables that pass the test, in order.
    fn some_variables(&mut self, count: usize, test: impl Fn(Var) -> bool) -> Vec<Var> {
        let candidates = self.task.variables.ids().filter(|&var| test(var));
        let mut chosen = self.rng.choose_multiple(candidates, count);
        chosen.sort();
        chosen
    }

    fn any_value(&mut self, var: Var) -> Fact {
        self.task.variables.fact(var, self.rng.u32(..self.task.variables.size(var)))
    }

    fn derived_value(&self, var: Var) -> Fact {
        let variables = &self.task.variables;
        variables.fact(var, 1 - variables.value(self.task.initial[var.index()]))
    }
}
