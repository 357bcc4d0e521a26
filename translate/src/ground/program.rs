//! The Datalog program of a task.

use rplan_base::{Id, IdVec, id};
use rplan_pddl::task::{PredicateId, Term, VariableId};

use super::instances::Instances;
use super::views::{Pattern, Views};
use crate::normalise::{Action, Conjunction, Literal, Task, Types};
use crate::tuples::TupleSet;

id!(pub(super) SchemaId);
id!(pub(super) ClauseId);

pub(super) struct Program {
    /// The atoms known so far: of the task's predicates, then of one more for each action with
    /// conditional effects, which holds of the action's reachable arguments.
    pub(super) relations: IdVec<PredicateId, TupleSet>,
    pub(super) views: Views,
    /// Each action comes before its effects.
    pub(super) schemas: IdVec<SchemaId, Schema>,
    pub(super) clauses: IdVec<ClauseId, Clause>,
}

/// Something that has instances.
pub(super) struct Schema {
    pub(super) origin: Origin,
    /// The atoms that each instance makes reachable.
    pub(super) heads: Vec<Literal>,
    pub(super) instances: Instances,
}

/// A place in the task's lists.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    Action(usize),
    Effect(usize, usize),
    Rule(usize),
}

/// One way to reach instances of a schema.
pub(super) struct Clause {
    pub(super) schema: SchemaId,
    /// The length of a binding.
    pub(super) variable_count: usize,
    /// The positive atoms that have variables. They cover all of the clause's variables.
    pub(super) body: Vec<Pattern>,
    /// The number of positive atoms, with or without variables.
    pub(super) positive_atoms: usize,
    pub(super) filters: Vec<Filter>,
    /// The row that records an instance.
    pub(super) output: Vec<Term>,
}

/// A negated static literal.
pub(super) enum Filter {
    Different(Term, Term),
    Absent(Pattern),
}

/// What the clauses of one schema share.
struct Source<'a> {
    origin: Origin,
    types: &'a Types,
    arity: usize,
    conditions: &'a [Conjunction],
    /// Atoms that each clause needs besides its condition.
    guards: Vec<Literal>,
    /// The positive ones are the heads.
    effects: Vec<Literal>,
}

impl Program {
    pub(super) fn new(task: &Task) -> Self {
        let initial = task.predicates.iter().map(|predicate| &predicate.initial);
        let mut program = Self {
            relations: initial.map(|rows| TupleSet::from_table(rows, task.objects.len())).collect(),
            views: Views::default(),
            schemas: IdVec::default(),
            clauses: IdVec::default(),
        };
        for (number, action) in task.actions.iter().enumerate() {
            program.add_action(task, number, action);
        }
        for (number, rule) in task.rules.iter().enumerate() {
            let (origin, arity) = (Origin::Rule(number), rule.definition.arity);
            let (types, conditions) = (&rule.definition.types, &rule.definition.bodies[..]);
            let effects = vec![Literal::over_parameters(rule.head, arity)];
            program.add(task, Source { origin, types, arity, conditions, guards: vec![], effects });
        }
        program
    }

    fn add_action(&mut self, task: &Task, number: usize, action: &Action) {
        let (types, arity) = (&action.types, action.arity);
        let (plain, conditional): (Vec<_>, Vec<_>) =
            action.effects.iter().enumerate().partition(|(_, effect)| effect.condition.is_true());
        let mut reached = Vec::new();
        if !conditional.is_empty() {
            let predicate = self.relations.push(TupleSet::new(arity, task.objects.len()));
            reached.push(Literal::over_parameters(predicate, arity));
        }
        let literals = plain.iter().flat_map(|(_, effect)| &effect.literals);
        let effects = literals.filter(|effect| effect.positive).chain(&reached).cloned().collect();
        let guards = action.cost_functions.iter().map(|cost| cost.defined.clone()).collect();
        let (origin, conditions) = (Origin::Action(number), &action.preconditions[..]);
        self.add(task, Source { origin, types, arity, conditions, guards, effects });
        for (place, effect) in conditional {
            let origin = Origin::Effect(number, place);
            let conditions = std::slice::from_ref(&effect.condition);
            let (guards, effects) = (reached.clone(), effect.literals.clone());
            self.add(task, Source { origin, types, arity, conditions, guards, effects });
        }
    }

    fn add(&mut self, task: &Task, mut source: Source) {
        let instances = Instances::new(task, source.arity, source.conditions, &source.effects);
        for (alternative, condition) in source.conditions.iter().enumerate() {
            let clause = self.clause(task, &source, condition, instances.layout(alternative));
            self.clauses.push(clause);
        }
        source.effects.retain(|effect| effect.positive);
        self.schemas.push(Schema { origin: source.origin, heads: source.effects, instances });
    }

    /// The next clause, of the next schema.
    fn clause(
        &mut self,
        task: &Task,
        source: &Source,
        condition: &Conjunction,
        output: Vec<Term>,
    ) -> Clause {
        let literals = condition.literals.iter().chain(&source.guards);
        let (mut positive, negative): (Vec<_>, Vec<_>) = literals.partition(|atom| atom.positive);
        positive.sort_unstable();
        positive.dedup();
        // A variable that no atom binds ranges over its type, through `(= ?x ?x)`.
        let mut is_bound = vec![false; source.types.len()];
        positive.iter().flat_map(|atom| atom.variables()).for_each(|v| is_bound[v.index()] = true);
        let variables = (0..source.arity).map(VariableId::new).chain(condition.variables.clone());
        let ranges: Vec<Literal> = (variables.filter(|variable| !is_bound[variable.index()]))
            .map(|variable| vec![Term::Variable(variable); 2])
            .map(|terms| Literal { predicate: task.equality, terms, positive: true })
            .collect();
        positive.extend(&ranges);

        let reader = Some(ClauseId::new(self.clauses.len()));
        let patterns = positive.iter().map(|atom| self.views.pattern(atom, source.types, reader));
        let body = patterns.filter(|pattern| !pattern.variables.is_empty()).collect();
        let filters = negative.into_iter().filter(|literal| task.is_static(literal));
        let filters = filters.map(|literal| match literal.predicate == task.equality {
            true => Filter::Different(literal.terms[0], literal.terms[1]),
            false => Filter::Absent(self.views.pattern(literal, source.types, None)),
        });
        Clause {
            schema: SchemaId::new(self.schemas.len()),
            variable_count: source.types.len(),
            body,
            positive_atoms: positive.len(),
            filters: filters.collect(),
            output,
        }
    }
}

impl Origin {
    pub(super) fn describe(self, task: &Task) -> String {
        match self {
            Self::Action(action) => format!("action `{}`", task.actions[action].name),
            Self::Effect(action, _) => {
                format!("an effect of action `{}`", task.actions[action].name)
            }
            Self::Rule(rule) => {
                format!("derived predicate `{}`", task.predicates[task.rules[rule].head].name)
            }
        }
    }
}
