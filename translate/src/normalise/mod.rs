//! Stage 1: compiles away types' hierarchy, functions, quantifiers and disjunctions.

mod conditions;
mod task;

use rplan_base::{Budget, Id, IdVec, Jagged, Map, Set};
use rplan_pddl::MAX_VARIABLES;
use rplan_pddl::task::{
    self as pddl, Condition, CostTerm, ObjectId, PredicateId, Term, VariableId,
};

use self::conditions::Scope;
pub(crate) use self::task::*;
use crate::components::{self, Component};
use crate::error::Halt;
use crate::tuples::Table;

pub(crate) fn normalise<'a>(source: &'a pddl::Task, budget: &Budget) -> Result<Task<'a>, Halt> {
    let mut normaliser = Normaliser::new(source, budget.clone());
    normaliser.declare();
    for action in &source.actions {
        let action = normaliser.action(action)?;
        normaliser.task.actions.push(action);
    }
    for rule in &source.rules {
        normaliser.rule(rule)?;
    }
    normaliser.goal()?;
    let mut task = normaliser.task;
    task.actions.sort_by_key(|action| action.name);
    check_variable_counts(&task)?;
    Ok(task)
}

struct Normaliser<'a> {
    source: &'a pddl::Task,
    task: Task<'a>,
    /// Each object's place in the order of names.
    ranks: IdVec<ObjectId, u32>,
    /// Predicates that depend on each other share a component.
    components: IdVec<PredicateId, Component>,
    /// The derived predicates added so far, so that equal conditions share one.
    auxiliaries: Map<Definition, PredicateId>,
    budget: Budget,
}

impl<'a> Normaliser<'a> {
    fn new(source: &'a pddl::Task, budget: Budget) -> Self {
        let mut by_name: Vec<ObjectId> = source.objects.ids().collect();
        by_name.sort_by_key(|&object| &source.objects[object]);
        let mut ranks: IdVec<ObjectId, u32> = vec![0; by_name.len()].into();
        (0..).zip(&by_name).for_each(|(rank, &object)| ranks[object] = rank);
        let objects = by_name.iter().map(|&object| &*source.objects[object]).collect();
        let task = Task { objects, has_metric: source.has_metric, ..Task::default() };
        let mut uses = Vec::new();
        for rule in &source.rules {
            conditions::for_each_predicate(&rule.body, &mut |used| uses.push((rule.head, used)));
        }
        let uses = Jagged::grouped(source.predicates.len(), uses.into_iter());
        let components = components::owners(&components::components(&uses));
        Self { source, task, ranks, components, auxiliaries: Map::default(), budget }
    }

    /// Adds the types, then the predicates, `=`, and one predicate for each function.
    fn declare(&mut self) {
        for declared in self.source.types.iter() {
            let mut new = Type::default();
            new.objects.extend(declared.objects.iter().map(|&object| self.ranks[object]));
            new.objects.iter().for_each(|&object| new.members.insert(object));
            self.task.types.push(new);
        }
        for predicate in self.source.predicates.iter() {
            let kind = predicate.stratum.map_or(Kind::Static, |_| Kind::Derived);
            let initial = self.table(predicate.arity, &predicate.initial);
            self.task.predicates.push(Predicate { name: predicate.name.clone(), kind, initial });
        }
        for effect in self.source.actions.iter().flat_map(|action| &action.effects) {
            self.task.predicates[effect.atom.predicate].kind = Kind::Fluent;
        }
        let mut identity = Table::new(2);
        (0..self.ranks.len() as u32).for_each(|object| identity.push([object, object]));
        self.task.equality = self.add_static("=", identity);
        for function in self.source.functions.iter() {
            let arity = function.arguments.rows().next().map_or(0, <[ObjectId]>::len);
            self.add_static(&function.name, self.table(arity, &function.arguments));
        }
    }

    fn add_static(&mut self, name: &str, initial: Table) -> PredicateId {
        self.task.predicates.push(Predicate { name: name.to_owned(), kind: Kind::Static, initial })
    }

    fn table(&self, arity: usize, rows: &Jagged<pddl::Row, ObjectId>) -> Table {
        let mut table = Table::new(arity);
        rows.rows().for_each(|row| table.push(row.iter().map(|&object| self.ranks[object])));
        table
    }

    fn action(&mut self, action: &'a pddl::Action) -> Result<Action<'a>, Halt> {
        let types = types_of(&action.variables);
        let scope = Scope { types: &types, head: None };
        let preconditions = self.alternatives(&action.precondition, true, scope)?;
        let effects = self.effects(&action.effects, scope)?;
        let (mut fixed_cost, mut cost_functions) = (0, Vec::new());
        for term in &action.cost {
            match term {
                CostTerm::Constant(cost) => fixed_cost += u64::from(*cost),
                CostTerm::Function(function, terms) => {
                    let predicate = PredicateId(self.task.equality.0 + 1 + function.0);
                    let defined = self.literal(predicate, terms, true);
                    let values = &self.source.functions[*function].values;
                    cost_functions.push(CostFunction { defined, values });
                }
            }
        }
        let (name, arity) = (&*action.name, action.arity);
        Ok(Action { name, types, arity, preconditions, effects, fixed_cost, cost_functions })
    }

    /// Gathers the literals under each distinct condition, so that it is grounded only once.
    fn effects(&mut self, effects: &[pddl::Effect], scope: Scope) -> Result<Vec<Effect>, Halt> {
        let mut places: Map<(&[VariableId], &Condition), usize> = Map::default();
        let mut blocks: Vec<(&pddl::Effect, Vec<Literal>)> = Vec::new();
        for effect in effects {
            let place =
                *places.entry((&effect.variables, &effect.condition)).or_insert_with(|| {
                    blocks.push((effect, Vec::new()));
                    blocks.len() - 1
                });
            let atom = &effect.atom;
            blocks[place].1.push(self.literal(atom.predicate, &atom.arguments, effect.adds));
        }
        let mut normalised = Vec::new();
        for (first, literals) in blocks {
            let literals = without_overridden(&literals);
            for mut condition in self.alternatives(&first.condition, true, scope)? {
                condition.variables.extend(&first.variables);
                normalised.push(Effect { condition, literals: literals.clone() });
            }
        }
        Ok(normalised)
    }

    fn rule(&mut self, rule: &pddl::Rule) -> Result<(), Halt> {
        let types = types_of(&rule.variables);
        let scope = Scope { types: &types, head: Some(rule.head) };
        let bodies = self.alternatives(&rule.body, true, scope)?;
        let arity = self.source.predicates[rule.head].arity;
        let definition = Definition { types, arity, bodies };
        self.task.rules.push(Rule { head: rule.head, definition });
        Ok(())
    }

    fn goal(&mut self) -> Result<(), Halt> {
        let goal = &self.source.goal;
        let types = types_of(&goal.variables);
        let scope = Scope { types: &types, head: None };
        let mut alternatives = self.alternatives(&goal.condition, true, scope)?;
        self.task.goal = match &mut alternatives[..] {
            [only] if only.variables.is_empty() => std::mem::take(&mut only.literals),
            _ => vec![self.define(alternatives, &types)],
        };
        Ok(())
    }

    fn literal(&self, predicate: PredicateId, terms: &[Term], positive: bool) -> Literal {
        let terms = terms.iter().map(|&term| match term {
            Term::Object(object) => Term::Object(ObjectId::new(self.ranks[object] as usize)),
            variable => variable,
        });
        Literal { predicate, terms: terms.collect(), positive }
    }
}

fn types_of(variables: &[pddl::Variable]) -> Types {
    variables.iter().map(|variable| variable.type_id).collect()
}

/// Drops repeated effects, and deletes of what is also added.
fn without_overridden(literals: &[Literal]) -> Vec<Literal> {
    let adds = literals.iter().filter(|literal| literal.positive);
    let added: Set<_> = adds.map(|add| (add.predicate, &add.terms)).collect();
    let mut seen = Set::default();
    let stands = |literal: &&Literal| {
        literal.positive || !added.contains(&(literal.predicate, &literal.terms))
    };
    literals.iter().filter(stands).filter(|&literal| seen.insert(literal)).cloned().collect()
}

/// Joins recurse once for each variable, and normal forms can gather many from different scopes.
fn check_variable_counts(task: &Task) -> Result<(), Halt> {
    for (name, arity, condition) in task.conditions() {
        if arity + condition.variables.len() > MAX_VARIABLES {
            let excess = format!("a condition of `{name}` has more than {MAX_VARIABLES} variables");
            return Err(Halt::too_large(excess));
        }
    }
    Ok(())
}
