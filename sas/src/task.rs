//! The task type, with its axioms and mutexes.

use rplan_base::{Id, IdVec, Jagged, id};

use crate::{Fact, Names, Op, Operators, Variables};

id! {
    /// A rule that derives a fact, numbered in file order.
    pub Axiom
}

id! {
    /// A set of facts of which at most one is true in any reachable state.
    pub MutexGroup
}

/// A finite-domain (SAS+) planning task.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Task {
    /// The variables and their facts.
    pub variables: Variables,
    /// The mutex groups.
    pub mutex_groups: Jagged<MutexGroup, Fact>,
    /// The initial state before axioms: a derived variable has its default value here.
    pub initial: Vec<Fact>,
    /// The facts that a goal state has.
    pub goal: Vec<Fact>,
    /// The operators.
    pub operators: Operators,
    /// The operators' names.
    pub names: Names,
    /// The axioms.
    pub axioms: Axioms,
    /// Whether the task has a metric. Without one, every operator costs 1.
    pub has_metric: bool,
}

/// The rules of a task. Each sets a derived variable to a value other than its default.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Axioms {
    /// What must hold for each rule to fire.
    pub conditions: Jagged<Axiom, Fact>,
    /// What each rule derives.
    pub effects: IdVec<Axiom, Fact>,
}

/// The pairwise mutex test.
#[derive(Clone, Debug)]
pub struct Mutexes<'a> {
    variables: &'a Variables,
    groups: Jagged<Fact, MutexGroup>,
}

impl Task {
    /// The initial state with its derived facts.
    pub fn initial_state(&self) -> Vec<Fact> {
        let mut state = self.initial.clone();
        self.derive(&mut state);
        state
    }

    /// Whether `state` is a goal state.
    pub fn is_goal(&self, state: &[Fact]) -> bool {
        self.variables.hold(&self.goal, state)
    }

    /// Whether an operator's preconditions hold.
    pub fn is_applicable(&self, op: Op, state: &[Fact]) -> bool {
        self.variables.hold(&self.operators.preconditions()[op], state)
    }

    /// The state after `op`. This is the plain definition, against which search is checked.
    pub fn successor(&self, state: &[Fact], op: Op) -> Vec<Fact> {
        let mut next = state.to_vec();
        for (conditions, fact) in self.operators.conditional_effects(op) {
            if self.variables.hold(conditions, state) {
                next[self.variables.var(fact).index()] = fact;
            }
        }
        self.derive(&mut next);
        next
    }

    /// Builds the pairwise mutex test.
    pub fn mutexes(&self) -> Mutexes<'_> {
        let members = self.mutex_groups.rows().enumerate().flat_map(|(group, facts)| {
            facts.iter().map(move |&fact| (fact, MutexGroup::new(group)))
        });
        let groups = Jagged::grouped(self.variables.fact_count(), members);
        Mutexes { variables: &self.variables, groups }
    }

    fn derive(&self, state: &mut [Fact]) {
        let variables = &self.variables;
        let layer = |axiom: &Axiom| variables.layer(variables.var(self.axioms.effects[*axiom]));
        for var in variables.ids().filter(|&var| variables.layer(var).is_some()) {
            state[var.index()] = self.initial[var.index()];
        }
        let mut rules: Vec<Axiom> = self.axioms.effects.ids().collect();
        rules.sort_by_key(layer);
        for rules in rules.chunk_by(|a, b| layer(a) == layer(b)) {
            let mut changed = true;
            while std::mem::take(&mut changed) {
                for &axiom in rules {
                    let fact = self.axioms.effects[axiom];
                    let var = variables.var(fact).index();
                    let is_default = state[var] == self.initial[var] && state[var] != fact;
                    if is_default && variables.hold(&self.axioms.conditions[axiom], state) {
                        state[var] = fact;
                        changed = true;
                    }
                }
            }
        }
    }
}

impl Mutexes<'_> {
    /// Whether two facts are different values of one variable, or share a mutex group.
    pub fn contains(&self, a: Fact, b: Fact) -> bool {
        if self.variables.var(a) == self.variables.var(b) {
            return a != b;
        }
        self.groups[a].iter().any(|group| self.groups[b].binary_search(group).is_ok())
    }
}
