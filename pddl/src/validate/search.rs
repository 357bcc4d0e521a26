//! Answers queries in one state, by backtracking.
//!
//! Trying every value of every quantified variable would take too long on large tasks. So values come
//! from the true atom with the fewest candidates, or else from the answers to a disjunction, and only
//! as a last resort from a variable's type. Each part is tested once all its variables have values.
//! Every level of the recursion gives at least one more variable a value.

use std::ops::ControlFlow::{self, Break, Continue};

use rplan_base::{Id, IdVec, Set};
use smallvec::SmallVec;

use super::query::{Part, Query, Test};
use super::state::{State, Tuple};
use crate::task::{Atom, ObjectId, Task, Term, Variable, VariableId};

type Variables = SmallVec<[VariableId; 4]>;
/// Takes an answer, and may end the search.
type Found<'f, 'a> = &'f mut dyn FnMut(&mut Search<'a>) -> ControlFlow<()>;

/// The values that the variables of an action, a rule or the goal have so far.
pub(super) struct Binding<'a> {
    pub(super) variables: &'a IdVec<VariableId, Variable>,
    values: IdVec<VariableId, Option<ObjectId>>,
}

pub(super) struct Search<'a> {
    pub(super) task: &'a Task,
    state: &'a State,
    pub(super) binding: Binding<'a>,
}

impl<'a> Binding<'a> {
    /// The first variables get `arguments`, and the others nothing.
    pub(super) fn new(variables: &'a IdVec<VariableId, Variable>, arguments: &[ObjectId]) -> Self {
        let values = variables.ids().map(|variable| arguments.get(variable.index()).copied());
        Self { variables, values: values.collect() }
    }

    pub(super) fn value(&self, term: Term) -> Option<ObjectId> {
        match term {
            Term::Variable(variable) => self.values[variable],
            Term::Object(object) => Some(object),
        }
    }

    /// The values of terms that all have one.
    pub(super) fn ground(&self, terms: &[Term]) -> Tuple {
        terms.iter().filter_map(|&term| self.value(term)).collect()
    }

    fn open<'v>(&self, variables: impl IntoIterator<Item = &'v VariableId>) -> Variables {
        variables.into_iter().copied().filter(|&variable| self.values[variable].is_none()).collect()
    }
}

impl<'a> Search<'a> {
    pub(super) fn new(task: &'a Task, state: &'a State, binding: Binding<'a>) -> Self {
        Self { task, state, binding }
    }

    /// Whether a query has an answer. The variables that it takes from outside have values.
    pub(super) fn holds(&mut self, query: &Query<'_>) -> bool {
        self.answers(query, &[], &mut |_| Break(())).is_break()
    }

    /// Visits every answer to a query.
    pub(super) fn for_each(&mut self, query: &Query<'_>, visit: &mut dyn FnMut(&Binding<'a>)) {
        let _ = self.answers(query, &[], &mut |search| {
            visit(&search.binding);
            Continue(())
        });
    }

    /// Finds values for the query's own variables, and for those in `outer`.
    pub(super) fn answers(
        &mut self,
        query: &Query<'_>,
        outer: &[VariableId],
        found: Found<'_, 'a>,
    ) -> ControlFlow<()> {
        match query.parts.iter().all(|part| !self.is_closed(part) || self.passes(part)) {
            true => self.extend(query, outer, found),
            false => Continue(()),
        }
    }

    /// Calls `then` while `terms` stand for `objects`, if they can. It gets the variables bound for that.
    pub(super) fn assume(
        &mut self,
        terms: &[Term],
        objects: &[ObjectId],
        then: impl FnOnce(&mut Self, &[VariableId]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut fresh = Variables::new();
        let fits = terms.iter().zip(objects).all(|(&term, &object)| {
            match (self.binding.value(term), term) {
                (None, Term::Variable(variable)) => {
                    fresh.push(variable);
                    self.binding.values[variable] = Some(object);
                    self.range(variable).binary_search(&object).is_ok()
                }
                (value, _) => value == Some(object),
            }
        });
        let flow = if fits { then(self, &fresh) } else { Continue(()) };
        fresh.iter().for_each(|&variable| self.binding.values[variable] = None);
        flow
    }

    /// Like `answers`, where every part whose variables have values is known to hold.
    fn extend(
        &mut self,
        query: &Query<'_>,
        outer: &[VariableId],
        found: Found<'_, 'a>,
    ) -> ControlFlow<()> {
        let open = self.binding.open(query.variables.iter().chain(outer));
        if open.is_empty() {
            return found(self);
        }
        let mut attempt = |search: &mut Self, terms: &[Term], objects: &[ObjectId]| {
            search.assume(terms, objects, |search, fresh| match search.still_holds(query, fresh) {
                true => search.extend(query, outer, found),
                false => Continue(()),
            })
        };
        if let Some((atom, tuples)) = self.best_atom(query) {
            return tuples
                .into_iter()
                .flatten()
                .try_for_each(|tuple| attempt(self, &atom.arguments, tuple));
        }
        let (variables, tuples) = self.other_candidates(query, &open);
        let terms: SmallVec<[Term; 4]> = variables.into_iter().map(Term::Variable).collect();
        tuples.iter().try_for_each(|tuple| attempt(self, &terms, tuple))
    }

    fn best_atom<'q>(&self, query: &Query<'q>) -> Option<(&'q Atom, Option<&'a Set<Tuple>>)> {
        let options = query.parts.iter().filter_map(|part| match part.test {
            Test::Atom(atom, true) if !self.is_closed(part) => {
                let arguments = atom.arguments.iter().enumerate();
                let known =
                    arguments.filter_map(|(at, &term)| Some((at, self.binding.value(term)?)));
                Some((atom, self.state.relation(atom.predicate).candidates(known)))
            }
            _ => None,
        });
        options.min_by_key(|(_, tuples)| tuples.map_or(0, Set::len))
    }

    /// Some of the `open` variables, with the values worth trying for them.
    fn other_candidates(
        &mut self,
        query: &Query<'_>,
        open: &[VariableId],
    ) -> (Variables, Vec<Tuple>) {
        for part in &query.parts {
            let variables = self.binding.open(&part.free);
            match &part.test {
                _ if variables.is_empty() => {}
                Test::Any(queries) => {
                    return (variables.clone(), self.projections(queries, &variables));
                }
                Test::Equal(left, right, true) => {
                    if let Some(object) = self.binding.value(*left).or(self.binding.value(*right)) {
                        return (variables, vec![Tuple::from_slice(&[object])]);
                    }
                }
                _ => {}
            }
        }
        // A variable that no part reads cannot rescue a failed search, so it comes last unless empty.
        let is_read =
            |variable: &VariableId| query.parts.iter().any(|part| part.free.contains(variable));
        let empty = open.iter().find(|&&variable| self.range(variable).is_empty());
        let variable = *empty.or_else(|| open.iter().find(|v| is_read(v))).unwrap_or(&open[0]);
        let values = self.range(variable).iter().map(|&object| Tuple::from_slice(&[object]));
        (Variables::from_slice(&[variable]), values.collect())
    }

    /// The distinct values of `variables` at which one of the queries has an answer.
    fn projections(&mut self, queries: &[Query<'_>], variables: &[VariableId]) -> Vec<Tuple> {
        let mut tuples: Set<Tuple> = Set::default();
        for query in queries {
            let _ = self.answers(query, variables, &mut |search| {
                tuples.insert(variables.iter().filter_map(|&v| search.binding.values[v]).collect());
                Continue(())
            });
        }
        tuples.into_iter().collect()
    }

    /// Tests the parts whose last open variables are among the `fresh` ones.
    fn still_holds(&mut self, query: &Query<'_>, fresh: &[VariableId]) -> bool {
        query.parts.iter().all(|part| {
            let is_new = fresh.iter().any(|variable| part.free.binary_search(variable).is_ok());
            !is_new || !self.is_closed(part) || self.passes(part)
        })
    }

    fn passes(&mut self, part: &Part<'_>) -> bool {
        match &part.test {
            Test::Atom(atom, wanted) => {
                self.state.relation(atom.predicate).contains(&self.binding.ground(&atom.arguments))
                    == *wanted
            }
            Test::Equal(left, right, wanted) => {
                (self.binding.value(*left) == self.binding.value(*right)) == *wanted
            }
            Test::Any(queries) => queries.iter().any(|query| self.holds(query)),
            Test::Unanswered(query) => !self.holds(query),
        }
    }

    fn is_closed(&self, part: &Part<'_>) -> bool {
        part.free.iter().all(|&variable| self.binding.values[variable].is_some())
    }

    fn range(&self, variable: VariableId) -> &'a [ObjectId] {
        &self.task.types[self.binding.variables[variable].type_id].objects
    }
}
