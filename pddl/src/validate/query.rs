//! Formulas in a shape that a join can answer.

use crate::task::{Atom, Condition, Term, VariableId};

/// Asks for values of `variables` at which every part holds.
pub(super) struct Query<'a> {
    pub(super) variables: Vec<VariableId>,
    pub(super) parts: Vec<Part<'a>>,
}

pub(super) struct Part<'a> {
    pub(super) test: Test<'a>,
    /// The variables that it takes from outside, sorted.
    pub(super) free: Vec<VariableId>,
}

pub(super) enum Test<'a> {
    /// An atom has that truth value.
    Atom(&'a Atom, bool),
    /// An equation has that truth value.
    Equal(Term, Term, bool),
    /// One of the queries has an answer: a disjunction or an existential quantifier.
    Any(Vec<Query<'a>>),
    /// The query has no answer: a universal quantifier, as the search for a counterexample.
    Unanswered(Query<'a>),
}

impl<'a> Query<'a> {
    /// Asks where `condition` has the truth value `wanted`.
    pub(super) fn new(variables: &[VariableId], condition: &'a Condition, wanted: bool) -> Self {
        let mut query = Self { variables: variables.to_vec(), parts: Vec::new() };
        query.add(condition, wanted);
        query
    }

    /// Queries whose answers together are those of `Query::new`, split at each outer disjunction.
    pub(super) fn alternatives(
        variables: &[VariableId],
        condition: &'a Condition,
        wanted: bool,
    ) -> Vec<Self> {
        match (condition, wanted) {
            (Condition::Not(inner), _) => Self::alternatives(variables, inner, !wanted),
            (Condition::Or(parts), true) | (Condition::And(parts), false) => {
                parts.iter().flat_map(|part| Self::alternatives(variables, part, wanted)).collect()
            }
            (Condition::Exists(more, inner), true) | (Condition::Forall(more, inner), false) => {
                vec![Self::new(&[variables, more].concat(), inner, wanted)]
            }
            _ => vec![Self::new(variables, condition, wanted)],
        }
    }

    fn add(&mut self, condition: &'a Condition, wanted: bool) {
        let test = match (condition, wanted) {
            (Condition::Not(inner), _) => return self.add(inner, !wanted),
            (Condition::And(parts), true) | (Condition::Or(parts), false) => {
                return parts.iter().for_each(|part| self.add(part, wanted));
            }
            (Condition::Atom(atom), _) => Test::Atom(atom, wanted),
            (Condition::Equal(left, right), _) => Test::Equal(*left, *right, wanted),
            (Condition::Forall(bound, inner), true) | (Condition::Exists(bound, inner), false) => {
                Test::Unanswered(Self::new(bound, inner, !wanted))
            }
            _ => Test::Any(Self::alternatives(&[], condition, wanted)),
        };
        let mut free: Vec<VariableId> = match &test {
            Test::Atom(atom, _) => variables_in(&atom.arguments).collect(),
            Test::Equal(left, right, _) => variables_in(&[*left, *right]).collect(),
            Test::Any(queries) => queries.iter().flat_map(Self::free).collect(),
            Test::Unanswered(query) => query.free().collect(),
        };
        free.sort_unstable();
        free.dedup();
        self.parts.push(Part { test, free });
    }

    fn free(&self) -> impl Iterator<Item = VariableId> {
        let used = self.parts.iter().flat_map(|part| &part.free);
        used.copied().filter(|variable| !self.variables.contains(variable))
    }
}

fn variables_in(terms: &[Term]) -> impl Iterator<Item = VariableId> {
    terms.iter().filter_map(|term| match *term {
        Term::Variable(variable) => Some(variable),
        Term::Object(_) => None,
    })
}
