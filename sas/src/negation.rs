//! Turns conditions that negate a derived variable into positive ones.
//!
//! The delete relaxation takes a derived variable's default value as free, and so cannot see what
//! a `forall` asks for. By De Morgan's laws, the variable is at its default if each of its rules has
//! a condition that fails. New axioms derive just that, for a new variable: its *complement*.
//! Recursive rules have no such complement, so their negations stay.
//!
//! Layer `n` becomes layer `2n`, and the complements of its variables go in layer `2n + 1`.

use rplan_base::{Id, IdVec, Jagged, Map};

use crate::{Axiom, Axioms, Fact, Task, Var, Variables};

/// Every state pays for each axiom, so beyond this many new ones the task is better left as it is.
const MAX_NEW_AXIOMS: usize = 100_000;

impl Task {
    /// A task with the same operators and plans, in which only recursive derived variables are
    /// negated. It has more derived variables, after the old ones. There is none if nothing would
    /// change, or if it would need too many axioms.
    pub fn with_positive_conditions(&self) -> Option<Task> {
        if self.axioms.effects.is_empty() {
            return None;
        }
        let mut builder = Builder::new(self);
        let lists = [
            &self.goal,
            self.operators.preconditions().items(),
            self.operators.conditions().items(),
            self.axioms.conditions.items(),
        ];
        for &fact in lists.into_iter().flatten() {
            builder.positive(fact);
        }
        while let Some((var, complement)) = builder.undefined.pop() {
            builder.define(var, complement)?;
        }
        (!builder.complements.is_empty()).then(|| builder.finish())
    }
}

struct Builder<'a> {
    task: &'a Task,
    rules: Jagged<Var, Axiom>,
    is_negatable: IdVec<Var, bool>,
    /// For a default value, the new fact that is true in the same states.
    complements: Map<Fact, Fact>,
    /// The variables whose complement has no axiom yet.
    undefined: Vec<(Var, Fact)>,
    variables: Variables,
    initial: Vec<Fact>,
    axioms: Axioms,
}

impl<'a> Builder<'a> {
    fn new(task: &'a Task) -> Self {
        let old = &task.variables;
        let axioms = (0..task.axioms.effects.len()).map(Axiom::new);
        let heads = axioms.map(|axiom| (head(task, axiom), axiom));
        let mut variables = Variables::default();
        for var in old.ids() {
            let values = old.facts(var).map(|fact| old.fact_name(fact).to_owned());
            variables.push(old.name(var).to_owned(), old.layer(var).map(|n| 2 * n), values);
        }
        Self {
            task,
            rules: Jagged::grouped(old.len(), heads),
            is_negatable: free_of_recursion(task),
            complements: Map::default(),
            undefined: Vec::new(),
            variables,
            initial: task.initial.clone(),
            axioms: Axioms::default(),
        }
    }

    /// The fact itself, or the complement that replaces it.
    fn positive(&mut self, fact: Fact) -> Fact {
        let var = self.task.variables.var(fact);
        if !self.is_negatable[var] || fact != self.task.initial[var.index()] {
            return fact;
        }
        if let Some(&complement) = self.complements.get(&fact) {
            return complement;
        }
        let complement = self.add_variable_after(var);
        self.complements.insert(fact, complement);
        self.undefined.push((var, complement));
        complement
    }

    /// Derives `complement` where all rules of `var` fail, unless that takes too many axioms.
    fn define(&mut self, var: Var, complement: Fact) -> Option<()> {
        let rules = self.rules[var].to_vec();
        let failures = rules.into_iter().map(|rule| self.failure(rule));
        let mut conditions = failures.collect::<Option<Vec<Fact>>>()?;
        conditions.sort_unstable();
        conditions.dedup();
        let owner = |fact: Fact| self.variables.var(fact);
        if conditions.windows(2).any(|pair| owner(pair[0]) == owner(pair[1])) {
            return Some(());
        }
        self.add_axiom(&conditions, complement)
    }

    /// A fact that is true where some condition of `rule` is not.
    fn failure(&mut self, rule: Axiom) -> Option<Fact> {
        let task = self.task;
        let rivals = |&condition: &Fact| {
            let facts = task.variables.facts(task.variables.var(condition));
            facts.filter(move |&fact| fact != condition)
        };
        let causes = task.axioms.conditions[rule].iter().flat_map(rivals);
        let causes: Vec<Fact> = causes.map(|fact| self.positive(fact)).collect();
        if let [only] = causes[..] {
            return Some(only);
        }
        let failure = self.add_variable_after(head(task, rule));
        causes.into_iter().try_for_each(|cause| self.add_axiom(&[cause], failure))?;
        Some(failure)
    }

    /// The derived value of a new variable in the layer after that of `var`.
    fn add_variable_after(&mut self, var: Var) -> Fact {
        let name = format!("var{}", self.variables.len());
        let values = ["Atom", "NegatedAtom"].map(|kind| format!("{kind} {name}()"));
        let new = self.variables.push(name, self.variables.layer(var).map(|n| n + 1), values);
        self.initial.push(self.variables.fact(new, 1));
        self.variables.fact(new, 0)
    }

    fn add_axiom(&mut self, conditions: &[Fact], effect: Fact) -> Option<()> {
        self.axioms.conditions.push(conditions.iter().copied());
        self.axioms.effects.push(effect);
        (self.axioms.effects.len() <= MAX_NEW_AXIOMS).then_some(())
    }

    fn finish(self) -> Task {
        let Self { task, complements, variables, initial, mut axioms, .. } = self;
        let positive = |fact: &Fact| *complements.get(fact).unwrap_or(fact);
        for (axiom, &effect) in task.axioms.effects.entries() {
            axioms.conditions.push(task.axioms.conditions[axiom].iter().map(positive));
            axioms.effects.push(effect);
        }
        Task {
            variables,
            mutex_groups: task.mutex_groups.clone(),
            initial,
            goal: task.goal.iter().map(positive).collect(),
            operators: task.operators.with_conditions(positive),
            names: task.names.clone(),
            axioms,
            has_metric: task.has_metric,
        }
    }
}

fn head(task: &Task, axiom: Axiom) -> Var {
    task.variables.var(task.axioms.effects[axiom])
}

/// Whether each variable is derived, and depends on no cycle within its layer.
fn free_of_recursion(task: &Task) -> IdVec<Var, bool> {
    let variables = &task.variables;
    let dependencies = task.axioms.conditions.rows().enumerate().flat_map(|(axiom, conditions)| {
        let head = head(task, Axiom::new(axiom));
        let needed = conditions.iter().map(|&fact| variables.var(fact));
        needed
            .filter(move |&var| variables.layer(var) == variables.layer(head))
            .map(move |var| (var, head))
    });
    let dependants: Jagged<Var, Var> = Jagged::grouped(variables.len(), dependencies);
    let mut waiting: IdVec<Var, usize> = vec![0; variables.len()].into();
    dependants.items().iter().for_each(|&var| waiting[var] += 1);
    let is_derived = |var: Var| variables.layer(var).is_some();
    let mut ready: Vec<Var> = variables.ids().filter(|&var| waiting[var] == 0).collect();
    while let Some(var) = ready.pop() {
        for &dependant in &dependants[var] {
            waiting[dependant] -= 1;
            if waiting[dependant] == 0 {
                ready.push(dependant);
            }
        }
    }
    variables.ids().map(|var| is_derived(var) && waiting[var] == 0).collect::<Vec<_>>().into()
}
