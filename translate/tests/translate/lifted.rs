//! The meaning of a lifted task, by brute force. It shares nothing with the translator.

use std::collections::BTreeSet;

use rplan_base::{Id, IdVec};
use rplan_pddl::task::{
    Action, Atom, Condition, CostTerm, ObjectId, PredicateId, Task, Term, Variable, VariableId,
};

use crate::Transition;

/// The true atoms, with the static and derived ones.
pub(crate) type State = BTreeSet<GroundAtom>;
type GroundAtom = (PredicateId, Vec<ObjectId>);

pub(crate) fn initial_state(task: &Task) -> State {
    let atoms = task.predicates.entries().flat_map(|(id, predicate)| {
        predicate.initial.rows().map(move |arguments| (id, arguments.to_vec()))
    });
    derive(task, atoms.collect())
}

pub(crate) fn is_goal(task: &Task, state: &State) -> bool {
    Binding::new(task, &task.goal.variables).satisfies(&task.goal.condition, state)
}

pub(crate) fn transitions(task: &Task, state: &State) -> Vec<Transition<State>> {
    let mut found = Vec::new();
    for action in &task.actions {
        for binding in Binding::new(task, &action.variables).parameters(action.arity) {
            if binding.satisfies(&action.precondition, state)
                && let Some(cost) = binding.cost(action)
            {
                let objects = binding.objects.iter().take(action.arity);
                let name = objects.fold(action.name.clone(), |n, &o| n + " " + &task.objects[o]);
                found.push((
                    name,
                    if task.has_metric { cost } else { 1 },
                    binding.apply(action, state),
                ));
            }
        }
    }
    found
}

/// An atom's name as a fact.
pub(crate) fn spell(task: &Task, (predicate, arguments): &GroundAtom) -> String {
    let arguments: Vec<&str> = arguments.iter().map(|&object| &*task.objects[object]).collect();
    format!("Atom {}({})", task.predicates[*predicate].name, arguments.join(", "))
}

fn derive(task: &Task, mut state: State) -> State {
    state.retain(|(predicate, _)| task.predicates[*predicate].stratum.is_none());
    let strata: BTreeSet<u32> = task.predicates.iter().filter_map(|p| p.stratum).collect();
    for stratum in strata {
        let rules = task.rules.iter().filter(|r| task.predicates[r.head].stratum == Some(stratum));
        let mut size = usize::MAX;
        while std::mem::replace(&mut size, state.len()) != state.len() {
            for rule in rules.clone() {
                let arity = task.predicates[rule.head].arity;
                for binding in Binding::new(task, &rule.variables).parameters(arity) {
                    if binding.satisfies(&rule.body, &state) {
                        state.insert((rule.head, binding.objects[..arity].to_vec()));
                    }
                }
            }
        }
    }
    state
}

#[derive(Clone)]
struct Binding<'a> {
    task: &'a Task,
    variables: &'a IdVec<VariableId, Variable>,
    objects: Vec<ObjectId>,
}

impl<'a> Binding<'a> {
    fn new(task: &'a Task, variables: &'a IdVec<VariableId, Variable>) -> Self {
        Self { task, variables, objects: vec![ObjectId(0); variables.len()] }
    }

    fn parameters(&self, arity: usize) -> Vec<Self> {
        self.extensions(&Vec::from_iter((0..arity).map(VariableId::new)))
    }

    /// This binding with every choice of objects for `variables`.
    fn extensions(&self, variables: &[VariableId]) -> Vec<Self> {
        let Some((&first, rest)) = variables.split_first() else { return vec![self.clone()] };
        let mut binding = self.clone();
        let objects = self.task.types[self.variables[first].type_id].objects.iter();
        let extensions = objects.flat_map(|&object| {
            binding.objects[first.index()] = object;
            binding.extensions(rest)
        });
        extensions.collect()
    }

    fn satisfies(&self, condition: &Condition, state: &State) -> bool {
        match condition {
            Condition::Atom(atom) => state.contains(&self.atom(atom)),
            Condition::Equal(a, b) => self.object(a) == self.object(b),
            Condition::Not(inner) => !self.satisfies(inner, state),
            Condition::And(parts) => parts.iter().all(|part| self.satisfies(part, state)),
            Condition::Or(parts) => parts.iter().any(|part| self.satisfies(part, state)),
            Condition::Exists(variables, body) => {
                self.extensions(variables).iter().any(|binding| binding.satisfies(body, state))
            }
            Condition::Forall(variables, body) => {
                self.extensions(variables).iter().all(|binding| binding.satisfies(body, state))
            }
        }
    }

    fn apply(&self, action: &Action, state: &State) -> State {
        let (mut next, mut added) = (state.clone(), Vec::new());
        for effect in &action.effects {
            for binding in self.extensions(&effect.variables) {
                match (binding.satisfies(&effect.condition, state), effect.adds) {
                    (true, true) => added.push(binding.atom(&effect.atom)),
                    (true, false) => _ = next.remove(&binding.atom(&effect.atom)),
                    (false, _) => {}
                }
            }
        }
        next.extend(added);
        derive(self.task, next)
    }

    fn cost(&self, action: &Action) -> Option<u64> {
        let terms = action.cost.iter().map(|term| match term {
            CostTerm::Constant(cost) => Some(*cost),
            CostTerm::Function(function, terms) => {
                let function = &self.task.functions[*function];
                let arguments: Vec<ObjectId> = terms.iter().map(|term| self.object(term)).collect();
                let mut entries = function.arguments.rows().zip(function.values.iter());
                entries.find(|(row, _)| *row == arguments).map(|(_, &value)| value)
            }
        });
        terms.map(|term| term.map(u64::from)).sum()
    }

    fn atom(&self, atom: &Atom) -> GroundAtom {
        (atom.predicate, atom.arguments.iter().map(|term| self.object(term)).collect())
    }

    fn object(&self, term: &Term) -> ObjectId {
        match *term {
            Term::Variable(variable) => self.objects[variable.index()],
            Term::Object(object) => object,
        }
    }
}
